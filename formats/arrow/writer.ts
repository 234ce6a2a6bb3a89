/** Writes Arrow's IPC messages, in the stream form or the file form. */
import { isNumeric, type HeaderColumn, type LabelColumn } from "../../src/data/traces/headers.js";
import type { ByteSink } from "../output.js";
import { bufferOf } from "../samples.js";
import { isBinary, isText, type Stored } from "./columns.js";
import { buildFlatBuffer, integer, type Fields } from "./flatbuffer.js";
import { FILE_SIGNATURE, MESSAGE, VERSION, VERSION_KEY } from "./messages.js";
import { placesOf, storedValue } from "./scaled.js";
import {
  FLOAT32,
  FLOAT64,
  INT32,
  INT64,
  plainType,
  schemaTable,
  TYPE,
  widthOf,
  type ColumnType,
  type Field,
} from "./schema.js";

const METADATA_V5 = 4;
const NOTHING = new Uint8Array(0);
const END_MARKER = Uint8Array.of(255, 255, 255, 255, 0, 0, 0, 0);

/** The type in which to write a column: the one that it came with, if it can still be that. */
export function typeFor(column: HeaderColumn, original?: ColumnType): ColumnType {
  if (isNumeric(column)) {
    if (original?.id === TYPE.float && widthOf(original) < 8 && canHold(FLOAT32, column)) return FLOAT32;
    if (
      original &&
      (original.id === TYPE.int || placesOf(original) !== undefined) &&
      canHold(original, column)
    )
      return original;
    return column instanceof Int32Array ? INT32 : FLOAT64;
  }
  const usual = { bigint: INT64, boolean: plainType(TYPE.bool) }[
    typeof column.find((value) => value !== null) as string
  ];
  const kept =
    original &&
    (isBinary(original)
      ? plainType(TYPE.binary)
      : widthOf(original) || original.id === TYPE.bool
        ? original
        : undefined);
  return kept && kept.id !== TYPE.float && canHold(kept, column) ? kept : (usual ?? plainType(TYPE.text));
}

export function canHold(type: ColumnType, column: HeaderColumn): boolean {
  if (!isNumeric(column)) {
    const kind = type.id === TYPE.bool ? "boolean" : widthOf(type) ? "bigint" : "string";
    return (
      isText(type) ||
      (type.id !== TYPE.float && column.every((value) => value === null || typeof value === kind))
    );
  }
  if (type.id === TYPE.float)
    return widthOf(type) === 8 || column.every((value) => Object.is(Math.fround(value), value));
  const places = placesOf(type);
  if (places !== undefined) {
    const limit = type.id === TYPE.decimal ? 10 ** type.parameters[0] : 2 ** (8 * widthOf(type) - 1);
    return column.every(
      (value) => Number.isNaN(value) || Math.abs(Number(storedValue(value, places))) < limit,
    );
  }
  if (type.id !== TYPE.int) return isText(type);
  const [bits, signed] = type.parameters;
  if (bits === 32 && signed && column instanceof Int32Array) return true;
  const [least, above] = signed ? [-(2 ** (bits - 1)), 2 ** (bits - 1)] : [0, 2 ** bits];
  return column.every(
    (value) => Number.isNaN(value) || (Number.isInteger(value) && value >= least && value < above),
  );
}

function packBits(length: number, isSet: (row: number) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(length / 8));
  for (let row = 0; row < length; row++) if (isSet(row)) bits[row >> 3] |= 1 << (row & 7);
  return bits;
}

function labelBuffers(type: ColumnType, values: LabelColumn): Uint8Array[] {
  if (type.id === TYPE.bool) return [packBits(values.length, (row) => values[row] === true)];
  const width = widthOf(type);
  if (width > 0) {
    const byteAt = (_: unknown, at: number): number =>
      Number((BigInt(values[Math.floor(at / width)] ?? 0) >> BigInt(8 * (at % width))) & 255n);
    return [Uint8Array.from({ length: width * values.length }, byteAt)];
  }
  const texts = values.map((value) => Buffer.from(String(value ?? ""), isText(type) ? "utf8" : "latin1"));
  const bounds = new Int32Array(values.length + 1);
  texts.forEach((text, row) => (bounds[row + 1] = bounds[row] + text.length));
  return [bufferOf(bounds), Buffer.concat(texts)];
}

const dense = (values: ArrayBufferView, length: number): Stored => ({
  length,
  nulls: 0,
  buffers: [NOTHING, new Uint8Array(values.buffer, values.byteOffset, values.byteLength)],
  children: [],
});

/** The column must be one that the type can hold. NaN in an integer type is null. */
export function storeColumn(type: ColumnType, column: HeaderColumn): Stored {
  const { length } = column;
  if (isNumeric(column) && type.id === TYPE.float) {
    return dense(
      widthOf(type) === 4
        ? new Float32Array(column)
        : column instanceof Float64Array
          ? column
          : new Float64Array(column),
      length,
    );
  }
  if (column instanceof Int32Array && type.id === TYPE.int && type.parameters[0] === 32)
    return dense(column, length);
  const places = placesOf(type) ?? 0;
  const label = (value: number): bigint | string | null =>
    Number.isNaN(value)
      ? null
      : isText(type)
        ? String(value)
        : places
          ? (storedValue(value, places) ?? null)
          : BigInt(value);
  const values = isNumeric(column) ? Array.from(column, label) : column;
  const nulls = values.filter((value) => value === null).length;
  const present = nulls > 0 ? packBits(length, (row) => values[row] !== null) : NOTHING;
  return { length, nulls, buffers: [present, ...labelBuffers(type, values)], children: [] };
}

