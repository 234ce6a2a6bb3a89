/** Tools called from code. */
import { historyWith } from "../../formats/carried.js";
import { isDataset, type Dataset } from "../../src/data/dataset.js";
import type { TraceBatch } from "../../src/data/traces/traces.js";
import { UsageError } from "../../src/messages/errors.js";
import { loadTool } from "../catalogue.js";
import { flagName, toolFlags, type GivenOptions } from "../declaration/flags.js";
import { computeInMemory, invoke } from "../declaration/invoke.js";
import { likelyName } from "../declaration/spelling.js";
import type { Tool } from "../declaration/tool.js";
import { quote } from "../declaration/words.js";
import { needsRestart, restart } from "../runtime/address-space.js";
import { runToolOnWords, statusOf } from "./command-line.js";
import { openContext, withContext } from "./context.js";

/** A path, several paths, or data in memory. */
export type Source = string | readonly string[] | Dataset;

/** A tool's flags in camel case. A value is what would be typed, or a number, a list, true, or data in place of a file. */
export interface Options {
  readonly [key: string]: string | number | boolean | Dataset | readonly (string | number)[] | undefined;
  readonly output?: string;
  readonly quiet?: boolean;
}

function checkKeys(tool: Tool, given: GivenOptions): void {
  const flags = new Map(toolFlags(tool));
  for (const [key, value] of Object.entries(given)) {
    const flag = flags.get(key);
    const meant = flag ? undefined : likelyName(key, [...flags.keys()]);
    if (!flag)
      throw new UsageError(`${tool.name} has no option "${key}".${meant ? ` Did you mean ${meant}?` : ""}`);
    if (!flag.placeholder && typeof (value ?? false) !== "boolean")
      throw new UsageError(`${tool.name}: ${key} is true or false.`);
  }
}

/** The call as a command, for histories. Data in memory are shown by their names. */
function commandOf(tool: Tool, source: readonly string[] | Dataset, given: GivenOptions): string {
  const shown = (value: unknown): string => quote(isDataset(value) ? value.name : String(value));
  const flags = new Map(toolFlags(tool));
  const options = Object.entries(given).flatMap(([key, value]) => {
    if (value === undefined || typeof value === "boolean") return value ? [flagName(key)] : [];
    return (flags.get(key)?.repeatable ? [value].flat() : [value]).map(
      (each) => `${flagName(key)} ${shown(each)}`,
    );
  });
  return ["seisq", tool.name, ...[source].flat().map(shown), ...options].join(" ");
}

/**
 * Runs a tool, by name or by declaration. With `output` it writes that file; without, it gives the result. Traces are
 * a stream: the work is done as they are read, once, and their files are closed at the end.
 */
export function run(
  tool: string | Tool,
  input: Source | undefined,
  options: Options & { output: string },
): Promise<void>;
export function run<Result = Dataset>(
  tool: string | Tool,
  input?: Source,
  options?: Options,
): Promise<Result>;
export async function run(
  named: string | Tool,
  input: Source = [],
  { output, quiet = false, ...given }: Options = {},
): Promise<unknown> {
  const tool = typeof named === "string" ? await loadTool(named) : named;
  checkKeys(tool, given);
  const source = typeof input === "string" ? [input] : input;
  const call = {
    speaker: `seisq ${tool.name}`,
    command: commandOf(tool, source, given),
    outputPath: output === "-" ? undefined : output,
    quiet,
  };
  if (output !== undefined) return withContext(call, (context) => invoke(tool, source, given, context));

  const { context, end } = openContext(call);
  const result = await computeInMemory(tool, source, given, context).catch(async (error: unknown) => {
    await end(false);
    throw error;
  });
  if (!isDataset(result) || result.kind !== "traces") return end(true).then(() => result);
  async function* batches(all: AsyncIterable<TraceBatch>): AsyncGenerator<TraceBatch> {
    let finished = false;
    try {
      yield* all;
      finished = true;
    } finally {
      await end(finished);
    }
  }
  // Writers add a command to the history, and nothing is written here. Reading alone changes nothing.
  const history = historyWith(result.metadata, tool.name === "convert" ? undefined : call.command);
  const metadata = history.length > 0 ? { ...result.metadata, history } : result.metadata;
  return { ...result, metadata, batches: batches(result.batches) };
}

/** Reads traces, an earth or a table from any format. The options are those of `seisq convert` for its input. */
export const read = <Result extends Dataset = Dataset>(
  path: string | readonly string[],
  options: Options = {},
): Promise<Result> => run<Result>("convert", path, options);

/** Writes data in the format that the extension names. The options are those of `seisq convert` for its output. */
export const write = (data: Dataset, path: string, options: Options = {}): Promise<void> =>
  run("convert", data, { ...options, output: path });

/** Makes the running script a command, with the parsing, help, pipes, messages and exit status of seisq's own tools. */
export async function runAsCommand(tool: Tool): Promise<void> {
  if (needsRestart()) await restart();
  process.exitCode = await statusOf(tool.name, () => runToolOnWords(tool, tool.name, process.argv.slice(2)));
}
