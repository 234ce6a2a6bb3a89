/** Arrow's column types and schemas. The numbers are those of the format's Schema.fbs. */
import { integer, type Fields, type FlatTable } from "./flatbuffer.js";

export const TYPE = {
  null: 1,
  int: 2,
  float: 3,
  binary: 4,
  text: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  interval: 11,
  list: 12,
  struct: 13,
  union: 14,
  fixedBinary: 15,
  fixedList: 16,
  map: 17,
  duration: 18,
  largeBinary: 19,
  largeText: 20,
  largeList: 21,
  runEnds: 22,
  binaryView: 23,
  textView: 24,
  listView: 25,
  largeListView: 26,
} as const;

/** A type's number, and the integer fields of its table in their order. Plain data. */
export interface ColumnType {
  readonly id: number;
  readonly parameters: readonly number[];
  readonly timezone?: string;
}

export interface Field {
  readonly name: string;
  readonly type: ColumnType;
  readonly children: readonly Field[];
  /** From the field's metadata. */
  readonly unit?: string;
  /** For a column that holds indices into a dictionary; `type` is then that of the dictionary's values. */
  readonly dictionary?: { readonly id: number; readonly indices: ColumnType };
}

export interface Schema {
  readonly fields: readonly Field[];
  readonly metadata: ReadonlyMap<string, string>;
}

export const INT32: ColumnType = { id: TYPE.int, parameters: [32, 1] };
export const INT64: ColumnType = { id: TYPE.int, parameters: [64, 1] };
export const FLOAT32: ColumnType = { id: TYPE.float, parameters: [1] };
export const FLOAT64: ColumnType = { id: TYPE.float, parameters: [2] };
export const plainType = (id: number): ColumnType => ({ id, parameters: [] });

/** The size and the default of each type's parameters. */
const PARAMETERS: Partial<Record<number, readonly (readonly [1 | 2 | 4, number])[]>> = {
  [TYPE.int]: [
    [4, 0],
    [1, 0],
  ],
  [TYPE.float]: [[2, 0]],
  [TYPE.decimal]: [
    [4, 0],
    [4, 0],
    [4, 128],
  ],
  [TYPE.date]: [[2, 1]],
  [TYPE.time]: [
    [2, 1],
    [4, 32],
  ],
  [TYPE.timestamp]: [[2, 0]],
  [TYPE.interval]: [[2, 0]],
  [TYPE.union]: [[2, 0]],
  [TYPE.fixedBinary]: [[4, 0]],
  [TYPE.fixedList]: [[4, 0]],
  [TYPE.duration]: [[2, 1]],
};

/** The bytes in one value of a type that is a number of fixed size; 0 for any other type. */
export function widthOf({ id, parameters }: ColumnType): number {
  const inBytes = (bits: number, least: number, most: number): number =>
    bits >= least && bits <= most && !(bits & (bits - 1)) ? bits / 8 : 0;
  if (id === TYPE.int) return inBytes(parameters[0], 8, 64);
  if (id === TYPE.float) return inBytes(16 * 2 ** parameters[0], 16, 64);
  if (id === TYPE.decimal) return inBytes(parameters[2], 32, 256);
  if (id === TYPE.time) return inBytes(parameters[1], 32, 64);
  if (id === TYPE.date) return parameters[0] === 0 ? 4 : 8;
  return id === TYPE.timestamp || id === TYPE.duration ? 8 : 0;
}

const MAX_COLUMNS = 4096;
const MAX_NESTING = 16;
const MAX_NAME_LENGTH = 4096;

function readType(id: number, table: FlatTable | undefined): ColumnType {
  const parameters = (PARAMETERS[id] ?? []).map(
    ([size, absent], i) => table?.integer(i, size, absent) ?? absent,
  );
  const timezone = id === TYPE.timestamp ? table?.text(1)?.slice(0, 100) : undefined;
  return { id, parameters, ...(timezone ? { timezone } : {}) };
}

export function readSchema(schema: FlatTable): Schema {
  let columns = 0;
  function readField(field: FlatTable, depth: number): Field {
    const name = field.text(0) ?? "";
    if (++columns > MAX_COLUMNS || depth > MAX_NESTING || name.length > MAX_NAME_LENGTH) {
      throw new RangeError(
        `it has more than ${MAX_COLUMNS} columns, ${MAX_NESTING} levels or ${MAX_NAME_LENGTH} characters in a name`,
      );
    }
    const unit = field
      .tables(6)
      .find((pair) => /^units?$/i.test(pair.text(0) ?? ""))
      ?.text(1)
      ?.slice(0, 100);
    const encoding = field.table(4);
    const indices = encoding?.table(1) ? readType(TYPE.int, encoding.table(1)) : INT32;
    return {
      name,
      type: readType(field.integer(2, 1), field.table(3)),
      children: field.tables(5).map((child) => readField(child, depth + 1)),
      ...(unit ? { unit } : {}),
      ...(encoding ? { dictionary: { id: encoding.integer(0, 8), indices } } : {}),
    };
  }
  if (schema.integer(0, 2) !== 0) throw new RangeError("it is big-endian");
  const pairs = schema
    .tables(2)
    .slice(0, 64)
    .map((pair) => [pair.text(0) ?? "", pair.text(1) ?? ""] as const);
  return { fields: schema.tables(1).map((field) => readField(field, 0)), metadata: new Map(pairs) };
}

function fieldTable({ name, type, children }: Field): Fields {
  const parameters = (PARAMETERS[type.id] ?? []).map(([size], i) => integer(size, type.parameters[i]));
  const table = type.timezone ? [...parameters, type.timezone] : parameters;
  return [
    name,
    integer(1, 1),
    integer(1, type.id),
    { table },
    undefined,
    { tables: children.map(fieldTable) },
  ];
}

export const schemaTable = ({ fields, metadata }: Schema): Fields => [
  integer(2, 0),
  { tables: fields.map(fieldTable) },
  { tables: [...metadata] },
];
