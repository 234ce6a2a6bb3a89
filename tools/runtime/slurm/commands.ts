/** Slurm's commands. All of one run's jobs carry one name that no other job has, and they are found and cancelled by it. */
import { spawnSync } from "node:child_process";
import { errorCode } from "../../../formats/file-errors.js";
import { DataError } from "../../../src/messages/errors.js";
import { quote } from "../../declaration/words.js";

export interface Submitter {
  readonly jobName: string;
  /** Where sbatch sent the jobs, if it was told to use another cluster. */
  cluster?: string;
}

const TIMEOUT_MILLISECONDS = 300_000;

/** The user's filters for squeue could hide our jobs. If the driver is itself a Slurm job, they must not inherit its limits. */
const environment = (): NodeJS.ProcessEnv =>
  Object.fromEntries(
    Object.entries(process.env).filter(
      ([key]) => !/^(SQUEUE_|SCANCEL_|SBATCH_WAIT$|SLURM_(CPU|MEM|JOB|ARRAY|NTASKS))/.test(key),
    ),
  );

function call(program: string, words: readonly string[], input = ""): string {
  const settings = {
    input,
    env: environment(),
    encoding: "utf8",
    timeout: TIMEOUT_MILLISECONDS,
    maxBuffer: 2 ** 26,
  } as const;
  const { error, status, stdout, stderr } = spawnSync(program, words, settings);
  if (status === 0) return stdout;
  if (errorCode(error) === "ENOENT")
    throw new DataError(
      `--executor slurm: there is no ${program} on the path. Run this on a cluster's login node.`,
    );
  const said = stderr
    ?.replaceAll(`${program}: `, "")
    .replaceAll("error: ", "")
    .trim()
    .split("\n")
    .slice(0, 3)
    .join("; ");
  throw new DataError(`${program} failed: ${said || error?.message || "it was stopped"}.`);
}

/** What Slurm's commands say when the controller is busy, restarting or out of reach. */
const PASSING =
  /timed? ?out|temporarily|try again|unable to contact|connect(ion)? (failure|refused|reset)|communication|zero bytes|transport endpoint|standby mode|message (send|receive) fail/i;

/** Whether the same command may well succeed a little later. */
export const isPassing = (error: unknown): boolean =>
  error instanceof DataError && PASSING.test(error.message);

/** Refuses a machine without Slurm before any work is done. */
export const checkSlurm = (): void => void call("sbatch", ["--version"]);

const ours = ({ jobName, cluster }: Submitter): string[] => [
  `--name=${jobName}`,
  `--user=${process.getuid?.()}`,
  ...(cluster ? [`--clusters=${cluster}`] : []),
];

/** Submits `count` runs of a command as one array, and gives its id. Later options overrule earlier ones. */
export function submitArray(
  submitter: Submitter,
  options: readonly string[],
  count: number,
  command: readonly string[],
): string {
  const words = [...options, "--parsable", `--job-name=${submitter.jobName}`, `--array=0-${count - 1}`];
  const answer = call("sbatch", words, `#!/bin/sh\nexec ${command.map(quote).join(" ")}\n`);
  const [, id, cluster] = /^(\d+)(?:;(\S+))?\s*$/m.exec(answer) ?? [];
  if (id === undefined)
    throw new DataError(
      `sbatch gave no job id, but "${answer.trim().slice(0, 100)}". Check the --sbatch options.`,
    );
  submitter.cluster = cluster;
  return id;
}

/** Our array tasks that have not ended, as "ARRAY_INDEX", each with Slurm's reason if it is pending. */
export function liveArrayTasks(submitter: Submitter): Map<string, string | undefined> {
  const lines = call("squeue", [
    ...ours(submitter),
    "--all",
    "--noheader",
    "--array",
    "--format=%F_%K %T %r",
  ]).split("\n");
  const parts = lines.map((line) => /^(\d+_\d+) (\S+) (.*)/.exec(line)).filter((match) => match !== null);
  return new Map(parts.map(([, id, state, reason]) => [id, state === "PENDING" ? reason : undefined]));
}

/** Cancels the given arrays, or all our jobs. */
export function cancel(submitter: Submitter, arrays: readonly string[] = []): void {
  call("scancel", ["--quiet", ...ours(submitter), ...arrays]);
}
