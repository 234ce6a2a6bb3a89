/** Submitting jobs as arrays, watching for their results, and resubmitting those that were lost. */
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DataError } from "../../../src/messages/errors.js";
import type { Reporter } from "../../../src/messages/reporter.js";
import { builtFile } from "../built.js";
import { errorOf, type Failure } from "../failure.js";
import { readJobFile, writeJobFile } from "../job-file.js";
import type { MachineRequest } from "../limits.js";
import { cancel, isPassing, liveArrayTasks, submitArray } from "./commands.js";
import type { JobFolder } from "./job-folder.js";

/** After a passing error of sbatch. Each wait is twice the one before. */
const [SUBMIT_RETRIES, FIRST_RETRY_SECONDS] = [6, 0.5];

export interface SlurmSettings extends MachineRequest {
  /** The site's own options for sbatch. */
  readonly sbatch: readonly string[];
  /** The most array tasks that are submitted and not yet read. */
  readonly arraySize: number;
  readonly shotsPerJob: number;
  readonly retries: number;
}

export interface Entry {
  readonly name: string;
  /** Its place among the jobs, from 1. */
  readonly number: number;
  attempts: number;
  /** The array task that has it now, as "ARRAY_INDEX". */
  arrayTask?: string;
  /** How many polls of the queue in a row have found neither that array task nor a result. */
  missedPolls: number;
}

/** A result can take a while to show on a network disk, so one poll is not enough to call a job lost. */
const MAX_MISSED_POLLS = 2;
const MAX_SQUEUE_OUTAGE_MILLISECONDS = 30 * 60_000;
const ORDINARY_REASONS = /^(None|Priority|Resources|BeginTime|JobArrayTaskLimit|Prolog|Cleaning)/;

/** The jobs of one call of `map`, from their submission until their results are read. */
export class JobArray {
  readonly entries: Entry[] = [];
  private readonly arrays: string[] = [];
  private readonly started = performance.now();
  private readonly reasonsNoted = new Set<string>();
  private lastPoll = this.started;
  private lastAnswer = this.started;

  constructor(
    private readonly path: string,
    private readonly folder: JobFolder,
    private readonly settings: SlurmSettings,
    private readonly reporter: Reporter,
  ) {}

  file(entry: Entry, kind: "job" | "result" | "failure"): string {
    return join(this.path, `${entry.name}.${kind}`);
  }

  /** Gives the array's id. sbatch can time out after its request was accepted, so the queue is searched before each new try. */
  private async submitPatiently(submit: () => string): Promise<string> {
    for (let tries = 1; ; tries++) {
      try {
        return submit();
      } catch (error) {
        if (!isPassing(error) || tries > SUBMIT_RETRIES) throw error;
        const seconds = FIRST_RETRY_SECONDS * 2 ** (tries - 1);
        this.reporter.note(`${(error as Error).message} It is tried again in ${seconds} s.`);
        await sleep(1000 * seconds);
      }
      const queued = [...(this.pollQueue()?.keys() ?? [])].map((arrayTask) => arrayTask.split("_")[0]);
      const accepted = queued.find((array) => !this.folder.arrays.has(array));
      if (accepted) return accepted;
    }
  }

  async submit(entries: readonly Entry[]): Promise<void> {
    const { shotsPerJob, threads, sbatch } = this.settings;
    const count = Math.ceil(entries.length / shotsPerJob);
    if (count === 0) return;
    const shares = Array.from({ length: count }, (_, i) =>
      entries.slice(i * shotsPerJob, (i + 1) * shotsPerJob),
    );
    const batch = `${this.folder.submitter.jobName}-${this.arrays.length}.batch`;
    writeJobFile(
      join(this.path, batch),
      shares.map((share) => share.map(({ name }) => name)),
    );
    const options = [
      `--output=${logPattern(this.path)}`,
      ...(threads ? [`--cpus-per-task=${threads}`] : []),
      ...sbatch,
    ];
    const array = await this.submitPatiently(() =>
      submitArray(this.folder.submitter, options, count, [
        process.execPath,
        builtFile("array-task.mjs"),
        this.path,
        batch,
      ]),
    );
    this.folder.arrays.add(array);
    this.folder.record();
    this.arrays.push(array);
    shares.forEach((share, i) =>
      share.forEach((entry) =>
        Object.assign(entry, { arrayTask: `${array}_${i}`, attempts: entry.attempts + 1, missedPolls: 0 }),
      ),
    );
  }

