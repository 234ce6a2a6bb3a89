/** Frequency-domain data as a table: one row for each shot, receiver and frequency. */
import { findColumn, numberColumn, placeOfRow } from "../../data/columns.js";
import type { Point } from "../../data/survey.js";
import { rowCount, tableFrom, type Table } from "../../data/table.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import type { RecordedShot } from "./spectra.js";

export const POSITION_COLUMNS = ["source_x", "source_z", "receiver_x", "receiver_z"];

export interface Stations {
  readonly sources: readonly Point[];
  readonly receivers: readonly Point[];
}

/** `values` are by frequency and then source. */
export function spectraTable(
  { sources, receivers }: Stations,
  frequencies: readonly number[],
  values: readonly Float64Array[][],
): Table {
  const column = (value: (shot: number, receiver: number, frequency: number) => number): Float64Array =>
    new Float64Array(sources.length * receivers.length * frequencies.length).map((_, row) => {
      const pair = Math.floor(row / frequencies.length);
      return value(Math.floor(pair / receivers.length), pair % receivers.length, row % frequencies.length);
    });
  return tableFrom({
    shot: column((shot) => shot + 1),
    receiver: column((_, receiver) => receiver + 1),
    frequency: column((_, __, f) => frequencies[f]),
    re: column((shot, receiver, f) => values[f][shot][2 * receiver]),
    im: column((shot, receiver, f) => values[f][shot][2 * receiver + 1]),
    source_x: column((shot) => sources[shot].x),
    source_z: column((shot) => sources[shot].z),
    receiver_x: column((_, receiver) => receivers[receiver].x),
    receiver_z: column((_, receiver) => receivers[receiver].z),
  });
}

/** Gives each row's source or receiver: from the list that its number counts into, or else from the table's own columns. */
function locator(
  table: Table,
  end: "source" | "receiver",
  numbers: Float64Array,
  list?: readonly Point[],
): (row: number) => Point {
  if (list) {
    return (row) => {
      const point = list[numbers[row] - 1];
      if (!point)
        throw new DataError(
          `${placeOfRow(table, row)}: there is no ${end} ${numbers[row]} among the ${list.length} of --${end}s.`,
        );
      return { x: point.x, z: point.z };
    };
  }
  if (!findColumn(table, `${end}_x`)) {
    throw new DataError(
      `${table.name}: it does not say where the ${end}s are. Give --sources and --receivers, or let helmholtz write a .h5 file.`,
    );
  }
  const [x, z] = ["x", "z"].map((axis) => numberColumn(table, `${end}_${axis}`, { unit: "m" }));
  return (row) => ({ x: x[row], z: z[row] });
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
  const [sourceAt, receiverAt] = [
    locator(table, "source", shot, stations.sources),
    locator(table, "receiver", receiver, stations.receivers),
  ];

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
  return { frequencies, shots };
}
