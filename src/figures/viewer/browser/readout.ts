/** The numbers under the cursor. They are the file's own, whatever the gain or the balance. */
import { indexOf, valueAt } from "../../../data/axis.js";
import type { Quantity } from "../../../plot/figure.js";
import { numeral } from "../../../plot/ticks.js";
import type { Frame } from "../content.js";
import type { Place } from "./gestures.js";

type Row = readonly [name: string, value: string];

function sampleAt(frame: Frame, place: Place): { column: number; row: number } | undefined {
  const [column, row] = [Math.round(indexOf(frame.x, place.x)), Math.round(indexOf(frame.y, place.y))];
  return column >= 0 && column < frame.x.count && row >= 0 && row < frame.y.count
    ? { column, row }
    : undefined;
}

const measured = (value: number, { unit }: Quantity, digits: number): string =>
  `${numeral(value, digits)}${unit ? ` ${unit}` : ""}`;

/** Where the nearest sample of `frame` is, then what each of the named frames holds there. */
export function valueRows(frame: Frame, named: readonly (readonly [string, Frame])[], place: Place): Row[] {
  const sample = sampleAt(frame, place);
  if (!sample) return [];
  const nearest = { x: valueAt(frame.x, sample.column), y: valueAt(frame.y, sample.row) };
  const values = named.flatMap(([name, other]): Row[] => {
    const at = sampleAt(other, nearest);
    return at ? [[name, measured(other.values[at.column * other.y.count + at.row], other.scale, 6)]] : [];
  });
  return [
    [frame.xAxis.label, measured(nearest.x, frame.xAxis, 10)],
    [frame.yAxis.label, measured(nearest.y, frame.yAxis, 8)],
    ...values,
  ];
}

export function headerRows(frame: Frame, place: Place): Row[] {
  const sample = sampleAt(frame, place);
  if (!sample) return [];
  return (frame.headers ?? []).map(([key, values]) => [
    key,
    String(typeof values === "object" ? values[sample.column] : values),
  ]);
}

/** Names and values enter the page as text nodes, never as markup. */
export function fillTable(table: HTMLTableElement, rows: readonly Row[]): void {
  table.replaceChildren();
  for (const [name, value] of rows) {
    const row = table.insertRow();
    row.appendChild(document.createElement("th")).textContent = name;
    row.insertCell().textContent = value;
  }
}
