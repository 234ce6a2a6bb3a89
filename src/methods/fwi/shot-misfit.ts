/** Puts one shot's misfit together from its pieces: the band, the receivers' gains, the weights, the warp and the measure. */
import type { Axis } from "../../data/axis.js";
import type { Shot } from "../../data/survey.js";
import { applyTaps, matchingFilter, matchingMisfit, type Taps } from "../../inversion/misfits/matching.js";
import {
  energyOf,
  traceEnergies,
  weighted,
  type Comparison,
  type Misfit,
  type Observed,
} from "../../inversion/misfits/misfit.js";
import {
  convolved,
  convolvedWeights,
  referenceTiming,
  sourceIndependentMisfit,
  type Reference,
} from "../../inversion/misfits/source-independent.js";
import { spectralMisfit } from "../../inversion/misfits/spectral.js";
import { waveformMisfit } from "../../inversion/misfits/waveform.js";
import { dot } from "../../math/vectors.js";
import { selfAdjointFilter } from "../../signal/butterworth.js";
import { muteWeights } from "../../signal/mute.js";
import type { TraceFilter } from "../../signal/recursive-filter.js";
import { freezeShifts, warpBy, warped, type FrozenShifts } from "./frozen-warp.js";
import { weightsOf, type Weighting } from "./weighting.js";

export const MISFITS = ["waveform", "source-independent", "matching", "spectral"] as const;

/** How modelled and observed data are compared. Plain data; times are in seconds. */
export interface MisfitSettings {
  readonly misfit: (typeof MISFITS)[number];
  /** The axis of the modelled traces, of which the first `recorded` samples were observed. */
  readonly time: Axis;
  readonly recorded: number;
  /** The wavelet's peak frequency. */
  readonly peak: number;
  readonly band?: { readonly low?: number; readonly high?: number };
  readonly weighting: Weighting;
  /** Absent for no warping. */
  readonly maxShift?: number;
  readonly taps: Taps;
  readonly reference: {
    readonly offset?: number;
    readonly window?: readonly number[];
    /** By default the reference is the nearest trace beyond this distance, within which the grid gets the field wrong. */
    readonly clearance: number;
    readonly approximate?: boolean;
  };
}

/** What is settled on the first modelled data of a stage and then held. */
export interface StageConstants {
  readonly reference?: Omit<Reference, "window">;
  readonly energy?: number;
  readonly shifts?: FrozenShifts;
}

export interface ShotData {
  readonly shot: Shot;
  readonly samples: Float32Array;
  readonly weights?: Float32Array;
  /** One for each trace: what the receiver multiplies the ground's motion by. */
  readonly gains?: Float64Array;
}

interface ShotMisfit {
  readonly observed: Observed;
  /** Applies the band and the gains. It is its own transpose. */
  condition(samples: Float32Array): Float32Array;
  /** These take conditioned data. */
  freeze(modelled: Float32Array): StageConstants;
  compare(modelled: Float32Array, frozen: StageConstants): Comparison;
  /** What to show as the fit: weighted traces, with the wavelet corrected and the data warped as the misfit allows. */
  fit(modelled: Float32Array): { observed: Float32Array; predicted: Float32Array; filter: Float64Array };
}

const POLES = 4;
const filters = new WeakMap<MisfitSettings, TraceFilter>();

/** Compiled once for all the shots of a pass. */
function bandFilter(measure: MisfitSettings): TraceFilter | undefined {
  const { band, time } = measure;
  if (band && !filters.has(measure))
    filters.set(measure, selfAdjointFilter({ ...band, poles: POLES }, time.count, time.step));
  return filters.get(measure);
}

function lengthened(samples: Float32Array, { time, recorded }: MisfitSettings): Float32Array {
  const longer = new Float32Array((samples.length / recorded) * time.count);
  for (let row = 0; row * recorded < samples.length; row++)
    longer.set(samples.subarray(row * recorded, (row + 1) * recorded), row * time.count);
  return longer;
}

function withoutEnd(observed: Observed, kept: number): Observed {
  const weights = observed.weights.slice();
  for (let start = 0; start < weights.length; start += observed.length)
    weights.fill(0, start + Math.max(0, kept), start + observed.length);
  return { ...observed, weights };
}

/** The strongest trace at the nearest receiver: the other component may be nodal there. */
function referenceTrace(
  { source, receivers }: Shot,
  energies: Float64Array,
  { reference, weighting }: MisfitSettings,
): number {
  const misses = receivers.map(({ x, z }, trace) => {
    if (energies[trace] === 0) return Infinity;
    if (reference.offset !== undefined) return Math.abs(Math.abs(x - source.x) - reference.offset);
    const distance = Math.hypot(x - source.x, z - source.z);
    return distance < reference.clearance ? 1e9 - distance : distance;
  });
  const least = misses.reduce((found, miss) => Math.min(found, miss));
  const strength = (trace: number): number =>
    misses[trace] > least + 0.01
      ? -1
      : energies[trace] / (receivers[trace].component === "p" ? weighting.impedance ** 2 : 1);
  return misses.reduce((best, _, trace) => (strength(trace) > strength(best) ? trace : best), 0);
}

