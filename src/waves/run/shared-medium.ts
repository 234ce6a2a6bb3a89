/** Idle threads help to compute a large 2D medium, each taking a few rows at a time, so that a lone shot can start sooner. */
import type { Earth } from "../../data/earth.js";
import type { Machine, Task } from "../../parallel/executor.js";
import { is3d } from "../scheme/domain.js";
import {
  emptyMedium,
  mediumArrays,
  mediumOf,
  speedsOf,
  type Medium,
  type MediumArrays,
} from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";

const ROWS_AT_ONCE = 32;
const MAX_THREADS = 8;
/** The words of `counts`: the threads that have joined, and the groups of rows that are taken and that are done. */
const [JOINED, TAKEN, DONE] = [0, 1, 2];

interface Work {
  readonly plan: WavePlan;
  readonly earth: Earth;
  readonly arrays: MediumArrays;
  /** Each thread finds the fastest velocities in its own rows. */
  readonly speeds: readonly ReturnType<Medium["speeds"]>[];
  readonly counts: Int32Array<SharedArrayBuffer>;
}

/** A group's last row needs the nodes of the next group's first. Both threads then write the same values there. */
function takeRows({ plan, earth, arrays, speeds, counts }: Work, thread: number): Medium {
  const { rows } = plan.domain;
  const medium = emptyMedium(plan, earth, earth, arrays, speeds[thread]);
  for (let first; (first = ROWS_AT_ONCE * Atomics.add(counts, TAKEN, 1)) < rows;) {
    for (let row = first; row < Math.min(rows, first + ROWS_AT_ONCE); row++) medium.rowAt(row);
    Atomics.add(counts, DONE, 1);
    Atomics.notify(counts, DONE);
  }
  return medium;
}

export const fillMedium: Task<undefined, Work, void> = {
  name: "fill-medium",
  prepare: () => (work) => {
    const thread = Atomics.add(work.counts, JOINED, 1);
    if (thread < MAX_THREADS) takeRows(work, thread);
  },
};

/** The same as `mediumOf`. Only an earth that is in shared memory is worth passing to other threads. */
export function sharedMediumOf(
  plan: WavePlan,
  earth: Earth,
  pmlEarth: Earth,
  { shareWork }: Machine,
): Medium {
  const { domain } = plan;
  if (
    !shareWork ||
    is3d(domain) ||
    earth !== pmlEarth ||
    !(earth.fields.vp?.buffer instanceof SharedArrayBuffer)
  )
    return mediumOf(plan, earth, pmlEarth);
  const work: Work = {
    plan,
    earth,
    arrays: mediumArrays(plan, domain.rows, SharedArrayBuffer),
    speeds: Array.from({ length: MAX_THREADS }, () => speedsOf(domain, SharedArrayBuffer)),
    counts: new Int32Array(new SharedArrayBuffer(12)).fill(1, JOINED, JOINED + 1),
  };
  shareWork(fillMedium, work);
  const medium = takeRows(work, 0);
  for (let done; (done = Atomics.load(work.counts, DONE)) * ROWS_AT_ONCE < domain.rows;)
    Atomics.wait(work.counts, DONE, done);
  const speeds = speedsOf(domain);
  for (const found of work.speeds)
    for (const axis of ["x", "y", "z"] as const)
      found[axis].forEach((speed, i) => (speeds[axis][i] = Math.max(speeds[axis][i], speed)));
  const startOf = (row: number): number => row * domain.columns;
  return { ...medium, rowAt: startOf, nodesAt: startOf, speeds: () => speeds };
}
