/** Normal moveout: the sample at t = √(t0² + x²/v(t0)²) moves to t0. */
import { axisValues, knownStep, type Axis } from "../data/axis.js";
import { TIME_NAMES } from "../data/column-names.js";
import { numberColumn, placeOfRow } from "../data/columns.js";
import { rowCount, type Table } from "../data/table.js";
import { timeColumn, type TimeRecord } from "../data/times.js";
import { rowsFrom } from "../data/traces/cursor.js";
import { positionsOf } from "../data/traces/geometry.js";
import { headerColumn } from "../data/traces/headers.js";
import { atEnd, mapSamples } from "../data/traces/streams.js";
import { collect, startTimes, traceOf, type Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import { interpolate, interpolateLinearly } from "../signal/interpolation.js";
import { muteTrace, zoneBeside } from "../signal/mute.js";

/** Stacking velocities in m/s at rising times, for one `cdp`. */
export interface VelocityFunction {
  readonly cdp: number;
  readonly times: ArrayLike<number>;
  readonly velocities: ArrayLike<number>;
}

/** Anything slower is taken to be in km/s. */
export const SLOWEST_VELOCITY = 20;

/** From the columns `time`, `velocity` and, for more than one function, `cdp`. */
export function velocitiesInTable(table: Table, record: TimeRecord, reporter: Reporter): VelocityFunction[] {
  if (rowCount(table) === 0)
    throw new DataError(`${table.name}: the table has no rows. Give time and velocity.`);
  const times = timeColumn(table, TIME_NAMES, { use: "knots", record, position: 1 }, reporter);
  const velocities = numberColumn(table, ["velocity", "vrms", "vnmo", "vstack", "vel", "v"], {
    unit: "m/s",
    position: 2,
    min: SLOWEST_VELOCITY,
  });
  const cdps = numberColumn(table, "cdp", { optional: true }) ?? new Float64Array(times.length);
  const functions = new Map<number, { cdp: number; times: number[]; velocities: number[] }>();
  cdps.forEach((cdp, row) => {
    const each = functions.get(cdp) ?? { cdp, times: [], velocities: [] };
    if (times[row] <= (each.times.at(-1) ?? -Infinity))
      throw new DataError(`${placeOfRow(table, row)}: times must rise within a velocity function.`);
    each.times.push(times[row]);
    each.velocities.push(velocities[row]);
    functions.set(cdp, each);
  });
  return [...functions.values()].sort((a, b) => a.cdp - b.cdp);
}

/** From one trace, or from a section whose traces differ in `cdp`. */
export async function velocitiesInSection(section: Traces): Promise<VelocityFunction[]> {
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
  const shared = axisValues(gather.time);
  const timesFrom = (first: number): Float64Array =>
    first === gather.time.first ? shared : axisValues({ ...gather.time, first });
  return Array.from(startTimes(gather.time, gather), (first, row) => ({
    cdp: cdps[row],
    times: timesFrom(first),
    velocities: traceOf(gather, row),
  })).sort((a, b) => a.cdp - b.cdp);
}

/** 1/v² along an axis. Velocity is linear in time within a function, and 1/v² is linear in cdp between functions. */
function squaredSlowness(functions: readonly VelocityFunction[], position: number, time: Axis): Float64Array {
  const share = position % 1;
  const [left, right] = [functions[Math.floor(position)], functions[Math.ceil(position)]];
  const at = ({ times, velocities }: VelocityFunction, t: number): number =>
    1 / interpolateLinearly(times, velocities, t) ** 2;
  return axisValues(time).map((t) =>
    share === 0 ? at(left, t) : (1 - share) * at(left, t) + share * at(right, t),
  );
}

interface Moveout {
  /** The most that a wavelet may lengthen, in percent. */
  readonly stretch: number;
  readonly taper: number;
  readonly inverse: boolean;
}

/** Fills in the index of t for each t0, and gives the first index from which on the stretch is within its limit. */
function traceMoveout(
  arrivals: Float64Array,
  slowness: Float64Array,
  offset: number,
  time: Axis,
  stretch: number,
): number {
  let live = 0;
  for (let i = 0; i < arrivals.length; i++) {
    const t0 = time.first + i * time.step;
    arrivals[i] =
      offset === 0 ? i : (Math.sqrt(t0 * t0 + offset * offset * slowness[i]) - time.first) / time.step;
    if (offset !== 0 && t0 < 0) live = i + 1;
    else if (i > 0 && (arrivals[i] - arrivals[i - 1]) * (1 + stretch / 100) < 1 - 1e-9) live = i;
  }
  return live;
}

export function correctMoveout(
  input: Traces,
  functions: readonly VelocityFunction[],
  settings: Moveout,
  reporter: Reporter,
): Traces {
  const dt = knownStep(input.time, input.name);
  const { count } = input.time;
  const [places, indices] = [functions.map(({ cdp }) => cdp), rowsFrom(0, functions.length)];
  const arrivals = new Float64Array(count);
  let latest: { position: number; first: number; slowness: Float64Array } | undefined;
  let anyOffset = false;
  let [lowest, highest] = [Infinity, -Infinity];

  const corrected = mapSamples(input, (batch) => {
    const { offset } = positionsOf(batch, input.metadata);
    const cdps = headerColumn(batch, "cdp");
    const result = { count: batch.count, samples: new Float32Array(batch.samples.length) };
    for (const cdp of cdps) [lowest, highest] = [Math.min(lowest, cdp), Math.max(highest, cdp)];
    anyOffset ||= offset.some(Boolean);
    startTimes(input.time, batch).forEach((first, row) => {
      const time = { ...input.time, first };
      const position = interpolateLinearly(places, indices, cdps[row]);
      if (latest?.position !== position || latest.first !== first)
        latest = { position, first, slowness: squaredSlowness(functions, position, time) };
      const live = traceMoveout(arrivals, latest.slowness, offset[row], time, settings.stretch);
      const [trace, moved] = [traceOf(batch, row), traceOf(result, row)];
      if (settings.inverse) {
        for (let i = live; i + 1 < count; i++) {
          const end = Math.min(arrivals[i + 1], count - 1);
          for (let j = Math.ceil(arrivals[i]); j <= end; j++)
            moved[j] = interpolate(trace, i + (j - arrivals[i]) / (arrivals[i + 1] - arrivals[i]));
        }
      } else {
        for (let i = live; i < count && arrivals[i] <= count - 1; i++)
          moved[i] = interpolate(trace, arrivals[i]);
        if (live > 0) muteTrace(moved, 0, dt, zoneBeside(live * dt), settings.taper);
      }
    });
    return result.samples;
  });
  return atEnd(corrected, () => {
    const [first, last] = [places[0], places[places.length - 1]];
    if (places.length > 1 && (highest < first || lowest > last)) {
      const given = `the velocities are for cdp ${first} to ${last}`;
      if (lowest === 0 && highest === 0)
        throw new DataError(
          `${input.name}: cdp is 0 on every trace, but ${given}. Set cdp with seisq geometry or seisq sethead.`,
        );
      reporter.warn(
        `${input.name}: its cdp runs from ${lowest} to ${highest}, but ${given}, so the nearest function serves all.`,
      );
    }
    if (latest && !anyOffset)
      reporter.warn(
        `${input.name}: every offset is 0, so nothing moves. Set positions with seisq geometry or seisq sethead.`,
      );
  });
}
