/** Tables as people save them: with a title, a header row, a units row, or none of these. */
import type { Table, TableColumn } from "../../src/data/table.js";
import { parseUnit } from "../../src/data/units.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { isEmptyCell, isNumberCell, numberReader } from "./numbers.js";
import { mostCommon, readRows, splitAtBlanks, type Row } from "./rows.js";

const MAX_COLUMNS = 100_000;

const numbersIn = (row: Row): number => row.cells.filter(isNumberCell).length;
const filledWidth = (row: Row): number => row.cells.findLastIndex(Boolean) + 1;
const bracketed = (cell: string): boolean => /^[([].*[)\]]$/.test(cell);
const isRule = (row: Row): boolean =>
  row.cells.every((cell) => /^[-=_:+\s]*$/.test(cell)) && /[-=_]{3}/.test(row.cells.join(""));

function isUnitsRow(row: Row): boolean {
  const filled = row.cells.filter((cell) => !isEmptyCell(cell));
  const units = filled.filter(
    (cell) => bracketed(cell) || cell.includes("/") || parseUnit(cell) || /^(unitless|%|db|api)$/i.test(cell),
  );
  return 2 * units.length >= filled.length;
}

/** Between blanks, "x (m)" is one name; and so is "Two Way Time" where wider gaps part the columns. */
function namesBetweenBlanks(line: string, width: number): string[] {
  const words = splitAtBlanks(line);
  const joined = splitAtBlanks(line.replace(/(?<=\S)[ \t]+(?=[([])/g, ""));
  return [words, joined, line.trim().split(/\s{2,}|\t/)].find((names) => names.length === width) ?? words;
}

interface Parts {
  readonly names?: Row;
  readonly units?: Row;
  readonly data: readonly Row[];
}

function findParts(
  rows: readonly Row[],
  comments: readonly Row[],
  asNames: (row: Row, width: number) => Row,
): Parts {
  const sample = rows.slice(0, 300).filter((row) => numbersIn(row) > 0);
  if (sample.length === 0) return { names: rows[0], data: rows.slice(1) };
  const usual = mostCommon(sample.map(numbersIn));
  const width = mostCommon(sample.map(filledWidth));
  const start = rows.findIndex((row) => numbersIn(row) >= usual);
  const wordsOnly = (row: Row): boolean => numbersIn(row) === 0 && !row.cells.every(isEmptyCell);
  const couldName = (row: Row): boolean => wordsOnly(row) && filledWidth(row) >= Math.min(2, width);

  const above = rows.slice(0, start).map((row) => asNames(row, width));
  const last = above.findLastIndex(couldName);
  if (last < 0) {
    const comment = comments.length > 0 ? asNames(comments[comments.length - 1], width) : undefined;
    const names =
      comment && start === 0 && wordsOnly(comment) && filledWidth(comment) === width ? comment : undefined;
    // A first row with a gap or a typing error is still data, not a title.
    const first = rows.findIndex(
      (row) => numbersIn(row) > 0 && (row.cells.length >= width || numbersIn(row) === filledWidth(row)),
    );
    return { names, data: rows.slice(first < 0 ? start : Math.min(first, start)) };
  }
  // A units row that is mostly blank, such as "s,", could not be taken for the names.
  const next = above[last + 1] as Row | undefined;
  const dashes = next?.cells.every((cell) => /^-?$/.test(cell));
  if (next && (dashes || wordsOnly(next)) && isUnitsRow(next))
    return { names: above[last], units: next, data: rows.slice(last + 2) };
  if (last > 0 && couldName(above[last - 1]) && isUnitsRow(above[last])) {
    return { names: above[last - 1], units: above[last], data: rows.slice(last + 1) };
  }
  // Between blanks, a title has as many cells as it has words.
  const isTitle =
    above[last].cells.length !== rows[start].cells.length && asNames(rows[last], width) !== rows[last];
  return { names: isTitle ? undefined : above[last], data: rows.slice(last + 1) };
}

/** Undoes what the writer does to keep a spreadsheet from running text as a formula. */
const unguarded = (cell: string): string => cell.replace(/^'(?='*[=+\-@])/, "");

function readColumn(cells: readonly string[], toNumber: (cell: string) => number): TableColumn["values"] {
  const values = Float64Array.from(cells, toNumber);
  const faults = cells.filter((cell, row) => Number.isNaN(values[row]) && !isEmptyCell(cell)).length;
  if (faults === 0) return values;
  // In a column of numbers with a typing error, the other cells are normalised, so that a message can name the bad one.
  if (2 * faults > cells.length) return cells.map(unguarded);
  // Digits alone may be a name, such as 007.
  const asWritten = (cell: string, row: number): boolean => Number.isNaN(values[row]) || /^\d+$/.test(cell);
  return cells.map((cell, row) =>
    isEmptyCell(cell) ? "" : asWritten(cell, row) ? unguarded(cell) : String(values[row]),
  );
}

/** `skipped` says how many of the file's lines are not in `bytes`, and after which line. */
export function parseTable(bytes: Uint8Array, name: string, skipped = { after: 0, count: 0 }): Table {
  const lineOf = ({ line }: Row): number => (line > skipped.after ? line + skipped.count : line);
  const { rows: all, comments, delimiter, lines } = readRows(bytes, name);
  const rows = all.filter((row) => !isRule(row));
  if (rows.length === 0) throw new DataError(`${name}: the table is empty.`);
  const { names, units, data } = findParts(rows, comments, (row, width) =>
    delimiter === " " ? { ...row, cells: namesBetweenBlanks(lines[row.line - 1], width) } : row,
  );
  const width = names ? filledWidth(names) : data.reduce((most, row) => Math.max(most, filledWidth(row)), 0);
  if (width > MAX_COLUMNS)
    throw new DataError(
      `${name}: the table has ${formatCount(width)} columns, and the limit is ${formatCount(MAX_COLUMNS)}.`,
    );
  const uneven = data.find((row) => row.cells.length < width || filledWidth(row) > width);
  if (uneven) {
    const other = names ? `the header on line ${formatCount(names.line)} has` : "other lines have";
    const cells = uneven.cells.length < width ? uneven.cells.length : filledWidth(uneven);
    const fault = `has ${cells} ${cells === 1 ? "cell" : "cells"} where ${other} ${width}`;
    throw new DataError(`${name}: line ${formatCount(lineOf(uneven))} ${fault}. Mend or remove that line.`);
  }
  const total = data.at(-1);
  if (total && /^(grand )?(totals?|sum|mean|average):?$/i.test(total.cells.find(Boolean) ?? "")) {
    throw new DataError(
      `${name}: line ${formatCount(lineOf(total))} sums up the others, and would be read as one more row. Remove it.`,
    );
  }

  const toNumber = numberReader(
    data.map((row) => row.cells),
    delimiter,
  );
  const columns: TableColumn[] = [];
  for (let i = 0; i < width; i++) {
    const heading = unguarded(names?.cells[i] ?? "");
    if (!heading && data.every((row) => !row.cells[i])) continue;
    const [, label, inBrackets] = /^([^([（]+)[([（]([^()[\]]*)[)\]）]$/.exec(heading) ?? [heading, heading];
    const unit = (inBrackets ?? units?.cells[i] ?? "").replace(/^[([]|[)\]]$/g, "").trim();
    columns.push({
      name: label.trim().replace(/\s+/g, " ").toLowerCase() || String(columns.length + 1),
      ...(isEmptyCell(unit) ? {} : { unit }),
      values: readColumn(
        data.map((row) => row.cells[i]),
        toNumber,
      ),
    });
  }
  return { kind: "table", name, columns, lines: data.map(lineOf) };
}
