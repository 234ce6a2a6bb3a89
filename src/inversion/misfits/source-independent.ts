/**
 * The misfit of Bai and Tsvankin (2019). A = u ∗ d_ref and B = d ∗ u_ref both hold both wavelets, so they agree at the
 * true earth whatever the source was. Their ‖A − B‖² also vanishes for an earth that absorbs everything; we divide it by
 * the mean of ‖A‖² and ‖B‖², and keep the term of the adjoint source that comes through u_ref.
 */
import type { LinearOperator } from "../../math/linear-operator.js";
import { largestMagnitude } from "../../math/vectors.js";
import { batchedFftSize, filterTraces, spectraOf, tracesOfSpectra } from "../../signal/fft/batched-fft.js";
import { weighted, type Misfit, type Observed } from "./misfit.js";

export interface Reference {
  readonly trace: number;
  /** The weights that cut the reference from that trace. */
  readonly window: Float32Array;
  /** How many samples of the convolutions are compared. */
  readonly kept: number;
  /** How many samples later an event comes for being convolved with the reference. */
  readonly delay: number;
}

const cut = (samples: Float32Array, { trace, window }: Reference): Float32Array =>
  weighted(samples.subarray(trace * window.length, (trace + 1) * window.length), window);

const conjugate = (spectrum: Float32Array): Float32Array =>
  spectrum.map((value, i) => (i % 2 ? -value : value));

const sizeFor = ({ window, kept }: Reference): number =>
  batchedFftSize(Math.max(kept, window.length + window.findLastIndex((weight) => weight !== 0)));

/** Where the reference starts, where its energy lies, and so how much of the convolutions can be trusted. */
export function referenceTiming(
  modelled: Float32Array,
  observed: Observed,
  trace: number,
  window: Float32Array,
  period: number,
): Reference {
  const { length } = observed;
  const whole = { trace, window, kept: length + window.findLastIndex((weight) => weight !== 0), delay: 0 };
  const [modelledReference, observedReference] = [cut(modelled, whole), cut(observed.samples, whole)];
  const onset = Math.min(
    ...[modelledReference, observedReference].map((samples) => {
      const peak = largestMagnitude(samples);
      return samples.findIndex((value) => Math.abs(value) >= 0.02 * peak);
    }),
  );
  // The fourth power finds the main arrival in spite of noise.
  const [moment, mass] = observedReference.reduce(
    ([first, sum], value, t) => [first + t * value ** 4, sum + value ** 4],
    [0, 0],
  );
  let [late, all] = [0, 0];
  for (let i = 0; i < modelled.length; i++) {
    const energy = (modelled[i] * observed.weights[i]) ** 2;
    all += energy;
    if (i % length >= length - 2 * period) late += energy;
  }
  // Past the record's length plus the reference's onset, A and B depend on samples that were not recorded, and so differ.
  // They are kept whole only if the modelled data have died away by the record's end.
  const kept =
    late < 1e-5 * all
      ? whole.kept
      : Math.min(whole.kept, length + Math.max(0, Math.round(onset - period / 4)));
  return { trace, window, kept, delay: Math.round(moment / mass) || 0 };
}

/** Weights come after the convolutions, delayed as the events are, so that A and B still agree where a mute cuts an event. */
export function convolvedWeights({ length, weights }: Observed, { kept, delay }: Reference): Float32Array {
  const delayed = new Float32Array((weights.length / length) * kept);
  for (let from = 0, to = 0; from < weights.length; from += length, to += kept) {
    const row = delayed.subarray(to, to + kept);
    row.fill(weights[from], 0, delay).fill(weights[from + length - 1], delay);
    row.set(weights.subarray(from, from + Math.min(length, kept - delay)), delay);
  }
  return delayed;
}

/** A and B, before weights and warping. */
export function convolved(
  modelled: Float32Array,
  { length, samples }: Observed,
  reference: Reference,
): [Float32Array, Float32Array] {
  const size = sizeFor(reference);
  const convolve = (traces: Float32Array, other: Float32Array): Float32Array =>
    filterTraces(traces, length, spectraOf(cut(other, reference), length, size), size, reference.kept);
  return [convolve(modelled, samples), convolve(samples, modelled)];
}

/** The sum over traces of the cross-correlation of the observed data with `derivative`. */
function summedCorrelation(
  { length, samples }: Observed,
  derivative: Float32Array,
  kept: number,
  size: number,
): Float32Array {
  const [d, p] = [spectraOf(samples, length, size), spectraOf(derivative, kept, size)];
  const sum = new Float64Array(size + 2);
  for (let start = 0; start < d.length; start += size + 2) {
    for (let k = 0, i = start; k < size + 2; k += 2, i += 2) {
      sum[k] += d[i] * p[i] + d[i + 1] * p[i + 1];
      sum[k + 1] += d[i] * p[i + 1] - d[i + 1] * p[i];
    }
  }
  return tracesOfSpectra(sum, size, length);
}

interface SourceIndependentSettings {
  /** Moves B onto A. */
  readonly warp?: LinearOperator<Float32Array>;
  /** Gives the paper's own misfit, over this fixed energy, with its approximate adjoint source (equations 12 and 14). */
  readonly fixedEnergy?: number;
}

export function sourceIndependentMisfit(
  observed: Observed,
  reference: Reference,
  { warp, fixedEnergy }: SourceIndependentSettings = {},
): Misfit {
  const { length } = observed;
  const size = sizeFor(reference);
  const weights = convolvedWeights(observed, reference);
  return (modelled) => {
    const [a, unwarped] = convolved(modelled, observed, reference);
    const b = warp?.forward(unwarped) ?? unwarped;
    let [difference, total] = [0, 0];
    for (let i = 0; i < a.length; i++) {
      const square = weights[i] * weights[i];
      difference += square * (a[i] - b[i]) ** 2;
      total += square * (a[i] * a[i] + b[i] * b[i]);
    }
    const energy = fixedEnergy ?? total / 2;
    const value = difference / energy;
    // The term that comes from differentiating the normalisation.
    const shrink = fixedEnergy === undefined ? value : 0;
    // From here on, a and b hold the derivatives of the value with respect to A and B.
    for (let i = 0; i < a.length; i++) {
      const [factor, x] = [(weights[i] * weights[i]) / energy, 2 * (a[i] - b[i])];
      a[i] = factor * (x - shrink * a[i]);
      b[i] = -factor * (x + shrink * b[i]);
    }
    const correlation = conjugate(spectraOf(cut(observed.samples, reference), length, size));
    const adjointSource = filterTraces(a, reference.kept, correlation, size, length);
    if (fixedEnergy === undefined) {
      const throughReference = summedCorrelation(observed, warp?.adjoint(b) ?? b, reference.kept, size);
      reference.window.forEach(
        (weight, t) => (adjointSource[reference.trace * length + t] += weight * throughReference[t]),
      );
    }
    return { value, adjointSource };
  };
}
