/** What the passes of one sweep share. */
import type { Parameter } from "../../helmholtz/born.js";
import type { Medium } from "../../helmholtz/medium.js";
import type { Modes } from "../../helmholtz/spectra/modes.js";
import { shotJobs, spreadsOf, type Spectra } from "../../helmholtz/spectra/spectra.js";
import type { Report } from "../../inversion/iterate.js";
import type { Executor } from "../../parallel/executor.js";
import type { Denoiser } from "./denoising.js";
import type { ReceiverModes } from "./modes-task.js";
import type { ShotWithModes } from "./reconstruction.js";
import type { Problem } from "./strategy.js";

/** A sweep under way. Its passes add to the denoiser and to the arrays. */
export interface Sweep {
  readonly problem: Problem;
  readonly receiverModes: readonly ReceiverModes[];
  readonly executor: Executor;
  readonly denoiser: Denoiser;
  readonly leastPenalty: number;
  /** The last for each frequency. */
  readonly penalties: number[];
  /** For each update. */
  readonly staleness: number[];
  /** For each Gauss-Newton step of EWI: 0 where the waves come from all sides, and 1 where they come from one. */
  readonly sidedness: number[];
  /** For each of those steps, the penalty that the noise alone calls for. */
  readonly noisePenalties: number[];
}

/** Updates these parameters from every frequency, from low to high. */
export type Pass = (
  sweep: Sweep,
  medium: Medium,
  parameters: readonly Parameter[],
  report: Report,
) => Promise<Medium>;

/** The jobs at one of the frequencies. `modes` are each spread's there. */
export function jobsAt(spectra: Spectra, frequency: number, modes: readonly Modes[]): ShotWithModes[][] {
  const spreads = new Map(spreadsOf(spectra).map((spread, i) => [spread, i]));
  return shotJobs(spectra, frequency).map((job) =>
    job.map((shot) => ({ ...shot, modes: modes[spreads.get(shot.receivers) ?? 0] })),
  );
}
