import type { RunContext } from "../../inversion/iterate.js";
import type { Shelf } from "./recordings.js";

/** Waveform inversion also needs somewhere to keep shots, which may not fit in memory. */
export interface FwiContext extends RunContext {
  readonly shelf: Shelf;
}
