import { basename, dirname, join, resolve } from "node:path";
import { UsageError } from "../../src/messages/errors.js";
import type { Executor } from "../../src/parallel/executor.js";
import { flagName } from "../declaration/flags.js";
import { choice, folder, group, integer, parsed, repeated, size, under } from "../declaration/options.js";
import type { Context, Group, Values } from "../declaration/tool.js";
import { splitPipeline } from "../declaration/words.js";
import {
  machineLimits,
  SHARE_FOR_ONE_SHOT,
  SHARE_OF_MEMORY,
  shareMachine,
  type MachineRequest,
} from "../runtime/limits.js";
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
  threads: integer("shots, or gathers, to run at once on one machine", {
    inferred: "the cores available to this process",
    min: 1,
    max: 1024,
  }),
  kernel: kernelOption,
  memory: size(
    "memory for all those shots together, such as 500M; where FWI or RTM cannot keep the forward wavefield in it, checkpointing recomputes it",
    { inferred: `${100 * SHARE_OF_MEMORY}% of the memory available to this process` },
  ),
};

const ARRAY_SIZE = 1000;
const RETRIES = 2;

const slurmOptions = {
  sbatch: repeated(
    parsed(
      "your cluster's options for sbatch, as in '--partition=main --time=30'",
      { placeholder: "OPTIONS", type: "text" },
      parseSbatch,
    ),
  ),
  jobFolder: folder("a folder that the nodes share, for jobs and results", "the output's folder"),
  shotsPerJob: integer("shots in each Slurm job", { inferred: "--threads, else 1", min: 1 }),
  arraySize: integer("the most Slurm jobs in the queue at once", { assumed: ARRAY_SIZE, min: 1 }),
  retries: integer("how many times a Slurm job that failed or was lost is tried again", {
    assumed: RETRIES,
    min: 0,
  }),
};

async function onThreads(request: MachineRequest, context: Context): Promise<Executor> {
  const limits = machineLimits();
  const { threads, memory } = shareMachine(request, limits);
  const mostForOneJob = request.memory ?? SHARE_FOR_ONE_SHOT * limits.memory;
  const { threadExecutor } = await import("../runtime/threads.js");
  const executor = threadExecutor(threads, { kernel: request.kernel, memory, mostForOneJob });
  context.onEnd(executor.close);
  return executor;
}

/** --threads alone, for a tool that streams gathers through `mapGathers`. Its kernels are WebAssembly, which is ready at once. */
export function threadsOption(): Group<Executor> {
  const threads = { ...machineOptions.threads, description: "gathers to work on at once" };
  return group({ threads }, (given, context) => onThreads({ ...given, kernel: "wasm" }, context));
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
  const { shotsPerJob = request.threads ?? 1, arraySize = ARRAY_SIZE, retries = RETRIES } = slurm;
  const settings = { ...request, sbatch: slurm.sbatch.flat(), shotsPerJob, arraySize, retries };
  return slurmExecutor(settings, () => openJobFolder(path, output !== undefined, context), context);
}

/** --threads, --kernel, --memory, and --executor with Slurm's options. */
export function executorOption(): Group<Executor> {
  const options = {
    request: group(machineOptions, (request) => request),
    executor: choice(
      "where the shots run: on this machine's threads, or as Slurm job arrays",
      ["threads", "slurm"],
      { default: "threads" },
    ),
    slurm: group(under("Slurm", slurmOptions), (slurm) => slurm),
  };
  return group(under("Computing", options), ({ request, executor, slurm }, context) => {
    if (executor === "slurm") return onSlurm(request, slurm, context);
    const unused = Object.entries(slurm).find(([, value]) =>
      Array.isArray(value) ? value.length > 0 : value !== undefined,
    );
    if (unused) throw new UsageError(`${flagName(unused[0])} needs --executor slurm.`);
    return onThreads(request, context);
  });
}
