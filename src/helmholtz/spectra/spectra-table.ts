/** Frequency-domain data as a table: one row for each shot, receiver and frequency. */
import { numberColumn, placeOfRow } from "../../data/columns.js";
import { placeColumns, pointsIn, requireColumn } from "../../data/positions/columns.js";
import { checkShotsAlongX, withoutY } from "../../data/positions/plane.js";
import { isMoving, spreadsIn, type PointTable, type Spread } from "../../data/positions/spreads.js";
import type { Point } from "../../data/survey.js";
import { rowCount, tableFrom, type Table } from "../../data/table.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import type { RecordedShot } from "./spectra.js";

export const POSITION_COLUMNS = ["source_x", "source_z", "receiver_x", "receiver_z"];

export interface Stations {
  readonly sources: PointTable;
  readonly receivers: PointTable;
}

/** `values` are by frequency and then source. */
export function spectraTable(
  spreads: readonly Spread[],
  frequencies: readonly number[],
  values: readonly Float64Array[][],
): Table {
  const pairs = spreads.reduce((sum, { receivers }) => sum + receivers.length, 0);
  function column(value: (shot: number, receiver: number, frequency: number) => number): Float64Array {
    const cells = new Float64Array(pairs * frequencies.length);
    let row = 0;
    spreads.forEach(({ receivers }, shot) => {
      for (let receiver = 0; receiver < receivers.length; receiver++)
        for (let f = 0; f < frequencies.length; f++) cells[row++] = value(shot, receiver, f);
    });
    return cells;
  }
  return tableFrom({
    shot: column((shot) => spreads[shot].number),
    receiver: column((shot, receiver) => spreads[shot].channels[receiver]),
    frequency: column((_, __, f) => frequencies[f]),
    re: column((shot, receiver, f) => values[f][shot][2 * receiver]),
    im: column((shot, receiver, f) => values[f][shot][2 * receiver + 1]),
    source_x: column((shot) => spreads[shot].source.x),
    source_z: column((shot) => spreads[shot].source.z),
    receiver_x: column((shot, receiver) => spreads[shot].receivers[receiver].x),
    receiver_z: column((shot, receiver) => spreads[shot].receivers[receiver].z),
  });
}

type Locator = (row: number) => Point;

/** Gives each row's source or receiver: from the list that its number counts into, or else from the table's own columns. */
function locator(
  table: Table,
  end: "source" | "receiver",
  numbers: Float64Array,
  list?: readonly Point[],
): Locator {
  if (list) {
    return (row) => {
      const point = list[numbers[row] - 1];
      if (!point)
        throw new DataError(
          `${placeOfRow(table, row)}: there is no ${end} ${numbers[row]} among the ${list.length} of --${end}s.`,
        );
      return point;
    };
  }
  const naming = { end, paired: true };
  if (!placeColumns(table, naming).x) {
    throw new DataError(
      `${table.name}: it does not say where the ${end}s are. Give --sources and --receivers, or let helmholtz write a .h5 file.`,
    );
  }
  requireColumn(table, naming, "z");
  const points = pointsIn(table, naming);
  return (row) => points[row];
}

/** For the sources and for the receivers. A moving spread's rows go by its own shot and channel numbers. */
function locators(
  table: Table,
  shot: Float64Array,
  receiver: Float64Array,
  { sources, receivers }: Partial<Stations>,
): Locator[] {
  if (!isMoving(sources, receivers))
    return [
      locator(table, "source", shot, sources?.points),
      locator(table, "receiver", receiver, receivers?.points),
    ];
  if (!sources || !receivers)
    throw new DataError(
      `${(sources ?? receivers)?.table.name}: its spread moves from shot to shot, so give both --sources and --receivers.`,
    );
  const spreads = new Map(spreadsIn(sources, receivers).map((spread) => [spread.number, spread]));
  const endsOf = (row: number): Point[] => {
    const spread = spreads.get(shot[row]);
    const place = spread?.channels.indexOf(receiver[row]) ?? -1;
    if (spread && place >= 0) return [spread.source, spread.receivers[place]];
    throw new DataError(
      `${placeOfRow(table, row)}: --sources and --receivers have no shot ${shot[row]}, receiver ${receiver[row]}.`,
    );
  };
  return [(row) => endsOf(row)[0], (row) => endsOf(row)[1]];
}

const sameFrequency = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-5 * b;

/** Without `wanted`, at every frequency of the table. A receiver that lacks one of them is left out of its shot. */
export function shotsInTable(
  table: Table,
  wanted: readonly number[] | undefined,
  stations: Partial<Stations>,
): { frequencies: readonly number[]; shots: RecordedShot[] } {
  const [shot, receiver, re, im] = ["shot", "receiver", "re", "im"].map((name) => numberColumn(table, name));
  const frequency = numberColumn(table, "frequency", { unit: "Hz", above: 0 });
  if (rowCount(table) === 0) throw new DataError(`${table.name}: the table has no rows.`);
  const held = [...new Set(frequency)].sort((a, b) => a - b);
  const frequencies = wanted ?? held;
  const lacking = frequencies.find((each) => !held.some((other) => sameFrequency(other, each)));
  if (lacking !== undefined) {
    const shown = held.map((each) => formatNumber(each));
    const list =
      shown.length > 16 ? `${shown.slice(0, 3).join(", ")}, ..., ${shown.at(-1)}` : shown.join(", ");
    throw new DataError(
      `${table.name}: it has no data at ${formatNumber(lacking)} Hz, only at ${list} Hz. Choose --frequencies from those.`,
    );
  }
  const places = new Map(
    held.map((each) => [each, frequencies.findIndex((other) => sameFrequency(each, other))]),
  );
  const [sourceAt, receiverAt] = locators(table, shot, receiver, stations);

  // For each shot and receiver, its row at each frequency.
  const rows = new Map<number, Map<number, number[]>>();
  frequency.forEach((each, row) => {
    const f = places.get(each) ?? -1;
    if (f < 0) return;
    const ofShot = rows.get(shot[row]) ?? new Map<number, number[]>();
    const ofReceiver = ofShot.get(receiver[row]) ?? frequencies.map(() => -1);
    if (ofReceiver[f] >= 0)
      throw new DataError(
        `${placeOfRow(table, row)}: shot ${shot[row]}, receiver ${receiver[row]} at ${formatNumber(each)} Hz comes twice.`,
      );
    ofReceiver[f] = row;
    rows.set(shot[row], ofShot.set(receiver[row], ofReceiver));
  });
  const shots = [...rows]
    .sort(([a], [b]) => a - b)
    .map(([number, ofShot]): RecordedShot => {
      const lists = [...ofShot].sort(([a], [b]) => a - b).map(([, list]) => list);
      const anyRows = lists.map((list) => Math.max(...list));
      return {
        number,
        source: sourceAt(anyRows[0]),
        receivers: anyRows.map((row) => ({ ...receiverAt(row), component: "p" })),
        missing: [...lists.keys()].filter((i) => lists[i].includes(-1)),
        values: frequencies.map((_, f) =>
          Float32Array.from(lists.flatMap((list) => (list[f] < 0 ? [0, 0] : [re[list[f]], im[list[f]]]))),
        ),
      };
    });
  checkShotsAlongX(
    shots,
    [...new Set([stations.sources, stations.receivers].map((list) => (list?.table ?? table).name))].join(
      " and ",
    ),
  );
  const inPlane = shots.map((each) => ({
    ...each,
    source: withoutY(each.source),
    receivers: each.receivers.map(({ x, z, component }) => ({ x, z, component })),
  }));
  return { frequencies, shots: inPlane };
}
