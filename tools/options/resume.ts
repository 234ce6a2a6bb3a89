import { followLinks, isStream } from "../../formats/output.js";
import { reserve } from "../../formats/temporary.js";
import type { Checkpoints } from "../../src/inversion/iterate.js";
import { UsageError } from "../../src/messages/errors.js";
import type { Executor } from "../../src/parallel/executor.js";
import { group, toggle, under } from "../declaration/options.js";
import type { Context, Group } from "../declaration/tool.js";

/** What a run keeps so that it can be resumed. It is stored beside the output, and is removed once that is written. */
export interface Resumption {
  /**
   * For an iterative run. `inputs` is plain data that decides the result, under the names that a refusal should use:
   * `{ "the data": gathers, "the starting earth": start, "the options": settings }`.
   */
  checkpoints(inputs: Readonly<Record<string, unknown>>): Promise<Checkpoints | undefined>;
  /** For one pass over the shots: the same executor, but it reuses the results of the jobs that an interrupted run finished. */
  keepResults(executor: Executor): Promise<Executor>;
}

/** The output's path, if it is a file beside which others can be kept. */
export const outputFileOf = ({ outputPath: path }: Context): string | undefined =>
  path === undefined || isStream(path) ? undefined : path;

export function resumeOption(): Group<Resumption> {
  return group(
    under("Computing", {
      resume: toggle(
        "continue an interrupted run of the same command; if there is none, start from the beginning",
      ),
    }),
    ({ resume }, context) => {
      const output = outputFileOf(context);
      if (resume && !output)
        throw new UsageError("--resume needs -o FILE: the checkpoint is kept beside the output.");
      if (output) context.onEnd(reserve(followLinks(output), output));
      return {
        checkpoints: async (inputs) =>
          output
            ? (await import("../runtime/checkpoints.js")).openCheckpoints(output, inputs, resume, context)
            : undefined,
        keepResults: async (executor) =>
          output
            ? (await import("../runtime/kept-results.js")).keepResults(executor, output, resume, context)
            : executor,
      };
    },
  );
}
