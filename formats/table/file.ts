import type { Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { foreignFormat } from "../foreign.js";
import { lasText } from "../las/write.js";
import { writeWhole } from "../output.js";
import { bufferOf } from "../samples.js";
import type { ReadSettings } from "../settings.js";
import type { ByteSource } from "../source.js";
import { FAILURE_LINE } from "./stream.js";
import { csvText } from "./write.js";

const MAX_TABLE_BYTES = 2 ** 28;

/** Reads a table that is text. */
export async function readTable(
  source: ByteSource,
  { warn }: Partial<Pick<ReadSettings, "warn">> = {},
): Promise<Table> {
  const [{ parseTable }, { looksLikeText }] = await Promise.all([import("./read.js"), import("./rows.js")]);
  const head = await source.peek(4096);
  if (!looksLikeText(head)) {
    const problem = foreignFormat(bufferOf(head)) ?? "Give a text file, such as CSV.";
    throw new DataError(
      `${source.name}: this is not a table: it holds binary data. ${problem.replace(/^it/, "It")}`,
    );
  }
  const { isLas, parseLas } = await import("../las/read.js");
  const bytes = await source.readAll(MAX_TABLE_BYTES, "a table");
  if (Buffer.from(bytes.subarray(-FAILURE_LINE.length)).toString() === FAILURE_LINE)
    throw new DataError(
      `${source.name}: the table is incomplete, because the tool that wrote it failed. See that tool's message.`,
    );
  const survey = (await import("../survey/read.js")).parseSurveyFile(bytes, source.name);
  return survey ?? (isLas(bytes) ? parseLas(bytes, source.name, warn) : parseTable(bytes, source.name));
}

/** Writes CSV, or LAS to a file so named. */
export const writeTable = (table: Table, path: string | undefined): Promise<void> =>
  writeWhole(path, /\.las$/i.test(path ?? "") ? lasText(table) : csvText(table));
