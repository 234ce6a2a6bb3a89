/** A task that does no physics. It measures what an executor costs, and lets tests make a job slow or fail. */
import { threadId } from "node:worker_threads";
import { DataError } from "../../../../src/messages/errors.js";
import type { Task } from "../../../../src/parallel/executor.js";

interface Job {
  readonly values: Float32Array;
  readonly seconds?: number;
  /** A message to fail with. */
  readonly fault?: string;
}

export const probe: Task<{ scale: number }, Job, { values: Float32Array; place: string; memory: number }> = {
  name: "probe",
  prepare:
    ({ scale }, machine) =>
    (job) => {
      machine.report(0.5);
      if (job.seconds) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000 * job.seconds);
      if (job.fault) throw new DataError(job.fault);
      const place = `process ${process.pid}, thread ${threadId}`;
      return { values: job.values.map((value) => scale * value), place, memory: machine.memory };
    },
};
