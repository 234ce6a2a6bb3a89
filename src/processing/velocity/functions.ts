/** Velocity functions: velocities against two-way time at one cdp, read from a table or a section. */
import { axisValues, knownStep } from "../../data/axis.js";
import { TIME_NAMES } from "../../data/column-names.js";
import { findColumn, numberColumn, placeOfRow } from "../../data/columns.js";
import { rowCount, type Table } from "../../data/table.js";
import { timeColumn, type TimeRecord } from "../../data/times.js";
import { headerColumn } from "../../data/traces/headers.js";
import { collect, startTimes, traceOf, type Traces } from "../../data/traces/traces.js";
import { indexGroups } from "../../math/groups.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import { sitesOf } from "./sites.js";

/** Velocities in m/s at rising times, for one `cdp`. */
export interface VelocityFunction {
  readonly cdp: number;
  readonly times: ArrayLike<number>;
  readonly velocities: ArrayLike<number>;
  /** Whether they are interval velocities, each from its time to the next. Otherwise they are rms, or stacking, velocities. */
  readonly interval?: boolean;
  /** Its midpoint in metres, if its table says. */
  readonly x?: number;
  readonly y?: number;
  /** The rows that it has in its table. */
  readonly rows?: readonly number[];
  /** Where one of its values came from, to begin a message with. */
  placeOf(index: number): string;
}

/** Anything slower is taken to be in km/s. */
export const SLOWEST_VELOCITY = 20;

const RMS_NAMES = ["velocity", "vrms", "vnmo", "vstack", "vel", "v"];
const INTERVAL_NAMES = ["interval_velocity", "vint"];

/**
 * From the columns `time`, `velocity` or `interval_velocity` and, for more than one function, `cdp`. With `interval`,
 * the velocities are interval velocities whatever their column is called.
 */
export function velocitiesInTable(
  table: Table,
  record: TimeRecord | undefined,
  reporter: Reporter,
  interval = !findColumn(table, RMS_NAMES) && !!findColumn(table, INTERVAL_NAMES),
): VelocityFunction[] {
  if (rowCount(table) === 0)
    throw new DataError(`${table.name}: the table has no rows. Give time and velocity.`);
  const times = timeColumn(table, TIME_NAMES, { use: "knots", record, position: 1 }, reporter);
  const velocities = numberColumn(
    table,
    interval ? [...INTERVAL_NAMES, "velocity", "vp", "vel", "v"] : RMS_NAMES,
    {
      unit: "m/s",
      position: 2,
      min: SLOWEST_VELOCITY,
    },
  );
  const cdps = numberColumn(table, "cdp", { optional: true }) ?? new Float64Array(times.length);
  const [x, y] = ["x", "y"].map((name) =>
    numberColumn(table, name, { unit: "m", optional: true, gaps: true }),
  );
  const functions = indexGroups([...cdps], Number).map((rows): VelocityFunction => {
    const early = rows.find((row, k) => k > 0 && times[row] <= times[rows[k - 1]]);
    if (early !== undefined)
      throw new DataError(`${placeOfRow(table, early)}: times must rise within a velocity function.`);
    return {
      cdp: cdps[rows[0]],
      times: rows.map((row) => times[row]),
      velocities: rows.map((row) => velocities[row]),
      interval,
      x: x?.[rows[0]],
      y: y?.[rows[0]],
      rows,
      placeOf: (index) => placeOfRow(table, rows[index]),
    };
  });
  return functions.sort((a, b) => a.cdp - b.cdp);
}

/** From one trace, or from a section whose traces differ in `cdp`. */
export async function velocitiesInSection(section: Traces): Promise<VelocityFunction[]> {
  if (section.time.unit === "m")
    throw new DataError(
      `${section.name}: this section is in depth, and stacking velocities are in time. Make an earth of it, with seisq earth --vp.`,
    );
  knownStep(section.time, section.name);
  const gather = await collect(section);
  const cdps = headerColumn(gather, "cdp");
  const bad = gather.samples.findIndex((velocity) => !(velocity >= SLOWEST_VELOCITY && velocity < Infinity));
  if (bad >= 0)
    throw new DataError(
      `${section.name}: trace ${formatCount(Math.floor(bad / gather.time.count) + 1)} holds ${gather.samples[bad]}, ` +
        `which is no velocity in m/s.`,
    );
  if (gather.count === 0 || new Set(cdps).size < gather.count)
    throw new DataError(
      `${section.name}: give one trace of velocities, or one for each cdp. Set cdp with seisq sethead.`,
    );
  const sites = sitesOf(gather, section.metadata);
  const placed = sites.some(({ x }) => x !== 0);
  const shared = axisValues(gather.time);
  const timesFrom = (first: number): Float64Array =>
    first === gather.time.first ? shared : axisValues({ ...gather.time, first });
  return Array.from(startTimes(gather.time, gather), (first, row) => ({
    cdp: cdps[row],
    ...(placed && { x: sites[row].x, y: sites[row].y }),
    times: timesFrom(first),
    velocities: traceOf(gather, row),
    placeOf: (sample: number) =>
      `${section.name}: trace ${formatCount(row + 1)}, sample ${formatCount(sample + 1)}`,
  })).sort((a, b) => a.cdp - b.cdp);
}
