/** The lines of a LAS file's data section as rows of cells. */
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import type { Row } from "../table/rows.js";
import type { Line } from "./sections.js";

const unquoted = (cell: string): string =>
  /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell.replace(/^'(.*)'$/s, "$1");

/** Fixed-width numbers can touch, as in 1.5-999.25. */
function betweenBlanks(text: string): string[] {
  const words = /["']/.test(text)
    ? text.match(/(?:"(?:[^"]|""){0,999}"|'[^']{0,999}')(?!\S)|\S+/g)
    : text.trim().split(/\s+/);
  return (words ?? []).flatMap((cell) =>
    /^[-+]?\d*\.\d+(e[-+]?\d+)?-\d*\.\d/i.test(cell)
      ? cell.split(/(?<=\d)(?=-)/)
      : cell.length > 1 && /^["']/.test(cell)
        ? unquoted(cell)
        : cell,
  );
}

function between(delimiter: string, text: string): string[] {
  const cells: string[] = [];
  let open = false;
  for (const piece of text.split(delimiter)) {
    if (open) cells[cells.length - 1] += delimiter + piece;
    else cells.push(piece);
    if (piece.split('"').length % 2 === 0) open = !open;
  }
  return cells.map((cell) => unquoted(cell.trim()));
}

/** Splits by blanks, unless DLM names another delimiter, or only another gives the first line a value for each curve. */
export function splitLines(lines: readonly Line[], width: number, stated: string): Row[] {
  const fits = (delimiter: string): boolean => between(delimiter, lines[0].text).length === width;
  const named = /^comma/i.test(stated) ? "," : /^tab/i.test(stated) && fits("\t") ? "\t" : undefined;
  const words = betweenBlanks(lines[0].text);
  const blanksFit = words.length === width && !/[,;]$/.test(words[0]);
  const delimiter =
    named ?? (blanksFit ? undefined : ["\t", ";", ","].find((each) => fits(each) && width > 1));
  return lines.map(({ line, text }) => ({
    line,
    cells: delimiter ? between(delimiter, text) : betweenBlanks(text),
  }));
}

/** Where values have run together or are blank, a line is cut at the columns of a whole line of the same length. */
export function cutAtColumns(rows: readonly Row[], lines: readonly Line[], width: number): Row[] {
  const endsOf = (text: string): number[] =>
    Array.from(text.matchAll(/\S+/g), (word) => word.index + word[0].length);
  const [ends = [], again] = lines
    .slice(0, 1000)
    .map(({ text }) => endsOf(text))
    .filter((each) => each.length === width);
  if (String(ends) !== String(again)) return [...rows];
  return rows.map((row, i) => {
    const { text } = lines[i];
    if (row.cells.length >= width || text.length !== ends[width - 1]) return row;
    const fields = ends.map((end, c) => text.slice(ends[c - 1] ?? 0, end));
    return fields.every((field) => /^ *\S*$/.test(field))
      ? { ...row, cells: fields.map((field) => field.trim()) }
      : row;
  });
}

/** One row of `width` cells for each depth step. */
export function depthSteps(lines: readonly Row[], width: number, wrapped: boolean, name: string): Row[] {
  const rows: Row[] = [];
  const refuse = (line: number, count: number): never => {
    const fault = `has ${count} ${count === 1 ? "value" : "values"} where the ~C section lists ${width} curves`;
    throw new DataError(
      `${name}: ${wrapped ? "the depth step at " : ""}line ${formatCount(line)} ${fault}. Mend or remove it.`,
    );
  };
  let open: { line: number; cells: string[] } | undefined;
  for (const { line, cells } of lines) {
    // A wrapped step starts with its depth alone on a line. Without this check a lost value would shift all that follow.
    if (wrapped && !open && lines[0].cells.length === 1 && cells.length !== 1)
      refuse(rows[rows.length - 1].line, width - 1);
    open ??= { line, cells: [] };
    for (const cell of cells) open.cells.push(cell);
    if (wrapped && open.cells.length < width) continue;
    if (open.cells.length !== width) refuse(open.line, open.cells.length);
    rows.push(open);
    open = undefined;
  }
  if (open) refuse(open.line, open.cells.length);
  return rows;
}
