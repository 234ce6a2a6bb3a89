/** Traces, an earth or a table, whichever the bytes hold. */
import { formatFor } from "../../formats/destination.js";
import { checkDestination } from "../../formats/output.js";
import { checkExists } from "../../formats/read.js";
import { withTimingAndShifts } from "../../formats/segy/timing.js";
import {
  OUTPUT_FORMATS,
  TRACE_FORMAT_NAMES,
  type OutputFormat,
  type ReadSettings,
} from "../../formats/settings.js";
import { writeDataset } from "../../formats/write.js";
import type { Dataset } from "../../src/data/dataset.js";
import { mapBatches, type Traces } from "../../src/data/traces/traces.js";
import { DataError, UsageError } from "../../src/messages/errors.js";
import { group } from "../declaration/options.js";
import type { Context, Input, Output } from "../declaration/tool.js";
import { require2d } from "./dimensions.js";
import { readingOptions, writingOptions } from "./file-options.js";
import { openInput } from "./second-input.js";

/** An earth of one field is a section, and a table with a column of even times holds traces. */
export async function asTraces(value: Dataset): Promise<Traces> {
  if (value.kind === "traces") return value;
  if (value.kind === "earth") return (await import("../../src/data/section.js")).sectionOf(value);
  const traces = (await import("../../src/data/reshape.js")).tracesInTable(value);
  if (!traces)
    throw new DataError(`${value.name}: this is a table, and traces are needed here: ${TRACE_FORMAT_NAMES}.`);
  return traces;
}

/** Several files are joined into one stream of traces. */
async function readPaths(
  paths: readonly string[],
  settings: ReadSettings,
  context: Context,
): Promise<Dataset> {
  const open = async (path: string | undefined): ReturnType<typeof openInput> => {
    const opened = await openInput(path, settings, context);
    context.onEnd(opened.close);
    return opened;
  };
  if (paths.length <= 1) return (await open(paths[0])).value;
  if (paths.filter((path) => path === "-").length > 1)
    throw new UsageError("standard input can be read only once.");
  paths.forEach((path, i) =>
    checkExists(
      path,
      i === paths.length - 1 && !context.outputPath ? " An output's name goes after -o." : "",
    ),
  );
  const { joinFiles } = await import("../../formats/line.js");
  return joinFiles(
    paths,
    (path) => open(path).then(async ({ value, close }) => ({ value: await asTraces(value), close })),
    settings.warn,
  );
}

/** Fills in the timing headers, as writing to a pipe does, so that a flow and a pipe give the same result. */
const asIfPiped = (traces: Traces): Traces =>
  mapBatches(traces, (batch) => ({ ...batch, headers: withTimingAndShifts(batch, traces.time) }));

/** `binary` says whether the output is binary when no format is named. */
export function checkDataDestination(
  path: string | undefined,
  given: Readonly<Record<string, unknown>>,
  binary: boolean,
): void {
  checkDestination(path, { binary: false });
  const stated = OUTPUT_FORMATS.find((format) => format === String(given.format).trim().toLowerCase());
  const format = formatFor(path, stated);
  const only = (flag: string, ...formats: (OutputFormat | undefined)[]): void => {
    if (!formats.includes(format))
      throw new UsageError(
        `${flag} is for ${formats.join(" and ")} output. Name such a file, or give --format.`,
      );
  };
  if (given.ibm) only("--ibm", "segy");
  if (given.outputByteOrder !== undefined) only("--output-byte-order", "su", "raw");
  if (path === undefined) checkDestination(path, { binary: format ? format !== "csv" : binary });
}

/** `many` joins several files of traces into one line. `strict` makes it an error if the output cannot hold a header. For `partsBy` see `ReadSettings`. */
export function anyData({
  many = false,
  strict = false,
  allow3d = false,
  partsBy = "",
} = {}): Input<Dataset> & Output<Dataset> {
  const checked = (value: Dataset): Dataset =>
    value.kind === "earth" && !allow3d ? require2d(value) : value;
  return {
    noun: "traces, an earth model or a table",
    kind: ["traces", "earth", "table"],
    many,
    reader: group(
      { settings: readingOptions() },
      ({ settings }, context) =>
        (paths) =>
          readPaths(paths, partsBy ? { ...settings, partsBy } : settings, context).then(checked),
    ),
    adopt: (value) => (value.kind === "traces" ? asIfPiped(value) : checked(value)),
    writer: group(
      { settings: writingOptions(strict) },
      ({ settings }) =>
        (value, path) =>
          writeDataset(value, path, settings),
    ),
    check: (path, given) => checkDataDestination(path, given, false),
  };
}
