/**
 * CSV that is written as it is computed. The format has no end marker, so a failure would look like a shorter table.
 * Until the last row is known, what has been written therefore always ends inside a row, which readers refuse.
 */
import type { Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import type { ByteSink } from "../output.js";
import { csvText } from "./write.js";

/** The last line after a failure. Its quotation mark is never closed, so other programs' readers fail on it too. */
const FAILURE_LINE = '\n"seisq: the tool that wrote this table failed here\n';

/** `bytes` are a table's last. */
export function refuseFailed(bytes: Uint8Array, name: string): void {
  if (Buffer.from(bytes.subarray(-FAILURE_LINE.length)).toString() === FAILURE_LINE)
    throw new DataError(
      `${name}: the table is incomplete, because the tool that wrote it failed. See that tool's message.`,
    );
}

/** `marksFailure` is for a destination that someone may read although it is incomplete. */
export async function streamCsv(
  parts: AsyncIterable<Table>,
  sink: ByteSink,
  marksFailure: boolean,
): Promise<void> {
  let heading: string | undefined;
  let [held, written] = ["", false];
  try {
    for await (const part of parts) {
      const text = held + csvText(part).slice(heading?.length);
      heading ??= csvText({ ...part, columns: part.columns.map((column) => ({ ...column, values: [] })) });
      const lastRow = text.lastIndexOf("\n", text.length - 2) + 1;
      // Only the first character of the last row is written, in case this process is killed.
      const cut = lastRow > 0 ? lastRow + 1 : 0;
      held = text.slice(cut);
      written ||= cut > 0;
      await sink.write(text.slice(0, cut));
    }
  } catch (error) {
    if (marksFailure && written) await sink.write(held.slice(0, -1), FAILURE_LINE).catch(() => undefined);
    throw error;
  }
  await sink.write(held);
}
