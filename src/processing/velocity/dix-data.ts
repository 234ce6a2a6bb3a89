/** Dix's conversion of a table of picks or of a section, and its reverse. */
import { axisValues, recordStep } from "../../data/axis.js";
import { numberColumn, placeOfRow } from "../../data/columns.js";
import { tableFrom, type Table } from "../../data/table.js";
import { mapSamples } from "../../data/traces/streams.js";
import { startTimes, traceOf, type Traces } from "../../data/traces/traces.js";
import { depthsAt } from "../../earth/time-layers.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount, toDigits } from "../../messages/words.js";
import { dixLayers, squaredRmsOf } from "./dix.js";
import { SLOWEST_VELOCITY, velocitiesInTable, type VelocityFunction } from "./functions.js";

/** So many picks that are left out are named one by one. */
const MAX_NAMED = 10;

type Columns = Record<string, ArrayLike<number>>;

/** The rows of each function, with its cdp and position where the functions have them. */
function tableOf(
  functions: readonly VelocityFunction[],
  columnsOf: (each: VelocityFunction) => Columns,
): Table {
  const columns: Record<string, number[]> = {};
  const numbered = functions.some(({ cdp }) => cdp !== 0);
  for (const each of functions) {
    const own = Object.entries(columnsOf(each));
    const repeated = (name: "cdp" | "x" | "y"): [string, ArrayLike<number>][] =>
      each[name] === undefined ? [] : [[name, new Float64Array(own[0][1].length).fill(each[name])]];
    for (const [name, values] of [
      ...(numbered ? repeated("cdp") : []),
      ...own,
      ...repeated("x"),
      ...repeated("y"),
    ])
      for (const value of Array.from(values)) (columns[name] ??= []).push(toDigits(value, 10));
  }
  return tableFrom(columns);
}

export function intervalsOfPicks(table: Table, drop: boolean, reporter: Reporter): Table {
  const functions = velocitiesInTable(table, undefined, reporter);
  if (functions[0].interval)
    throw new DataError(
      `${table.name}: it holds interval velocities already. Add --inverse for their rms velocities.`,
    );
  let dropped = 0;
  const onFault = (fault: string): void => {
    if (++dropped <= MAX_NAMED) reporter.warn(`${fault}, so that pick is left out.`);
  };
  const intervals = tableOf(functions, (each) => {
    const layers = dixLayers(each, drop ? onFault : undefined);
    const [top, bottom] = [layers.tops, layers.bottoms].map((times) => depthsAt(layers, times));
    return { time: layers.tops, end: layers.bottoms, interval_velocity: layers.values, top, bottom };
  });
  if (dropped > MAX_NAMED) reporter.warn(`${table.name}: ${formatCount(dropped)} picks are left out in all.`);
  return intervals;
}

/** The rms velocity at the bottom of each layer. */
export function picksOfIntervals(table: Table, reporter: Reporter): Table {
  const functions = velocitiesInTable(table, undefined, reporter, true);
  const ends = numberColumn(table, "end", { unit: "s", optional: true, gaps: true });
  return tableOf(functions, ({ times, velocities, rows = [] }) => {
    const last = rows[rows.length - 1];
    const time = [...Array.from(times).slice(1), ends?.[last] ?? NaN];
    const gap = rows.findIndex((row, k) => Math.abs((ends?.[row] ?? NaN) - time[k]) > 1e-6 * time[k]);
    if (gap >= 0)
      throw new DataError(
        `${placeOfRow(table, rows[gap])}: this layer does not end where the next begins. Correct its end.`,
      );
    if (!(time[time.length - 1] > times[times.length - 1]))
      throw new DataError(
        `${placeOfRow(table, last)}: the last layer needs an end after its time, which is its top. Give it in a column "end".`,
      );
    return { time, velocity: squaredRmsOf({ tops: times, values: velocities }, time).map(Math.sqrt) };
  });
}

/** A sample's interval velocity holds from the sample before it, so the two conversions undo each other. */
export function dixOfSection(input: Traces, inverse: boolean): Traces {
  const { time, name } = input;
  const dt = recordStep(time, name);
  return mapSamples(input, (batch, before) => {
    startTimes(time, batch).forEach((first, row) => {
      const [velocities, times] = [traceOf(batch, row), axisValues({ ...time, first })];
      const placeOf = (sample: number): string =>
        `${name}: trace ${formatCount(before + row + 1)}, sample ${formatCount(sample + 1)}`;
      const slow = velocities.findIndex((velocity) => velocity < SLOWEST_VELOCITY);
      if (slow >= 0) throw new DataError(`${placeOf(slow)}: ${velocities[slow]} is no velocity in m/s.`);
      if (inverse)
        return velocities.set(
          squaredRmsOf({ tops: times.map((t) => t - dt), values: velocities }, times).map(Math.sqrt),
        );
      const { picks, values } = dixLayers({ cdp: 0, times, velocities, placeOf });
      picks.forEach((sample, k) => (velocities[sample] = values[k]));
    });
    return batch.samples;
  });
}
