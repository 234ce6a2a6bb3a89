/** Modelled and observed shots compared frequency by frequency, which needs no wavelet. */
import { weighted } from "../../../inversion/misfits/misfit.js";
import { leastSquares, type Observation } from "../../../math/least-squares.js";
import { meanOf } from "../../../math/statistics.js";
import type { Executor, Task } from "../../../parallel/executor.js";
import { batchedFftSize, spectraOf } from "../../../signal/fft/batched-fft.js";
import { createSolver } from "../../../waves/solver.js";
import { jobsAt, settingAt } from "../objective.js";
import type { ShotData } from "../shot-data.js";
import { shotMisfit } from "../shot-misfit.js";
import type { Setting } from "../shot-tasks.js";
import { distancesOf } from "./point-source.js";
import type { PosedStage } from "./stage.js";

/** Of one shot in one narrow band. */
interface Agreement {
  /** The share of the observed energy that the modelled traces explain, with the best factor for each frequency. */
  readonly coherence: number;
  /** For each trace, the logarithm of its observed over its modelled amplitude. Not finite for one that is left out. */
  readonly ratios: Float64Array;
}

/** Each band reaches this factor to either side of its frequency. */
const HALF_WIDTH = 1.12;

export const shotSpectra: Task<Setting & { frequencies: readonly number[] }, ShotData, Agreement[]> = {
  name: "shot-spectra",
  prepare({ plan, earth, wavelet, misfitSettings, frequencies }, machine) {
    const solver = createSolver(plan, earth, machine);
    const { count, step } = plan.time;
    const size = batchedFftSize(4 * count);
    const { tmin, tmax, mute, muteBelow } = misfitSettings.weighting;
    const hasWindow = [tmin, tmax, mute, muteBelow].some((each) => each !== undefined);
    return (job) => {
      const misfit = shotMisfit(job, misfitSettings);
      const { samples, weights } = misfit.observed;
      const modelled = misfit.conditioning.forward(solver.model(job.shot, wavelet));
      const [d, u] = [samples, modelled].map((traces) => spectraOf(weighted(traces, weights), count, size));
      // A window cuts the same share from two waves only if they have the same wavelet.
      const matched = hasWindow || job.weights ? spectraOf(misfit.fit(modelled).predicted, count, size) : u;
      const traces = job.shot.receivers.length;
      return frequencies.map((frequency) => {
        const [first, last] = [1 / HALF_WIDTH, HALF_WIDTH].map((factor) =>
          Math.round(factor * frequency * size * step),
        );
        const [observed, predicted] = [new Float64Array(traces), new Float64Array(traces)];
        let [explained, total] = [0, 0];
        for (let bin = first; bin <= Math.min(last, size / 2); bin++) {
          let [re, im, ofModelled] = [0, 0, 0];
          for (let trace = 0, at = 2 * bin; trace < traces; trace++, at += size + 2) {
            const [dd, uu] = [d[at] ** 2 + d[at + 1] ** 2, u[at] ** 2 + u[at + 1] ** 2];
            re += d[at] * u[at] + d[at + 1] * u[at + 1];
            im += d[at + 1] * u[at] - d[at] * u[at + 1];
            observed[trace] += dd;
            predicted[trace] += matched[at] ** 2 + matched[at + 1] ** 2;
            total += dd;
            ofModelled += uu;
          }
          explained += ofModelled && (re * re + im * im) / ofModelled;
        }
        return {
          coherence: explained / total,
          ratios: observed.map((energy, trace) => Math.log(energy / predicted[trace]) / 2),
        };
      });
    };
  },
};

export interface SpectralFit {
  readonly frequencies: readonly number[];
  /** At each of them, the mean over the shots. */
  readonly coherence: readonly number[];
  /**
   * The power of the distance that the observed amplitudes have beyond the modelled ones, with its standard error. It is
   * −½ for a point source. A wrong Q is told from it by growing with frequency.
   */
  readonly spreading?: { readonly power: number; readonly error: number };
}

/** Amplitudes count where the waveforms agree at least this well, since noise does not fall with distance. */
const MIN_COHERENCE = 0.7;

export async function spectralFit(
  { posed, vectorAt }: PosedStage,
  x: Float64Array,
  executor: Executor,
): Promise<SpectralFit> {
  const { high = Infinity, low = high / 20 } = posed.stage.band ?? {};
  const steps = Math.ceil(Math.log(high / low) / Math.log(HALF_WIDTH));
  const frequencies = Array.from({ length: steps + 1 }, (_, k) => low * (high / low) ** (k / steps));
  const own = vectorAt(x);
  const coherences: number[][] = frequencies.map(() => []);
  const ofShots: Observation[][] = [];
  for await (const bands of executor.map(
    shotSpectra,
    { ...settingAt(posed, own), frequencies },
    jobsAt(posed, own),
  )) {
    const distances = distancesOf(posed.data.shots[ofShots.length].shot);
    bands.forEach(({ coherence }, k) => Number.isFinite(coherence) && coherences[k].push(coherence));
    ofShots.push(
      bands.flatMap(({ coherence, ratios }, k) => {
        const live = distances.flatMap((r, trace) =>
          Number.isFinite(ratios[trace]) && r > 0 ? [[Math.log(r), frequencies[k] * r, ratios[trace]]] : [],
        );
        // Each shot has its own strength in each band.
        const means = [0, 1, 2].map((column) => meanOf(live.map((row) => row[column])));
        return (coherence >= MIN_COHERENCE ? live : []).map(([a, b, value]) => ({
          row: [a - means[0], b - means[1]],
          value: value - means[2],
          weight: 1,
        }));
      }),
    );
  }
  return {
    frequencies,
    coherence: coherences.map((each) => meanOf(each) || 0),
    spreading: spreadingOf(ofShots),
  };
}

/** The traces of a shot share their errors, so the standard error is the jackknife's, over groups of shots. */
function spreadingOf(ofShots: readonly Observation[][]): SpectralFit["spreading"] {
  const powerOf = (shots: readonly Observation[][]): number => leastSquares(shots.flat())?.solution[0] ?? NaN;
  const power = powerOf(ofShots);
  const groups = Math.min(10, ofShots.length);
  const others = Array.from({ length: groups }, (_, left) =>
    powerOf(ofShots.filter((_, shot) => shot % groups !== left)),
  );
  const error = Math.sqrt((groups - 1) * meanOf(others.map((other) => (other - power) ** 2))) || 0;
  return Number.isFinite(power) ? { power, error } : undefined;
}
