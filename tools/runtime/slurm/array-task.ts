/** What one array task of a job array runs: `node array-task.mjs FOLDER BATCH`. It does its share of the jobs in that folder. */
import { join } from "node:path";
import { needsRestart, restart } from "../address-space.js";
import { failureOf } from "../failure.js";
import { readJobFile, writeJobFile } from "../job-file.js";
import { shareMachine, type MachineRequest } from "../limits.js";
import { TASKS } from "../tasks.js";
import { threadExecutor } from "../threads.js";

/** The job file named "task". */
export interface Work extends MachineRequest {
  readonly task: string;
  readonly shared: unknown;
}

// Slurm passes the submitter's limits on to its jobs.
if (needsRestart()) await restart();

const [folder, batch] = process.argv.slice(2);
const writer = `-${process.env.SLURM_JOB_ID}`;

function need<T>(name: string): T {
  const value = readJobFile<T>(join(folder, name));
  if (value === undefined)
    throw new Error(
      `this node cannot read ${join(folder, name)}; --job-folder must be one that the nodes share`,
    );
  return value;
}

let names: string[] = [];
try {
  const work = need<Work>("task");
  names = need<string[][]>(batch)[Number(process.env.SLURM_ARRAY_TASK_ID)];
  const { threads, memory } = shareMachine(work);
  const jobs = (function* (all: readonly string[]) {
    for (const name of all) yield need<{ job: unknown }>(`${name}.job`).job;
  })([...names]);
  for await (const result of threadExecutor(threads, { kernel: work.kernel, memory }).map(
    await TASKS[work.task](),
    work.shared,
    jobs,
  )) {
    writeJobFile(join(folder, `${names[0]}.result`), { result }, writer);
    names.shift();
  }
} catch (error) {
  const failure = failureOf(error);
  console.error(failure.message);
  process.exitCode = 1;
  // Bad data would fail again anywhere. Any other failure may be this node's, so the driver is left to try again.
  if (failure.kind !== "other" && names.length > 0)
    writeJobFile(join(folder, `${names[0]}.failure`), failure, writer);
}
