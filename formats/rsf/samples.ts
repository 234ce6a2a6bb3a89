/** RSF's samples: native (little-endian), xdr (big-endian) or text, of any of its types. */
import type { TraceBatch } from "../../src/data/traces/traces.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { byteOrderOf, checkNothingFollows, readBare } from "../raw/read.js";
import { bufferOf, complexPart, type SampleFormat } from "../samples.js";
import type { ReadSettings } from "../settings.js";
import { sourceOf, type ByteSource } from "../source.js";
import type { RsfHeader } from "./header.js";

const TYPES = new Map<string, SampleFormat>(
  Object.entries({
    float: "float32",
    complex: "float32",
    double: "float64",
    int: "int32",
    short: "int16",
    long: "int64",
    char: "int8",
    uchar: "uint8",
  }),
);
const MAX_TEXT_BYTES = 2 ** 28;

interface RsfEncoding {
  readonly format: SampleFormat;
  readonly form: "little" | "big" | "text";
  readonly complex: boolean;
}

export function encodingOf(
  { values }: RsfHeader,
  name: string,
  settings: Partial<ReadSettings>,
): RsfEncoding {
  const stated = values.get("data_format") ?? "native_float";
  const [, form, type] = /^(native|xdr|ascii)_(\w+)$/.exec(stated) ?? [];
  const format = settings.sampleFormat ?? TYPES.get(type);
  if (!format)
    throw new DataError(
      `${name}: data_format=${stated.slice(0, 40)} is no RSF format. Give --sample-format and --byte-order.`,
    );
  return {
    format,
    form: form === "ascii" ? "text" : (settings.byteOrder ?? (form === "xdr" ? "big" : "little")),
    complex: type === "complex",
  };
}

/** Numbers in text, as the bytes of float32 or int32. Madagascar prints a complex one as two, the second with an i. */
export async function textAsBytes(
  data: ByteSource,
  Type: Float32ArrayConstructor | Int32ArrayConstructor,
): Promise<ByteSource> {
  const text = bufferOf(await data.readAll(MAX_TEXT_BYTES, "RSF in text")).toString("latin1");
  const values = new Type(Math.ceil(text.length / 2));
  let count = 0;
  for (const [word] of text.matchAll(/[^\s,]+/g)) {
    const value = Number(word.replace(/i$/, "") || "?");
    if (Number.isNaN(value) && !/^-?nan$/i.test(word))
      throw new DataError(
        `${data.name}: value ${formatCount(count + 1)}, "${word.slice(0, 20)}", is not a number.`,
      );
    values[count++] = value;
  }
  return sourceOf(bufferOf(values.subarray(0, count)), data.name);
}

export async function* readRsfSamples(
  stored: ByteSource,
  { format, form, complex }: RsfEncoding,
  { samples, traces }: { samples: number; traces: number },
  settings: ReadSettings,
): AsyncGenerator<TraceBatch> {
  const data = form === "text" ? await textAsBytes(stored, Float32Array) : stored;
  const shape = {
    format: form === "text" ? "float32" : format,
    // "native" is the order of the machine that wrote them.
    little: form === "little" ? (await byteOrderOf(data, format, settings)) === "little" : form === "text",
    samples: complex ? 2 * samples : samples,
    traces,
  } as const;
  for await (const batch of readBare(data, shape, settings))
    yield complex ? { ...batch, samples: complexPart(batch.samples, settings.complexPart) } : batch;
  await checkNothingFollows(data, `${formatCount(traces)} × ${formatCount(samples)} ${format}`);
}
