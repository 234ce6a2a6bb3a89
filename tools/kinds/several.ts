import { checkExists } from "../../formats/read.js";
import { UsageError } from "../../src/messages/errors.js";
import { group } from "../declaration/options.js";
import type { Input } from "../declaration/tool.js";

/** Any number of files, each read by itself. */
export function several<T>(kind: Input<T>): Input<readonly T[]> {
  return {
    noun: kind.noun,
    many: true,
    reader: group({ read: kind.reader }, ({ read }, context) => async (paths) => {
      if (paths.filter((path) => path === "-").length > 1)
        throw new UsageError('standard input can be read once, so name "-" once.');
      if (paths.length > 1 && !context.outputPath)
        checkExists(paths[paths.length - 1], " An output's name goes after -o.");
      const values: T[] = [];
      for (const each of paths.length > 0 ? paths.map((path) => [path]) : [[]]) values.push(await read(each));
      return values;
    }),
    adopt: async (value) => [await kind.adopt(value)],
  };
}
