/** The wavelet, with its scale, that best turns a well's reflections into the gather at the well. */
import { indexOf, lastValue, type Axis } from "../../data/axis.js";
import type { Wavelet } from "../../data/survey.js";
import { degreesOf } from "../../data/units.js";
import type { WellLog } from "../../logs/well-log.js";
import { complex } from "../../math/complex.js";
import { symmetricEigen } from "../../math/dense.js";
import { addScaled, dot } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { inverseRealFft } from "../../signal/fft/fft.js";
import { forwardModel, type Terms } from "./forward.js";
import { coveredAxis, curvesOn, type NamedGather } from "./gathers.js";
import { residualLevel } from "./inversion/levels.js";
import { mix, observe, remainderEnergy, residualOf, traceAt } from "./inversion/observation.js";
import { modelOf } from "./parameters.js";
import { filtered, waveletSpectrumOf } from "./wavelet-spectrum.js";

interface TieSettings {
  readonly referenceFrequency: number;
  readonly loss: boolean;
  /** In seconds: of the wavelet, and how far the gather may be later or earlier than the log. */
  readonly length: number;
  readonly maxShift: number;
  /** If given, only the scale, a constant phase and the shift are sought. */
  readonly shape?: Wavelet;
}

export interface WellTie {
  /** Its time 0 is the log's time of a reflection, so it carries the shift. */
  readonly wavelet: Wavelet;
  /** By how many seconds the gather is later than the log. */
  readonly shift: number;
  /** For a given shape: its factor, and its rotation in degrees. */
  readonly rotation?: { readonly scale: number; readonly phase: number };
  readonly correlation: number;
  /** The root mean square of what the tie leaves. */
  readonly residual: number;
  /** The white noise that would be as strong in the part of the gather that an inversion reads. */
  readonly noise: number;
  readonly synthetic: readonly Float64Array[];
}

/**
 * Damped least squares, with the damping that makes the data most probable (MacKay's evidence). `samples` is the number
 * of independent values in the data. A lower `cost` is a better explanation.
 */
function fit(
  columns: readonly Float64Array[],
  data: Float64Array,
  samples: number,
): { weights: Float64Array; cost: number } {
  const n = columns.length;
  const normal = new Float64Array(n * n);
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++) normal[i * n + j] = normal[j * n + i] = dot(columns[i], columns[j]);
  const { values, vectors } = symmetricEigen(normal);
  const right = columns.map((column) => dot(column, data));
  const along = values.map((_, k) => dot(vectors.subarray(k * n, (k + 1) * n), right));
  const energy = dot(data, data);
  let best = { damping: Infinity, cost: Infinity };
  for (let damping = 10 * values[0]; damping > 1e-10 * values[0]; damping /= 2) {
    const left = energy - along.reduce((sum, each, k) => sum + each ** 2 / (values[k] + damping), 0);
    const cost =
      samples * Math.log(Math.max(left, 1e-14 * energy)) +
      values.reduce((sum, value) => sum + Math.log1p(Math.max(value, 0) / damping), 0);
    if (cost < best.cost) best = { damping, cost };
  }
  const weights = new Float64Array(n);
  along.forEach((each, k) =>
    addScaled(weights, each / (values[k] + best.damping), vectors.subarray(k * n, (k + 1) * n)),
  );
  return { weights, cost: best.cost };
}

/** The wavelets that the estimate is a sum of, from −half to half samples: tapered spikes, or a shape and its quadrature. */
function candidates({ shape, referenceFrequency }: TieSettings, time: Axis, half: number): Float64Array[] {
  const length = 2 * half + 1;
  if (!shape)
    return Array.from({ length }, (_, k) =>
      new Float64Array(length).fill(Math.cos((Math.PI * (k - half)) / (length + 1)), k, k + 1),
    );
  const wavelet = waveletSpectrumOf(shape, { ...time, count: length }, referenceFrequency);
  return [wavelet, filtered(wavelet, () => complex(0, 1))].map((each) => {
    const whole = inverseRealFft(each);
    return Float64Array.from({ length }, (_, k) => whole[(k - half + whole.length) % whole.length]);
  });
}

