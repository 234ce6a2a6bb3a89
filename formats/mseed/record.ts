/** The header of one data record: its fixed part and its chain of blockettes (SEED 2.4, chapter 8). */
import { clockTime } from "../recording.js";
import { bufferOf, decimalOf, viewOf } from "../samples.js";
import { FIXED_BYTES, isLittleRecord } from "./signature.js";

export const MIN_RECORD_BYTES = 128;
export const MAX_RECORD_BYTES = 2 ** 20;

export interface DataRecord {
  /** Network, station, location and channel, joined by dots. */
  readonly channel: string;
  /** Microseconds since 1970, with corrections. */
  readonly start: number;
  /** Seconds; NaN for a record that is no time series. */
  readonly step: number;
  readonly count: number;
  /** Undefined without blockette 1000, as in old volumes. */
  readonly encoding?: number;
  /** The byte order of the samples, which need not be the header's. */
  readonly little: boolean;
  readonly dataAt: number;
  readonly bytes: number;
  /** Whether the recorder flagged its amplifier as saturated or its digitiser as clipped. */
  readonly clipped: boolean;
}

/** Each of the two numbers multiplies the rate if it is positive, and divides it if it is negative. */
const stepOf = (factor: number, multiplier: number): number =>
  (Math.max(1, -factor) * Math.max(1, -multiplier)) /
  (factor ? Math.max(1, factor) * Math.max(1, multiplier) : NaN);

/** A record that does not state its length ends where the next one starts, or with the file. */
function lengthUpToNext(bytes: Uint8Array): number {
  let length = MIN_RECORD_BYTES;
  while (length < bytes.length && length < MAX_RECORD_BYTES && isLittleRecord(bytes, length) === undefined)
    length *= 2;
  return length;
}

const CORRECTION_APPLIED = 2;
const SATURATED_OR_CLIPPED = 3;

/** Undefined if no sound header starts these bytes. The record may be longer than they are. */
export function parseRecord(bytes: Uint8Array): DataRecord | undefined {
  const little = isLittleRecord(bytes);
  if (little === undefined) return undefined;
  const view = viewOf(bytes);
  const word = (at: number): number => view.getUint16(at, little);
  const correction = bytes[36] & CORRECTION_APPLIED ? 0 : view.getInt32(40, little);
  let start = clockTime(word(20), word(22), bytes[24], bytes[25], bytes[26]) + 100 * (word(28) + correction);
  let step = stepOf(view.getInt16(32, little), view.getInt16(34, little));
  let storage: { encoding?: number; little: boolean; bytes: number } | undefined;
  // The chain only runs forward, so it cannot loop.
  for (
    let at = word(46), least = FIXED_BYTES;
    at >= least && at + 8 <= bytes.length;
    least = at + 4, at = word(at + 2)
  ) {
    if (word(at) === 1000) {
      const order = bytes[at + 5];
      storage = {
        encoding: bytes[at + 4],
        little: order > 1 ? little : order === 0,
        bytes: 2 ** bytes[at + 6],
      };
    } else if (word(at) === 1001) start += view.getInt8(at + 5);
    else if (word(at) === 100) {
      const rate = view.getFloat32(at + 4, little);
      if (rate > 0 && rate < Infinity) step = 1 / decimalOf(rate);
    }
  }
  storage ??= { little, bytes: lengthUpToNext(bytes) };
  if (storage.bytes < 64 || storage.bytes > MAX_RECORD_BYTES) return undefined;
  const codes = bufferOf(bytes).toString("latin1", 8, 20);
  const channel = `${codes.slice(10)}.${codes.slice(0, 5)}.${codes.slice(5, 7)}.${codes.slice(7, 10)}`;
  return {
    channel: channel.replace(/[^!-~]/g, ""),
    start,
    step,
    count: word(44) === 0 ? 0 : word(30),
    encoding: storage.encoding,
    little: storage.little,
    dataAt: word(44),
    bytes: storage.bytes,
    clipped: (bytes[38] & SATURATED_OR_CLIPPED) !== 0,
  };
}
