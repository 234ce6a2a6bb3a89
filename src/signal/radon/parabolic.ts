/**
 * The parabolic Radon transform by least squares at each frequency (Hampson, "Inverse velocity stacking for multiple
 * elimination"). The lower frequencies, which are not aliased, say which moveouts to damp least at the next ones
 * (Herrmann, Mojesky, Magesan and Hugonnet, "De-aliased, high-resolution Radon transforms").
 */
import { axisValues, type Axis } from "../../data/axis.js";
import { clamp } from "../../math/range.js";
import { meanOf } from "../../math/statistics.js";
import { hannRamp } from "../../math/taper.js";
import { largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import { batchedFftSize, spectraOf, tracesOfSpectra } from "../fft/batched-fft.js";
import { COMPLEX } from "../fft/fft-kernel.js";
import { LANES } from "../lanes.js";
import { DATA, FIRST_PHASE, MODELLED, radonSolver, RESIDUAL, STEP_PHASE, TRACE_WORDS } from "./solver.js";

/** Moveouts are in seconds, at the offset whose parabola is 1. */
export interface RadonSettings {
  readonly lowest: number;
  readonly highest: number;
  readonly cut: number;
  /** The largest step between moveouts. By default it follows `fmax`. */
  readonly step?: number;
  /** By default the top of the gather's band. */
  readonly fmax?: number;
  /** As a share of the normal matrix's diagonal. */
  readonly damping: number;
  /** Damps all moveouts alike. */
  readonly plain: boolean;
}

/** The work grows as the cube of their number, and single precision would not hold many more. */
const MAX_MOVEOUTS = 800;
const MOVEOUTS_PER_PERIOD = 1.5;
/** The share of the band, at its top, over which the transform fades out. */
const FADE = 0.1;
/** A moveout's weight is about its rms amplitude at the last few hertz, over the largest one's. */
const [MEMORY_HERTZ, LEAST_WEIGHT] = [5, 1e-3];
/**
 * The damping grows by this times the share of the last few hertz that no parabola fitted. Otherwise noise is fitted by
 * large events that cancel across the cut, and cutting them adds energy at near offsets.
 */
const DAMPING_OF_UNFITTED = 3;
/** The lowest frequencies cannot tell moveouts apart, and give the primaries the benefit of the doubt. */
const FIRST_WEIGHT_OF_MULTIPLES = 0.1;

/** The share of the Nyquist frequency above which the power is 50 dB down, or is mostly a floor of white noise. */
function topOfBand(spectra: Float32Array, size: number): number {
  const bands = new Float64Array(Math.min(64, size / 8));
  const width = 2 * Math.floor(size / 2 / bands.length);
  for (let start = 0; start < spectra.length; start += size + 2)
    for (let band = 0; band < bands.length; band++) {
      const from = start + 2 * Math.floor((band * size) / 2 / bands.length);
      let power = 0;
      for (let k = from; k < from + width; k++) power += spectra[k] * spectra[k];
      bands[band] += power;
    }
  const [peak, floor] = [Math.max(...bands), Math.min(...bands)];
  if (peak < 10 * floor) return 1;
  const above = [...bands].reverse().findIndex((power) => power >= Math.max(1e-5 * peak, 2 * floor));
  return 1 - above / bands.length;
}

function moveoutAxis({ lowest, highest, step }: RadonSettings, fmax: number): Axis {
  const count = Math.ceil((highest - lowest) / (step ?? 1 / (MOVEOUTS_PER_PERIOD * fmax)) - 1e-6) + 1;
  if (count > MAX_MOVEOUTS)
    throw new DataError(
      `--moveout ${lowest},${highest} takes ${formatCount(count)} parabolae` +
        `${step ? "" : ` at ${formatNumber(fmax, 3)} Hz`}, and the limit is ${MAX_MOVEOUTS}. ` +
        `Narrow it, or ${step ? "lengthen --step" : "lower --fmax"}.`,
    );
  return { count, first: lowest, step: (highest - lowest) / Math.max(1, count - 1) };
}

export interface RadonTransform {
  readonly moveouts: Axis;
  /** The events beyond the cut, on the gather's traces. */
  readonly multiples: Float32Array;
  /** One trace for each moveout. */
  panel(): Float32Array;
}

/** `parabola` has each trace's squared offset, over that at which moveouts are stated. */
export function parabolicRadon(
  samples: Float32Array,
  parabola: ArrayLike<number>,
  { count: length, step: dt }: Axis,
  settings: RadonSettings,
): RadonTransform {
  const { lowest, highest, cut, plain } = settings;
  const reach = (Math.max(highest, 0) - Math.min(lowest, 0)) * largestMagnitude(parabola);
  const size = batchedFftSize(length + Math.min(2 * length, Math.ceil(reach / dt)));
  const [stride, df] = [size + 2, 1 / (size * dt)];
  const spectra = spectraOf(samples, length, size);
  const fmax = settings.fmax ?? (0.5 / dt) * Math.min(1, topOfBand(spectra, size) / (1 - FADE));
  const frequencies = Math.min(size / 2, Math.ceil(fmax / df));
  const moveouts = moveoutAxis(settings, fmax);

  const solver = radonSolver(parabola.length, moveouts.count);
  const { traces, damping, conjugateSolution } = solver;
  const shares = axisValues(moveouts).map((moveout) => clamp((moveout - cut) / moveouts.step + 0.5, 0, 1));
  shares.forEach((share, j) => (solver.shares[j * COMPLEX] = share));
  const weights = shares.map((share) => (plain ? 1 : 1 - share * (1 - FIRST_WEIGHT_OF_MULTIPLES)));
  const [powers, memory] = [new Float64Array(moveouts.count), Math.exp((-LANES * df) / MEMORY_HERTZ)];
  const panel = new Float32Array(moveouts.count * stride);
  let [energy, unfitted] = [0, 0];

  function put(k: number, lane: number): void {
    for (let row = 0; row < parabola.length; row++) {
      const at = row * TRACE_WORDS + lane;
      const phase = 2 * Math.PI * k * df * parabola[row];
      traces[at + DATA] = spectra[row * stride + 2 * k];
      traces[at + DATA + LANES] = spectra[row * stride + 2 * k + 1];
      traces[at + FIRST_PHASE] = Math.cos(phase * moveouts.first);
      traces[at + FIRST_PHASE + LANES] = Math.sin(phase * moveouts.first);
      traces[at + STEP_PHASE] = Math.cos(phase * moveouts.step);
      traces[at + STEP_PHASE + LANES] = Math.sin(phase * moveouts.step);
    }
  }
  function take(k: number, lane: number): void {
    const fade = hannRamp((1 - (k * df) / fmax) / FADE);
    for (let row = 0; row < parabola.length; row++) {
      const at = row * TRACE_WORDS + lane;
      spectra[row * stride + 2 * k] = fade * traces[at + MODELLED];
      spectra[row * stride + 2 * k + 1] = fade * traces[at + MODELLED + LANES];
      energy += traces[at + DATA] ** 2 + traces[at + DATA + LANES] ** 2;
      unfitted += traces[at + RESIDUAL] ** 2 + traces[at + RESIDUAL + LANES] ** 2;
    }
    for (let j = 0; j < moveouts.count; j++) {
      const re = conjugateSolution[j * COMPLEX + lane];
      const im = -conjugateSolution[j * COMPLEX + lane + LANES];
      panel[j * stride + 2 * k] = fade * re;
      panel[j * stride + 2 * k + 1] = fade * im;
      powers[j] += re * re + im * im;
    }
  }
  // The size is a multiple of 8, so the last four frequencies are still below the Nyquist frequency.
  let k = 0;
  for (; k < frequencies; k += LANES) {
    const noise = plain ? 0 : DAMPING_OF_UNFITTED * (energy > 0 ? unfitted / energy : 1);
    const level = (settings.damping + noise) * parabola.length * meanOf(weights);
    [energy, unfitted] = [memory * energy, memory * unfitted];
    for (let j = 0; j < moveouts.count; j++) damping[j * COMPLEX] = level / weights[j];
    for (let lane = 0; lane < LANES; lane++) put(k + lane, lane);
    solver.run();
    for (let lane = 0; lane < LANES; lane++) take(k + lane, lane);
    const strongest = plain ? 0 : largestMagnitude(powers);
    for (let j = 0; strongest > 0 && j < moveouts.count; j++) {
      weights[j] = Math.sqrt(powers[j] / strongest) + LEAST_WEIGHT;
      powers[j] *= memory;
    }
  }
  for (let row = 0; row < parabola.length; row++) spectra.fill(0, row * stride + 2 * k, (row + 1) * stride);
  return {
    moveouts,
    multiples: tracesOfSpectra(spectra, size, length),
    panel: () => tracesOfSpectra(panel, size, length),
  };
}
