import { checkExists } from "../../formats/read.js";
import { UsageError } from "../../src/messages/errors.js";
import { group } from "../declaration/options.js";
import type { Input } from "../declaration/tool.js";

/** Any number of files, each read by itself. */
export function several<T>(input: Input<T>): Input<readonly T[]> {
  return {
    noun: input.noun,
    kind: input.kind,
    many: true,
    reader: group({ read: input.reader }, ({ read }, context) => async (paths) => {
      if (paths.filter((path) => path === "-").length > 1)
        throw new UsageError('standard input can be read once, so name "-" once.');
      if (paths.length > 1 && !context.outputPath)
        checkExists(paths[paths.length - 1], " An output's name goes after -o.");
      const values: T[] = [];
      for (const each of paths.length > 0 ? paths.map((path) => [path]) : [[]]) values.push(await read(each));
      return values;
    }),
    adopt: async (value) => [await input.adopt(value)],
  };
}
