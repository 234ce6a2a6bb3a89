/** Runs a declared tool on options given by key, whether they came from a command line, a flow or a library call. */
import { warnOfUnusedColumns } from "../../src/data/columns.js";
import { isDataset, type Dataset } from "../../src/data/dataset.js";
import { UsageError } from "../../src/messages/errors.js";
import { checkDestinations, type Call } from "./destinations.js";
import { flagName, flagsOf, toolFlags, type GivenOptions } from "./flags.js";
import { checkTimeOptions } from "./times.js";
import type { Context, Option, OptionSet, Tool } from "./tool.js";

export async function readOption<T>(
  option: Option<T>,
  key: string,
  given: GivenOptions,
  context: Context,
): Promise<T> {
  if ("members" in option) return option.combine(await readOptions(option.members, given, context), context);
  return option.read(given[key], flagName(key), context);
}

async function readOptions(
  options: OptionSet,
  given: GivenOptions,
  context: Context,
): Promise<Record<string, unknown>> {
  const values: Record<string, unknown> = {};
  for (const [key, option] of Object.entries(options))
    values[key] = await readOption(option, key, given, context);
  return values;
}

export function checkRequired(tool: Tool, given: GivenOptions): void {
  const missing = toolFlags(tool).filter(([key, flag]) => flag.required && given[key] === undefined);
  if (missing.length === 0) return;
  const wanted = missing.map(([key, flag]) => `${flagName(key)} ${flag.placeholder}`).join(", ");
  throw new UsageError(`give ${wanted}. See seisq ${tool.name} --help.`);
}

/** Gives the value back. If it is a table, columns that the run should have used but did not are named at its end. */
export function watchingColumns<T>(value: T, context: Context): T {
  if (isDataset(value) && value.kind === "table")
    context.onEnd((succeeded) => (succeeded ? warnOfUnusedColumns(value, context) : undefined));
  return value;
}

/** Runs the tool on named files, or on data in memory, and gives its result unwritten. */
export async function compute(
  tool: Tool,
  source: readonly string[] | Dataset,
  given: GivenOptions,
  context: Context,
): Promise<unknown> {
  checkRequired(tool, given);
  const own = { ...context, given };
  // What is said of the input's axis may hold for a file that an option names, so the input is then opened first.
  const early = [given.inputDt, given.inputUnit, given.inputShape].some((value) => value !== undefined);
  const opened = early ? await readInput(tool, source, given, own) : undefined;
  const options = await readOptions(tool.options, given, own);
  const input = watchingColumns(early ? opened : await readInput(tool, source, given, own), context);
  const typed = flagsOf(tool.options).flatMap(([key, flag]) =>
    given[key] === undefined ? [] : { name: flagName(key), flag, value: given[key] },
  );
  checkTimeOptions(tool, typed, [input, ...Object.values(options)], context);
  return tool.run(input, options, context);
}

/** The same, for a caller that goes on to use the result. */
export async function computeInMemory(
  tool: Tool,
  source: readonly string[] | Dataset,
  given: GivenOptions,
  context: Context,
): Promise<unknown> {
  await checkDestinations([callOf(tool, source, given)], undefined);
  const result = await compute(tool, source, given, context);
  return tool.output.inMemory ? tool.output.inMemory(result) : result;
}

async function readInput(
  tool: Tool,
  source: readonly string[] | Dataset,
  given: GivenOptions,
  context: Context,
): Promise<unknown> {
  if (!tool.input) {
    if ("kind" in source) throw new UsageError("it reads no input, so it has to come first.");
    if (source.length > 0)
      throw new UsageError(
        `it reads no input, so "${source[0]}" is out of place. See seisq ${tool.name} --help.`,
      );
    return undefined;
  }
  if ("kind" in source) {
    const unused = flagsOf({ reader: tool.input.reader }).find(([key]) => given[key] !== undefined);
    if (unused)
      throw new UsageError(
        `${flagName(unused[0])} says how to read a file, but this input was read already. Give it to the tool that reads the file.`,
      );
    return tool.input.adopt(source);
  }
  if (source.length > 1 && !tool.input.many) {
    throw new UsageError(
      `it reads one input, but "${source[0]}" and "${source[1]}" were both named. The output goes after -o.`,
    );
  }
  return (await readOption(tool.input.reader, "reader", given, context))(source);
}

const callOf = (tool: Tool, source: readonly string[] | Dataset, given: GivenOptions): Call => ({
  tool,
  paths: "kind" in source ? [] : source,
  given,
});

/**
 * Checks the destinations of a tool, or of the stages of a flow. Returns the function that writes the last one's result
 * to `context.outputPath` or to standard output.
 */
export async function prepareOutput(
  calls: readonly Call[],
  context: Context,
): Promise<(result: unknown) => Promise<void>> {
  const { tool, given } = calls[calls.length - 1];
  checkRequired(tool, given);
  const write = await readOption(tool.output.writer, "writer", given, context);
  await tool.output.check?.(context.outputPath, given);
  const checkResult = await checkDestinations(calls, { path: context.outputPath });
  const handOver = context.caller?.writerFor(context.outputPath, tool.output, write, given);
  return (result) => {
    checkResult(result);
    return handOver ? handOver(result) : write(result, context.outputPath);
  };
}

/** Runs the tool and writes its result. */
export async function invoke(
  tool: Tool,
  source: readonly string[] | Dataset,
  given: GivenOptions,
  context: Context,
): Promise<void> {
  const write = await prepareOutput([callOf(tool, source, given)], context);
  await write(await compute(tool, source, given, context));
}
