/** When the source's wavelet peaks. A matching filter is short, so the trial wavelet has to peak at about that time too. */
import { weighted } from "../../../inversion/misfits/misfit.js";
import { median } from "../../../math/statistics.js";
import { addScaled, largestMagnitude } from "../../../math/vectors.js";
import type { Executor, Task } from "../../../parallel/executor.js";
import { envelopeOf } from "../../../signal/analytic.js";
import { correlateTraces } from "../../../signal/convolution.js";
import { createSolver } from "../../../waves/solver.js";
import { jobsAt, settingAt } from "../objective.js";
import type { StageProblem } from "../problem.js";
import type { ShotData } from "../shot-data.js";
import { shotMisfit } from "../shot-misfit.js";
import type { Setting } from "../shot-tasks.js";

/** From the envelope of the stacked correlations of observed and modelled traces. NaN for a shot with nothing to compare. */
export const shotDelay: Task<Setting, ShotData, number> = {
  name: "shot-delay",
  prepare({ plan, earth, wavelet, misfitSettings }, machine) {
    const solver = createSolver(plan, earth, machine);
    const { count, step } = plan.time;
    const lags = 2 * count - 1;
    return (job) => {
      const { observed, conditioning } = shotMisfit(job, misfitSettings);
      const modelled = conditioning.forward(solver.model(job.shot, wavelet));
      const [recorded, trial] = [observed.samples, modelled].map((traces) =>
        weighted(traces, observed.weights),
      );
      const scale = 1 / largestMagnitude(trial);
      const correlations = correlateTraces(
        recorded,
        count,
        trial.map((value) => scale * value),
        count,
      );
      const stack = new Float32Array(lags);
      for (let first = 0; first < correlations.length; first += lags)
        addScaled(stack, 1, correlations.subarray(first, first + lags));
      const envelope = envelopeOf(stack, lags);
      const strongest = largestMagnitude(envelope);
      return strongest > 0 ? plan.band.centre + (envelope.indexOf(strongest) - (count - 1)) * step : NaN;
    };
  },
};

/** The median over the shots. */
export async function estimateDelay(
  posed: StageProblem,
  x: Float64Array,
  executor: Executor,
): Promise<number> {
  const delays: number[] = [];
  for await (const delay of executor.map(shotDelay, settingAt(posed, x), jobsAt(posed, x)))
    if (Number.isFinite(delay)) delays.push(delay);
  return delays.length > 0 ? median(delays) : posed.plan.band.centre;
}
