/** First breaks, from a table and, for whatever it does not say of the geometry, the headers of the traces. */
import { numberColumn, placeOfRow } from "../../data/columns.js";
import type { Point } from "../../data/survey.js";
import { tableFrom, type Table } from "../../data/table.js";
import { positionsOf } from "../../data/traces/geometry.js";
import { headerColumn } from "../../data/traces/headers.js";
import type { Traces } from "../../data/traces/traces.js";
import { median } from "../../math/statistics.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";

export interface Pick {
  readonly source: Point;
  readonly receiver: Point;
  /** In seconds, as is the standard `error`. */
  readonly time: number;
  readonly error: number;
  /** The file and line, for messages. */
  readonly place: string;
}

type Ends = readonly [source: Point, receiver: Point];

export const distanceOf = ({ source, receiver }: Pick): number =>
  Math.hypot(receiver.x - source.x, receiver.z - source.z);

function endsInTable(table: Table): Ends[] {
  const [sx, gx] = [
    ["source_x", "sx"],
    ["receiver_x", "gx"],
  ].map((names) => numberColumn(table, names, { unit: "m" }));
  const [sz, gz] = [
    ["source", "sz"],
    ["receiver", "gz"],
  ].map(([end, short]) => {
    const elevation = numberColumn(table, `${end}_elevation`, { unit: "m", optional: true });
    return (
      numberColumn(table, [`${end}_z`, `${end}_depth`, short], { unit: "m", optional: true }) ??
      elevation?.map((value) => 0 - value)
    );
  });
  if (!sz !== !gz)
    throw new DataError(
      `${table.name}: it gives the depth of only one end of each ray. Give both source_z and receiver_z, or neither.`,
    );
  return Array.from(sx, (x, row) => [
    { x, z: sz?.[row] ?? 0 },
    { x: gx[row], z: gz?.[row] ?? 0 },
  ]);
}

/** A pick names its trace by its number in the file, or by `shot` (fldr) and `channel` (tracf). */
async function endsInHeaders(table: Table, traces: Traces): Promise<Ends[]> {
  const numbers = numberColumn(table, "trace", { optional: true });
  const [shots, channels] = numbers
    ? []
    : [
        ["shot", "fldr"],
        ["channel", "tracf"],
      ].map((names) => numberColumn(table, names));
  const wanted = numbers
    ? Array.from(numbers, (number) => `trace ${number}`)
    : Array.from(shots, (shot, row) => `shot ${shot}, channel ${channels[row]}`);
  const ends = new Map<string, Ends>();
  let count = 0;
  for await (const batch of traces.batches) {
    const at = positionsOf(batch, traces.metadata);
    const [fldr, tracf] = ["fldr", "tracf"].map((key) => headerColumn(batch, key));
    for (let i = 0; i < batch.count; i++) {
      const key = numbers ? `trace ${++count}` : `shot ${fldr[i]}, channel ${tracf[i]}`;
      ends.set(key, [
        { x: at.sourceX[i], z: at.sourceZ[i] },
        { x: at.receiverX[i], z: at.receiverZ[i] },
      ]);
    }
  }
  return wanted.map((key, row) => {
    if (!ends.has(key)) throw new DataError(`${placeOfRow(table, row)}: ${traces.name} has no ${key}.`);
    return ends.get(key) as Ends;
  });
}

/** Without stated errors, each pick's error is this fraction of the median time. */
export const DEFAULT_ERROR = 0.02;
/** In m/s. No ground is slower, so such times are in another unit. */
const MIN_SPEED = 20;

/** Rows without a time, and picks at the source itself, are passed over. `error` overrules the table's. */
export async function readPicks(
  table: Table,
  traces: Traces | undefined,
  error: number | undefined,
): Promise<Pick[]> {
  const times = numberColumn(table, ["time", "t", "pick"], { unit: "s", gaps: true });
  const errors = numberColumn(table, ["error", "time_error"], {
    unit: "s",
    optional: true,
    gaps: true,
    above: 0,
  });
  const ends = traces ? await endsInHeaders(table, traces) : endsInTable(table);
  const picks = ends
    .map(([source, receiver], row) => ({
      source,
      receiver,
      time: times[row],
      error: error ?? errors?.[row] ?? NaN,
      place: placeOfRow(table, row),
    }))
    .filter((pick) => !Number.isNaN(pick.time) && distanceOf(pick) > 0);
  const early = picks.find(({ time }) => time <= 0);
  if (early)
    throw new DataError(
      `${early.place}: the time is ${early.time} s, and must be above 0. Leave the cell empty where there is no pick.`,
    );
  if (picks.length < 3)
    throw new DataError(
      `${table.name}: it has ${picks.length} picks away from their sources, and at least 3 are needed.`,
    );
  const speed = median(picks.map((pick) => distanceOf(pick) / pick.time));
  if (speed < MIN_SPEED) {
    throw new DataError(
      `${table.name}: the picks travel at about ${formatNumber(speed, 2)} m/s. If the times are milliseconds, name the column time_ms.`,
    );
  }
  const usual = DEFAULT_ERROR * median(picks.map(({ time }) => time));
  return picks.map((pick) => ({ ...pick, error: pick.error || usual }));
}

export function residualTable(picks: readonly Pick[], predicted: Float64Array): Table {
  return tableFrom({
    source_x: picks.map(({ source }) => source.x),
    source_z: picks.map(({ source }) => source.z),
    receiver_x: picks.map(({ receiver }) => receiver.x),
    receiver_z: picks.map(({ receiver }) => receiver.z),
    time: picks.map(({ time }) => time),
    predicted,
    residual: predicted.map((time, i) => time - picks[i].time),
  });
}