export function tieWell(gather: NamedGather, log: WellLog, settings: TieSettings): WellTie {
  const { time } = gather;
  coveredAxis(log, gather, 0);
  const reach = settings.shape
    ? 1.5 * Math.max(-settings.shape.time.first, lastValue(settings.shape.time))
    : settings.length / 2;
  const [half, most] = [
    Math.max(1, Math.round(reach / time.step)),
    Math.floor(settings.maxShift / time.step + 1e-6),
  ];
  if (!settings.shape && time.count < 3 * half) {
    throw new DataError(
      `${gather.name}: ${formatNumber(time.count * time.step)} s of it cannot fix a wavelet ${settings.length} s long. ` +
        "Shorten --length, or give --ricker.",
    );
  }
  // Reflections come from the whole log, and there are none beyond its ends.
  const before = Math.max(half + most, Math.ceil(-indexOf(time, log.index[0])));
  const axis = { ...time, count: before + time.count + half + most, first: time.first - before * time.step };
  const model = modelOf(curvesOn(log, axis));
  const spike = { time: { ...time, count: 1, first: 0 }, samples: Float32Array.of(1) };
  const { terms } = forwardModel(
    { wavelet: waveletSpectrumOf(spike, axis, settings.referenceFrequency), loss: settings.loss },
    axis.count,
  )(model);
  const observation = observe(gather);
  if (!terms.some((trace) => trace.some(Boolean)) || observation.coordinates === 0) {
    throw new DataError(
      `${gather.name}: there is nothing to tie: ${observation.coordinates ? `${log.name} has no contrasts` : "it is all zeros"} at these times.`,
    );
  }

  const respond = (wavelet: Float64Array, shift: number): Terms =>
    terms.map((trace) => {
      const sum = new Float64Array(time.count);
      wavelet.forEach(
        (value, k) => value && addScaled(sum, value, trace.subarray(before - (k - half + shift))),
      );
      return sum;
    });
  const parts = candidates(settings, time, half);
  let best = { weights: new Float64Array(0) as Float64Array, cost: Infinity, shift: 0 };
  // A freely estimated wavelet absorbs small shifts, so a coarse search over the shift is enough.
  const stride = settings.shape ? 1 : Math.max(1, Math.round(half / 8));
  for (let shift = -stride * Math.floor(most / stride); shift <= most; shift += stride) {
    const trial = fit(
      parts.map((part) => mix(observation, respond(part, shift))),
      observation.values,
      observation.coordinates / 2,
    );
    if (trial.cost < best.cost) best = { ...trial, shift };
  }

  const estimate = new Float64Array(2 * half + 1);
  parts.forEach((part, k) => addScaled(estimate, best.weights[k], part));
  const modelled = respond(estimate, best.shift);
  const seen = mix(observation, modelled);
  const energy = dot(observation.values, observation.values) + remainderEnergy(observation);
  const match = dot(seen, observation.values);
  // Leading zeros keep time 0 inside the trace. Only then does `waveletFrom` trust a file's start time.
  const lead = Math.max(0, best.shift - half + 1);
  const samples = new Float32Array(lead + estimate.length);
  samples.set(estimate, lead);
  const centre =
    estimate.reduce((sum, value, k) => sum + (k - half) * value * value, 0) / dot(estimate, estimate);
  const [inPhase, inQuadrature] = best.weights;
  const wavelet = {
    time: { count: samples.length, step: time.step, first: (best.shift - half - lead) * time.step },
    samples,
  };
  return {
    wavelet,
    shift: (best.shift + (settings.shape ? 0 : centre)) * time.step,
    rotation: settings.shape && {
      scale: Math.hypot(inPhase, inQuadrature),
      phase: degreesOf(Math.atan2(inQuadrature, inPhase)),
    },
    correlation: match / Math.sqrt(energy * dot(seen, seen)),
    residual: Math.sqrt(Math.max(0, energy - 2 * match + dot(seen, seen)) / observation.liveSamples),
    noise: residualLevel(
      observation,
      waveletSpectrumOf(wavelet, time, settings.referenceFrequency),
      residualOf(observation, modelled),
    ),
    synthetic: gather.angles.map((angle) => traceAt(angle, modelled)),
  };
}
