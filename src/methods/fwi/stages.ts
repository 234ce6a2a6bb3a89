/** An FWI runs through a list of stages. Each starts from the earth that the one before it ended with. */
import type { Radii } from "../../signal/smoothing.js";
import type { MisfitName } from "./misfits.js";
import type { FrequencyBand } from "./shot-data.js";
import type { Unknown } from "./unknowns.js";

export interface Stage {
  /** Observed and modelled data are both filtered to it. Absent for no filter. */
  readonly band?: FrequencyBand;
  readonly misfit: MisfitName;
  /** Every other field keeps the values that it has when the stage begins. */
  readonly unknowns: readonly Unknown[];
  /** The radii over which updates are smoothed. By default each unknown has its own. */
  readonly smoothing?: Radii;
  /** The most L-BFGS iterations. */
  readonly iterations: number;
}

/**
 * Frequency continuation, against cycle skipping: stages that differ only in their high corner, which rises through
 * `corners` within `band`. Without corners there is one stage.
 */
export function frequencyStages(
  common: Omit<Stage, "band">,
  band: readonly number[] = [],
  corners?: readonly number[],
): Stage[] {
  const [low, high] = band;
  return (corners ?? [high]).map((corner: number | undefined) => ({
    ...common,
    band: corner ? { low: low || undefined, high: Math.min(corner, high ?? corner) } : undefined,
  }));
}

/** Those of any stage, in the order in which they first appear. */
export const unknownsOf = (stages: readonly Stage[]): Unknown[] => [
  ...new Set(stages.flatMap(({ unknowns }) => unknowns)),
];
