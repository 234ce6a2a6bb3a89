/** The headers that start a SEG-D record: general blocks, channel sets, and the maker's extended and external blocks. */
import { DataError } from "../../src/messages/errors.js";
import { clockTime, type TraceWords } from "../recording.js";
import { bufferOf, decimalOf } from "../samples.js";
import type { ByteSource } from "../source.js";
import { SAMPLE_CODES, type SampleCode } from "./samples.js";
import { bcd, BLOCK_BYTES } from "./signature.js";

export interface ChannelSet {
  readonly scanType: number;
  readonly number: number;
  readonly channels: number;
  /** 1 is seismic; the others are auxiliary. */
  readonly type: number;
  /** Seconds. */
  readonly start: number;
  readonly step: number;
  /** Before revision 3 this is only the window over the step: some recorders write one sample more. */
  readonly samples: number;
  /** What turns a sample into millivolts. */
  readonly descale: number;
  readonly words: TraceWords;
}

export interface SegdRecord {
  readonly fileNumber: number;
  readonly formatCode: number;
  readonly code: SampleCode;
  /** Major and minor. */
  readonly revision: readonly [number, number];
  readonly manufacturer: number;
  /** Whether it is Fairfield's receiver gather, whose "channels" are one sensor's shots or slices of time. */
  readonly nodal: boolean;
  /** Microseconds since 1970; NaN if it has no date. */
  readonly time: number;
  readonly isTest: boolean;
  /** 0 is untested, 1 is as the standard asks, and each step beyond is 45°. */
  readonly polarity: number;
  readonly sourcePoint: number;
  /** Those that have channels. */
  readonly sets: readonly ChannelSet[];
  readonly traces: number;
  /** The start of the maker's extended header. */
  readonly extended: Buffer;
  readonly headerBytes: number;
  readonly trailerBytes: number;
}

export const SEISMIC_SET = 1;
const FAIRFIELD = 20;

const orElse = (value: number, otherwise: number): number => (Number.isNaN(value) ? otherwise : value);

/** A channel set's number is two digits, or else FF and a binary word elsewhere. */
export const setNumber = (bytes: Buffer, at: number, extendedAt: number): number =>
  bytes[at] === 0xff ? bytes.readUInt16BE(extendedAt) : orElse(bcd(bytes, at + 1), bytes[at]);

/** `baseStep` and `length` are the record's, in seconds. */
function channelSet(block: Buffer, baseStep: number, length: number): ChannelSet {
  const [start, end] = [2, 4].map((at) => block.readUInt16BE(at) / 500);
  const step = baseStep / 2 ** (block[11] >> 4);
  // MP is a sign and a magnitude in 1024ths, whose finer byte comes first.
  const exponent = ((block[7] & 0x80 ? -1 : 1) * (block.readUInt16LE(6) & 0x7fff)) / 1024;
  return {
    scanType: bcd(block, 1),
    number: setNumber(block, 1, 26),
    channels: orElse(bcd(block, 10, 4), block.readUInt16BE(8)),
    type: block[10] >> 4,
    start,
    step,
    samples: Math.round(((end || length) - start) / step),
    descale: 2 ** exponent,
    words: {
      afilf: bcd(block, 14, 4),
      afils: bcd(block, 16, 3),
      lcf: bcd(block, 18, 4),
      lcs: bcd(block, 20, 3),
      nofilf: bcd(block, 22, 4) / 10,
      nvs: block[29],
    },
  };
}

const revision3Set = (block: Buffer): ChannelSet => ({
  scanType: bcd(block, 1),
  number: block.readUInt16BE(1),
  channels: block.readUIntBE(20, 3),
  type: block[3] >> 4,
  start: block.readInt32BE(4) / 1e6,
  step: block.readUIntBE(23, 3) / 1e6,
  samples: block.readUInt32BE(12),
  descale: decimalOf(block.readFloatBE(16)) || 1,
  words: { nvs: block[29] },
});

/** Where general header 2 keeps the counts that two digits cannot hold, as a byte and a length. */
type Places = Partial<
  Record<"general" | "sets" | "skew" | "extended" | "external" | "trailer", [number, number]>
>;
const STANDARD: Places = { sets: [3, 2], extended: [5, 2], external: [7, 2], trailer: [12, 2] };
const NODAL: Places = { sets: [3, 2], extended: [5, 2], external: [7, 3] };
const REVISION_3: Places = {
  general: [22, 2],
  sets: [3, 2],
  skew: [8, 2],
  extended: [5, 3],
  external: [27, 3],
  trailer: [12, 4],
};

