/** Files as field recorders write them, made from the standards and not by the readers' code. */

/** Writes numbers of one byte order. */
function writer(
  bytes: Buffer,
  little: boolean,
): Record<"int" | "float", (at: number, size: number, value: number) => void> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    int(at, size, value) {
      for (let k = 0; k < size; k++)
        bytes[at + (little ? k : size - 1 - k)] = Math.floor(value / 256 ** k) & 255;
    },
    float: (at, size, value) =>
      size === 4 ? view.setFloat32(at, value, little) : view.setFloat64(at, value, little),
  };
}

/** Numbers side by side, as NumPy names their type: "i2", "f8". */
export function packed(values: readonly number[], type: string, little = false): Buffer {
  const size = Number(type.slice(1));
  const bytes = Buffer.alloc(size * values.length);
  values.forEach((value, i) =>
    writer(bytes, little)[type[0] === "f" ? "float" : "int"](i * size, size, value),
  );
  return bytes;
}

/** Each way to fill a Steim word, densest first: its code, its top two bits, its count of differences and their bits. */
const STEIM_WORDS = {
  1: [
    [1, 0, 4, 8],
    [2, 0, 2, 16],
    [3, 0, 1, 32],
  ],
  2: [
    [3, 2, 7, 4],
    [3, 1, 6, 5],
    [3, 0, 5, 6],
    [1, 0, 4, 8],
    [2, 3, 3, 10],
    [2, 2, 2, 15],
    [2, 1, 1, 30],
  ],
};

function steimFrames(values: readonly number[], level: 1 | 2, little: boolean): Buffer {
  const frames = Buffer.alloc(448);
  const { int } = writer(frames, little);
  const codes = Array<number>(7).fill(0);
  const differences = values.map((value, i) => (i ? value - values[i - 1] : 5));
  int(4, 4, values[0]);
  int(8, 4, values[values.length - 1]);
  for (let w = 3; differences.length > 0; w += w % 16 === 15 ? 2 : 1) {
    const fits = ([, , count, bits]: number[]): boolean =>
      differences.length >= count &&
      differences.slice(0, count).every((d) => d >= -(2 ** (bits - 1)) && d < 2 ** (bits - 1));
    const [code, top, count, bits] = STEIM_WORDS[level].find(fits) ?? [];
    const some = differences.splice(0, count);
    if (bits % 8 === 0) packed(some, `i${bits / 8}`, little).copy(frames, 4 * w);
    else int(4 * w, 4, top * 2 ** 30 + some.reduce((word, d) => word * 2 ** bits + (d & (2 ** bits - 1)), 0));
    codes[w >> 4] += code * 4 ** (15 - (w % 16));
  }
  codes.forEach((word, frame) => int(64 * frame, 4, word));
  return frames;
}

interface MseedRecord {
  readonly values: readonly number[];
  readonly encoding?: number;
  readonly little?: boolean;
  readonly channel?: string;
  /** Seconds after 12:00 on day 60 of 2020. */
  readonly start?: number;
  /** The factor and the multiplier. */
  readonly rate?: readonly [number, number];
  /** In ten-thousandths of a second. */
  readonly correction?: number;
  readonly activity?: number;
  /** Blockettes 1001 and 100, which then come before 1000. */
  readonly microseconds?: number;
  readonly exactRate?: number;
}

