/** A first pass over the records, which finds each channel's stretches of unbroken samples. */
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { bufferOf } from "../samples.js";
import type { ReadSettings } from "../settings.js";
import type { ByteSource } from "../source.js";
import { encodingOf, TEXT } from "./encodings.js";
import { MAX_RECORD_BYTES, MIN_RECORD_BYTES, parseRecord, type DataRecord } from "./record.js";
import { FIXED_BYTES, isControlRecord, isLittleRecord } from "./signature.js";

export interface Segment {
  /** Its first record, which gives the channel, the start and the step. */
  readonly first: DataRecord;
  count: number;
  /** When the sample after its last is due, by its last record's clock, in microseconds. */
  end: number;
  /** Where each record is in the file, and its length. */
  readonly places: number[];
  readonly lengths: number[];
}

/** A measured rate wanders a little from record to record. */
export const sameStep = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-4 * a;

/** Damage is an error, or a warning if the user wants what is whole. */
export function reportDamage(name: string, problem: string, settings: ReadSettings): void {
  if (!settings.keepWholeTraces)
    throw new DataError(`${name}: ${problem}. Add --keep-whole-traces to read the records that are whole.`);
  settings.warn(`${name}: ${problem}. The records that are whole are kept.`);
}

const isBlank = (bytes: Uint8Array): boolean => /^\d{0,6}[\s\0]*$/.test(bufferOf(bytes).toString("latin1"));

/** Calls `visit` for each data record. The source must have a size, and is not consumed. */
async function eachRecord(
  source: ByteSource,
  settings: ReadSettings,
  visit: (record: DataRecord, at: number) => void,
): Promise<void> {
  const { name, size = 0 } = source;
  let [block, blockAt]: [Uint8Array, number] = [new Uint8Array(0), 0];
  let [inControl, damaged] = [false, false];
  const damage = (problem: string): void => {
    if (!damaged) reportDamage(name, problem, settings);
    damaged = true;
  };
  for (let at = 0; at < size;) {
    if (blockAt + block.length < Math.min(size, at + MAX_RECORD_BYTES))
      [block, blockAt] = [await source.peek(4 * MAX_RECORD_BYTES, at), at];
    const bytes = block.subarray(at - blockAt);
    const record = parseRecord(bytes);
    if (record && record.bytes > bytes.length) {
      const part = `${formatCount(bytes.length)} of ${formatCount(record.bytes)} bytes`;
      return reportDamage(
        name,
        `the record at byte ${formatCount(at)} ends after ${part}; the file is cut short`,
        settings,
      );
    }
    inControl = isLittleRecord(bytes) === undefined && (inControl || isControlRecord(bytes));
    if (record) {
      const encoding = encodingOf(record);
      const room =
        record.dataAt < FIXED_BYTES ? 0 : (encoding?.capacity(record.bytes - record.dataAt) ?? Infinity);
      if (record.count === 0 || record.count <= room) visit(record, at);
      else
        damage(
          `the record at byte ${formatCount(at)} has no room for its ${formatCount(record.count)} samples`,
        );
      at += record.bytes;
    } else if (inControl || isBlank(bytes.subarray(0, MIN_RECORD_BYTES))) at += MIN_RECORD_BYTES;
    else {
      const cause = bytes.length < MIN_RECORD_BYTES ? "cut short, or has stray bytes at its end" : "damaged";
      damage(`no miniSEED record starts at byte ${formatCount(at)}; the file is ${cause}`);
      do at++;
      while (at - blockAt + FIXED_BYTES < block.length && isLittleRecord(block, at - blockAt) === undefined);
    }
  }
}

/** The segments of each channel that `wanted` accepts, in the order of the file. */
export async function findSegments(
  source: ByteSource,
  settings: ReadSettings,
  wanted: (channel: string) => boolean,
): Promise<{
  channels: Map<string, Segment[]>;
  others: Set<string>;
  logs: Set<string>;
  clipped: Set<string>;
}> {
  const channels = new Map<string, Segment[]>();
  const [others, logs, clipped] = [new Set<string>(), new Set<string>(), new Set<string>()];
  await eachRecord(source, settings, (record, at) => {
    const { channel, start, step, count } = record;
    if (count === 0) return;
    if (record.encoding === TEXT || !(step > 0)) return void (wanted(channel) && logs.add(channel));
    if (!wanted(channel)) return void others.add(channel);
    if (!encodingOf(record)) {
      throw new DataError(
        `${source.name}: the record at byte ${formatCount(at)} has encoding ${record.encoding}, which seisq does not read. ` +
          "If the file is sound, repack it as Steim-2.",
      );
    }
    if (record.clipped) clipped.add(channel);
    const segments = channels.get(channel) ?? [];
    channels.set(channel, segments);
    let last = segments.at(-1);
    if (!last || !sameStep(last.first.step, step) || Math.abs(start - last.end) > 0.5e6 * step)
      segments.push((last = { first: record, count: 0, end: start, places: [], lengths: [] }));
    last.count += count;
    last.end = start + 1e6 * step * count;
    last.places.push(at);
    last.lengths.push(record.bytes);
  });
  return { channels, others, logs, clipped };
}
