/** The ways in which a record stores its samples, by the code in blockette 1000. */
import { SAMPLE_FORMATS, viewOf } from "../samples.js";
import type { DataRecord } from "./record.js";
import { decodeSteim, FRAME_BYTES, MAX_IN_FRAME } from "./steim.js";

interface Encoding {
  readonly name: string;
  /** The most samples that so many bytes can hold. */
  capacity(bytes: number): number;
  /** False if the data fail their own check. */
  decode(data: DataView, little: boolean, target: Float64Array): boolean;
}

export const TEXT = 0;

const plain = (
  name: string,
  { bytes, read }: Pick<typeof SAMPLE_FORMATS.int16, "bytes" | "read">,
): Encoding => ({
  name,
  capacity: (length) => Math.floor(length / bytes),
  decode(data, little, target) {
    for (let i = 0; i < target.length; i++) target[i] = read(data, i * bytes, little);
    return true;
  },
});

/** The older networks' words hold a gain above a mantissa. */
const gainRanged = (name: string, value: (word: number) => number): Encoding =>
  plain(name, { bytes: 2, read: (view, at, little) => value(view.getUint16(at, little)) });

const steim = (name: string, ...levels: (1 | 2)[]): Encoding => ({
  name,
  capacity: (length) => Math.floor(length / FRAME_BYTES) * MAX_IN_FRAME,
  decode: (data, little, target) => levels.some((level) => decodeSteim(data, level, little, target)),
});

const ENCODINGS: Partial<Record<number, Encoding>> = {
  1: plain("int16", SAMPLE_FORMATS.int16),
  2: plain("int24", SAMPLE_FORMATS.int24),
  3: plain("int32", SAMPLE_FORMATS.int32),
  4: plain("float32", SAMPLE_FORMATS.float32),
  5: plain("float64", SAMPLE_FORMATS.float64),
  10: steim("steim1", 1),
  11: steim("steim2", 2),
  12: plain("geoscope24", SAMPLE_FORMATS.int24),
  13: gainRanged("geoscope16", (word) => ((word & 0xfff) - 2048) / 2 ** ((word >> 12) & 7)),
  14: gainRanged("geoscope16", (word) => ((word & 0xfff) - 2048) / 2 ** (word >> 12)),
  16: gainRanged("cdsn", (word) => ((word & 0x3fff) - 8191) * [1, 4, 16, 128][word >> 14]),
  30: gainRanged("sro", (word) => ((word << 20) >> 20) * 2 ** (10 - (word >> 12))),
  32: plain("dwwssn", SAMPLE_FORMATS.int16),
};

/** Steim's check shows whether this guess is right. */
const UNSTATED = steim("steim", 1, 2);

export const encodingOf = ({ encoding }: DataRecord): Encoding | undefined =>
  encoding === undefined ? UNSTATED : ENCODINGS[encoding];

/** The samples of the record that starts `bytes`, or undefined if they fail their check. */
export function samplesOf(record: DataRecord, bytes: Uint8Array): Float64Array | undefined {
  const samples = new Float64Array(record.count);
  const data = viewOf(bytes.subarray(record.dataAt, record.bytes));
  return encodingOf(record)?.decode(data, record.little, samples) ? samples : undefined;
}
