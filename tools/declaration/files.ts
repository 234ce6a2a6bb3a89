/** Options that name files, and inputs that are made from other inputs. */
import { isDataset, type Dataset } from "../../src/data/dataset.js";
import { UsageError } from "../../src/messages/errors.js";
import { readOption, watchingColumns } from "./invoke.js";
import { group, parsed, type Given, type Presence } from "./options.js";
import type { Context, Flag, Input, Output } from "./tool.js";

/** Reads a file that is not the tool's main input. Its reader is given no options of its own. */
async function readFile<T>(input: Input<T>, path: string, fileOption: string, context: Context): Promise<T> {
  const read = await readOption(input.reader, "reader", {}, { ...context, fileOption });
  return watchingColumns(await read([path]).catch(pointToConvert), context);
}

/** A reader may advise an option such as --input-dt. For any file but the main input, only seisq convert can apply it. */
export function pointToConvert(error: unknown): never {
  if (error instanceof Error && /--(input-|keep-whole-traces|byte-order|sample-format)/.test(error.message)) {
    error.message += " For this file, do that in seisq convert first.";
  }
  throw error;
}

/** For a tool that reads no data: the words that are not options, as they were typed. */
export const operands = (form: string): Input<readonly string[]> => ({
  noun: "words",
  kind: "words",
  operands: form,
  many: true,
  reader: group({}, () => async (words) => words),
  adopt() {
    throw new UsageError("it reads no data.");
  },
});

/** A kind of input made from another, such as traces from any data. */
export function converted<From, To>(
  input: Input<From>,
  convert: (value: From) => To | Promise<To>,
): Input<To> {
  return {
    ...input,
    reader: group(
      { read: input.reader },
      ({ read }) =>
        async (paths) =>
          convert(await read(paths)),
    ),
    adopt: async (value) => convert(await input.adopt(value)),
  };
}

/** An option that names a file to read. The tool gets what it holds. */
export function inputFile<T, const Settings extends Pick<Presence<T>, "optional" | "inferred"> = object>(
  input: Input<T>,
  description: string,
  settings?: Settings,
): Flag<Given<T, Settings>> {
  const flag = parsed(
    description,
    { placeholder: "FILE", type: "file", file: { direction: "read", kind: input.kind } },
    (path, name, context) => readFile(input, path, name, context),
    settings,
  );
  return {
    ...flag,
    read: (given, name, context) =>
      typeof given === "object"
        ? (input.adopt(watchingColumns(given as Dataset, context)) as Given<T, Settings>)
        : flag.read(given, name, context),
  };
}

/** An option that takes a value, if the text passes `isValue`, or else a file. */
export function valueOrFile<T, Data>(
  value: Flag<T>,
  isValue: (text: string) => boolean,
  input: Input<Data>,
): Flag<T | Data> {
  const file = inputFile(input, value.description);
  return {
    ...value,
    placeholder: `${value.placeholder}|${file.placeholder}`,
    schema: value.schema && { ...value.schema, file: file.schema?.file },
    read: (given, name, context) =>
      (given === undefined || (!isDataset(given) && isValue(String(given))) ? value : file).read(
        given,
        name,
        context,
      ),
  };
}

/** An option that names a second file to write. The tool gets a function that writes it, if it was given. */
export function outputFile<T>(
  output: Output<T>,
  description: string,
): Flag<((value: T) => Promise<void>) | undefined> {
  const parse = async (path: string, _: string, context: Context): Promise<(value: T) => Promise<void>> => {
    const write = await readOption(output.writer, "writer", {}, context);
    const handOver = context.caller?.writerFor(path, output, write, {});
    if (handOver) return handOver;
    await output.check?.(path, {});
    return (value) => write(value, path);
  };
  const file = { direction: "write", kind: output.kind } as const;
  return parsed(description, { placeholder: "FILE", type: "file", file }, parse, { optional: true });
}
