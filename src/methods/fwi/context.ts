import type { RunContext } from "../../inversion/iterate.js";
import type { SampleStore } from "./recordings.js";

/** Waveform inversion also needs somewhere to keep shots, which may not fit in memory. */
export interface FwiContext extends RunContext {
  readonly store: SampleStore;
}
