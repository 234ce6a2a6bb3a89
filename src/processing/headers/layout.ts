/** Where sources and receivers stood, from surveyors' tables. */
import { findColumn, hasHeaderRow, numberColumn, placeOfRow } from "../../data/columns.js";
import { rowCount, type Table } from "../../data/table.js";
import { DataError } from "../../messages/errors.js";
import { formatCount } from "../../messages/words.js";

/** In metres. `depth` is below the surface at `elevation`. */
interface Station {
  readonly x: number;
  readonly y: number;
  readonly elevation: number;
  readonly depth: number;
}

/** Each function refuses a trace that its table does not have. A missing one leaves that end as the headers have it. */
export interface Layout {
  /** `shot` counts the runs of equal `fldr`, from 0. */
  source?(fldr: number, shot: number): Station;
  receiver?(fldr: number, channel: number, shot: number): Station;
}

const SHOT = ["shot", "fldr", "ffid"];
const CHANNEL = ["channel", "tracf", "receiver", "station"];
const FIRST = ["first_receiver", "first_geophone", "first"];

/** The columns may carry the end's name: `source_x` or `sx` as well as `x`. */
function stationsIn(table: Table, end: "source" | "receiver" | "station"): Station[] {
  if (rowCount(table) === 0) throw new DataError(`${table.name}: the table has no rows.`);
  const letter = end === "source" ? "s" : "g";
  const names = (...plain: string[]): string[] => [
    ...plain.flatMap((name) => [`${end}_${name}`, letter + name]),
    ...plain,
  ];
  const optional = (aliases: string[], position?: number): Float64Array | undefined =>
    numberColumn(table, aliases, { unit: "m", optional: true, position });
  const ordered = end === "station";
  if (!ordered && findColumn(table, [], 3))
    throw new DataError(
      `${table.name}: it has no header row. Add a first line such as ${end === "source" ? "shot" : "channel"},x,y,elevation.`,
    );
  const eastings = names("x", "easting");
  const x = numberColumn(table, findColumn(table, eastings) ? eastings : "x", { unit: "m", position: 1 });
  const y = optional(names("y", "northing"), ordered ? 2 : undefined);
  const elevation = optional(names("elevation", "elev"), ordered ? 3 : undefined);
  const depth = optional(elevation ? names("depth") : names("z", "depth"), ordered ? undefined : 2);
  return Array.from(x, (_, row) => ({
    x: x[row],
    y: y?.[row] ?? 0,
    elevation: elevation?.[row] ?? 0,
    depth: depth?.[row] ?? 0,
  }));
}

/** The row of each label. A label may recur if its station does not move, as in a table with a row for each trace. */
function rowsByLabel(
  table: Table,
  labels: readonly (string | undefined)[],
  stations: readonly Station[],
): (label: string) => number {
  const rows = new Map<string, number>();
  labels.forEach((label, row) => {
    if (label === undefined) return;
    const earlier = stations[rows.get(label) ?? row];
    if (JSON.stringify(earlier) !== JSON.stringify(stations[row]))
      throw new DataError(`${placeOfRow(table, row)}: ${label} already has another position.`);
    rows.set(label, row);
  });
  return (label) => {
    const row = rows.get(label);
    if (row !== undefined) return row;
    const known = [...rows.keys()];
    throw new DataError(
      `${table.name}: the traces have ${label}, but the table does not; ` +
        `its ${formatCount(known.length)} run from ${known[0]} to ${known.at(-1)}.`,
    );
  };
}

/** Shots go by their `fldr`, or in a table that does not number them, by their order. */
function sourceRows(
  table: Table,
  stations: readonly Station[],
  numbers: Float64Array | undefined,
): (fldr: number, shot: number) => number {
  const labelOf = (number: number): string => (numbers ? `shot ${number}` : `shot ${number} (by order)`);
  const labels = stations.map((_, row) =>
    Number.isNaN(numbers?.[row]) ? undefined : labelOf(numbers?.[row] ?? row + 1),
  );
  const rowOf = rowsByLabel(table, labels, stations);
  return (fldr, shot) => rowOf(labelOf(numbers ? fldr : shot + 1));
}

/**
 * From a table of sources and one of receivers. Channel c is receiver c, or receiver first_receiver + c − 1 if the
 * spread rolls. Receivers that have a `shot` column too are looked up by both.
 */
export function layoutOfTables(sources: Table | undefined, receivers: Table | undefined): Layout {
  const layout: Layout = {};
  let firstReceiver: (fldr: number, shot: number) => number = () => 1;
  if (sources) {
    const stations = stationsIn(sources, "source");
    const rowOf = sourceRows(sources, stations, numberColumn(sources, SHOT, { optional: true }));
    const firsts = numberColumn(sources, FIRST, { optional: true });
    layout.source = (fldr, shot) => stations[rowOf(fldr, shot)];
    if (firsts) firstReceiver = (fldr, shot) => firsts[rowOf(fldr, shot)];
  }
  if (receivers) {
    const stations = stationsIn(receivers, "receiver");
    const [shots, channels] = [SHOT, CHANNEL].map((names) =>
      numberColumn(receivers, names, { optional: true }),
    );
    const labelOf = (fldr: number | undefined, receiver: number): string =>
      shots ? `shot ${fldr}, channel ${receiver}` : `receiver ${receiver}`;
    const rowOf = rowsByLabel(
      receivers,
      stations.map((_, row) => labelOf(shots?.[row], channels?.[row] ?? row + 1)),
      stations,
    );
    layout.receiver = (fldr, channel, shot) =>
      stations[rowOf(labelOf(fldr, shots ? channel : firstReceiver(fldr, shot) + channel - 1))];
  }
  return layout;
}

/** From one table of stations: x, y, elevation, whether it has a geophone, its shot's number, and that shot's first geophone. */
export function layoutOfStations(table: Table): Layout {
  if (!hasHeaderRow(table) && table.columns.length < 5) {
    throw new DataError(
      `${table.name}: stations need five columns: x, y, elevation, geophone (1 or 0), shot. For plain lists use --sources and --receivers.`,
    );
  }
  const stations = stationsIn(table, "station");
  const planted = numberColumn(table, ["geophone", "has_geophone"], { position: 4 });
  const shots = numberColumn(table, SHOT, { position: 5, gaps: true }).map((shot) => (shot < 0 ? NaN : shot));
  const firsts = numberColumn(table, FIRST, { position: 6, optional: true, gaps: true });
  const sourceRow = sourceRows(table, stations, shots);
  let count = 0;
  const geophoneRow = rowsByLabel(
    table,
    Array.from(planted, (has) => (has > 0 ? `geophone ${++count}` : undefined)),
    stations,
  );
  return {
    source: (fldr, shot) => stations[sourceRow(fldr, shot)],
    receiver(fldr, channel, shot) {
      const first = Math.max(1, firsts?.[sourceRow(fldr, shot)] || 1);
      return stations[geophoneRow(`geophone ${first + channel - 1}`)];
    },
  };
}