/** One record of 512 bytes, from station XX.STA. */
export function madeMseed(record: MseedRecord): Buffer {
  const { values, encoding = 11, little = false, channel = "HHZ", start = 0, rate = [100, 1] } = record;
  const bytes = Buffer.alloc(512);
  const { int, float } = writer(bytes, little);
  bytes.write(`000001D STA    ${channel}XX`);
  const ticks = Math.round(1e4 * start);
  bytes.set([12, Math.floor(ticks / 6e5), Math.floor(ticks / 1e4) % 60], 24);
  const dataAt = record.exactRate ? 128 : 64;
  const words = {
    20: 2020,
    22: 60,
    28: ticks % 1e4,
    30: values.length,
    32: rate[0],
    34: rate[1],
    44: dataAt,
  };
  for (const [at, value] of Object.entries(words)) int(Number(at), 2, value);
  bytes[36] = record.activity ?? 0;
  int(40, 4, record.correction ?? 0);
  let [link, next] = [46, 48];
  const blockette = (type: number, length: number): number => {
    int(link, 2, next);
    int(next, 2, type);
    [link, next] = [next + 2, next + length];
    return link + 2;
  };
  if (record.microseconds) int(blockette(1001, 8) + 1, 1, record.microseconds);
  if (record.exactRate) float(blockette(100, 12), 4, record.exactRate);
  bytes.set([encoding, little ? 0 : 1, 9], blockette(1000, 8));
  const type = ["i1", "i2", "i3", "i4", "f4", "f8"].at(encoding);
  (type ? packed(values, type, little) : steimFrames(values, encoding === 10 ? 1 : 2, little)).copy(
    bytes,
    dataAt,
  );
  return bytes;
}

interface SacFile {
  readonly little?: boolean;
  /** Header words by their number: floats below 70, and integers from there. */
  readonly words?: Readonly<Record<number, number>>;
  readonly channel?: string;
  /** Version 7's doubles, by their number. */
  readonly footer?: Readonly<Record<number, number>>;
}

export function madeSac(
  values: readonly number[],
  { little = true, words, channel = "BHZ", footer }: SacFile = {},
): Buffer {
  const all: Partial<Record<number, number>> = {
    0: 0.01,
    5: 0,
    76: footer ? 7 : 6,
    79: values.length,
    85: 1,
    105: 1,
    ...words,
  };
  const run = (from: number, length: number): number[] =>
    Array.from({ length }, (_, i) => all[from + i] ?? -12345);
  return Buffer.concat([
    packed(run(0, 70), "f4", little),
    packed(run(70, 40), "i4", little),
    Buffer.from(`STA     ${"-12345  ".repeat(19)}${channel.padEnd(8)}${"-12345  ".repeat(3)}`),
    packed(values, "f4", little),
    packed(footer ? Array.from({ length: 22 }, (_, i) => footer[i] ?? -12345) : [], "f8", little),
  ]);
}

export function madeNpy(
  descr: string,
  shape: string,
  data: Buffer,
  { fortran = false, version = 1 } = {},
): Buffer {
  const text = `{'descr': ${descr.startsWith("[") ? descr : `'${descr}'`}, 'fortran_order': ${fortran ? "True" : "False"}, 'shape': ${shape}, }  \n`;
  const length = packed([text.length], version === 1 ? "i2" : "i4", true);
  return Buffer.concat([
    Buffer.from("\x93NUMPY", "latin1"),
    Buffer.from([version, 0]),
    length,
    Buffer.from(text),
    data,
  ]);
}

export interface SegdSet {
  /** Each trace's stored samples. */
  readonly traces: readonly Buffer[];
  readonly samples: number;
  readonly type?: number;
  /** Milliseconds. */
  readonly start?: number;
  /** The interval is 2 ms over 2 to this power. */
  readonly subscans?: number;
  /** The descaling exponent. */
  readonly mp?: number;
  readonly sensor?: number;
  readonly edits?: readonly number[];
  /** Extensions after the first. */
  readonly extensions?: readonly Buffer[];
}

interface SegdRecord {
  readonly format?: number;
  readonly file?: number;
  /** 0 has no general header 2 and no trace extensions. 1.6 is Fairfield's. */
  readonly revision?: number;
  readonly manufacturer?: number;
  readonly extended?: Buffer;
  readonly trailers?: number;
}

/** A block of zeros, but for the bytes that are given by their place. */
export function block(parts: Readonly<Record<number, Buffer | number>>, length = 32): Buffer {
  const bytes = Buffer.alloc(length);
  for (const [at, part] of Object.entries(parts))
    bytes.set(typeof part === "number" ? [part] : part, Number(at));
  return bytes;
}

