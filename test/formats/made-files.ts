/** Files built byte by byte from the formats' descriptions, with none of the product's writers. The fuzzer starts from these too. */

type Word = "i16" | "u16" | "i32" | "u32" | "u64" | "f32" | "f64";
/** By position, counted from 1. A bare number is a 16-bit word. */
export type Words = Record<number, number | readonly [Word, number]>;

function put(bytes: Buffer, offset: number, words: Words, little: boolean): Buffer {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  for (const [position, word] of Object.entries(words)) {
    const [type, value] = typeof word === "number" ? ["i16", word] : word;
    const at = Number(position) - 1 - offset;
    if (type === "u64") view.setBigUint64(at, BigInt(value), little);
    else if (type === "f64") view.setFloat64(at, value, little);
    else if (type === "f32") view.setFloat32(at, value, little);
    else if (type.endsWith("32")) view.setInt32(at, value, little);
    else view.setInt16(at, value, little);
  }
  return bytes;
}

/** Small whole numbers, which every sample format can hold. */
export const sampleAt = (trace: number, index: number): number =>
  (trace * 37 + index * 11 + index * index) % 101;
export const expectedSamples = (traces: number, samples: number): number[] =>
  Array.from({ length: traces * samples }, (_, i) => sampleAt(Math.floor(i / samples), i % samples));

export function ibmBits(value: number): number {
  if (value === 0) return 0;
  const exponent = Math.floor(Math.log2(Math.abs(value)) / 4) + 1;
  return (
    (value < 0 ? 2 ** 31 : 0) +
    (exponent + 64) * 2 ** 24 +
    Math.round((Math.abs(value) / 16 ** exponent) * 2 ** 24)
  );
}

const WIDTHS: Record<number, number> = {
  1: 4,
  2: 4,
  3: 2,
  4: 4,
  5: 4,
  6: 8,
  7: 3,
  8: 1,
  9: 8,
  10: 4,
  11: 2,
  12: 8,
  15: 3,
  16: 1,
};

function sampleBytes(value: number, format: number, little: boolean): Buffer {
  const bytes = Buffer.alloc(WIDTHS[format]);
  if (format === 5) bytes.writeFloatBE(value);
  else if (format === 6) bytes.writeDoubleBE(value);
  else {
    const integer =
      format === 1
        ? ibmBits(value)
        : format === 4
          ? 2 * 65536 + (value < 0 ? 32768 : 0) + 4 * Math.abs(value)
          : value;
    bytes.write(
      BigInt.asUintN(8 * bytes.length, BigInt(integer))
        .toString(16)
        .padStart(2 * bytes.length, "0"),
      "hex",
    );
  }
  return little ? bytes.reverse() : bytes;
}

interface Made {
  traces?: number;
  samples?: number;
  /** Each trace's own length, where they differ. */
  lengths?: readonly number[];
  format?: number;
  little?: boolean;
  text?: Uint8Array;
  binary?: Words;
  header?: (trace: number) => Words;
  /** A trace's further 240-byte headers. */
  extra?: (trace: number) => readonly Words[];
  extended?: readonly string[];
  trailers?: number;
  value?: (trace: number, index: number) => number;
}

export function madeSu({
  traces = 5,
  samples = 50,
  lengths,
  format = 5,
  little = false,
  header,
  extra,
  value = sampleAt,
}: Made = {}): Buffer {
  const records = (lengths ?? Array<number>(traces).fill(samples)).map((length, trace) => {
    const words: Words = {
      1: ["i32", trace + 1],
      9: ["i32", 7],
      29: 1,
      37: ["i32", 100 + 25 * trace],
      115: length > 65535 ? 0 : length,
      117: 2000,
    };
    const extras = (extra?.(trace) ?? []).map((more, k) =>
      put(Buffer.alloc(240).fill(k ? "VENDOR01" : "SEG00001", 232), 0, more, little),
    );
    const values = Array.from({ length }, (_, i) => sampleBytes(value(trace, i), format, little));
    return Buffer.concat([
      put(Buffer.alloc(240), 0, { ...words, ...header?.(trace) }, little),
      ...extras,
      ...values,
    ]);
  });
  return Buffer.concat(records);
}

const textBlock = (text: string): Buffer => Buffer.from(text.padEnd(3200), "latin1");

export function madeSegy(made: Made = {}): Buffer {
  const { samples = 50, format = 5, little = false, extended = [], trailers = 0 } = made;
  const words: Words = {
    3217: 2000,
    3221: samples > 65535 ? 0 : samples,
    3225: format,
    3501: little ? 1 : 256,
    3505: extended.length,
  };
  return Buffer.concat([
    made.text ?? textBlock("C 1 A MADE-UP LINE"),
    put(Buffer.alloc(400), 3200, { ...words, ...made.binary }, little),
    ...extended.map(textBlock),
    madeSu(made),
    ...Array.from({ length: trailers }, () => textBlock("A TRAILER")),
  ]);
}

interface Seg2Trace {
  strings: readonly string[];
  format: number;
  samples: number;
  data: Uint8Array;
}

export function seg2Trace(
  trace: number,
  { samples = 20, format = 4, little = true, strings = [] as readonly string[] } = {},
): Seg2Trace {
  const code = ({ 1: 3, 2: 2, 4: 5, 5: 6 } as Record<number, number>)[format];
  const data = Buffer.concat(
    Array.from({ length: samples }, (_, i) => sampleBytes(sampleAt(trace, i), code, little)),
  );
  return { strings: ["SAMPLE_INTERVAL 0.0005", ...strings], format, samples, data };
}

export function madeSeg2(
  traces: readonly Seg2Trace[],
  strings: readonly string[] = [],
  little = true,
): Buffer {
  const texts = (all: readonly string[]): Buffer =>
    Buffer.concat([
      ...all.map((text) => put(Buffer.from(`..${text}\0`, "latin1"), 0, { 1: text.length + 3 }, little)),
      Buffer.alloc(2),
    ]);
  const pointers = 4 * traces.length + 64;
  const opening = Buffer.concat([
    put(Buffer.alloc(32 + pointers), 0, { 1: 0x3a55, 3: 1, 5: pointers, 7: traces.length }, little),
    texts(strings),
  ]);
  opening.set([1, 0, 0, 1, 10], 8);
  let at = opening.length;
  const blocks = traces.map(({ strings: own, format, samples, data }, i) => {
    const block = Buffer.concat([Buffer.alloc(32), texts(own), data]);
    put(
      block,
      0,
      { 1: 0x4422, 3: block.length - data.length, 5: ["u32", data.length], 9: ["u32", samples] },
      little,
    )[12] = format;
    put(opening, 0, { [33 + 4 * i]: ["u32", at] }, little);
    at += block.length;
    return block;
  });
  return Buffer.concat([opening, ...blocks]);
}

/** An RSF stream. `keys` follow the usual ones, and so overrule them. */
export function madeRsf(
  keys = "",
  data: Uint8Array = Buffer.from(Float32Array.from(expectedSamples(6, 10)).buffer),
): Buffer {
  const header = `4.2\tsfspike\twork:\tsomeone\n\n\tn1=10 d1=0.004 o1=0\n\tn2=6\n\tdata_format="native_float" esize=4 in="stdin"\n${keys}\n\f\f\x04`;
  return Buffer.concat([Buffer.from(header), data]);
}
