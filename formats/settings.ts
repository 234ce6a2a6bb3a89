/** What a user may say about a file that is read or written, and the limits that every trace format shares. */
import type { Axis } from "../src/data/axis.js";
import type { HeaderWord } from "../src/data/traces/header-keys.js";
import { clamp } from "../src/math/range.js";
import { DataError } from "../src/messages/errors.js";
import { formatCount } from "../src/messages/words.js";
import type { SampleFormat } from "./samples.js";

export const INPUT_FORMATS = [
  "segy",
  "su",
  "seg2",
  "rsf",
  "hdf5",
  "arrow",
  "raw",
  "csv",
  "segd",
  "mseed",
  "sac",
  "npy",
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];
/** What messages call the formats that hold traces. */
export const TRACE_FORMAT_NAMES = "SEG-Y, SU, SEG-2, SEG-D, miniSEED, SAC, RSF, HDF5, Arrow or NumPy";
export const OUTPUT_FORMATS = ["segy", "su", "rsf", "hdf5", "arrow", "csv", "raw", "npy"] as const;
export type OutputFormat = (typeof OUTPUT_FORMATS)[number];
export type ByteOrder = "big" | "little";

/** Each of these overrules the file. */
export interface ReadSettings {
  readonly format?: InputFormat;
  readonly byteOrder?: ByteOrder;
  readonly sampleFormat?: SampleFormat;
  readonly samples?: number;
  /** The trace count of a raw file. */
  readonly traces?: number;
  readonly step?: number;
  readonly first?: number;
  /** The unit of `step` and `first`, and of the file's own axis. */
  readonly unit?: string;
  /** Metres per unit of length in the headers. */
  readonly lengthUnit?: number;
  readonly headerWords?: readonly HeaderWord[];
  readonly complexPart?: "real" | "imaginary" | "modulus";
  readonly variableLength?: boolean;
  readonly keepWholeTraces?: boolean;
  /** The earth's field that the values are to be, if they are: they are then turned into its unit from the one stated. */
  readonly field?: string;
  /** The caller takes a long section `InParts`: an HDF5 earth, or a table that has a column of this name. */
  readonly partsBy?: string;
  /** Is told the axis as the file states it, before `step`, `first` and `unit` overrule it. */
  readonly onStatedAxis?: (axis: Axis) => void;
  warn(message: string): void;
}

export interface WriteSettings {
  readonly format?: OutputFormat;
  readonly byteOrder?: ByteOrder;
  readonly ibm?: boolean;
  readonly lossy?: boolean;
  /** Whether a header that the format has no room for is an error, as in `convert`, and not only a warning. */
  readonly strict?: boolean;
  /** Appended to the history. */
  readonly command?: string;
  warn(message: string): void;
}

export const MAX_SAMPLES = 2 ** 25;

/** Batches of about 4 MB make the fixed cost of each one's hundred header columns small. */
export const tracesPerBatch = (bytesPerTrace: number, bytes = 2 ** 22): number =>
  clamp(Math.floor(bytes / bytesPerTrace), 1, 4096);

export function checkSampleCount(count: number, name: string): void {
  if (Number.isInteger(count) && count >= 1 && count <= MAX_SAMPLES) return;
  throw new DataError(
    `${name}: it claims ${formatCount(count)} samples in a trace, which can hold from 1 to ${formatCount(MAX_SAMPLES)}.`,
  );
}

/** Deals with a file that ends early: an error, or a warning if the user wants the `whole` traces that came before. */
export function cutShort(
  name: string,
  where: string,
  whole: number,
  settings: ReadSettings,
  alternative = "",
): void {
  const problem = `${name}: ${where}; the file is cut short.`;
  if (whole === 0) throw new DataError(`${problem} No trace is whole.${alternative}`);
  const count = whole === 1 ? "1 trace is" : `${formatCount(whole)} traces are`;
  if (!settings.keepWholeTraces)
    throw new DataError(`${problem} ${count} whole: add --keep-whole-traces to read that far.${alternative}`);
  settings.warn(`${problem} ${count} whole and kept.`);
}

export const cutTrace = (whole: number, has: number, needs: number): string =>
  `trace ${formatCount(whole + 1)} ends after ${formatCount(has)} of ${formatCount(needs)} bytes`;

export const warnOfPadding = (name: string, longest: number, settings: ReadSettings): void =>
  settings.warn(
    `${name}: its traces differ in length, and are padded with zeros to ${formatCount(longest)} samples.`,
  );
