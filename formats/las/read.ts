/** Well logs in the Canadian Well Logging Society's LAS format, versions 1.2 and 2.0. */
import type { Table, TableColumn } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";
import { isEmptyCell, numberReader } from "../table/numbers.js";
import { decodeText, splitAtBlanks, type Row } from "../table/rows.js";

/** One header line: MNEM.UNIT value : description. */
interface Item {
  readonly mnemonic: string;
  readonly unit: string;
  readonly value: string;
  readonly description: string;
}

interface Line {
  readonly line: number;
  readonly text: string;
}

/** The missing value of a file that has no NULL line. */
const USUAL_NULL = -999.25;

/** Whether a file that begins so is LAS. Comments, or a title, may stand before the first section. */
export const isLas = (head: Uint8Array): boolean =>
  /^[ \t]*~[VWC]/im.test(decodeText(head.subarray(0, 65536)));

function parseItem(text: string): Item {
  const colon = text.lastIndexOf(":");
  const body = colon < 0 ? text : text.slice(0, colon);
  // Some writers leave the dot out where there is no unit.
  const [, mnemonic, unit, value] = /^([^.]*)\.(\S*)(.*)$/s.exec(body) ??
    /^(\S*)()(.*)$/s.exec(body) ?? ["", "", "", ""];
  return {
    mnemonic: mnemonic.trim().toLowerCase(),
    unit,
    value: value.trim(),
    description: text.slice(body.length + 1).trim(),
  };
}

/** The lines of each section by its letter, without comments. */
function sectionsOf(text: string, name: string): Map<string, Line[]> {
  const sections = new Map<string, Line[]>();
  let current: Line[] = [];
  text.split(/\r*\n|\r/).forEach((raw, index) => {
    const content = raw.replaceAll("\x1a", "").trim();
    if (content === "" || content.startsWith("#")) return;
    if (!content.startsWith("~")) return void current.push({ line: index + 1, text: content });
    const letter = content.slice(1).trim().charAt(0).toUpperCase();
    if (sections.has(letter) && sections.has("A") && "AC".includes(letter)) {
      throw new DataError(
        `${name}: line ${formatCount(index + 1)} starts a second ~${letter} section. Put each log in a file of its own.`,
      );
    }
    // A vendor's own section, such as ~Core, must not replace the curves.
    current = [];
    if (!sections.has(letter)) sections.set(letter, current);
  });
  return sections;
}

/** Fixed-width numbers can touch, as in 1.5-999.25. */
function cellsOf(text: string): string[] {
  if (text.includes('"')) return splitAtBlanks(text);
  return text
    .split(/\s+/)
    .flatMap((cell) =>
      /^[-+]?\d*\.\d+(e[-+]?\d+)?-\d*\.\d/i.test(cell) ? cell.split(/(?<=\d)(?=-)/) : cell,
    );
}

function rowsOf(lines: readonly Line[], width: number, wrapped: boolean, name: string): Row[] {
  const rows: Row[] = [];
  const refuse = (line: number, count: number): never => {
    const fault = `has ${count} ${count === 1 ? "value" : "values"} where the ~C section lists ${width} curves`;
    throw new DataError(
      `${name}: ${wrapped ? "the depth step at " : ""}line ${formatCount(line)} ${fault}. Mend or remove it.`,
    );
  };
  let open: { line: number; cells: string[] } | undefined;
  let firstLineWidth: number | undefined;
  for (const { line, text } of lines) {
    const cells = cellsOf(text);
    firstLineWidth ??= cells.length;
    // A wrapped step starts with its depth alone on a line. Without this check a lost value would shift all that follow.
    if (wrapped && !open && firstLineWidth === 1 && cells.length !== 1)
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

/** Repeats of a mnemonic become gr_2, gr_3, ... */
function uniqueNames(curves: readonly Item[]): string[] {
  const taken = new Set<string>();
  return curves.map(({ mnemonic }, index) => {
    const stem = mnemonic || `curve_${index + 1}`;
    let name = stem;
    for (let copy = 2; taken.has(name); copy++) name = `${stem}_${copy}`;
    taken.add(name);
    return name;
  });
}

/** The curves as columns in their own units, with NaN for nulls. STRT, STOP and STEP are often wrong, and are not used. */
export function parseLas(bytes: Uint8Array, name: string): Table {
  const sections = sectionsOf(decodeText(bytes), name);
  const items = (letter: string): Item[] => (sections.get(letter) ?? []).map(({ text }) => parseItem(text));
  const find = (letter: string, mnemonic: string): Item | undefined =>
    items(letter).find((item) => item.mnemonic === mnemonic);
  // With no blank after the dot, as in "NULL.-999.25", the value stands where the unit would.
  const setting = (letter: string, mnemonic: string): string =>
    find(letter, mnemonic)?.value || find(letter, mnemonic)?.unit || "";

  const version = parseFloat(setting("V", "vers"));
  if (version >= 3)
    throw new DataError(
      `${name}: this is LAS ${Math.floor(version)}, and seisq reads 1.2 and 2.0. Export it as LAS 2.0 or CSV.`,
    );
  const curves = items("C");
  if (curves.length === 0)
    throw new DataError(
      `${name}: no ~C section lists the curves, so the columns have no names. Is the file whole?`,
    );
  const data = sections.get("A") ?? [];
  if (data.length === 0)
    throw new DataError(`${name}: there are no values under a ~A line. Is the file whole?`);

  const rows = rowsOf(data, curves.length, /^y/i.test(setting("V", "wrap")), name);
  const toNumber = numberReader(
    rows.map((row) => row.cells),
    " ",
  );
  const stated = Number(setting("W", "null").replace(",", ".") || NaN);
  const missing = Number.isNaN(stated) ? USUAL_NULL : stated;
  const columns = uniqueNames(curves).map((curve, c): TableColumn => {
    const values = new Float64Array(rows.length);
    const words: Row[] = [];
    rows.forEach((row, r) => {
      const value = toNumber(row.cells[c]);
      // Fortran prints stars for a number too wide for its field.
      if (Number.isNaN(value) && !isEmptyCell(row.cells[c]) && !/^\*+$/.test(row.cells[c])) words.push(row);
      values[r] = value === missing ? NaN : value;
    });
    if (words.length > 0 && words.length < values.filter(Number.isFinite).length) {
      const fault = `"${words[0].cells[c].slice(0, 40)}" in curve ${curve.slice(0, 40).toUpperCase()} is not a number`;
      throw new DataError(
        `${name}: line ${formatCount(words[0].line)}: ${fault}. Write ${missing} for a missing value.`,
      );
    }
    const unit =
      curves[c].unit.replace(/^[([]|[)\]]$/g, "").replace(/^[_.-]*$/, "") ||
      (c === 0 ? find("W", "strt")?.unit : "");
    const texts = (): string[] => rows.map(({ cells }) => (Number(cells[c]) === missing ? "" : cells[c]));
    return { name: curve, ...(unit ? { unit } : {}), values: words.length > 0 ? texts() : values };
  });

  // In version 1.2 a well's text values follow the colon.
  const well = version < 2 ? find("W", "well")?.description : find("W", "well")?.value;
  return {
    kind: "table",
    name,
    columns,
    lines: rows.map((row) => row.line),
    ...(well ? { title: well } : {}),
  };
}
