/**
 * Madagascar keeps trace headers in a second RSF file, named by head=: a row of integers for each trace, the 91 of SEG-Y
 * and then any that key1=, key2=, ... name. A pipe has no second file, so ours carries those rows, packed, in its history.
 */
import { canonicalKey, SEGY_WORDS } from "../../src/data/traces/header-keys.js";
import { isZero, type Headers } from "../../src/data/traces/headers.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { viewOf } from "../samples.js";
import type { ReadSettings } from "../settings.js";
import { openPlainSource, sourceOf, unpackedSource, type ByteSource } from "../source.js";
import { withFractionsJoined } from "./fractions.js";
import { companion, openRsfData, readRsfHeader, type RsfHeader } from "./header.js";
import { encodingOf, textAsBytes } from "./samples.js";

/** The first line is followed by the trace count and the added keys; the others by gzip in base64url. */
export const PACKED_START = "seisq-trace-headers";
export const PACKED_LINE = "seisq-packed";
const MAX_KEYS = 4096;

interface Rows {
  readonly data: ByteSource;
  readonly keys: readonly string[];
  readonly traces: number;
  readonly little: boolean;
}

const STANDARD_KEYS = SEGY_WORDS.map(({ key }) => key);

async function packedRows({ text }: RsfHeader, source: ByteSource): Promise<Rows | undefined> {
  const at = text.lastIndexOf(`\n${PACKED_START} `);
  if (at < 0 || /\shead=/.test(text.slice(at))) return undefined;
  const [first, ...lines] = text.slice(at + 1).split("\n");
  const [, traces, ...added] = first.trim().split(" ");
  const packed = lines
    .filter((line) => line.startsWith(PACKED_LINE))
    .map((line) => line.slice(PACKED_LINE.length + 1));
  const data = await unpackedSource(sourceOf(Buffer.from(packed.join(""), "base64url"), source.name));
  source.onClose(() => data.close());
  return {
    data,
    keys: [...STANDARD_KEYS, ...added.slice(0, MAX_KEYS)],
    traces: Number(traces),
    little: true,
  };
}

async function rowsInFile(
  written: string,
  source: ByteSource,
  settings: ReadSettings,
): Promise<Rows | undefined> {
  const path = companion(written, source);
  if (!path)
    return void settings.warn(
      `${source.name}: its trace headers are in ${written}, which is missing; it is read without them.`,
    );
  const file = openPlainSource(path === "-" ? "./-" : path);
  source.onClose(() => file.close());
  const header = await readRsfHeader(file);
  const { format, form } = encodingOf(header, path, {});
  const [{ count }, ...others] = header.axes;
  if (format !== "int32" || count < 1 || count > MAX_KEYS) {
    return void settings.warn(
      `${source.name}: ${written} is not a table of integer trace headers; it is read without them.`,
    );
  }
  const added = (k: number): string => canonicalKey(header.values.get(`key${k}`) ?? `key${k}`);
  const keys = Array.from(
    { length: count },
    (_, i) => STANDARD_KEYS[i] ?? added(i - STANDARD_KEYS.length + 1),
  );
  const data =
    form === "text" ? await textAsBytes(openRsfData(header, file), Int32Array) : openRsfData(header, file);
  return { data, keys, traces: others.reduce((all, axis) => all * axis.count, 1), little: form !== "big" };
}

/** Gives a function that reads the next traces' headers, if the file has any for these traces. */
export async function openTraceHeaders(
  header: RsfHeader,
  source: ByteSource,
  traces: number,
  settings: ReadSettings,
): Promise<((count: number) => Promise<Headers>) | undefined> {
  const written = header.values.get("head");
  const rows =
    (await packedRows(header, source)) ?? (written ? await rowsInFile(written, source, settings) : undefined);
  if (!rows) return undefined;
  // Every Madagascar program passes head= on, even one that changes the number of traces.
  if (rows.traces !== traces) {
    return void settings.warn(
      `${source.name}: its trace headers are for ${formatCount(rows.traces)} traces, not its ${formatCount(traces)}, and are left out.`,
    );
  }
  const { data, keys, little } = rows;
  return async (count) => {
    const view = viewOf(await data.read(4 * keys.length * count));
    if (view.byteLength < 4 * keys.length * count)
      throw new DataError(`${data.name}: its trace headers are cut short.`);
    const columns = keys.map((key, k) => {
      const column = new Int32Array(count);
      for (let i = 0; i < count; i++) column[i] = view.getInt32(4 * (i * keys.length + k), little);
      return [key, column] as const;
    });
    const filled = columns.filter(([, column], k) => k >= STANDARD_KEYS.length || !isZero(column));
    return withFractionsJoined(count, Object.fromEntries(filled));
  };
}
