/**
 * The last pass over the shots: how well the result fits, what the data sense, and what they say of the sources and
 * receivers.
 */
import { sameAxis, type Axis } from "../../data/axis.js";
import { nodeCount } from "../../data/earth.js";
import type { Table } from "../../data/table.js";
import { selectHeaders } from "../../data/traces/headers.js";
import { tracesFrom, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { tapFilter } from "../../inversion/misfits/matching.js";
import { coverageOf, gatherFit, type Fit, type GatherFit } from "../../inversion/result.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { cropRows } from "../../signal/convolution.js";
import { resampler } from "../../signal/resampling.js";
import { smoothGrid } from "../../signal/smoothing.js";
import type { FwiContext } from "./context.js";
import { gainsAt, gradientSums, jobsAt, settingAt } from "./objective.js";
import type { Parameterisation } from "./parameterisation.js";
import type { Problem, StageProblem } from "./problem.js";
import { shotAppraisal } from "./shot-tasks.js";

export interface Appraisal {
  readonly coverage: Float32Array;
  readonly fit?: Fit;
  /** Predicted less observed, weighted, for every live trace. */
  readonly residuals: Traces;
  /** One for each shot. */
  readonly wavelets: Traces;
  readonly gains?: Table;
}

/** The given wavelet through each shot's filter, at the data's interval and with room for the filter's reach. */
function estimatedWavelets(
  { settings: { wavelet }, dataSettings, data, plan }: Problem,
  filters: readonly Float64Array[],
): Traces {
  const { step } = data.shown;
  const { side } = dataSettings.taps;
  // A stage may have been fitted with fewer samples.
  const spacing = Math.round((dataSettings.taps.spacing * data.time.step) / step);
  const first = Math.floor(plan.band.onset / step) - side * spacing;
  const time = {
    step,
    first: first * step,
    count: Math.ceil(plan.band.end / step) + side * spacing - first + 1,
  };
  const padded = resampler(wavelet.time, time)(wavelet.samples);
  const batches = filters.map((filter, shot) => ({
    count: 1,
    headers: selectHeaders(data.shots[shot].headers, [0]),
    samples: tapFilter(filter, time.count, spacing).forward(padded),
  }));
  return tracesFrom(time, batches, "the estimated wavelets");
}

/** Above this fraction of the free nodes on a bound, the bounds and not the data have shaped the result. */
const MAX_SHARE_ON_BOUND = 0.05;

export function warnOfBounds(
  { unknowns, start, lower, upper }: Parameterisation,
  x: Float64Array,
  reporter: Reporter,
): void {
  const count = start.length / unknowns.length;
  unknowns.forEach((unknown, block) => {
    let [free, bound] = [0, 0];
    for (let k = block * count; k < (block + 1) * count; k++) {
      if (lower[k] < upper[k]) free++;
      if (x[k] !== start[k] && (x[k] <= lower[k] || x[k] >= upper[k])) bound++;
    }
    if (bound > MAX_SHARE_ON_BOUND * free) {
      const causes = "Errors in the wavelet, the velocities or the coupling are the usual cause";
      reporter.warn(
        `${unknown} ended on a bound at ${formatNumber((100 * bound) / free, 2)}% of the nodes. ${causes}; do not trust it there.`,
      );
    }
  });
}

export async function appraise(
  problem: StageProblem,
  x: Float64Array,
  { executor, reporter, store }: FwiContext,
): Promise<Appraisal> {
  const { data, start, parameterisation, wavelength } = problem;
  const { shown } = data;
  const toShown = sameAxis({ ...shown, count: data.time.count }, data.time)
    ? (samples: Float32Array): Float32Array => cropRows(samples, data.time.count, 0, shown.count)
    : resampler(data.time, shown);
  const sensitivity = gradientSums(problem);
  const residuals: (() => Float32Array)[] = [];
  const filters: Float64Array[] = [];
  const gathers: GatherFit[] = [];
  let fit: Fit | undefined;
  const progress = reporter.progress("coverage", data.shots.length);
  for await (const shot of executor.map(shotAppraisal, settingAt(problem, x), jobsAt(problem, x), (done) =>
    progress.update(done),
  )) {
    const [observed, predicted] = [shot.observed, shot.predicted].map(toShown);
    const { number } = data.shots[filters.length];
    const [recorded, modelled] = shot.unwarped?.map(toShown) ?? [observed, predicted];
    gathers.push(gatherFit(number, recorded, modelled));
    if (filters.length === data.shots.length >> 1) {
      const [rows, warped] = [observed.length / shown.count, shot.unwarped !== undefined];
      fit = { rows, observed, modelled: predicted, time: shown, number, warped };
    }
    sensitivity.add(1, shot.sensitivity);
    filters.push(shot.filter);
    residuals.push(store(predicted.map((value, i) => value - observed[i])));
  }
  progress.finish();

  const count = nodeCount(start.grid);
  const radius = ({ step }: Axis): number => Math.max(2 * step, wavelength / 2);
  const radii = { x: radius(start.grid.x), y: start.grid.y && radius(start.grid.y), z: radius(start.grid.z) };
  const kernels = parameterisation.chainRule(x, sensitivity.sums);
  const density = new Float64Array(count);
  for (let first = 0; first < kernels.length; first += count) {
    const block = smoothGrid(kernels.slice(first, first + count), start.grid, radii);
    block.forEach((value, i) => (density[i] += kernels[first + i] === 0 ? 0 : Math.abs(value)));
  }
  function* batches(): Generator<TraceBatch> {
    for (const [i, { shot, headers }] of data.shots.entries())
      yield { count: shot.receivers.length, headers, samples: residuals[i]() };
  }
  return {
    coverage: coverageOf(density),
    fit: fit && { ...fit, gathers },
    residuals: { ...tracesFrom(shown, batches(), "the residuals"), metadata: data.metadata },
    wavelets: { ...estimatedWavelets(problem, filters), metadata: data.metadata },
    gains: problem.stations?.table(gainsAt(problem, x)),
  };
}
