import { rowCount, type Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { formatNumber } from "../../src/messages/words.js";

const NULL = "-999.25";

/** LAS files always state units. These are seisq's, for columns that came without one. */
const USUAL_UNITS: Readonly<Partial<Record<string, string>>> = {
  depth: "m",
  time: "s",
  vp: "m/s",
  vs: "m/s",
  rho: "kg/m3",
};

/** A dot, a blank or a colon would end a field early, and ~ or # would change what the line is. */
const mnemonic = (name: string): string => name.replace(/[^\w-]+/g, "_").toUpperCase();

function cell(value: number | string): string {
  if (typeof value === "number") return Number.isFinite(value) ? formatNumber(value, 12) : NULL;
  return value === "" ? NULL : `"${value.replace(/\p{Cc}/gu, " ").replaceAll('"', '""')}"`;
}

/** LAS 2.0, unwrapped. The first column is the depth or time. */
export function lasText(table: Table): string {
  const count = rowCount(table);
  const index = table.columns[0]?.values;
  if (!(index instanceof Float64Array) || count === 0 || !index.every(Number.isFinite)) {
    throw new DataError(
      `${table.name}: LAS needs a depth or time on every row, in the first column. Write CSV instead.`,
    );
  }
  const units = table.columns.map(
    ({ name, unit }) => unit ?? USUAL_UNITS[name.replace(/_(deviation|spread)$/, "")] ?? "",
  );
  const [indexUnit, ...others] = units.map((unit) =>
    String(unit)
      .replace(/µ|μ/g, "u")
      .replace(/[^!-9;-~]/g, ""),
  );
  const step = (index[count - 1] - index[0]) / Math.max(1, count - 1);
  const even = index.every((value, row) => Math.abs(value - index[0] - row * step) <= 1e-3 * Math.abs(step));
  const item = (name: string, unit: string, value: string, description: string): string =>
    `${`${name}.${unit}`.padEnd(22)} ${value.padEnd(16)} : ${description}`;

  const cells = table.columns.map(({ values }) => Array.from(values as ArrayLike<number | string>, cell));
  const widths = cells.map((column) => column.reduce((most, text) => Math.max(most, text.length), 0));
  const lines = [
    "~Version",
    item("VERS", "", "2.0", "CWLS log ASCII standard"),
    item("WRAP", "", "NO", "One line per step"),
    "~Well",
    item("STRT", indexUnit, cell(index[0]), "First index value"),
    item("STOP", indexUnit, cell(index[count - 1]), "Last index value"),
    item("STEP", indexUnit, even ? formatNumber(step, 8) : "0", "Step, or 0 if uneven"),
    item("NULL", "", NULL, "Missing value"),
    item("WELL", "", (table.title ?? "").replace(/[\p{Cc}:]/gu, " "), "Well"),
    ...["COMP", "FLD", "LOC", "CTRY", "SRVC", "DATE", "UWI"].map((name) => item(name, "", "", "")),
    "~Curve",
    ...table.columns.map(({ name }, c) => item(mnemonic(name), c === 0 ? indexUnit : others[c - 1], "", "")),
    "~ASCII",
  ];
  for (let row = 0; row < count; row++)
    lines.push(cells.map((column, c) => column[row].padStart(widths[c])).join(" "));
  return `${lines.join("\n")}\n`;
}