const digits = (value: number, count: number): Buffer =>
  Buffer.from(value < 10 ** count ? String(value).padStart(count, "0") : "f".repeat(count), "hex");
const binary = (value: number, size: number): Buffer => packed([value], `i${size}`);

function descriptor(set: SegdSet, number: number, revision: number): Buffer {
  const { traces, samples, type = 1, start = 0, subscans = 0, mp = 0 } = set;
  const step = 2 / 2 ** subscans;
  if (revision === 3) {
    const counts = {
      12: binary(samples, 4),
      16: packed([2 ** mp], "f4"),
      20: binary(traces.length, 3),
      23: binary(1000 * step, 3),
    };
    return block(
      { 0: 1, 1: binary(number, 2), 3: type << 4, 4: binary(1000 * start, 4), ...counts, 31: 0x30 },
      96,
    );
  }
  const exponent = packed([(mp < 0 ? 0x8000 : 0) + 1024 * Math.abs(mp)], "i2", true);
  const window = { 2: binary(start / 2, 2), 4: binary(start / 2 + 4 * Math.floor((samples * step) / 8), 2) };
  return block({
    0: 1,
    1: digits(number, 2),
    ...window,
    6: exponent,
    8: digits(traces.length, 4),
    10: type << 4,
    11: subscans << 4,
  });
}

/** One record, of 11:38:35 on day 126 of 2003, at source point 77. Its last channel set is empty. */
export function madeSegd(sets: readonly SegdSet[], record: SegdRecord = {}): Buffer {
  const { format = 8058, file = 12, revision = 2.1, extended = Buffer.alloc(32), trailers = 0 } = record;
  const manufacturer = record.manufacturer ?? (revision === 1.6 ? 20 : 18);
  const version = { 0: binary(file, 3), 10: Math.floor(revision), 11: Math.round(10 * revision) % 10 };
  const source = block({ 8: binary(77, 3), 31: 0x16 });
  const further =
    revision === 3
      ? [block({ ...version, 12: binary(trailers, 4), 27: binary(1, 3) }), block({ 31: 3 }), source]
      : revision === 1.6
        ? [block({ ...version, 7: binary(1, 3) })]
        : revision > 0
          ? [block({ ...version, 7: binary(1, 2), 12: binary(trailers, 2) }), source]
          : [];
  const first = block({
    0: digits(file, 4),
    2: digits(format, 4),
    10: Buffer.from(`03${further.length}126113835${manufacturer}`, "hex"),
    22: 32,
    25: 0x80,
    27: 1,
    28: digits(sets.length + 1, 2),
    30: digits(extended.length / 32, 2),
    31: revision > 0 ? 0xff : 1,
  });
  const traces = sets.flatMap(({ traces: stored, samples, sensor = 0, edits = [], extensions = [] }, k) =>
    stored.flatMap((data, i) => {
      const more =
        revision > 0 ? [block({ 7: binary(revision < 3 ? samples : 0, 3), 20: sensor }), ...extensions] : [];
      const numbers = { 0: digits(file, 4), 2: 1, 3: digits(k + 1, 2), 4: digits(i + 1, 4) };
      return [block({ ...numbers, 9: more.length, 11: edits[i] ?? 0 }, 20), ...more, data];
    }),
  );
  const descriptors = [...sets, { traces: [], samples: 0 }].map((set, k) => descriptor(set, k + 1, revision));
  return Buffer.concat([
    first,
    ...further,
    ...descriptors,
    extended,
    Buffer.alloc(32, "external"),
    ...traces,
    Buffer.alloc(32 * trailers, "trailer"),
  ]);
}

/** A channel set of format 8058. */
export const floatSet = (traces: readonly (readonly number[])[], rest: Partial<SegdSet> = {}): SegdSet => ({
  traces: traces.map((values) => packed(values, "f4")),
  samples: traces[0].length,
  ...rest,
});

export const SEGD_LABEL = Buffer.from("   1SD2.1RECORD".padEnd(128));
