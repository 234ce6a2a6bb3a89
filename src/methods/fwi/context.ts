import type { RunContext } from "../../inversion/iterate.js";
import type { SampleStore } from "./recordings.js";

/** FWI also needs somewhere to keep shots, which may not fit in memory. */
export interface FwiContext extends RunContext {
  readonly store: SampleStore;
}
