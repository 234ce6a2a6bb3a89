/** How a SEG-D record starts. Most of its numbers are binary-coded decimal: a digit in each half of a byte. */
import { bufferOf } from "../samples.js";

export const BLOCK_BYTES = 32;
const LABEL_BYTES = 128;

/** The number in `digits` half-bytes that end with the byte before `end`. NaN if one is no digit, as in the mark FF. */
export function bcd(bytes: Uint8Array, end: number, digits = 2): number {
  let value = 0;
  for (let k = 2 * end - digits; k < 2 * end; k++) {
    const digit = k % 2 ? bytes[k >> 1] & 15 : bytes[k >> 1] >> 4;
    value = digit > 9 ? NaN : 10 * value + digit;
  }
  return value;
}

/** A format code is 00 for multiplexed samples, 80 for demultiplexed or 90 for little-endian, and then one of these. */
const SAMPLE_CODES = [15, 22, 24, 36, 38, 42, 44, 48, 58, 80];

export function isGeneralHeader(bytes: Uint8Array): boolean {
  if (
    bytes.length < BLOCK_BYTES ||
    ![0, 0x80, 0x90].includes(bytes[2]) ||
    !SAMPLE_CODES.includes(bcd(bytes, 4))
  )
    return false;
  const dated =
    bcd(bytes, 13, 3) <= 366 && bcd(bytes, 14) <= 24 && bcd(bytes, 15) <= 60 && bcd(bytes, 16) <= 60;
  // A scan interval, and counts of scan types and channel sets. The last is the high byte of SU's `trid`.
  return dated && bytes[22] > 0 && bcd(bytes, 28) > 0 && bytes[28] > 0;
}

/** The length of the storage unit label that starts these bytes, or 0. */
export const labelBytes = (bytes: Uint8Array): number =>
  /^[ \d]{4}SD\d\.\d(RECORD|FIXREC)/.test(bufferOf(bytes).toString("latin1", 0, 15)) ? LABEL_BYTES : 0;

export function isSegd(head: Uint8Array): boolean {
  if (labelBytes(head) > 0) return true;
  if (!isGeneralHeader(head)) return false;
  // The first channel set is of scan type 1. Revision 3 may put more blocks before it than this half-byte counts.
  const further = head[11] >> 4;
  return further === 15 ? head[42] === 3 : (head[BLOCK_BYTES * (1 + further)] ?? 1) === 1;
}