  /** Waits for the first entry's result. `onFinished` gets how many entries have one. */
  async first<Result>(onFinished: (count: number) => void): Promise<Result> {
    const [entry] = this.entries;
    for (;;) {
      const stored = readJobFile<{ result: Result }>(this.file(entry, "result"));
      if (stored) return stored.result;
      removeIfIncomplete(this.file(entry, "result"));
      const failure = readJobFile<Failure>(this.file(entry, "failure"));
      if (failure) throw errorOf(failure);
      // Poll often at first, and less often in a long run, to spare the disk and Slurm's controller.
      const age = performance.now() - this.started;
      await sleep(Math.min(2000, 20 + age / 100));
      const present = new Set(readdirSync(this.path));
      const unfinished = this.entries.filter(
        ({ name }) => !present.has(`${name}.result`) && !present.has(`${name}.failure`),
      );
      onFinished(this.entries.length - unfinished.length);
      if (performance.now() - this.lastPoll > Math.min(30_000, 1000 + age / 20))
        await this.retryLost(unfinished);
    }
  }

  /** Cancels the jobs whose results have not been read. */
  abandon(): void {
    try {
      if (this.entries.length > 0 && this.arrays.length > 0) cancel(this.folder.submitter, this.arrays);
    } catch {
      // scancel fails for an array that has just ended. Whatever is left is cancelled by name when the run ends.
    }
  }

  private pollQueue(): ReturnType<typeof liveArrayTasks> | undefined {
    try {
      const live = liveArrayTasks(this.folder.submitter);
      this.lastAnswer = performance.now();
      return live;
    } catch (error) {
      if (performance.now() - this.lastAnswer > MAX_SQUEUE_OUTAGE_MILLISECONDS) throw error;
      this.reporter.warn(`${(error as Error).message} The run goes on waiting for its jobs.`);
      return undefined;
    } finally {
      this.lastPoll = performance.now();
    }
  }

  private async retryLost(unfinished: readonly Entry[]): Promise<void> {
    const live = this.pollQueue();
    if (!live) return;
    for (const reason of live.values()) {
      if (!reason || ORDINARY_REASONS.test(reason) || this.reasonsNoted.has(reason)) continue;
      this.reasonsNoted.add(reason);
      this.reporter.note(`Slurm is holding jobs named ${this.folder.submitter.jobName} back: ${reason}`);
    }
    for (const entry of unfinished)
      entry.missedPolls = live.has(entry.arrayTask ?? "") ? 0 : entry.missedPolls + 1;
    const lost = unfinished.filter((entry) => entry.missedPolls >= MAX_MISSED_POLLS);
    const exhausted = lost.find((entry) => entry.attempts > this.settings.retries);
    if (exhausted) throw this.giveUp(exhausted);
    for (const arrayTask of new Set(lost.map((entry) => entry.arrayTask))) {
      if (arrayTask)
        this.reporter.note(`Slurm job ${arrayTask} ended without its results, and is submitted again.`);
    }
    await this.submit(lost);
  }

  private giveUp({ arrayTask, attempts, number }: Entry): DataError {
    this.folder.keep = true;
    const log = join(this.path, `${arrayTask}.log`);
    const lastLine = existsSync(log)
      ? readFileSync(log, "utf8").trim().split("\n").at(-1)?.slice(0, 300)
      : undefined;
    const evidence =
      lastLine === undefined
        ? `It left no log in ${this.path}: can the nodes write there?`
        : `${log} ${lastLine ? `ends: ${lastLine}` : "is empty."}`;
    return new DataError(
      `job ${number} gave no result in ${attempts} ${attempts === 1 ? "try" : "tries"}, last as Slurm job ${arrayTask}. ${evidence}`,
    );
  }
}

/** Slurm expands % in a log's name, and expands nothing in one that has a backslash. */
const logPattern = (folder: string): string =>
  folder.includes("\\") ? "/dev/null" : join(folder.replaceAll("%", "%%"), "%A_%a.log");

/** A node that lost power may leave a result that is not whole. Without the file, its job counts as lost. */
function removeIfIncomplete(path: string): void {
  if (existsSync(path) && !readJobFile(path)) rmSync(path, { force: true });
}
