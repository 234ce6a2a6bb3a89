/** First breaks: each trace is picked alone, and a pick that its neighbours contradict is made again where they expect it. */
import { knownStep } from "../data/axis.js";
import { tableFrom, type Table } from "../data/table.js";
import { faultsOf, KEEP_CLIPPED, Omissions, type TraceFault } from "../data/traces/faults.js";
import { positionsOf, straightDistances } from "../data/traces/geometry.js";
import { headerColumn } from "../data/traces/headers.js";
import { shotsOf } from "../data/traces/shots.js";
import { startTimes, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { clamp } from "../math/range.js";
import { median } from "../math/statistics.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import { OnsetFinder, type Onset } from "../signal/onset.js";
import { dominantPeriod } from "../signal/period.js";

interface Picking {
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
/** A pick with a smaller rise in amplitude is not used to check its neighbours. */
const CLEAR_RATIO = 3;
/** In samples. */
const SHORTEST_PERIOD = 4;

/** A pick in samples after time 0, at a distance from the source. */
interface Point {
  readonly distance: number;
  readonly time: number;
}

/** The value at `distance` of Theil and Sen's line, which one or two wild points do not move. */
function expectedTime(points: readonly Point[], distance: number): number {
  if (points.length < 3) return NaN;
  const slopes = points.flatMap((a, i) =>
    points.slice(0, i).map((b) => (a.time - b.time) / (a.distance - b.distance)),
  );
  const slope = median(slopes.filter(Number.isFinite)) || 0;
  return median(points.map((point) => point.time + slope * (distance - point.distance)));
}

/** One shot, with times in samples. */
interface Spread {
  readonly shot: TraceBatch;
  /** The traces that have one are zeros here, and get no pick. */
  readonly faults: readonly (TraceFault | undefined)[];
  readonly starts: Float64Array;
  /** From the source, in metres. */
  readonly ranges: Float64Array;
  readonly earliest: number;
  readonly latest: number;
}
type Onsets = (Onset | undefined)[];

/** The rows on one side of a trace that are of its component and have a clear pick. */
function neighboursOf(row: number, direction: number, onsets: Onsets, { shot }: Spread): number[] {
  const trid = headerColumn(shot, "trid");
  const rows = Array.from({ length: NEIGHBOURS }, (_, k) => row + direction * (k + 1));
  return rows.filter((other) => trid[other] === trid[row] && (onsets[other]?.ratio ?? 0) > CLEAR_RATIO);
}

/** The index in a trace that is nearest a time and within the limits. */
function allowedIndex({ shot, starts, earliest, latest }: Spread, row: number, time: number): number {
  return Math.max(
    0,
    Math.min(shot.samples.length / shot.count - 1, clamp(time, earliest, latest) - starts[row]),
  );
}

function repickOutliers(
  onsets: Onsets,
  finders: readonly OnsetFinder[],
  spread: Spread,
  period: number,
): Onsets {
  const { starts, ranges } = spread;
  // Without positions, the place in the spread stands for the distance.
  const placed = ranges.some((range) => range !== ranges[0]);
  const pointAt = (row: number): Point => ({
    distance: placed ? ranges[row] : row,
    time: (onsets[row]?.position ?? NaN) + starts[row],
  });
  return onsets.map((onset, row) => {
    const own = pointAt(row);
    const [left, right] = [-1, 1].map((direction) =>
      neighboursOf(row, direction, onsets, spread).map(pointAt),
    );
    // At a kink in the arrivals only one side's line passes through the pick.
    const expected = [[...left, ...right], left, right].map((points) => expectedTime(points, own.distance));
    if (
      !onset ||
      Number.isNaN(expected[0]) ||
      expected.some((time) => Math.abs(own.time - time) < period / 4)
    )
      return onset;
    // Beside the source the arrivals curve towards time 0, away from any line, and an early pick is the right one.
    if (
      placed &&
      [...left, ...right].filter(({ distance }) => distance < own.distance).length < 2 &&
      own.time < expected[0]
    )
      return onset;
    const [from, to] = [-1, 1].map((sign) => allowedIndex(spread, row, expected[0] + (sign * period) / 3));
    return finders[row].within(from, to) ?? onset;
  });
}

/**
 * Refines each pick by cross-correlation with the neighbours that show the same wavelet. Each neighbour's pick
 * is moved by the measured delay, so statics are kept.
 */
function shareOnsets(onsets: Onsets, finders: readonly OnsetFinder[], spread: Spread): Onsets {
  return onsets.map((onset, row) => {
    if (!onset) return onset;
    const others = [-1, 1].flatMap((direction) => neighboursOf(row, direction, onsets, spread));
    const votes = others.flatMap(
      (other) => finders[row].match(finders[other], onsets[other]?.position ?? NaN, onset.position) ?? [],
    );
    return {
      ...onset,
      position: allowedIndex(spread, row, median([onset.position, ...votes]) + spread.starts[row]),
    };
  });
}

function pickAtPeriod(spread: Spread, period: number): { onsets: Onsets; finders: OnsetFinder[] } {
  const finders = Array.from(spread.starts, (_, row) => new OnsetFinder(traceOf(spread.shot, row), period));
  let onsets = finders.map((finder, row) =>
    spread.faults[row]
      ? undefined
      : finder.first(
          Math.ceil(allowedIndex(spread, row, -Infinity)),
          Math.floor(allowedIndex(spread, row, Infinity)),
        ),
  );
  for (let round = 0; round < ROUNDS; round++) onsets = repickOutliers(onsets, finders, spread, period);
  return { onsets, finders };
}

/**
 * Ground roll or drift dominates the period of a whole record. That period only serves to find the first
 * arrivals, whose own period is then measured.
 */
function periodOfArrivals(spread: Spread): number {
  const { shot } = spread;
  let period = dominantPeriod(shot.samples, shot.samples.length / shot.count);
  for (let pass = 0; pass < 2 && period > 0; pass++) {
    const { onsets } = pickAtPeriod(spread, period);
    const typical = median(onsets.flatMap((onset) => onset?.ratio ?? []));
    const periods = onsets.flatMap((onset, row) => {
      const cut =
        onset &&
        onset.ratio >= typical &&
        traceOf(shot, row).subarray(onset.position, onset.position + 1.5 * period);
      return (cut && dominantPeriod(cut, cut.length)) || [];
    });
    period = Math.min(period, Math.max(SHORTEST_PERIOD, median(periods)) || period);
  }
  return period;
}

function pickShot(spread: Spread, stated: number | undefined): Onsets {
  const period = stated ?? periodOfArrivals(spread);
  if (!(period > 0)) return [];
  const { onsets, finders } = pickAtPeriod(spread, period);
  return shareOnsets(onsets, finders, spread);
}

const COLUMNS = [
  "trace",
  "shot",
  "channel",
  "trid",
  "source_x",
  "source_z",
  "receiver_x",
  "receiver_z",
  "offset",
  "time",
  "time_error",
  "ratio",
];

export async function pickFirstBreaks(
  input: Traces,
  { tmin = 0, tmax = Infinity, frequency, minRatio }: Picking,
  reporter: Reporter,
): Promise<Table> {
  const dt = knownStep(input.time, input.name);
  const period = frequency && 1 / (frequency * dt);
  if (period && period > input.time.count)
    throw new DataError(
      `${input.name}: a period of --frequency ${frequency} is longer than the traces. It is in Hz.`,
    );
  const rows: number[][] = [];
  const omissions = new Omissions(input.name);
  let total = 0;
  for await (const shot of shotsOf(input, reporter, { inPieces: true })) {
    const faults = faultsOf(shot, KEEP_CLIPPED);
    faults.forEach((fault, row) => {
      omissions.add(fault, shot.numbers[row]);
      if (fault) traceOf(shot, row).fill(0);
    });
    const at = positionsOf(shot, input.metadata);
    const ranges = straightDistances(at);
    const starts = startTimes(input.time, shot).map((start) => start / dt);
    const [fldr, tracf, trid] = ["fldr", "tracf", "trid"].map((key) => headerColumn(shot, key));
    pickShot({ shot, faults, starts, ranges, earliest: tmin / dt, latest: tmax / dt }, period).forEach(
      (onset, row) => {
        if (!onset || onset.ratio < minRatio) return;
        const place = [at.sourceX, at.sourceZ, at.receiverX, at.receiverZ, at.offset].map((column) =>
          Number(column[row].toFixed(9)),
        );
        const estimates = [
          ((onset.position + starts[row]) * dt).toPrecision(9),
          (onset.error * dt).toPrecision(3),
          onset.ratio.toPrecision(3),
        ];
        const north = [at.sourceY, at.receiverY].map((column) => Number(column[row].toFixed(9)));
        rows.push([
          shot.numbers[row],
          fldr[row],
          tracf[row],
          trid[row],
          ...place,
          ...estimates.map(Number),
          ...north,
        ]);
      },
    );
    total += shot.count;
  }
  omissions.requireSome();
  omissions.report(reporter);
  rows.sort(([a], [b]) => a - b);
  if (rows.length === 0)
    throw new DataError(
      `${input.name}: no trace has an onset that stands out of the noise. Check --tmin and --tmax, or lower --min-ratio.`,
    );
  if (rows.length + omissions.count < total)
    reporter.warn(
      `${input.name}: ${formatCount(total - omissions.count - rows.length)} of ${formatCount(total)} traces have no clear onset, and get no pick.`,
    );
  const mapped = rows.some((row) => row.slice(COLUMNS.length).some(Boolean));
  const names = mapped ? [...COLUMNS, "source_y", "receiver_y"] : COLUMNS;
  return tableFrom(Object.fromEntries(names.map((name, k) => [name, rows.map((row) => row[k])])), input.name);
}
