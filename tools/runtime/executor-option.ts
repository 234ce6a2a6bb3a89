import type { Executor } from "../../src/data/executor.js";
import { choice, group, integer, size } from "../shell/options.js";
import type { Group } from "../shell/tool.js";
import { machineLimits } from "./limits.js";

/** The rest is left for the data, the optimiser and other programs. */
const SHARE_OF_MEMORY = 0.6;
/** By default, no more threads run than can each have this much. */
const LEAST_MEMORY_PER_THREAD = 2 ** 28;

/** --threads, --kernel and --memory. */
export function executorOption(): Group<Executor> {
  const options = {
    threads: integer("jobs at once; by default, the cores that this process may use", { optional: true, min: 1, max: 1024 }),
    kernel: choice("compiled C, or WebAssembly; auto takes C where there is a compiler", ["auto", "native", "wasm"], { default: "auto" }),
    memory: size("what all the jobs together may hold, such as 500M; by default 60% of what this process may use", { optional: true }),
  };
  return group(options, async ({ kernel, ...given }, context) => {
    const limits = machineLimits();
    const memory = given.memory ?? SHARE_OF_MEMORY * limits.memory;
    const threads = given.threads ?? Math.max(1, Math.min(limits.cores, Math.floor(memory / LEAST_MEMORY_PER_THREAD)));
    const { threadExecutor } = await import("./threads.js");
    // A job on the main thread would keep Ctrl-C waiting until it ended.
    const executor = threadExecutor(threads, { kernel, memory: Math.floor(memory / threads) }, threads === 1 && !process.stderr.isTTY);
    context.onEnd(executor.close);
    return executor;
  });
}
