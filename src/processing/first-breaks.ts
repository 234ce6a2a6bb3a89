/** First breaks: each trace is picked alone, and a pick that its neighbours contradict is made again where they expect it. */
import { knownStep } from "../data/axis.js";
import { DataError } from "../data/errors.js";
import { positionsOf } from "../data/geometry.js";
import { headerColumn } from "../data/headers.js";
import type { Reporter } from "../data/reporter.js";
import { tableFrom, type Table } from "../data/table.js";
import { startTimes, traceOf, type TraceBatch, type Traces } from "../data/traces.js";
import { counted } from "../data/words.js";
import { median } from "../signal/statistics.js";
import { OnsetFinder, type Onset } from "../signal/onset.js";
import { dominantPeriod } from "../signal/period.js";
import { isDead } from "./components.js";
import { finiteTraces, shotByShot } from "./streams.js";

export interface Picking {
  readonly tmin?: number;
  readonly tmax?: number;
  /** The dominant frequency. By default each shot's own. */
  readonly frequency?: number;
  /** A pick with a smaller rise in amplitude is left out. */
  readonly minRatio: number;
}

/** On each side. */
const NEIGHBOURS = 4;
const ROUNDS = 3;

/** A pick in samples after time 0, at a distance from the source. */
interface Point {
  readonly distance: number;
  readonly time: number;
}

/** The value at `distance` of Theil and Sen's line, which one or two wild points do not move. */
function expectedTime(points: readonly Point[], distance: number): number {
  if (points.length < 3) return NaN;
  const slopes = points.flatMap((a, i) => points.slice(0, i).map((b) => (a.time - b.time) / (a.distance - b.distance)));
  const slope = median(slopes.filter(Number.isFinite)) || 0;
  return median(points.map((point) => point.time + slope * (distance - point.distance)));
}

/** `starts` are the traces' start times, in samples. */
function pickShot(shot: TraceBatch, starts: Float64Array, distances: Float64Array, period: number, range: number[]): (Onset | undefined)[] {
  const length = shot.samples.length / shot.count;
  const trid = headerColumn(shot, "trid");
  const finders = Array.from(trid, (id, row) => (isDead(id) ? undefined : new OnsetFinder(traceOf(shot, row), period)));
  const inRange = (row: number, time: number): number => Math.max(0, Math.min(length - 1, Math.min(Math.max(time, range[0]), range[1]) - starts[row]));
  let onsets = finders.map((finder, row) => finder?.first(Math.ceil(inRange(row, -Infinity)), Math.floor(inRange(row, Infinity))));

  for (let round = 0; round < ROUNDS; round++) {
    const earlier = onsets;
    onsets = earlier.map((onset, row) => {
      const side = (direction: number): Point[] =>
        Array.from({ length: NEIGHBOURS }, (_, k) => row + direction * (k + 1)).flatMap((other) => {
          const pick = trid[other] === trid[row] ? earlier[other] : undefined;
          return pick ? [{ distance: distances[other], time: pick.position + starts[other] }] : [];
        });
      const [left, right] = [side(-1), side(1)];
      // At a kink in the arrivals only one side's line passes through the pick.
      const expected = [[...left, ...right], left, right].map((points) => expectedTime(points, distances[row]));
      if (!onset || Number.isNaN(expected[0])) return onset;
      if (expected.some((time) => Math.abs(onset.position + starts[row] - time) < period / 4)) return onset;
      const again = finders[row]?.within(inRange(row, expected[0] - period / 3), inRange(row, expected[0] + period / 3));
      // Near the source the arrivals curve away from any line, and an early, clear pick is then the right one.
      const clearlyFirst = again && onset.position < again.position && onset.ratio > 3 * Math.max(again.ratio, 2);
      return clearlyFirst ? onset : (again ?? onset);
    });
  }
  return onsets;
}

const COLUMNS = ["trace", "shot", "channel", "trid", "source_x", "source_z", "receiver_x", "receiver_z", "offset", "time", "time_error", "ratio"];

export async function pickFirstBreaks(input: Traces, { tmin = 0, tmax = Infinity, frequency, minRatio }: Picking, reporter: Reporter): Promise<Table> {
  const dt = knownStep(input.time, input.name);
  const rows: number[][] = [];
  let before = 0;
  for await (const shot of shotByShot(finiteTraces(input)).batches) {
    const at = positionsOf(shot, input.metadata);
    const ranges = at.offset.map((offset, row) => Math.hypot(offset, at.receiverZ[row] - at.sourceZ[row]));
    const distances = ranges.some((range) => range !== ranges[0]) ? ranges : ranges.map((_, row) => row);
    const starts = startTimes(input.time, shot).map((start) => start / dt);
    const period = frequency ? 1 / (frequency * dt) : dominantPeriod(shot.samples, input.time.count);
    const [fldr, tracf, trid] = ["fldr", "tracf", "trid"].map((key) => headerColumn(shot, key));
    (period > 0 ? pickShot(shot, starts, distances, period, [tmin / dt, tmax / dt]) : []).forEach((onset, row) => {
      if (!onset || onset.ratio < minRatio) return;
      const place = [at.sourceX, at.sourceZ, at.receiverX, at.receiverZ, at.offset].map((column) => Number(column[row].toFixed(6)));
      const estimates = [((onset.position + starts[row]) * dt).toPrecision(9), (onset.error * dt).toPrecision(3), onset.ratio.toPrecision(3)];
      rows.push([before + row + 1, fldr[row], tracf[row], trid[row], ...place, ...estimates.map(Number)]);
    });
    before += shot.count;
  }
  if (rows.length === 0) throw new DataError(`${input.name}: no trace has an onset that stands out of the noise. Check --tmin and --tmax, or lower --min-ratio.`);
  if (rows.length < before) reporter.warn(`${input.name}: ${counted(before - rows.length)} of ${counted(before)} traces are dead or have no clear onset, and get no pick.`);
  return tableFrom(Object.fromEntries(COLUMNS.map((name, k) => [name, rows.map((row) => row[k])])), input.name);
}
