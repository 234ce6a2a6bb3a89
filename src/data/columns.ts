/** Finds a table's columns by name and gives their values, or says which line is at fault. */
import { DataError } from "../messages/errors.js";
import { type Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber, isDecimal } from "../messages/words.js";
import { aliasesOf, bare, resembles } from "./column-names.js";
import { rowCount, type Table, type TableColumn } from "./table.js";
import { parseUnit, type Unit } from "./units.js";

/** One name, or the preferred name and then its aliases. Case, blanks and underscores do not count. */
export type Names = string | readonly string[];

export interface Wanted {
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

/** What has been looked for in each table: the columns that were found, and the names that were not. */
const searches = new WeakMap<Table, { found: Set<string>; missed: Set<string> }>();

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

function columnNamed(table: Table, names: readonly string[]): TableColumn | undefined {
  for (const name of names) {
    const exact = table.columns.filter((column) => bare(column.name) === bare(name));
    const found =
      exact.length > 0 ? exact : table.columns.flatMap((column) => withSuffix(column, name) ?? []);
    if (found.length > 1)
      throw new DataError(
        `${table.name}: ${found.length} columns are named "${name}". Rename or remove all but one.`,
      );
    if (found.length === 1) return found[0];
  }
  return undefined;
}

function noted(
  table: Table,
  column: TableColumn | undefined,
  asked: readonly string[],
): TableColumn | undefined {
  const search = searches.get(table) ?? { found: new Set(), missed: new Set() };
  searches.set(table, search);
  if (column) search.found.add(column.name);
  else asked.forEach((name) => search.missed.add(name));
  return column;
}

export function findColumn(table: Table, names: Names, position?: number): TableColumn | undefined {
  const asked = [names].flat();
  const column =
    columnNamed(table, [...asked, ...aliasesOf(asked[0])]) ??
    (position && !hasHeaderRow(table) ? table.columns[position - 1] : undefined);
  return noted(table, column, asked);
}

/** Every column that has one of the names, in their order, for a caller that chooses among them. */
export const columnsNamed = (table: Table, names: readonly string[]): TableColumn[] =>
  findColumn(table, names) ? names.flatMap((name) => noted(table, columnNamed(table, [name]), []) ?? []) : [];

/** Once a tool has finished with a table: names each column that it did not read, but that looks like one it sought in vain. */
export function warnOfUnusedColumns(table: Table, reporter: Reporter): void {
  const search = searches.get(table);
  searches.delete(table);
  if (!search) return;
  for (const { name } of table.columns) {
    const meant = search.found.has(name)
      ? undefined
      : [...search.missed].find((each) => resembles(name, each));
    if (meant)
      reporter.warn(
        `${table.name}: column "${name}" is not used. If it is meant for ${meant}, give that in a column headed "${meant}", with any unit in brackets.`,
      );
  }
}

/** A header alone is an error wherever rows are needed. */
export function requireRows(table: Table): void {
  if (rowCount(table) === 0)
    throw new DataError(
      `${table.name}: the table has no rows. Add them below the line that names the columns.`,
    );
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
  requireRows(table);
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
