/** Reference traces, for source-independent misfits and for calibration. */
import { isDead } from "../../data/survey.js";
import { positionsOf } from "../../data/traces/geometry.js";
import { headerColumn } from "../../data/traces/headers.js";
import {
  joinBatches,
  selectTraces,
  traceOf,
  type TraceBatch,
  type Traces,
} from "../../data/traces/traces.js";
import type { Reporter } from "../../messages/reporter.js";
import { memberships } from "../headers/components.js";

/** Offsets that differ by less than this many metres are equally near. */
const SAME_OFFSET = 1e-6;

/** For each shot and component, the first trace nearest that absolute offset. One marked dead is a last resort. */
export function referenceTraces(input: Traces, offset: number, reporter: Reporter): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    const membersOf = memberships();
    const best = new Map<number, { miss: number; batch: TraceBatch; row: number }>();
    let [shot, anyOffset] = [0, false];
    function finishShot(): TraceBatch[] {
      const chosen = [...best.values()].map(({ batch, row }) => selectTraces(batch, [row]));
      if (chosen.some((trace) => !traceOf(trace, 0).some(Boolean)))
        reporter.warn(`${input.name}: a reference trace is all zeros. Try another --offset.`);
      best.clear();
      return chosen;
    }
    for await (const batch of input.batches) {
      const offsets = positionsOf(batch, input.metadata).offset;
      const trid = headerColumn(batch, "trid");
      const finished: TraceBatch[] = [];
      anyOffset ||= offsets.some(Boolean);
      membersOf(batch).forEach((member, row) => {
        if (member.shot !== shot) finished.push(...finishShot());
        shot = member.shot;
        const miss = isDead(trid[row]) ? Infinity : Math.abs(Math.abs(offsets[row]) - Math.abs(offset));
        const rival = best.get(member.component);
        if (!rival || miss < rival.miss - SAME_OFFSET) best.set(member.component, { miss, batch, row });
      });
      if (finished.length > 0) yield joinBatches(finished);
    }
    if (best.size === 0) return;
    if (!anyOffset)
      reporter.warn(
        `${input.name}: every offset is 0, so each shot's first trace is taken. Set positions with seisq geometry.`,
      );
    yield joinBatches(finishShot());
  }
  return { ...input, batches: batches() };
}