function sampleCode(formatCode: number, name: string): SampleCode {
  const code = SAMPLE_CODES[formatCode];
  if (code) return code;
  const [kind, advice] =
    formatCode < 8000
      ? ["multiplexed", "Demultiplex it, or export it as SEG-Y"]
      : ["little-endian", "Export it as format 8058, or as SEG-Y"];
  throw new DataError(
    `${name}: it is ${kind} SEG-D (format ${String(formatCode).padStart(4, "0")}), which seisq does not read. ${advice}.`,
  );
}

/** Revision 3 marks each block's type in its last byte, and these describe a source as general header 3 did before. */
function sourcePointIn(general: Buffer, revision3: boolean): number {
  for (let at = 2 * BLOCK_BYTES; at < general.length; at += BLOCK_BYTES)
    if (!revision3 || (general[at + 31] >= 0x15 && general[at + 31] <= 0x1f))
      return general.readIntBE(at + 8, 3);
  return 0;
}

/** The record whose general header comes next, which is not consumed. Undefined if the file ends inside its headers. */
export async function peekRecord(tape: Pick<ByteSource, "name" | "peek">): Promise<SegdRecord | undefined> {
  const first = bufferOf(await tape.peek(2 * BLOCK_BYTES));
  if (first.length < 2 * BLOCK_BYTES) return undefined;
  const formatCode = bcd(first, 4, 4);
  const code = sampleCode(formatCode, tape.name);
  const further = first[11] >> 4;
  const second = further > 0 ? first.subarray(BLOCK_BYTES) : Buffer.alloc(BLOCK_BYTES);
  const [major, minor, manufacturer] = [second[10], second[11], bcd(first, 17)];
  const [revision3, nodal] = [major === 3, manufacturer === FAIRFIELD && major === 1 && minor >= 5];
  const places = revision3 ? REVISION_3 : nodal ? NODAL : STANDARD;
  const long = (key: keyof Places): number => (places[key] ? second.readUIntBE(...places[key]) : 0);
  const count = (at: number, key: keyof Places): number =>
    first[at] === 0xff || (nodal && long(key) > 0) ? long(key) : orElse(bcd(first, at + 1), first[at]);
  const generalBytes = BLOCK_BYTES * (1 + (revision3 && further === 15 ? long("general") : further));
  const [scanTypes, setsInType, setBytes] = [bcd(first, 28), count(28, "sets"), revision3 ? 96 : BLOCK_BYTES];
  const scanBytes = setsInType * setBytes + BLOCK_BYTES * count(29, "skew");
  const extendedAt = generalBytes + scanTypes * scanBytes;
  const extendedBytes = BLOCK_BYTES * count(30, "extended");
  const headerBytes = extendedAt + extendedBytes + BLOCK_BYTES * count(31, "external");
  if ((await tape.peek(1, headerBytes - 1)).length === 0) return undefined;
  const bytes = bufferOf(await tape.peek(extendedAt + Math.min(extendedBytes, 1024)));

  // The length counts tenths of 1.024 s, or else milliseconds in general header 2.
  const length = orElse(0.1024 * bcd(first, 27, 3), second.readUIntBE(14, 3) / 1000);
  const sets: ChannelSet[] = [];
  for (let k = 0; k < scanTypes * setsInType; k++) {
    const block = bytes.subarray(
      generalBytes + Math.floor(k / setsInType) * scanBytes + (k % setsInType) * setBytes,
    );
    const set = revision3 ? revision3Set(block) : channelSet(block, first[22] / 16_000, length);
    if (set.channels > 0) sets.push(set);
  }
  const extended = bytes.subarray(extendedAt);
  // A node records more slices than a channel set's four digits can count.
  const slices = nodal && extended.length >= 2 * BLOCK_BYTES ? extended.readUInt32BE(BLOCK_BYTES + 16) : 0;
  const [year, day] = [bcd(first, 11), bcd(first, 13, 3)];
  return {
    fileNumber: orElse(bcd(first, 2, 4), second.readUIntBE(0, 3)),
    formatCode,
    code,
    revision: [major, minor],
    manufacturer,
    nodal,
    time:
      day > 0
        ? clockTime(year + (year < 70 ? 2000 : 1900), day, bcd(first, 14), bcd(first, 15), bcd(first, 16))
        : NaN,
    isTest: first[25] >> 4 === 2,
    polarity: first[23] >> 4,
    sourcePoint: sourcePointIn(bytes.subarray(0, generalBytes), revision3),
    sets,
    traces: slices * sets.length || sets.reduce((sum, set) => sum + set.channels, 0),
    extended,
    headerBytes,
    trailerBytes: BLOCK_BYTES * long("trailer"),
  };
}
