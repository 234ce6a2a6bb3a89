/** The executor for one machine. Its worker threads start when they are first needed and last for the whole run. */
import { Worker } from "node:worker_threads";
import { handlesInterrupts, yieldToEventLoop } from "../../formats/interrupts.js";
import { clamp } from "../../src/math/range.js";
import { serialExecutor, type Executor } from "../../src/parallel/executor.js";
import { builtFile } from "./built.js";
import { errorOf } from "./failure.js";
import { chooseCompiler } from "./native.js";
import { TASKS } from "./tasks.js";
import type { Reply, Request, WorkerSettings } from "./worker.js";

/** Jobs read ahead, for each thread. Their results wait in memory until the earlier ones are delivered. */
const LOOK_AHEAD = 2;

interface Thread {
  readonly worker: Worker;
  /** The calls of `map` for which it has prepared the task. */
  readonly prepared: Set<number | string>;
  /** The job that it is doing. */
  queued?: QueuedJob;
}

interface QueuedJob {
  readonly map: number | string;
  readonly task: string;
  readonly shared: unknown;
  readonly job: unknown;
  /** It runs only on the first so many threads, which alone then hold a job's `memory`. */
  readonly workers?: number;
  readonly memory?: number;
  report(fraction: number): void;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

class Pool {
  private readonly threads = new Set<Thread>();
  private waiting: QueuedJob[] = [];

  constructor(
    private readonly size: number,
    private readonly settings: WorkerSettings,
  ) {}

  submit(queued: QueuedJob): void {
    this.waiting.push(queued);
    this.dispatch();
  }

  /** Ends one call of `map`. A job of it that is still running can be stopped only by ending its thread. */
  end(map: number): void {
    this.waiting = this.waiting.filter((queued) => queued.map !== map);
    for (const thread of this.threads) {
      if (thread.queued?.map === map) this.drop(thread);
      else if (thread.prepared.delete(map)) thread.worker.postMessage({ map, ended: true } satisfies Request);
    }
    this.dispatch();
  }

  close(): void {
    for (const thread of this.threads) this.drop(thread);
  }

  /** Shares a running job's work with every idle thread. The job itself does whatever they leave undone. */
  private shareWork(task: string, job: unknown): void {
    const ignore = (): void => undefined;
    const idle = this.size - [...this.threads].filter(({ queued }) => queued).length;
    for (let i = 0; i < idle; i++)
      this.submit({
        map: task,
        task,
        shared: undefined,
        job,
        report: ignore,
        resolve: ignore,
        reject: ignore,
      });
  }

  private drop(thread: Thread): void {
    thread.queued = undefined;
    this.threads.delete(thread);
    void thread.worker.terminate();
  }

  private dispatch(): void {
    for (const queued of [...this.waiting]) {
      const { map, task, shared, job, workers = this.size, memory } = queued;
      const thread =
        [...this.threads].slice(0, workers).find((each) => !each.queued) ??
        (this.threads.size < workers ? this.start() : undefined);
      if (!thread) continue;
      this.waiting.splice(this.waiting.indexOf(queued), 1);
      try {
        thread.worker.postMessage({
          map,
          job,
          first: thread.prepared.has(map) ? undefined : { task, shared, memory },
        } satisfies Request);
        thread.worker.ref();
        thread.prepared.add(map);
        thread.queued = queued;
      } catch (error) {
        queued.reject(error);
      }
    }
  }

  private start(): Thread {
    const worker = new Worker(builtFile("worker.mjs"), { workerData: this.settings, execArgv: [] });
    const thread: Thread = { worker, prepared: new Set() };
    const lost = (error: unknown): void => {
      thread.queued?.reject(error);
      this.drop(thread);
      this.dispatch();
    };
    worker.on("error", lost);
    worker.on("exit", (status) => lost(new Error(`a worker thread ended with status ${status}`)));
    worker.on("message", (reply: Reply) => {
      if ("fraction" in reply) return thread.queued?.report(reply.fraction);
      if ("shareWork" in reply) return this.shareWork(reply.shareWork, reply.job);
      if ("failure" in reply) thread.queued?.reject(errorOf(reply.failure));
      else thread.queued?.resolve(reply.result);
      thread.queued = undefined;
      // An idle thread must not keep the process alive.
      worker.unref();
      this.dispatch();
    });
    worker.unref();
    this.threads.add(thread);
    return thread;
  }
}

/**
 * `memory` is for each thread, and `mostForOneJob` is what one may have if it runs alone.
 * With `inProcess`, and for a task that is not in TASKS, the calling thread does the work.
 */
export function threadExecutor(
  threads: number,
  { mostForOneJob = 0, ...settings }: WorkerSettings & { readonly mostForOneJob?: number },
  inProcess = threads === 1,
): Executor & { close(): void } {
  const pool = new Pool(threads, settings);
  let maps = 0;
  const total = threads * settings.memory;
  const executorOf = (workers: number, memory: number): Executor => ({
    workers,
    memory,
    widened(bytes) {
      const fewer = clamp(Math.floor(total / bytes), 1, workers);
      return executorOf(fewer, bytes > total ? Math.max(total, mostForOneJob) : Math.floor(total / fewer));
    },
    here: {
      get compiler() {
        return chooseCompiler(settings.kernel);
      },
      memory,
      report: () => undefined,
    },
    async *map(task, shared, jobs, onProgress) {
      // A job on the main thread would keep a handler of Ctrl-C waiting until it ended.
      if ((inProcess && !handlesInterrupts()) || !Object.hasOwn(TASKS, task.name)) {
        for await (const result of serialExecutor(chooseCompiler(settings.kernel), memory).map(
          task,
          shared,
          jobs,
          onProgress,
        )) {
          await yieldToEventLoop();
          yield result;
        }
        return;
      }
      const map = ++maps;
      const pending: Promise<never>[] = [];
      let done = 0;
      try {
        for await (const job of jobs) {
          let counted = 0;
          const report = (fraction: number): void => {
            done += fraction - counted;
            counted = fraction;
            onProgress?.(done);
          };
          const result = new Promise((resolve, reject) =>
            pool.submit({ map, task: task.name, shared, job, workers, memory, report, resolve, reject }),
          );
          // A failure is thrown below, in job order, so that the first job to fail is the one reported.
          result.then(
            () => report(1),
            () => undefined,
          );
          pending.push(result as Promise<never>);
          if (pending.length >= LOOK_AHEAD * workers) yield await (pending.shift() as Promise<never>);
        }
        while (pending.length > 0) yield await (pending.shift() as Promise<never>);
      } finally {
        pool.end(map);
      }
    },
  });
  return { ...executorOf(threads, settings.memory), close: () => pool.close() };
}
