/** Finds a table's columns by name and gives their values, or says which line is at fault. */
import { DataError } from "../messages/errors.js";
import { formatCount, isDecimal, formatNumber } from "../messages/words.js";
import type { Table, TableColumn } from "./table.js";
import { parseUnit, type Unit } from "./units.js";

/** One name, or the preferred name and then its aliases. Case, blanks and underscores do not count. */
type Names = string | readonly string[];

interface Wanted {
  /** Converts from the unit that the table states: in a units row, as "time (ms)" or as "time_ms". */
  readonly unit?: Unit;
  /** Which column it is, from 1, in a table without a header row. */
  readonly position?: number;
  /** Gives undefined where the table has no such column. */
  readonly optional?: true;
  /** Lets cells be empty; they become NaN. */
  readonly gaps?: boolean;
  /** Lets cells be "inf", as a Q may. */
  readonly infinite?: boolean;
  /** `min` and `max` are included; `above` is not. */
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
}

const bare = (name: string): string => name.toLowerCase().replace(/[\s_-]+/g, "");

export const hasHeaderRow = (table: Table): boolean =>
  table.columns.some((column, i) => column.name !== String(i + 1));

/** The file and line of a row (from 0), to begin a message with. */
export const placeOfRow = (table: Table, row: number): string =>
  `${table.name}: ${table.lines ? `line ${formatCount(table.lines[row])}` : `row ${formatCount(row + 1)}`}`;

/** The column as "NAME_UNIT" names it, if it does. */
function withSuffix(column: TableColumn, name: string): TableColumn | undefined {
  if (column.name.length > 100) return undefined;
  for (const { index } of column.name.matchAll(/[\s_/]/g)) {
    const unit = column.name
      .slice(index + 1)
      .replace(/^in[\s_]/, "")
      .replace(/_(per_)?/g, "/");
    if (bare(column.name.slice(0, index)) === bare(name) && parseUnit(unit)) return { ...column, unit };
  }
  return undefined;
}

export function findColumn(table: Table, names: Names, position?: number): TableColumn | undefined {
  for (const name of [names].flat()) {
    const exact = table.columns.filter((column) => bare(column.name) === bare(name));
    const found =
      exact.length > 0 ? exact : table.columns.flatMap((column) => withSuffix(column, name) ?? []);
    if (found.length > 1)
      throw new DataError(
        `${table.name}: ${found.length} columns are named "${name}". Rename or remove all but one.`,
      );
    if (found.length === 1) return found[0];
  }
  return position && !hasHeaderRow(table) ? table.columns[position - 1] : undefined;
}

function missingColumn(table: Table, names: Names): DataError {
  const has = hasHeaderRow(table)
    ? `its columns are ${table.columns
        .slice(0, 30)
        .map((column) => column.name.slice(0, 40))
        .join(", ")}`
    : "it has no header row. Add a first line that names the columns";
  return new DataError(`${table.name}: there is no column named "${[names].flat()[0]}"; ${has}.`);
}

function sizeOfUnit(table: Table, column: TableColumn, unit: Unit | undefined): number {
  if (!unit || !column.unit) return 1;
  const stated = parseUnit(column.unit);
  if (stated?.unit === unit) return stated.size;
  throw new DataError(
    `${table.name}: column "${column.name}" is in "${column.unit}", which seisq cannot turn into ${unit}. Give it in ${unit}.`,
  );
}

function numberIn(table: Table, column: TableColumn, row: number): number {
  const cell = column.values[row];
  if (typeof cell === "number" || cell === "") return cell === "" ? NaN : cell;
  if (isDecimal(cell) || /^-?Infinity$/i.test(cell)) return Number(cell);
  const fault = /^[+-]?\d{1,3}[.,]\d{3}$/.test(cell)
    ? `could be ${cell.replace(",", ".")} or ${cell.replace(/[.,]/, "")}. Write decimal points, and no mark between thousands`
    : "is not a number";
  throw new DataError(
    `${placeOfRow(table, row)}: "${cell.slice(0, 40)}" in column "${column.name}" ${fault}.`,
  );
}

function faultOf(value: number, wanted: Wanted): string | undefined {
  if (Number.isNaN(value)) return wanted.gaps ? undefined : "has no value";
  if (!Number.isFinite(value) && !wanted.infinite) return "is infinite";
  if (wanted.above !== undefined && value <= wanted.above)
    return `is ${formatNumber(value)}, and must be above ${wanted.above}`;
  if (wanted.min !== undefined && value < wanted.min)
    return `is ${formatNumber(value)}, and must be at least ${wanted.min}`;
  if (wanted.max !== undefined && value > wanted.max)
    return `is ${formatNumber(value)}, and must be at most ${wanted.max}`;
  return undefined;
}

export function numberColumn<const Settings extends Wanted = object>(
  table: Table,
  names: Names,
  settings?: Settings,
): Settings extends { optional: true } ? Float64Array | undefined : Float64Array;
export function numberColumn(table: Table, names: Names, wanted: Wanted = {}): Float64Array | undefined {
  const column = findColumn(table, names, wanted.position);
  if (!column && wanted.optional) return undefined;
  if (!column) throw missingColumn(table, names);
  const size = sizeOfUnit(table, column, wanted.unit);
  return Float64Array.from({ length: column.values.length }, (_, row) => {
    const value = numberIn(table, column, row) * size;
    const fault = faultOf(value, wanted);
    if (fault) throw new DataError(`${placeOfRow(table, row)}: column "${column.name}" ${fault}.`);
    return value;
  });
}

/** A column as text, if the table has it. */
export function textColumn(table: Table, names: Names): readonly string[] | undefined {
  const values: ArrayLike<string | number> | undefined = findColumn(table, names)?.values;
  return values && Array.from(values, (cell) => (Number.isNaN(cell) ? "" : String(cell)));
}
