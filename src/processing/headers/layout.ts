/** Where sources and receivers stood, from surveyors' tables. */
import { findColumn, hasHeaderRow, numberColumn, placeOfRow } from "../../data/columns.js";
import {
  CHANNEL,
  FIRST_RECEIVER,
  hasDepths,
  placesIn,
  requireColumn,
  SHOT,
  type End,
  type Naming,
  type Place,
} from "../../data/positions/columns.js";
import { rowCount, type Table } from "../../data/table.js";
import { DataError } from "../../messages/errors.js";
import { silent, type Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";

/** The ways in which a table may name a trace. */
export interface TraceLabel {
  /** Its number in the file, from 1. */
  readonly trace: number;
  readonly fldr: number;
  /** Counts the runs of equal `fldr`, from 0. */
  readonly shot: number;
  /** Its `tracf`, or where that is 0, its place in its shot. */
  readonly channel: number;
}

/** Each function refuses a trace that its table does not have. A missing one leaves that end as the headers have it. */
export interface Layout {
  source?(label: TraceLabel): Place;
  receiver?(label: TraceLabel): Place;
  /** After the last trace: checks what only the whole file can show, such as rows left over. */
  finish?(): void;
}

export function stationsIn(table: Table, end: End): Place[] {
  if (rowCount(table) === 0) throw new DataError(`${table.name}: the table has no rows.`);
  if (end !== "station" && findColumn(table, [], 3))
    throw new DataError(
      `${table.name}: it has no header row. Add a first line such as ${end === "source" ? "shot" : "channel"},x,y,elevation.`,
    );
  const naming: Naming = { end, unnamed: end === "station" ? ["x", "y", "elevation"] : ["x", "z"] };
  // A table of heights alone is in order, but not one whose coordinates go by an unknown name.
  const known = [SHOT, CHANNEL, FIRST_RECEIVER, "trace", "scalel"].filter((names) =>
    findColumn(table, names),
  );
  const places = placesIn(table, naming);
  const given = Object.values(places[0]).filter((value) => value !== undefined).length;
  if (!hasDepths(table, naming) || known.length + given < table.columns.length)
    requireColumn(table, naming, "x");
  return places;
}

/** The row of each label. A label may recur if its station does not move, as in a table with a row for each trace. */
export function rowsByLabel(
  table: Table,
  labels: readonly (string | undefined)[],
  stations: readonly Place[],
): (label: string, wantedBy?: string) => number {
  const rows = new Map<string, number>();
  labels.forEach((label, row) => {
    if (label === undefined) return;
    const earlier = stations[rows.get(label) ?? row];
    if (JSON.stringify(earlier) !== JSON.stringify(stations[row]))
      throw new DataError(`${placeOfRow(table, row)}: ${label} already has another position.`);
    rows.set(label, row);
  });
  return (label, wantedBy = "the traces have") => {
    const row = rows.get(label);
    if (row !== undefined) return row;
    const known = [...rows.keys()];
    throw new DataError(
      `${table.name}: ${wantedBy} ${label}, but the table does not; ` +
        `its ${formatCount(known.length)} run from ${known[0]} to ${known.at(-1)}.`,
    );
  };
}

/** Finds each trace's row in one table. */
interface Join {
  rowOf(label: TraceLabel): number;
  finish?(): void;
}

const listOf = (numbers: readonly number[]): string =>
  numbers.length > 8 ? `${numbers.slice(0, 6).join(", ")}, ..., ${numbers.at(-1)}` : numbers.join(", ");

/** SPS point files list a whole survey's stations, in no order that the traces need share. */
const isPointFile = (table: Table): boolean => Boolean(findColumn(table, ["source_point", "receiver_point"]));
const RELATIONS_FIX = "Give the relation file too, with --relations.";

function shotsByNumber(
  table: Table,
  stations: readonly Place[],
  numbers: Float64Array,
  reporter: Reporter,
): Join {
  const labels = Array.from(numbers, (number) => (Number.isNaN(number) ? undefined : `shot ${number}`));
  const rowOf = rowsByLabel(table, labels, stations);
  const firstChannels = new Map<number, number>();
  let latest = -1;
  return {
    rowOf({ fldr, shot, channel }) {
      // Traces sorted by receiver come back to a shot too, but with another channel.
      if (shot !== latest && firstChannels.get(fldr) === channel)
        reporter.warn(
          `${table.name}: the traces have shot ${fldr}, channel ${channel} more than once, and each gets the same source. If they are different shots, renumber fldr with seisq sethead.`,
        );
      if (!firstChannels.has(fldr)) firstChannels.set(fldr, channel);
      latest = shot;
      return rowOf(`shot ${fldr}`);
    },
    finish() {
      const spare = [...new Set(numbers)].filter(
        (number) => !Number.isNaN(number) && !firstChannels.has(number),
      );
      if (spare.length > 0) reporter.note(`${table.name}: no traces have shot ${listOf(spare)}`);
    },
  };
}

/** Row n is the file's nth shot. That is safe only if the shots' own numbers suggest no other pairing. */
function shotsByOrder(table: Table, reporter: Reporter): Join {
  const rows = rowCount(table);
  const numbers: number[] = [];
  const fix = isPointFile(table) ? RELATIONS_FIX : "Give the table a column shot, with each row's fldr.";
  return {
    rowOf({ fldr, shot }) {
      if (shot >= rows)
        throw new DataError(
          `${table.name}: the traces have shot ${shot + 1} (by order), but the table has ${formatCount(rows)} rows` +
            `${numbers.includes(fldr) ? `; fldr ${fldr} comes again after other shots` : ""}. ${fix}`,
        );
      numbers[shot] = fldr;
      return shot;
    },
    finish() {
      const counted = numbers.every((number, i) => number === i + 1);
      const couldBeRows = numbers.every((number) => number >= 1 && number <= rows);
      const consecutive = numbers.every((number, i) => number === numbers[0] + i);
      const rising = numbers.every((number, i) => i === 0 || number > numbers[i - 1]);
      const repeated = new Set(numbers).size < numbers.length;
      const spare = numbers.length < rows;
      if (!spare && rising) return;
      const facts = `${table.name}: its ${formatCount(rows)} rows go by order, and the traces have ${formatCount(numbers.length)} shot${numbers.length > 1 ? "s" : ""}, with fldr ${listOf(numbers)}`;
      const doubtful = spare
        ? isPointFile(table) || !consecutive || (couldBeRows && !counted)
        : couldBeRows && !repeated;
      if (doubtful) throw new DataError(`${facts}, so it is not clear which row is whose. ${fix}`);
      const taken = spare ? "the last rows are left over" : "the rows are taken in that order";
      reporter.warn(`${facts}; ${taken}. If that is wrong: ${fix}`);
    },
  };
}

/**
 * Heeds a column `trace`. It gives the row where nothing better does, and else is checked against `join`. A table of
 * one spread may count its channels as traces, so `join` goes on where the column ends, if the two have agreed so far.
 */
function withTraceNumbers(
  join: Join,
  table: Table,
  stations: readonly Place[],
  named: boolean,
  reporter: Reporter,
): Join {
  const numbers = numberColumn(table, "trace", { optional: true });
  if (!numbers) return join;
  const rows = new Map(Array.from(numbers, (number, row) => [number, row]));
  if (rows.size < numbers.length) return join;
  const differ = (a: number, b: number): boolean =>
    JSON.stringify(stations[a]) !== JSON.stringify(stations[b]);
  if (named) {
    let warned = false;
    return {
      ...join,
      rowOf(label) {
        const row = join.rowOf(label);
        if (warned || !differ(row, rows.get(label.trace) ?? row)) return row;
        warned = true;
        reporter.warn(
          `${placeOfRow(table, rows.get(label.trace) ?? row)}: trace ${label.trace} is shot ${label.fldr}, channel ${label.channel} in the traces, but not here. Shot and channel are followed; remove their columns to go by trace.`,
        );
        return row;
      },
    };
  }
  let [agreed, beyond, last] = [true, false, 0];
  return {
    rowOf(label) {
      const row = rows.get(label.trace);
      last = label.trace;
      if (row === undefined && !agreed)
        throw new DataError(
          `${table.name}: it has no row for trace ${formatCount(label.trace)}. Give one for each trace.`,
        );
      beyond ||= row === undefined;
      if (row === undefined) return join.rowOf(label);
      try {
        agreed &&= !differ(row, join.rowOf(label));
      } catch (error) {
        if (!(error instanceof DataError)) throw error;
        agreed = false;
      }
      return row;
    },
    finish() {
      if (beyond) join.finish?.();
      else if (numbers.some((number) => number > last))
        reporter.warn(
          `${table.name}: its rows go by trace number, and some are beyond the ${formatCount(last)} traces. If traces were removed, give it the columns shot and channel.`,
        );
    },
  };
}

function sourceJoin(table: Table, stations: readonly Place[], reporter: Reporter): Join {
  const numbers = numberColumn(table, SHOT, { optional: true });
  const join = numbers ? shotsByNumber(table, stations, numbers, reporter) : shotsByOrder(table, reporter);
  return withTraceNumbers(join, table, stations, numbers !== undefined, reporter);
}

/** `firstReceiver` is for a rolling spread. */
function receiverJoin(
  table: Table,
  stations: readonly Place[],
  firstReceiver: ((label: TraceLabel) => number) | undefined,
  reporter: Reporter,
): Join {
  const [shots, channels] = [SHOT, CHANNEL].map((names) => numberColumn(table, names, { optional: true }));
  const labelOf = (fldr: number, receiver: number): string =>
    shots ? `shot ${fldr}, channel ${receiver}` : `receiver ${receiver}`;
  // For each shot, or for all as shot 0: the rows that it has, and the highest that a trace has asked for.
  const [counts, highest] = [new Map<number, number>(), new Map<number, number>()];
  const labels = stations.map((_, row) => {
    const shot = shots?.[row] ?? 0;
    const count = (counts.get(shot) ?? 0) + 1;
    counts.set(shot, count);
    return labelOf(shot, channels?.[row] ?? count);
  });
  const rowOf = rowsByLabel(table, labels, stations);
  const join: Join = {
    rowOf(label) {
      const receiver = label.channel + (shots || !firstReceiver ? 0 : firstReceiver(label) - 1);
      const key = shots ? label.fldr : 0;
      highest.set(key, Math.max(receiver, highest.get(key) ?? 0));
      return rowOf(labelOf(label.fldr, receiver));
    },
    finish() {
      const short = [...highest].find(([key, receiver]) => receiver < (counts.get(key) ?? 0));
      if (!short || channels || (firstReceiver && !shots)) return;
      const facts = `${table.name}: its ${formatCount(counts.get(short[0]) ?? 0)} rows${shots ? ` for shot ${short[0]}` : ""} go by order, and the traces' channels end at ${short[1]}`;
      if (isPointFile(table)) throw new DataError(`${facts}. ${RELATIONS_FIX}`);
      reporter.warn(
        `${facts}; the last rows are left over. If that is wrong, give the table a column channel, or for a rolling spread give the sources first_receiver.`,
      );
    },
  };
  return withTraceNumbers(join, table, stations, channels !== undefined, reporter);
}

/**
 * From a table of sources and one of receivers. Channel c is receiver c, or receiver first_receiver + c − 1 if the
 * spread rolls. Receivers that have a `shot` column too are looked up by both.
 */
export function layoutOfTables(
  sources: Table | undefined,
  receivers: Table | undefined,
  reporter = silent,
): Layout {
  const joins: Join[] = [];
  const layout: Layout = { finish: () => joins.forEach((join) => join.finish?.()) };
  let firstReceiver: ((label: TraceLabel) => number) | undefined;
  if (sources) {
    const stations = stationsIn(sources, "source");
    const join = sourceJoin(sources, stations, reporter);
    const firsts = numberColumn(sources, FIRST_RECEIVER, { optional: true });
    joins.push(join);
    layout.source = (label) => stations[join.rowOf(label)];
    if (firsts) firstReceiver = (label) => firsts[join.rowOf(label)];
  }
  if (receivers) {
    const stations = stationsIn(receivers, "receiver");
    const join = receiverJoin(receivers, stations, firstReceiver, reporter);
    joins.push(join);
    layout.receiver = (label) => stations[join.rowOf(label)];
  }
  return layout;
}

/** From one table of stations: x, y, elevation, whether it has a geophone, its shot's number, and that shot's first geophone. */
export function layoutOfStations(table: Table, reporter = silent): Layout {
  if (!hasHeaderRow(table) && table.columns.length < 5) {
    throw new DataError(
      `${table.name}: stations need five columns: x, y, elevation, geophone (1 or 0), shot. For plain lists use --sources and --receivers.`,
    );
  }
  requireColumn(table, { end: "station", unnamed: ["x"] }, "x");
  const stations = stationsIn(table, "station");
  const planted = numberColumn(table, ["geophone", "has_geophone"], { position: 4 });
  const shots = numberColumn(table, SHOT, { position: 5, gaps: true }).map((shot) => (shot < 0 ? NaN : shot));
  const firsts = numberColumn(table, FIRST_RECEIVER, { position: 6, optional: true, gaps: true });
  const join = shotsByNumber(table, stations, shots, reporter);
  let count = 0;
  const geophoneRow = rowsByLabel(
    table,
    Array.from(planted, (has) => (has > 0 ? `geophone ${++count}` : undefined)),
    stations,
  );
  return {
    source: (label) => stations[join.rowOf(label)],
    receiver(label) {
      const first = Math.max(1, firsts?.[join.rowOf(label)] || 1);
      return stations[geophoneRow(`geophone ${first + label.channel - 1}`)];
    },
    finish: () => join.finish?.(),
  };
}