export function shotMisfit({ shot, gains, ...data }: ShotData, measure: MisfitSettings): ShotMisfit {
  const { time, band, taps, maxShift, weighting } = measure;
  const length = time.count;
  const peak = Math.max(Math.min(measure.peak, band?.high ?? Infinity), band?.low ?? 0);
  const period = 1 / (peak * time.step);
  const filter = bandFilter(measure);
  const samples = lengthened(data.samples, measure);
  filter?.(samples);
  const weights = weightsOf(
    shot,
    time,
    samples,
    weighting,
    data.weights && lengthened(data.weights, measure),
  );
  const whole = { length, samples, weights };
  const observed = measure.recorded < length ? withoutEnd(whole, measure.recorded) : whole;
  const [top, bottom] = measure.reference.window ?? [-Infinity, Infinity];
  const window = muteWeights(time, [{ top, bottom }], Math.min(weighting.taper, (bottom - top) / 4));

  const shiftsBetween = (
    target: Float32Array,
    input: Float32Array,
    count = length,
  ): FrozenShifts | undefined =>
    maxShift === undefined ? undefined : freezeShifts(target, input, count, period, maxShift / time.step);
  const moved = (shifts: FrozenShifts | undefined): Observed =>
    shifts ? warped(observed, shifts, measure.recorded) : observed;
  // A filter that looks ahead cannot predict the last samples.
  const filterFor = (modelled: Float32Array): Float64Array =>
    matchingFilter(
      modelled,
      withoutEnd(observed, Math.max(length / 2, length - taps.side * taps.spacing)),
      taps,
    );

  function freeze(modelled: Float32Array): StageConstants {
    if (measure.misfit !== "source-independent") {
      const matched = measure.misfit === "matching" && maxShift !== undefined;
      return {
        shifts: shiftsBetween(
          matched ? applyTaps(modelled, length, filterFor(modelled), taps.spacing) : modelled,
          samples,
        ),
      };
    }
    const windows = samples.map((_, i) => (data.weights?.[i] === 0 ? 0 : window[i % length]));
    const trace = referenceTrace(shot, traceEnergies({ length, samples, weights: windows }), measure);
    const reference = referenceTiming(modelled, observed, trace, window, period);
    const [a, b] = convolved(modelled, observed, reference);
    const convolvedEnergy = (traces: Float32Array): number =>
      energyOf({ length: reference.kept, samples: traces, weights: convolvedWeights(observed, reference) });
    return {
      reference: { trace, kept: reference.kept, delay: reference.delay },
      energy: measure.reference.approximate ? (convolvedEnergy(a) + convolvedEnergy(b)) / 2 : undefined,
      shifts: shiftsBetween(a, b, reference.kept),
    };
  }

  function misfitWith({ reference, energy, shifts }: StageConstants): Misfit {
    if (reference)
      return sourceIndependentMisfit(
        observed,
        { ...reference, window },
        { warp: shifts && warpBy(shifts), fixedEnergy: energy },
      );
    if (measure.misfit === "spectral") return spectralMisfit(moved(shifts), 3 / period, 1 / (3 * period));
    return measure.misfit === "matching"
      ? matchingMisfit(moved(shifts), taps)
      : waveformMisfit(moved(shifts));
  }

  return {
    observed,
    condition(traces) {
      const result = traces.slice();
      filter?.(result);
      gains?.forEach((gain, trace) => {
        for (let i = trace * length; i < (trace + 1) * length; i++) result[i] *= gain;
      });
      return result;
    },
    freeze,
    compare: (modelled, frozen) => misfitWith(frozen)(modelled),
    fit(modelled) {
      const filter = filterFor(modelled);
      const predicted =
        measure.misfit === "waveform" ? modelled : applyTaps(modelled, length, filter, taps.spacing);
      const target = moved(shiftsBetween(predicted, samples));
      return {
        observed: weighted(target.samples, target.weights),
        predicted: weighted(predicted, target.weights),
        filter,
      };
    },
  };
}

/** The derivative of a misfit with respect to the logarithm of each trace's gain. */
export function gainGradient(
  modelled: Float32Array,
  { adjointSource }: Comparison,
  length: number,
): Float64Array {
  const row = (values: Float32Array, trace: number): Float32Array =>
    values.subarray(trace * length, (trace + 1) * length);
  return Float64Array.from({ length: modelled.length / length }, (_, trace) =>
    dot(row(modelled, trace), row(adjointSource, trace)),
  );
}
