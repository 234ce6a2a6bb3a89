/** Mutes on a stream, placed by offset or by picks. */
import { knownStep } from "../data/axis.js";
import { findColumn, numberColumn, placeOfRow } from "../data/columns.js";
import type { Table } from "../data/table.js";
import { positionsOf } from "../data/traces/geometry.js";
import { headerColumn } from "../data/traces/headers.js";
import { atEnd } from "../data/traces/streams.js";
import { mapBatches, startTimes, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import { muteTrace, zoneBeside, type Zone } from "../signal/mute.js";

interface OffsetMute {
  readonly inner: boolean;
  readonly taper: number;
  /** Whether the time is meant to change with offset. */
  readonly sloping: boolean;
}

/** Mutes above or below a time that depends on the offset in metres. */
export function muteByOffset(
  input: Traces,
  timeAt: (offset: number) => number,
  { inner, taper, sloping }: OffsetMute,
  reporter: Reporter,
): Traces {
  const dt = knownStep(input.time, input.name);
  let [anyTrace, anyOffset, anyKept] = [false, false, false];
  const muted = mapBatches(input, (batch) => {
    const { offset } = positionsOf(batch, input.metadata);
    startTimes(input.time, batch).forEach((start, row) => {
      const zone = zoneBeside(timeAt(offset[row]), inner);
      muteTrace(traceOf(batch, row), start, dt, zone, taper);
      anyKept ||= zone.top <= start + (input.time.count - 1) * dt && zone.bottom >= start;
    });
    [anyTrace, anyOffset] = [true, anyOffset || offset.some(Boolean)];
    return batch;
  });
  return atEnd(muted, () => {
    if (anyTrace && sloping && !anyOffset)
      reporter.warn(
        `${input.name}: every offset is 0, so the mute is flat. Set positions with seisq geometry or seisq sethead.`,
      );
    if (anyTrace && !anyKept)
      reporter.warn(`${input.name}: the mute leaves nothing. Times are in seconds and velocities in m/s.`);
  });
}

/** Looks up picks by `shot` and `channel` (fldr and tracf, with `trid` if given) where those tell rows apart, and else by `trace`. */
function picksIn(picks: Table): (batch: TraceBatch, before: number) => (number | undefined)[] {
  const times = numberColumn(picks, ["time", "pick"], { unit: "s", gaps: true });
  const columns = [["shot", "fldr"], ["channel", "tracf"], ["trid"]].filter(
    (names, i) => i < 2 || findColumn(picks, names),
  );
  const labelsOf = (values: readonly ArrayLike<number>[]): string[] =>
    Array.from(values[0], (_, row) => values.map((column) => column[row]).join());
  const named = columns.every((names) => findColumn(picks, names))
    ? labelsOf(columns.map((names) => numberColumn(picks, names)))
    : undefined;
  const byHeader = named && (new Set(named).size === named.length || !findColumn(picks, "trace"));
  if (!byHeader && !findColumn(picks, "trace"))
    throw new DataError(`${picks.name}: picks need the columns shot and channel, or trace, beside time.`);
  const found = new Map<string, number>();
  (byHeader ? named : labelsOf([numberColumn(picks, "trace")])).forEach((label, row) => {
    if (found.has(label))
      throw new DataError(
        `${placeOfRow(picks, row)}: this trace already has a pick. Keep one for each trace.`,
      );
    if (!Number.isNaN(times[row])) found.set(label, times[row]);
  });
  return (batch, before) => {
    const numbers = Float64Array.from({ length: batch.count }, (_, row) => before + row + 1);
    return labelsOf(
      byHeader ? columns.map((names) => headerColumn(batch, names[names.length - 1])) : [numbers],
    ).map((label) => found.get(label));
  };
}

interface PickWindow {
  /** The seconds before and after each pick that are kept whole. The ramps lie outside them. */
  readonly before: number;
  readonly after?: number;
  readonly taper: number;
  /** Removes the window and keeps the rest. */
  readonly inner: boolean;
}

export function muteByPicks(
  input: Traces,
  picks: Table,
  { before, after = Infinity, taper, inner }: PickWindow,
  reporter: Reporter,
): Traces {
  const dt = knownStep(input.time, input.name);
  const picksOf = picksIn(picks);
  let [total, unpicked] = [0, 0];
  const muted = mapBatches(input, (batch) => {
    const starts = startTimes(input.time, batch);
    picksOf(batch, total).forEach((pick, row) => {
      const zone: Zone =
        pick === undefined
          ? zoneBeside(Infinity)
          : { top: pick - before - taper, bottom: pick + after + taper };
      const trace = traceOf(batch, row);
      const kept = inner ? trace.slice() : trace;
      muteTrace(kept, starts[row], dt, zone, taper);
      if (inner) kept.forEach((value, i) => (trace[i] -= value));
      if (pick === undefined) unpicked++;
    });
    total += batch.count;
    return batch;
  });
  return atEnd(muted, () => {
    if (total > 0 && unpicked === total)
      throw new DataError(
        `${picks.name}: no pick belongs to a trace of ${input.name}. Its shot and channel must equal fldr and tracf.`,
      );
    if (unpicked > 0)
      reporter.warn(
        `${picks.name}: ${formatCount(unpicked)} of ${formatCount(total)} traces have no pick, and are ${inner ? "left whole" : "zeroed"}.`,
      );
  });
}
