import type { Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { foreignFormat } from "../foreign.js";
import { lasText } from "../las/write.js";
import { writeWhole } from "../output.js";
import { bufferOf } from "../samples.js";
import type { ReadSettings } from "../settings.js";
import type { ByteSource } from "../source.js";
import { refuseFailed } from "./stream.js";
import { csvText } from "./write.js";

const MAX_TABLE_BYTES = 2 ** 28;

/** Reads a table that is text. */
export async function readTable(
  source: ByteSource,
  { warn, partsBy }: Partial<Pick<ReadSettings, "warn" | "partsBy">> = {},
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
  const parts =
    partsBy && !isLas(head) && (await (await import("./parts.js")).readTableParts(source, partsBy));
  if (parts) return parts;
  const bytes = await source.readAll(MAX_TABLE_BYTES, "a table");
  refuseFailed(bytes, source.name);
  const survey = (await import("../survey/read.js")).parseSurveyFile(bytes, source.name);
  return survey ?? (isLas(bytes) ? parseLas(bytes, source.name, warn) : parseTable(bytes, source.name));
}

/** Writes CSV, or LAS to a file so named. */
export const writeTable = (table: Table, path: string | undefined): Promise<void> =>
  writeWhole(path, /\.las$/i.test(path ?? "") ? lasText(table) : csvText(table));