export const storeSamples = (samples: Float32Array, count: number): Stored => ({
  length: count,
  nulls: 0,
  buffers: [NOTHING],
  children: [dense(samples, samples.length)],
});

export interface ArrowWriter {
  /** One column for each field. A column object that the last batch had too is not copied again, so it must be unchanged. */
  write(columns: readonly Stored[]): Promise<void>;
  /** Writes the end marker. */
  finish(): Promise<void>;
  /** Stops inside a message, for a run that failed: pyarrow and others take a stream that stops between two as whole. */
  abandon(): Promise<void>;
}

function framed(kind: number, header: Fields, bodyLength: number): Uint8Array {
  const message = buildFlatBuffer([
    integer(2, METADATA_V5),
    integer(1, kind),
    { table: header },
    integer(8, bodyLength),
  ]);
  return Buffer.concat([bufferOf(Int32Array.of(-1, message.length)), message]);
}

const nodesOf = (stored: Stored): Stored[] => [stored, ...stored.children.flatMap(nodesOf)];
const buffersOf = (stored: Stored): Uint8Array[] => nodesOf(stored).flatMap(({ buffers }) => buffers);

/** A batch as it is written. The batches of a stream of traces differ in a few of their ninety columns, so it is kept. */
interface Layout {
  readonly header: Uint8Array;
  readonly bodyLength: number;
  /** The columns of the latest batch. */
  readonly columns: Stored[];
  /** Where each column's buffers start in the body. */
  readonly starts: readonly (readonly number[])[];
  /** The largest buffer, which holds the samples, is written from where it lies; the others are gathered around it. */
  readonly large: { readonly start: number; bytes: Uint8Array };
  readonly others: Uint8Array;
}

function layOut(columns: readonly Stored[]): Layout {
  const spans: number[] = [];
  let [bodyLength, large] = [0, { start: 0, bytes: NOTHING as Uint8Array }];
  const starts = columns.map((column) =>
    buffersOf(column).map((bytes) => {
      const start = bodyLength;
      spans.push(start, bytes.length);
      if (bytes.length > large.bytes.length) large = { start, bytes };
      bodyLength += bytes.length + (-bytes.length & 7);
      return start;
    }),
  );
  const nodes = columns.flatMap(nodesOf).flatMap(({ length, nulls }) => [length, nulls]);
  const description = [integer(8, columns[0].length), { longs: nodes, each: 2 }, { longs: spans, each: 2 }];
  const others = new Uint8Array(bodyLength - large.bytes.length);
  return {
    header: framed(MESSAGE.batch, description, bodyLength),
    bodyLength,
    columns: [...columns],
    starts,
    large,
    others,
  };
}

function place({ columns, starts, large, others }: Layout, index: number, column: Stored): void {
  columns[index] = column;
  buffersOf(column).forEach((bytes, k) => {
    const start = starts[index][k];
    if (bytes.length === 0) return;
    if (start === large.start) large.bytes = bytes;
    else others.set(bytes, start - (start > large.start ? large.bytes.length : 0));
  });
}

const sameShape = (a: Stored, b: Stored): boolean =>
  a.length === b.length &&
  a.nulls === b.nulls &&
  a.buffers.every((bytes, k) => bytes.length === b.buffers[k].length) &&
  a.children.every((child, k) => sameShape(child, b.children[k]));

/** The earlier layout with these columns in it, or a new one if they do not fit. */
function holding(columns: readonly Stored[], earlier: Layout | undefined): Layout {
  const all = [...columns.keys()];
  const changed = all.filter((i) => columns[i] !== earlier?.columns[i]);
  const fits = earlier && changed.every((i) => sameShape(earlier.columns[i], columns[i]));
  const layout = fits ? earlier : layOut(columns);
  for (const i of fits ? changed : all) place(layout, i, columns[i]);
  return layout;
}

export async function startArrow(
  sink: ByteSink,
  form: "stream" | "file",
  fields: readonly Field[],
  metadata: Readonly<Record<string, string>> = {},
): Promise<ArrowWriter> {
  const schema = schemaTable({
    fields,
    metadata: new Map(Object.entries({ [VERSION_KEY]: String(VERSION), ...metadata })),
  });
  const opening = Buffer.concat([
    Buffer.from(form === "file" ? `${FILE_SIGNATURE}\0\0` : ""),
    framed(MESSAGE.schema, schema, 0),
  ]);
  await sink.write(opening);
  let position = opening.length;
  const blocks: number[] = [];
  let layout: Layout | undefined;
  return {
    async write(columns) {
      layout = holding(columns, layout);
      const { header, bodyLength, large, others } = layout;
      await sink.write(header, others.subarray(0, large.start), large.bytes, others.subarray(large.start));
      if (form === "file") blocks.push(position, header.length, bodyLength);
      position += header.length + bodyLength;
    },
    abandon: () => sink.write(bufferOf(Int32Array.of(-1, 8))).catch(() => undefined),
    async finish() {
      if (form === "stream") return sink.write(END_MARKER);
      const footer = buildFlatBuffer([
        integer(2, METADATA_V5),
        { table: schema },
        { longs: [], each: 3 },
        { longs: blocks, each: 3 },
      ]);
      await sink.write(END_MARKER, footer, bufferOf(Int32Array.of(footer.length)), FILE_SIGNATURE);
    },
  };
}
