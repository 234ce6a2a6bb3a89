import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../../src/messages/errors.js";
import type { Executor } from "../../src/parallel/executor.js";
import { flagName } from "../declaration/invoke.js";
import { choice, group, integer, parsed, repeated, size, text } from "../declaration/options.js";
import type { Context, Group, Values } from "../declaration/tool.js";
import { splitPipeline } from "../declaration/words.js";
import { shareMachine, type MachineRequest } from "../runtime/limits.js";
import { kernelOption } from "./kernel.js";
import { outputFileOf } from "./resume.js";

function parseSbatch(typed: string, flag: string): string[] {
  const [words, ...more] = typed.trim() ? splitPipeline(typed, flag) : [[]];
  if (more.length > 0 || words[0]?.startsWith("-") === false)
    throw new UsageError(`${flag} takes sbatch's options, as in '--time=30 --mem=4G'.`);
  const ours = words.find((word) => /^(--(array|wrap|wait|job-name|test-only)(=|$)|-[aWJ])/.test(word));
  if (ours)
    throw new UsageError(
      `${flag}: seisq makes, names and waits for the arrays itself, so leave out ${ours}.`,
    );
  return words;
}

const machineOptions = {
  threads: integer("shots at once on one machine; by default, the cores that may be used there", {
    optional: true,
    min: 1,
    max: 1024,
  }),
  kernel: kernelOption,
  memory: size("what those shots may hold together, such as 500M; by default 60% of what may be used", {
    optional: true,
  }),
};

const slurmOptions = {
  sbatch: repeated(
    parsed("the site's options for sbatch, as in '--partition=main --time=30'", "OPTIONS", parseSbatch),
  ),
  jobFolder: text("a folder that the nodes share, for jobs and results; by default the output's", {
    optional: true,
    placeholder: "FOLDER",
  }),
  shotsPerJob: integer("shots in each Slurm job; by default --threads, or 1", { optional: true, min: 1 }),
  arraySize: integer("the most Slurm jobs in the queue at once; by default 1000", { optional: true, min: 1 }),
  retries: integer("how often a Slurm job that failed or was lost is tried again; by default 2", {
    optional: true,
    min: 0,
  }),
};

async function onThreads(request: MachineRequest, context: Context): Promise<Executor> {
  const { threads, memory } = shareMachine(request);
  const { threadExecutor } = await import("../runtime/threads.js");
  // A job on the main thread would keep Ctrl-C waiting until it ended.
  const executor = threadExecutor(
    threads,
    { kernel: request.kernel, memory },
    threads === 1 && !process.stderr.isTTY,
  );
  context.onEnd(executor.close);
  return executor;
}

async function onSlurm(
  request: MachineRequest,
  slurm: Values<typeof slurmOptions>,
  context: Context,
): Promise<Executor> {
  const [{ slurmExecutor }, { openJobFolder }] = await Promise.all([
    import("../runtime/slurm/executor.js"),
    import("../runtime/slurm/job-folder.js"),
  ]);
  const output = outputFileOf(context);
  const name = `${basename(output ?? `seisq-${process.pid}`)}.slurm`;
  const path = resolve(join(slurm.jobFolder ?? dirname(output ?? "."), name));
  const { shotsPerJob = request.threads ?? 1, arraySize = 1000, retries = 2 } = slurm;
  const settings = { ...request, sbatch: slurm.sbatch.flat(), shotsPerJob, arraySize, retries };
  return slurmExecutor(settings, () => openJobFolder(path, output !== undefined, context), context);
}

/** --threads, --kernel, --memory, and --executor with Slurm's options. */
export function executorOption(): Group<Executor> {
  const options = {
    request: group(machineOptions, (request) => request),
    executor: choice("where the shots run", ["threads", "slurm"], { default: "threads" }),
    slurm: group(slurmOptions, (slurm) => slurm),
  };
  return group(options, ({ request, executor, slurm }, context) => {
    if (executor === "slurm") return onSlurm(request, slurm, context);
    const idle = Object.entries(slurm).find(([, value]) =>
      Array.isArray(value) ? value.length > 0 : value !== undefined,
    );
    if (idle) throw new UsageError(`${flagName(idle[0])} needs --executor slurm.`);
    return onThreads(request, context);
  });
}
