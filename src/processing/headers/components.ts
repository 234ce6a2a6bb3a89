/** Tells apart the shots of a stream, and the components within a shot. */
import { isDead } from "../../data/survey.js";
import { isAuxiliary } from "../../data/traces/faults.js";
import { headerColumn } from "../../data/traces/headers.js";
import type { TraceBatch } from "../../data/traces/traces.js";

export interface Membership {
  /** Counts the runs of equal `fldr`, from 0. */
  readonly shot: number;
  readonly fldr: number;
  /** `trid`, with 1 for a trace that does not say. */
  readonly component: number;
}

/**
 * Gives a function for the batches of one stream, in order. Marking a trace dead overwrites its `trid`, so it
 * takes a neighbour's component.
 */
export function memberships(): (batch: TraceBatch) => Membership[] {
  let latest: Membership = { shot: -1, fldr: NaN, component: 1 };
  return (batch) => {
    const [fldr, trid] = ["fldr", "trid"].map((key) => headerColumn(batch, key));
    return Array.from(trid, (id, row) => {
      const shot = latest.shot + Number(fldr[row] !== latest.fldr);
      let component = id || 1;
      if (isDead(id))
        component =
          shot === latest.shot && !isAuxiliary(latest.component)
            ? latest.component
            : trid.subarray(row).find((next) => !isDead(next) && !isAuxiliary(next)) || 1;
      return (latest = { shot, fldr: fldr[row], component });
    });
  };
}
