/** A worker thread: it prepares tasks and does their jobs, one at a time. */
import { parentPort, workerData, type MessagePort } from "node:worker_threads";
import type { Machine } from "../../src/parallel/executor.js";
import { failureOf, type Failure } from "./failure.js";
import { chooseCompiler, type KernelChoice } from "./native.js";
import { TASKS } from "./tasks.js";

export interface WorkerSettings {
  readonly kernel: KernelChoice;
  readonly memory: number;
}

/**
 * `map` numbers one call of Executor.map, or names the task of work that a running job shares. The first job of it
 * that a worker gets comes with the task's shared data.
 */
export type Request =
  | { map: number | string; job: unknown; first?: { task: string; shared: unknown; memory?: number } }
  | { map: number; ended: true };
export type Reply =
  { fraction: number } | { result: unknown } | { failure: Failure } | { shareWork: string; job: unknown };

const REPORT_MILLISECONDS = 100;

const port = parentPort as MessagePort;
const { kernel, memory } = workerData as WorkerSettings;
const prepared = new Map<number | string, (job: unknown) => unknown>();
const reply = (message: Reply): void => port.postMessage(message);

let reportDue = 0;
function report(fraction: number): void {
  const now = performance.now();
  if (now < reportDue) return;
  reportDue = now + REPORT_MILLISECONDS;
  reply({ fraction });
}

const shareWork: Machine["shareWork"] = ({ name }, job) => reply({ shareWork: name, job });

port.on("message", async (request: Request) => {
  if ("ended" in request) return void prepared.delete(request.map);
  try {
    if (request.first) {
      const task = await TASKS[request.first.task]();
      prepared.set(
        request.map,
        task.prepare(request.first.shared, {
          compiler: chooseCompiler(kernel),
          memory: request.first.memory ?? memory,
          report,
          shareWork,
        }),
      );
    }
    reply({ result: await prepared.get(request.map)?.(request.job) });
  } catch (error) {
    reply({ failure: failureOf(error) });
  }
});
