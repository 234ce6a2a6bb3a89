/** Numbers as people and their spreadsheets write them. */
import { isDecimal } from "../../src/messages/words.js";

type DecimalMark = "." | ",";

const EMPTY =
  /^(|[+-]?nan|na|n\/a|#n\/a|null|\(null\)|none|-+|—|–|-?1\.#(ind|qnan|snan|io)\d*|-?nan\(ind\))$/i;
const INFINITE = /^[+-]?(inf|infinity|∞|1\.#inf\d*)$/i;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};

export const isEmptyCell = (cell: string): boolean => EMPTY.test(cell);

/** The cell's value if `mark` is the decimal mark, or NaN. */
function valueWith(mark: DecimalMark, cell: string): number {
  if (cell.length > 64) return NaN;
  if (mark === "." && isDecimal(cell)) return Number(cell);
  // Full-width digits, a typographic minus, and Fortran's exponent.
  let text = cell
    .replace(/[！-～]/g, (wide) => wide.normalize("NFKC"))
    .replace(/[−–]/g, "-")
    .replace(/(?<=[\d.])d(?=[+-]?\d+$)/i, "e");
  if (INFINITE.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (GROUPED[mark].test(text)) text = text.replace(mark === "." ? /[,'’\s]/g : /[.'’\s]/g, "");
  if (mark === ",") text = text.includes(".") ? "" : text.replace(",", ".");
  return isDecimal(text) ? Number(text) : NaN;
}

export const isNumberCell = (cell: string): boolean =>
  !Number.isNaN(valueWith(".", cell)) || !Number.isNaN(valueWith(",", cell));

/**
 * Gives the reader for one table's cells. "1,234" has two readings, so the table's other cells decide, and then its
 * delimiter. Where they cannot, the cell is no number (NaN) and whoever needs it refuses it by name.
 */
export function numberReader(
  rows: readonly (readonly string[])[],
  delimiter: string,
): (cell: string) => number {
  const seen = { ".": false, ",": false };
  for (const cells of rows) {
    for (const cell of cells) {
      if (!cell.includes(",") && (seen["."] || !cell.includes("."))) continue;
      const [point, comma] = [valueWith(".", cell), valueWith(",", cell)].map(
        (value) => !Number.isNaN(value),
      );
      if (point !== comma) seen[point ? "." : ","] = true;
    }
  }
  const settled = seen["."] === seen[","] ? undefined : seen["."] ? "." : ",";
  return (cell) => {
    const point = valueWith(".", cell);
    if (!cell.includes(",") && settled !== "," && !Number.isNaN(point)) return point;
    const comma = valueWith(",", cell);
    if (Number.isNaN(point) || Number.isNaN(comma) || point === comma)
      return Number.isNaN(point) ? comma : point;
    const mark = settled ?? (delimiter === ";" && !seen["."] ? "," : undefined);
    return mark === "." ? point : mark === "," ? comma : NaN;
  };
}
