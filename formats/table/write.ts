import { hasHeaderRow } from "../../src/data/columns.js";
import { rowCount, type Table, type TableColumn } from "../../src/data/table.js";
import { parseUnit } from "../../src/data/units.js";
import { formatNumber, toDigits } from "../../src/messages/words.js";

/** The shortest text for a number, without the noise of binary fractions or of a float32 that was widened. */
function numberCell(value: number): string {
  if (Number.isNaN(value)) return "";
  if (!Number.isFinite(value)) return value > 0 ? "inf" : "-inf";
  const exact = String(value);
  if (exact.length < 12 || Number.isSafeInteger(value)) return exact;
  for (let digits = 6; digits <= 9 && Math.fround(value) === value; digits++) {
    const short = toDigits(value, digits);
    if (Math.fround(short) === value) return String(short);
  }
  return formatNumber(value, 15);
}

/** One cell of CSV. Text that a spreadsheet would run as a formula gets an apostrophe, which our reader takes off. */
export function csvCell(value: number | string): string {
  if (typeof value === "number") return numberCell(value);
  const shown = value.replace(/[^\P{Cc}\n]/gu, " ");
  const text = /^\s*'*[=+\-@]/.test(shown) && !/^-\d+(\.\d+)?$/.test(shown) ? `'${shown.trimStart()}` : shown;
  return /[",;|\n]|^[\s#%/]|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Names under which tools look for a length, a time, a velocity or a density. */
const MEASURED =
  /^([sgr]?[xyz]|dep(t|th)?|md|tvd(ss)?|top|bottom|offset|elevation|t|time|[to]wt|frequency|v[ps]|vel(ocity|p|s)?|rho[bz]?|dens?(ity)?)$/;

/** Units are SI unless the heading says otherwise, so one that is not known stays wherever it could be taken for SI. */
export function columnHeading({ name, unit }: TableColumn): string {
  if (!unit || /^(unitless|none)$/i.test(unit)) return name;
  const size = parseUnit(unit)?.size;
  return (size === undefined ? MEASURED.test(name) : size !== 1) ? `${name} (${unit})` : name;
}

export function csvText(table: Table): string {
  const lines = hasHeaderRow(table)
    ? [table.columns.map((column) => csvCell(columnHeading(column))).join(",")]
    : [];
  for (let row = 0; row < rowCount(table); row++) {
    const line = table.columns.map((column) => csvCell(column.values[row])).join(",");
    // Readers skip a row with nothing in it.
    lines.push(/^,*$/.test(line) ? `NaN${line}` : line);
  }
  return `${lines.join("\n")}\n`;
}
