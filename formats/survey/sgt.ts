/**
 * pyGIMLi's .sgt picks: a count and a list of points, then a count and a list of picks that name their points by
 * number. A comment above each list names its columns.
 */
import { findColumn, numberColumn, placeOfRow } from "../../src/data/columns.js";
import { rowCount, type Table, type TableColumn } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount, isDecimal } from "../../src/messages/words.js";
import type { Row } from "./lines.js";

const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);
const cellsOf = ({ text }: Row): string[] => wordsOf(text.split("#", 1)[0]);
const isComment = ({ text }: Row): boolean => text.trimStart().startsWith("#");
const namesOf = ({ text }: Row): string[] => wordsOf(text.replaceAll("#", " ").toLowerCase());
const isCount = (row: Row | undefined): boolean => row !== undefined && /^\d+$/.test(cellsOf(row).join(" "));

const namesPoints = (names: readonly string[]): boolean =>
  names.length > 0 && names.every((name) => /^[xyz](\/\w+)?$/.test(name));
const namesPicks = (names: readonly string[]): boolean => names.includes("s") && names.includes("g");

export function isSgt(rows: readonly Row[]): boolean {
  const data = rows.filter((row) => !isComment(row));
  if (!isCount(data.at(0))) return false;
  if (/shot\/geophone/i.test(data[0].text) || rows.some((row) => isComment(row) && namesPicks(namesOf(row))))
    return true;
  // With no comments at all, only the two counts tell it from a table. Named columns without s and g are another method's.
  const points = Number(cellsOf(data[0])[0]);
  return (
    data.length === rows.length &&
    data.length > points + 2 &&
    isCount(data[points + 1]) &&
    cellsOf(data[1]).length > 1 &&
    cellsOf(data[points + 2]).length > 2
  );
}

interface List {
  readonly noun: string;
  readonly isNames: (names: readonly string[]) => boolean;
  /** The columns where no comment names them. */
  readonly usual: readonly string[];
}

const POINTS: List = { noun: "points", isNames: namesPoints, usual: ["x", "y", "z"] };
const PICKS: List = { noun: "picks", isNames: namesPicks, usual: ["s", "g", "t", "err"] };

/** The list whose count is the first of `rows`, and the rows that follow it. */
function readList(rows: readonly Row[], name: string, { noun, isNames, usual }: List): [Table, Row[]] {
  const at = (row: Row): string => `${name}: line ${formatCount(row.line)}`;
  const filled = rows.filter((row) => !isComment(row));
  const head = filled.at(0);
  if (!head) throw new DataError(`${name}: it ends before its ${noun}; the file is cut short.`);
  if (!isCount(head))
    throw new DataError(
      `${at(head)} should give the number of ${noun}. Check the count of the list above it.`,
    );
  const count = Number(cellsOf(head)[0]);
  const data = filled.slice(1, count + 1);
  if (count === 0 || data.length < count)
    throw new DataError(
      `${at(head)} announces ${formatCount(count)} ${noun}, and ${formatCount(filled.length - 1)} lines follow. Mend the count, or get the whole file.`,
    );
  const comments = rows.filter((row) => row.line > head.line && row.line < data[0].line);
  const names = comments.map(namesOf).findLast(isNames) ?? usual.slice(0, cellsOf(data[0]).length);
  const numbers = data.map((row) => {
    const cells = cellsOf(row);
    if (cells.length !== names.length)
      throw new DataError(
        `${at(row)} has ${cells.length} of the ${names.length} values of the ${noun} (${names.slice(0, 12).join(" ")}). Mend it, or the count on line ${formatCount(head.line)}.`,
      );
    const bad = cells.find((cell) => !isDecimal(cell) && !/^-?nan$/i.test(cell));
    if (bad !== undefined)
      throw new DataError(
        `${at(row)}: "${bad.slice(0, 40)}" is not a number. Write numbers with decimal points.`,
      );
    return cells.map(Number);
  });
  // A name may carry its unit, as in t/ms.
  const columns = names.map((each, k): TableColumn => {
    const [bare, unit] = each.split("/");
    return { name: bare, unit, values: Float64Array.from(numbers, (row) => row[k]) };
  });
  const last = data[count - 1].line;
  return [
    { kind: "table", name, columns, lines: data.map(({ line }) => line) },
    rows.filter(({ line }) => line > last),
  ];
}

/** The last axis in use points up: pyGIMLi writes a profile as x and y, with a z of 0 or none. */
function coordinatesOf(points: Table): Record<string, Float64Array> {
  const x = numberColumn(points, "x", { unit: "m" });
  const [y, z] = ["y", "z"].map((axis) => numberColumn(points, axis, { unit: "m", optional: true }));
  if (!z?.some(Boolean)) return { x, elevation: y ?? new Float64Array(x.length) };
  return y?.some(Boolean) ? { x, y, elevation: z } : { x, elevation: z };
}

/** A pick that is marked as not valid has no time. */
export function parseSgt(rows: readonly Row[], name: string): Table {
  const [points, rest] = readList(rows, name, POINTS);
  const [picks, after] = readList(rest, name, PICKS);
  // What may follow is a list of topography, with its own count.
  const spare = after.find((row) => !isComment(row));
  if (spare && !isCount(spare))
    throw new DataError(
      `${name}: line ${formatCount(spare.line)} is beyond the ${formatCount(rowCount(picks))} picks that the file announces. Mend the count.`,
    );
  const coordinates = Object.entries(coordinatesOf(points));
  const ends = Object.entries({ source: "s", receiver: "g" }).flatMap(([end, letter]): TableColumn[] => {
    const numbers = numberColumn(picks, letter);
    const bad = numbers.findIndex(
      (number) => !Number.isInteger(number) || number < 1 || number > rowCount(points),
    );
    if (bad >= 0)
      throw new DataError(
        `${placeOfRow(picks, bad)}: ${letter} is ${numbers[bad]}, but the points count from 1 to ${formatCount(rowCount(points))}. Mend that number.`,
      );
    return [
      { name: `${end}_point`, values: numbers },
      ...coordinates.map(([axis, values]) => ({
        name: `${end}_${axis}`,
        values: numbers.map((number) => values[number - 1]),
      })),
    ];
  });
  const valid = numberColumn(picks, "valid", { optional: true });
  const times = numberColumn(picks, "t", { unit: "s", gaps: true });
  const errors =
    findColumn(picks, "err")?.unit === "%"
      ? numberColumn(picks, "err", { gaps: true }).map((percent, row) => (percent * times[row]) / 100)
      : numberColumn(picks, "err", { unit: "s", optional: true, gaps: true });
  const columns = [
    ...ends,
    { name: "time", values: times.map((time, row) => (valid?.[row] === 0 ? NaN : time)) },
    // pyGIMLi writes 0 where no error was set.
    ...(errors?.some(Boolean) ? [{ name: "error", values: errors.map((error) => error || NaN) }] : []),
  ];
  return { ...picks, columns };
}
