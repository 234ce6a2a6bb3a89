/** Long tables of text, read a part at a time. */
import { findColumn } from "../../src/data/columns.js";
import type { InParts } from "../../src/data/dataset.js";
import type { Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import type { ByteSource } from "../source.js";
import { parseTable } from "./read.js";
import { refuseFailed } from "./stream.js";

const PART_BYTES = 2 ** 17;
const [LINE_FEED, QUOTE] = [0x0a, 0x22];

/** Where each line ends, for the lines that do not end inside quotation marks. `lines` counts the others too. */
function lineEnds(bytes: Uint8Array): { end: number; lines: number }[] {
  const ends = [];
  for (let at = 0, lines = 0, quoted = false; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) quoted = !quoted;
    if (bytes[at] !== LINE_FEED) continue;
    lines++;
    if (!quoted) ends.push({ end: at + 1, lines });
  }
  return ends;
}

/** The next whole lines, or all that is left if that is not much more. Nothing is consumed. */
async function nextPart(source: ByteSource): Promise<{ bytes: Uint8Array; lines: number; last: boolean }> {
  const ahead = await source.peek(2 * PART_BYTES);
  if (ahead.length < 2 * PART_BYTES) return { bytes: ahead, lines: 0, last: true };
  const { end = 0, lines = 0 } = lineEnds(ahead.subarray(0, PART_BYTES)).at(-1) ?? {};
  return { bytes: ahead.subarray(0, end), lines, last: false };
}

/**
 * Undefined, with nothing consumed, unless the table is long and has a column named `key`. Each later part is parsed under
 * the lines that precede the first row.
 */
export async function readTableParts(source: ByteSource, key: string): Promise<InParts<Table> | undefined> {
  const { name } = source;
  const opening = await nextPart(source);
  // UTF-16 cannot be cut at a byte that looks like a line feed.
  if (opening.last || opening.lines === 0 || opening.bytes.includes(0)) return undefined;
  if (!Buffer.from(opening.bytes).toString("latin1").toLowerCase().includes(key)) return undefined;
  const first = parseTable(opening.bytes, name);
  const headingLines = (first.lines?.[0] ?? 0) - 1;
  const headingEnd = lineEnds(opening.bytes).find(({ lines }) => lines === headingLines)?.end;
  if (!headingEnd || !findColumn({ ...first }, key)) return undefined;
  const heading = opening.bytes.slice(0, headingEnd);
  await source.skip(opening.bytes.length);

  async function* later(): AsyncGenerator<Table> {
    for (let before = opening.lines, done = false; !done;) {
      const { bytes, lines, last } = await nextPart(source);
      if (last) refuseFailed(bytes, name);
      else if (lines === 0)
        throw new DataError(
          `${name}: line ${formatCount(before + 1)} does not end. Close its quotation mark, or remove it.`,
        );
      await source.skip(bytes.length);
      yield parseTable(Buffer.concat([heading, bytes]), name, {
        after: headingLines,
        count: before - headingLines,
      });
      [before, done] = [before + lines, last];
    }
  }
  return { ...first, later: later() };
}
