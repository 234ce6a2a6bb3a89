/** Modelling a survey: one job for each shot. */
import { nodeCount, type Earth } from "../data/earth.js";
import type { Component, Shot, Wavelet } from "../data/survey.js";
import type { TraceBatch } from "../data/traces/traces.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber } from "../messages/words.js";
import type { Executor, Task } from "../parallel/executor.js";
import type { Snapshot } from "./run/snapshots.js";
import type { WavePlan } from "./scheme/plan.js";
import { createSolver } from "./solver.js";
import type { Survey } from "./survey.js";

export interface Modelling {
  readonly plan: WavePlan;
  readonly earth: Earth;
  readonly wavelet: Wavelet;
}

/** An earth of more nodes than this is worth copying once, so that each thread need not have a copy. */
const MAX_UNSHARED_NODES = 2 ** 19;

/** The same earth. A large one is moved to memory that the threads share, and its own arrays can then be dropped. */
export function inSharedMemory(earth: Earth): Earth {
  if (nodeCount(earth.grid) <= MAX_UNSHARED_NODES) return earth;
  const fields = Object.entries(earth.fields).map(([name, values = new Float32Array()]) => {
    const shared = new Float32Array(new SharedArrayBuffer(values.byteLength));
    shared.set(values);
    return [name, shared];
  });
  return { ...earth, fields: Object.fromEntries(fields) };
}

interface ShotJob {
  readonly shot: Shot;
  readonly snapshotTimes: readonly number[];
}

export const modelShot: Task<Modelling, ShotJob, { traces: Float32Array; snapshots: Snapshot[] }> = {
  name: "model",
  prepare({ plan, earth, wavelet }, machine) {
    const solver = createSolver(plan, earth, machine);
    return ({ shot, snapshotTimes }) =>
      solver.modelWithSnapshots(shot, wavelet, snapshotTimes, componentsOf(shot));
  },
};

const componentsOf = (shot: Shot): Component[] => [
  ...new Set(shot.receivers.map(({ component }) => component)),
];

interface SnapshotRequest {
  /** Counted from 0. */
  readonly shot: number;
  readonly times: readonly number[];
  /** Gets an earth with a field such as `vz_0.12s` for each time and component, once every shot has been modelled. */
  save(snapshots: Earth): Promise<void>;
}

/** One batch for each shot, in order. */
export async function* modelSurvey(
  modelling: Modelling,
  survey: Survey,
  executor: Executor,
  reporter: Reporter,
  snapshotRequest?: SnapshotRequest,
): AsyncGenerator<TraceBatch> {
  const { shots } = survey;
  const jobs = shots.map((shot, index) => ({
    shot,
    snapshotTimes: index === snapshotRequest?.shot ? snapshotRequest.times : [],
  }));
  const progress = reporter.progress("modelling", shots.length);
  const onProgress = (done: number): void =>
    progress.update(done, `${formatCount(Math.floor(done))} of ${formatCount(shots.length)} shots`);
  const fields: Record<string, Float32Array> = {};
  let index = 0;
  try {
    for await (const { traces, snapshots } of executor.map(modelShot, modelling, jobs, onProgress)) {
      for (const { component, time, values } of snapshots)
        fields[`${component}_${formatNumber(time)}s`] = values;
      if (traces.every((value) => value === 0)) {
        reporter.warn(
          "a shot is silent. Is the record too short for the waves to arrive, or the source or the hydrophones exactly on a free surface?",
        );
      }
      yield { count: shots[index].receivers.length, samples: traces, headers: survey.headersOf(index++) };
    }
  } finally {
    progress.finish();
  }
  await snapshotRequest?.save({ kind: "earth", name: "snapshots", grid: modelling.plan.grid, fields });
}
