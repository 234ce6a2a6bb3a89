import { formatFor } from "../../formats/destination.js";
import { checkDestination } from "../../formats/output.js";
import { writeRows } from "../../formats/write.js";
import { joinTables, type Table } from "../../src/data/table.js";
import { UsageError } from "../../src/messages/errors.js";
import { group } from "../declaration/options.js";
import type { Output } from "../declaration/tool.js";
import { formatOption } from "./file-options.js";

/** The first is the default. */
const FORMATS = ["csv", "arrow"] as const;

function rowFormat(path: string | undefined, stated: unknown): (typeof FORMATS)[number] {
  const format =
    formatFor(
      path,
      FORMATS.find((name) => name === stated),
    ) ?? FORMATS[0];
  if (format !== "csv" && format !== "arrow")
    throw new UsageError(`${path}: the result is a table. Name a .csv or .arrow file.`);
  return format;
}

/** A table that may be too long for memory, as parts with the same columns. */
export const rows = (): Output<AsyncIterable<Table>> => ({
  noun: "a table",
  kind: "table",
  writer: group(
    { format: formatOption(FORMATS) },
    ({ format }) =>
      (parts, path) =>
        writeRows(parts, path, rowFormat(path, format)),
  ),
  check: (path, given) => checkDestination(path, { binary: rowFormat(path, given.format) === "arrow" }),
  inMemory: joinTables,
});
