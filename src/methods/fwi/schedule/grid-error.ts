/**
 * A coarse grid gets sea floors, thin layers and surface waves slightly wrong, and an inversion would build that error into
 * the earth. So the error is modelled once, in the earth that a stage begins from, and is added to the observed data: the
 * defect correction of multigrid methods.
 */
import { tapFilter } from "../../../inversion/misfits/matching.js";
import { addScaled } from "../../../math/vectors.js";
import type { Task } from "../../../parallel/executor.js";
import { cropRows } from "../../../signal/convolution.js";
import { createSolver } from "../../../waves/solver.js";
import type { FwiContext } from "../context.js";
import { jobsAt, settingAt } from "../objective.js";
import type { StageProblem } from "../problem.js";
import type { Recordings } from "../recordings.js";
import type { ShotData } from "../shot-data.js";
import { shotMisfit } from "../shot-misfit.js";
import type { Setting } from "../shot-tasks.js";

export const shotGridError: Task<
  Setting & { coarse: Pick<Setting, "plan" | "earth"> },
  ShotData,
  Float32Array
> = {
  name: "shot-grid-error",
  prepare({ plan, earth, coarse, wavelet, misfitSettings }, machine) {
    const solvers = [createSolver(plan, earth, machine), createSolver(coarse.plan, coarse.earth, machine)];
    const { time, taps, recorded } = misfitSettings;
    return (job) => {
      const misfit = shotMisfit(job, misfitSettings);
      const [fine, error] = solvers.map((solver) => solver.model(job.shot, wavelet));
      addScaled(error, -1, fine);
      const { filter } = misfit.fit(misfit.conditioning.forward(fine));
      const samples = cropRows(
        tapFilter(filter, time.count, taps.spacing).forward(error),
        time.count,
        0,
        recorded,
      );
      return samples.map((value, i) => job.samples[i] + value * (job.gains?.[Math.floor(i / recorded)] ?? 1));
    };
  },
};

/** The two problems differ only in their grids. x is the vector of the fine one's start. */
export async function withGridError(
  fine: StageProblem,
  x: Float64Array,
  coarse: StageProblem,
  { executor, store }: FwiContext,
): Promise<Recordings> {
  const setting = {
    ...settingAt(fine, x),
    misfitSettings: coarse.misfitSettings,
    coarse: { plan: coarse.plan, earth: coarse.start },
  };
  const shots: Recordings["shots"][number][] = [];
  for await (const samples of executor.map(shotGridError, setting, jobsAt(fine, x)))
    shots.push({ ...fine.data.shots[shots.length], samples: store(samples) });
  return { ...fine.data, shots };
}
