/** Work on a stream of gathers over all cores, with the results in order. */
import { interruptibly, type Reporter } from "../messages/reporter.js";
import type { Executor, Machine, Task } from "./executor.js";

/** Starting a thread takes about a third of this, so shorter work is done without one. */
const MILLISECONDS_BEFORE_THREADS = 150;
/** About what it costs to copy a sample to a thread and its result back, in milliseconds. Lighter work gains nothing there. */
const MILLISECONDS_TO_SEND = 1e-5;
/** Small gathers travel together, in jobs of about so many samples, because each message to a thread has a fixed cost. */
const SAMPLES_PER_JOB = 2 ** 16;

export type GatherTask<Shared, Job, Result> = Task<Shared, readonly Job[], Result[]>;

/**
 * `prepare` gives the function for one gather. Its result must not depend on the gathers that it saw before, since
 * those change with the number of threads. List the task in tools/runtime/tasks.ts, or it runs on one thread.
 */
export const gatherTask = <Shared, Job, Result>(
  name: string,
  prepare: (shared: Shared, machine: Machine) => (job: Job) => Result,
): GatherTask<Shared, Job, Result> => ({
  name,
  prepare(shared, machine) {
    const run = prepare(shared, machine);
    return (jobs) => jobs.map((job) => run(job));
  },
});

interface Sampled {
  readonly samples: Float32Array;
}

async function* inJobs<Gather extends Sampled>(gathers: AsyncIterable<Gather>): AsyncGenerator<Gather[]> {
  let [together, samples]: [Gather[], number] = [[], 0];
  for await (const gather of gathers) {
    together.push(gather);
    samples += gather.samples.length;
    if (samples < SAMPLES_PER_JOB) continue;
    yield together;
    [together, samples] = [[], 0];
  }
  if (together.length > 0) yield together;
}

export interface GatherWork<Gather, Shared, Job, Result> {
  readonly task: GatherTask<Shared, Job, Result>;
  readonly shared: Shared;
  /**
   * The plain data that the task needs of a gather. It is called on this thread, in order, so it may check and warn.
   * A thread gets a copy of all the buffer behind each array. What the task writes into the job may or may not show here.
   */
  jobOf(gather: Gather): Job;
}

/**
 * Gives each gather with its result, in order, and holds a few jobs for each thread. The calling thread does the work
 * until it has proved long and heavy enough to be worth starting others.
 */
export async function* mapGathers<Gather extends Sampled, Shared, Job, Result>(
  gathers: AsyncIterable<Gather>,
  { task, shared, jobOf }: GatherWork<Gather, Shared, Job, Result>,
  executor: Executor,
  reporter: Reporter,
): AsyncGenerator<{ gather: Gather; result: Result }> {
  const source = inJobs(gathers);
  const progress = reporter.progress("gathers", NaN);
  let done = 0;
  function* paired(together: Gather[], results: Result[]): Generator<{ gather: Gather; result: Result }> {
    progress.update((done += together.length));
    for (const [i, gather] of together.entries()) yield { gather, result: results[i] };
  }
  try {
    const { here } = executor;
    let run: ((jobs: readonly Job[]) => Result[]) | undefined;
    let [spent, samples] = [0, 0];
    const paysForThreads = (): boolean =>
      executor.workers > 1 && spent >= Math.max(MILLISECONDS_BEFORE_THREADS, samples * MILLISECONDS_TO_SEND);
    while (here && !paysForThreads()) {
      const next = await source.next();
      if (next.done) return;
      const jobs = next.value.map((gather) => jobOf(gather));
      const results = await interruptibly(reporter, () => {
        run ??= task.prepare(shared, here);
        const started = performance.now();
        const finished = run(jobs);
        spent += performance.now() - started;
        return finished;
      });
      for (const gather of next.value) samples += gather.samples.length;
      yield* paired(next.value, results);
    }
    const waiting: Gather[][] = [];
    async function* jobs(): AsyncGenerator<Job[]> {
      for await (const together of source) {
        waiting.push(together);
        yield together.map((gather) => jobOf(gather));
      }
    }
    for await (const results of executor.map(task, shared, jobs()))
      yield* paired(waiting.shift() as Gather[], results);
  } finally {
    progress.finish();
    await source.return(undefined);
  }
}
