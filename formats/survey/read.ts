/** Text files of surveys that have a layout of their own, read as tables. */
import type { Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { filledLines } from "./lines.js";
import { isSgt, parseSgt } from "./sgt.js";
import { isSps, parseSps } from "./sps.js";

/** Enough for the longest SPS header, or for the points of a .sgt file. */
const HEAD_BYTES = 2 ** 18;
const MAX_LINES = 3_000_000;

/** Undefined if the text is neither SPS nor .sgt. */
export function parseSurveyFile(bytes: Uint8Array, name: string): Table | undefined {
  const head = filledLines(bytes.subarray(0, HEAD_BYTES));
  const parse = isSps(head) ? parseSps : isSgt(head) ? parseSgt : undefined;
  if (!parse) return undefined;
  if (bytes.reduce((count, byte) => count + Number(byte === 10), 0) > MAX_LINES)
    throw new DataError(`${name}: it has more than ${formatCount(MAX_LINES)} lines. Split it into parts.`);
  return parse(bytes.length > HEAD_BYTES ? filledLines(bytes) : head, name);
}
