/** As much of FlatBuffers as Arrow's messages need. Reading outside the bytes throws a RangeError. */
import { bufferOf, viewOf } from "../samples.js";

type Size = 1 | 2 | 4 | 8;

export class FlatTable {
  constructor(
    private readonly view: DataView,
    private readonly at = view.getUint32(0, true),
  ) {}

  static root = (bytes: Uint8Array): FlatTable => new FlatTable(viewOf(bytes));

  /** A signed integer of 1, 2, 4 or 8 bytes. */
  integer(field: number, size: Size, absent = 0): number {
    const at = this.place(field);
    return at === 0 ? absent : this.integerAt(at, size);
  }

  table(field: number): FlatTable | undefined {
    const at = this.target(field);
    return at === undefined ? undefined : new FlatTable(this.view, at);
  }

  text(field: number): string | undefined {
    const { start, count } = this.vector(field, 1);
    return start === 0 ? undefined : bufferOf(this.view).toString("utf8", start, start + count);
  }

  tables(field: number): FlatTable[] {
    const { start, count } = this.vector(field, 4);
    return Array.from(
      { length: count },
      (_, i) => new FlatTable(this.view, start + 4 * i + this.view.getUint32(start + 4 * i, true)),
    );
  }

  /** A vector of structs that each hold `each` 64-bit integers, as one flat list. */
  longs(field: number, each: number): number[] {
    const { start, count } = this.vector(field, 8 * each);
    const values: number[] = [];
    for (let i = 0; i < count * each; i++) values.push(this.integerAt(start + 8 * i, 8));
    return values;
  }

  private integerAt(at: number, size: Size): number {
    if (size === 8) return this.view.getUint32(at, true) + 2 ** 32 * this.view.getInt32(at + 4, true);
    return size === 4
      ? this.view.getInt32(at, true)
      : size === 2
        ? this.view.getInt16(at, true)
        : this.view.getInt8(at);
  }

  private place(field: number): number {
    const vtable = this.at - this.view.getInt32(this.at, true);
    const offset =
      4 + 2 * field < this.view.getUint16(vtable, true)
        ? this.view.getUint16(vtable + 4 + 2 * field, true)
        : 0;
    return offset && this.at + offset;
  }

  private target(field: number): number | undefined {
    const at = this.place(field);
    return at === 0 ? undefined : at + this.view.getUint32(at, true);
  }

  private vector(field: number, itemBytes: number): { start: number; count: number } {
    const at = this.target(field);
    const count = at === undefined ? 0 : this.view.getUint32(at, true);
    if (at !== undefined && at + 4 + count * itemBytes > this.view.byteLength)
      throw new RangeError("a list runs past its message");
    return { start: at === undefined ? 0 : at + 4, count };
  }
}

/** A table to write: its fields by number. */
export type Fields = readonly (FlatValue | undefined)[];
type FlatValue =
  | string
  | { readonly size: Size; readonly integer: number }
  | { readonly table: Fields }
  | { readonly tables: readonly Fields[] }
  | { readonly longs: readonly number[]; readonly each: number };

export const integer = (size: Size, value: number): FlatValue => ({ size, integer: value });

/** Lays each table out before what it points to, since offsets only run forward. The length is a multiple of 8. */
export function buildFlatBuffer(root: Fields): Uint8Array {
  let bytes = Buffer.alloc(8192);
  let view = viewOf(bytes);
  let end = 4;

  /** Reserves `count` bytes that start `skew` past a multiple of 8. */
  function reserve(count: number, skew = 0): number {
    const at = end + ((skew - end) & 7);
    end = at + count;
    if (end + 8 > bytes.length) view = viewOf((bytes = Buffer.concat([bytes], 2 * end + 8)));
    return at;
  }
  function putLong(at: number, value: number): void {
    view.setUint32(at, value, true);
    if (value !== value >>> 0) view.setInt32(at + 4, Math.floor(value / 2 ** 32), true);
  }
  function point(from: number, to: number): void {
    view.setUint32(from, to - from, true);
  }
  function vector(count: number, length: number): number {
    const at = reserve(4 + length, 4);
    view.setUint32(at, count, true);
    return at;
  }

  function child(value: Exclude<FlatValue, { size: Size }>): number {
    if (typeof value === "string") {
      const at = vector(Buffer.byteLength(value), Buffer.byteLength(value) + 1);
      bytes.write(value, at + 4);
      return at;
    }
    if ("table" in value) return table(value.table);
    if ("tables" in value) {
      const at = vector(value.tables.length, 4 * value.tables.length);
      value.tables.forEach((fields, i) => point(at + 4 + 4 * i, table(fields)));
      return at;
    }
    const at = vector(value.longs.length / value.each, 8 * value.longs.length);
    value.longs.forEach((long, i) => putLong(at + 4 + 8 * i, long));
    return at;
  }

  /** Every field gets a slot of 8 bytes, which aligns them all. */
  function table(fields: Fields): number {
    const vtable = reserve(4 + 2 * fields.length);
    const at = reserve(4 + 8 * fields.length, 4);
    view.setUint16(vtable, 4 + 2 * fields.length, true);
    view.setUint16(vtable + 2, 4 + 8 * fields.length, true);
    view.setInt32(at, at - vtable, true);
    fields.forEach((value, i) => {
      if (value === undefined) return;
      view.setUint16(vtable + 4 + 2 * i, 4 + 8 * i, true);
      if (typeof value !== "string" && "size" in value) putLong(at + 4 + 8 * i, value.integer);
      else point(at + 4 + 8 * i, child(value));
    });
    return at;
  }

  point(0, table(root));
  return bytes.subarray(0, end + (-end & 7));
}
