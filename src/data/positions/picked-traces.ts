/** Finds the picks of traces by where their sources and receivers stood, for a table that does not number its traces. */
import { DataError } from "../../messages/errors.js";
import { placeOfRow } from "../columns.js";
import type { Point } from "../survey.js";
import type { Table } from "../table.js";
import { receiverAt, sourceAt, type Positions } from "../traces/geometry.js";
import { placeColumns, pointsIn } from "./columns.js";

/** In metres: the table and the headers may be rounded differently. */
const ROUNDING = 0.051;

/** Gives the one of `values` that a number stands for, or NaN. */
function nearestAmong(values: readonly number[]): (value: number) => number {
  const sorted = Float64Array.from(new Set(values)).sort();
  const gap = sorted.reduce(
    (least, value, i) => (i > 0 ? Math.min(least, value - sorted[i - 1]) : least),
    Infinity,
  );
  const slack = Math.min(ROUNDING, gap / 2);
  return (value) => {
    let [low, high] = [0, sorted.length - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sorted[middle] < value - slack) low = middle + 1;
      else high = middle;
    }
    return Math.abs(sorted[low] - value) <= slack ? sorted[low] : NaN;
  };
}

/** Gives each trace's row in the table, if it has one. Undefined if the table has no positions. */
export function rowsByPosition(table: Table): ((at: Positions) => (number | undefined)[]) | undefined {
  const namings = (["source", "receiver"] as const).map((end) => ({ end, paired: true }));
  if (!namings.every((naming) => placeColumns(table, naming).x)) return undefined;
  const [sources, receivers] = namings.map((naming) => pointsIn(table, naming));
  const labeller = (axes: readonly (keyof Point)[]): ((source: Point, receiver: Point) => string) => {
    const [ofSource, ofReceiver] = [sources, receivers].map((points) =>
      axes.map((axis) => nearestAmong(points.map((point) => point[axis] ?? 0))),
    );
    return (source, receiver) =>
      axes.map((axis, k) => [ofSource[k](source[axis] ?? 0), ofReceiver[k](receiver[axis] ?? 0)]).join();
  };
  // Depths count only where they are needed, as in wells: a table and its traces often differ in their datum.
  const map = sources.at(0)?.y === undefined ? (["x"] as const) : (["x", "y"] as const);
  let repeated = 0;
  for (const labelOf of [labeller(map), labeller([...map, "z"])]) {
    const labels = sources.map((source, row) => labelOf(source, receivers[row]));
    const rows = new Map(labels.map((label, row) => [label, row]));
    if (rows.size === labels.length)
      return (at) => Array.from(at.offset, (_, i) => rows.get(labelOf(sourceAt(at, i), receiverAt(at, i))));
    repeated = labels.findIndex((label, row) => rows.get(label) !== row);
  }
  throw new DataError(
    `${placeOfRow(table, repeated)}: a later row has the same source and receiver. Keep one pick for each trace.`,
  );
}
