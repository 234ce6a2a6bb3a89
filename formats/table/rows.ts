/** Bytes to rows of cells: the encoding, the line ends and the delimiter are all found from the text. */
import { CsvError, parse } from "csv-parse/sync";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { isEmptyCell, isNumberCell } from "./numbers.js";

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** In order of preference. A blank stands for any run of blanks and tabs. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
/** A spreadsheet's errors, such as #DIV/0!, begin with # too, and so may the name of a column of row numbers. */
const COMMENT = /^\s*(#(?!n\/a|[a-z/0]+[!?]|#*[,;])|%|\/\/|```)/i;
const SAMPLE_LINES = 200;
const MAX_LINES = 3_000_000;
const MAX_CELLS = 20_000_000;

export function decodeText(bytes: Uint8Array): string {
  const [first, second, third, fourth] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0 && third && fourth === 0))
    return new TextDecoder("utf-16le").decode(bytes);
  if ((first === 0xfe && second === 0xff) || (first === 0 && second && third === 0 && fourth))
    return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

// eslint-disable-next-line no-control-regex -- these are what tells binary from text
const BINARY = /[\x00-\x08\x0e-\x19]/;

/** Whether a file that begins so could be a table. */
export const looksLikeText = (head: Uint8Array): boolean => !BINARY.test(decodeText(head.subarray(0, 4096)));

export const splitAtBlanks = (line: string): string[] =>
  [...line.matchAll(/"((?:[^"]|"")*)"(?=[ \t]|$)|[^ \t]+/g)].map(
    ([word, quoted]) => quoted?.replaceAll('""', '"') ?? word,
  );

/** Splits lines, of which comments have been blanked. Rows with nothing in them are left out. */
function split(lines: readonly string[], delimiter: string): Row[] {
  const rows: Row[] = [];
  const add = (cells: string[], line: number): null => {
    const trimmed = cells.map((cell) => cell.trim());
    if (trimmed.some(Boolean)) rows.push({ line, cells: trimmed });
    return null;
  };
  if (delimiter === " ") lines.forEach((line, i) => add(splitAtBlanks(line), i + 1));
  else if (!lines.some((line) => line.includes('"')))
    lines.forEach((line, i) => add(line.split(delimiter), i + 1));
  else {
    const settings = {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      ltrim: delimiter !== "\t",
    };
    parse(lines.join("\n"), { ...settings, on_record: (cells, { lines: line }) => add(cells, line) });
  }
  return rows;
}

export function mostCommon(values: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].reduce(
    (best, each) => (each[1] > best[1] || (each[1] === best[1] && each[0] > best[0]) ? each : best),
    [0, 0],
  )[0];
}

/** The right delimiter gives rows of one width whose cells are numbers. */
function delimiterScore(sample: readonly string[], delimiter: string): number {
  // Quoted text is no number under any delimiter, and may be cut in two at the sample's end.
  const unquoted = sample
    .join("\n")
    .replace(/"([^"]*)"/g, (_, cell: string) => (isNumberCell(cell.trim()) ? "0" : cell && "text"));
  const rows = split(unquoted.replaceAll('"', "").split("\n"), delimiter).map((row) => row.cells);
  const numeric = rows.filter((cells) => cells.some(isNumberCell));
  const width = mostCommon((numeric.length > 0 ? numeric : rows).map((cells) => cells.length));
  if (width < 2) return 0;
  const regular = rows.filter((cells) => cells.length === width);
  const cells = regular.flat().filter((cell) => !isEmptyCell(cell));
  const numbers = cells.filter(isNumberCell).length;
  const filled = numeric
    .filter((each) => each.length === width)
    .flat()
    .filter((cell) => !isEmptyCell(cell)).length;
  return (regular.length / rows.length) * (0.01 + numbers / Math.max(1, filled));
}

function findDelimiter(lines: readonly string[]): string {
  const filled = lines.filter((line) => /[^\s,;|]/.test(line));
  const sample =
    filled.length > SAMPLE_LINES
      ? [...filled.slice(0, SAMPLE_LINES / 2), ...filled.slice(-SAMPLE_LINES / 2)]
      : filled;
  // A title is full of blanks, so those are the delimiter only where they do clearly better.
  const scores = DELIMITERS.map(
    (delimiter) => delimiterScore(sample, delimiter) * (delimiter === " " ? 0.9 : 1),
  );
  const best = Math.max(...scores);
  return best < 0.02 && sample.some((line) => isNumberCell(line.trim()))
    ? "\t"
    : DELIMITERS[scores.indexOf(best)];
}

/** Rows cost far more memory than their bytes, so they are counted before any is made. */
function checkSize(text: string, name: string): void {
  let [lines, cells] = [0, 0];
  for (let i = 0; i < text.length; i++) {
    const character = text[i];
    if (character === "\n" || (character === "\r" && text[i + 1] !== "\n")) lines++;
    else if (
      character === " "
        ? text[i + 1] !== " "
        : character === "," || character === ";" || character === "\t" || character === "|"
    )
      cells++;
  }
  if (lines <= MAX_LINES && lines + cells <= MAX_CELLS) return;
  const limits = `${formatCount(MAX_LINES)} lines and ${formatCount(MAX_CELLS)} cells`;
  throw new DataError(
    `${name}: a table of text may have ${limits}, and this has more. Save it as Arrow or HDF5.`,
  );
}

/** `comments` are those above the first row, where NumPy writes its header. */
export function readRows(
  bytes: Uint8Array,
  name: string,
): { rows: Row[]; comments: Row[]; delimiter: string; lines: string[] } {
  const text = decodeText(bytes);
  if (BINARY.test(text))
    throw new DataError(`${name}: this is not a table: it holds binary data. Give a text file, such as CSV.`);
  checkSize(text, name);
  // DOS ended files with Ctrl-Z, and files that were joined have byte-order marks inside.
  const lines = text
    .replaceAll("\x1a", "")
    .replace(/[\ufeff\u200b]/g, "")
    .split(/\r?\r?\n|\r/);
  const stated = /^"?sep=(.)"?\s*$/i.exec(lines[0])?.[1];
  if (stated) lines[0] = "";
  let quoted = false;
  const content = lines.map((line) => {
    if (!quoted && COMMENT.test(line)) return "";
    if (line.includes('"') && line.split('"').length % 2 === 0)
      quoted = quoted ? false : /(^|[,;\t|]) *"/.test(line);
    return line;
  });
  const delimiter = stated ?? findDelimiter(content);
  try {
    const rows = split(content, delimiter);
    const above = lines
      .slice(0, (rows[0]?.line ?? 1) - 1)
      .map((line) => line.replace(COMMENT, "").replaceAll('"', ""));
    return {
      rows,
      comments: split(above, delimiter),
      delimiter,
      lines: [...above, ...lines.slice(above.length)],
    };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new DataError(
      `${name}: a quotation mark is opened and not closed by line ${error.lines}. Close it or remove it.`,
    );
  }
}
