/** The data as the stages of one band fit them, corrected in the earth that the first of those stages begins from. */
import { stepsOf } from "../../../data/earth.js";
import type { FwiContext } from "../context.js";
import type { Recordings } from "../recordings.js";
import { estimateDelay } from "./delay.js";
import { withGridError } from "./grid-error.js";
import { asLineSource, roughlyAsLineSource } from "./point-source.js";
import type { JointProblem } from "./problem.js";
import { poseScheduledStage, resampledData, type Origin, type PosedStage, type StageBand } from "./stage.js";

export interface PreparedBand {
  readonly data: Recordings;
  /** When the source's wavelet peaks. */
  readonly delay: number;
}

/** The resampled records, and the same with the corrections that need no earth. */
export function roughData(
  problem: JointProblem,
  band: StageBand,
  delay: number,
  context: FwiContext,
): { resampled: Recordings; rough: Recordings } {
  const resampled = resampledData(problem, band, delay, context.store);
  return {
    resampled,
    rough: problem.settings.pointSource ? roughlyAsLineSource(resampled, context) : resampled,
  };
}

export async function prepareBand(
  problem: JointProblem,
  band: StageBand,
  { x, delay: guess }: Origin,
  context: FwiContext,
): Promise<PreparedBand> {
  const pose = (spacing: number | undefined, delay: number, data: Recordings): PosedStage =>
    poseScheduledStage(problem, { ...band, spacing }, { x, delay }, data);
  const { resampled, rough } = roughData(problem, band, guess, context);
  const first = pose(band.spacing, guess, rough);
  const delay = await estimateDelay(first.posed, first.vectorAt(x), context.executor);
  const own = pose(band.spacing, delay, rough);
  const data = problem.settings.pointSource
    ? await asLineSource(resampled, own.posed, own.vectorAt(x), context)
    : resampled;
  const [coarse, fine] = [own.posed.start.grid, problem.start.grid].map(stepsOf);
  if (coarse.every((step, axis) => step <= fine[axis])) return { data, delay };
  const finer = pose(undefined, delay, data);
  return { data: await withGridError(finer.posed, finer.vectorAt(x), own.posed, context), delay };
}
