/** The first breaks of one shot, at the period of its first arrivals. Times are in samples. */
import { traceOf } from "../../data/traces/traces.js";
import { median } from "../../math/statistics.js";
import { OnsetFinder, type Onset } from "../../signal/onset.js";
import { dominantPeriod } from "../../signal/period.js";
import { Line } from "./line.js";
import { allowedIndex, isClear, type Onsets, type Spread } from "./spread.js";

const SHORTEST_PERIOD = 4;

export interface TracePick {
  /** What the trace alone gave. */
  readonly alone?: Onset;
  /** What is left of it after the comparison with its neighbours. */
  readonly checked?: Onset;
  /** The clear onsets before and after that, should other shots contradict it. */
  readonly others: readonly Onset[];
}

interface Picked {
  readonly alone: Onsets;
  readonly checked: Onsets;
  /** The first onset of a trace between two of its indices. */
  readonly firstBetween: (row: number, from: number, to: number) => Onset | undefined;
}

function pickAtPeriod(spread: Spread, period: number, check: (line: Line, onsets: Onsets) => Onsets): Picked {
  const finders = Array.from(spread.starts, (_, row) => new OnsetFinder(traceOf(spread.shot, row), period));
  const firstBetween = (row: number, from: number, to: number): Onset | undefined => {
    const [first, last] = [from, to].map((index) => allowedIndex(spread, row, index + spread.starts[row]));
    return spread.faults[row] ? undefined : finders[row].first(Math.ceil(first), Math.floor(last));
  };
  const alone = finders.map((_, row) => firstBetween(row, -Infinity, Infinity));
  const checked = [...alone];
  for (const rows of spread.lines) {
    const line = new Line(spread, rows, finders, period);
    check(
      line,
      rows.map((row) => alone[row]),
    ).forEach((onset, k) => (checked[rows[k]] = onset));
  }
  return { alone, checked, firstBetween };
}

/**
 * Ground roll or drift dominates the period of a whole record. That period only serves to find the first
 * arrivals, whose own period is then measured.
 */
export function periodOfArrivals(spread: Spread): number {
  const { shot } = spread;
  let period = dominantPeriod(shot.samples, shot.samples.length / shot.count);
  for (let pass = 0; pass < 2 && period > 0; pass++) {
    const { checked } = pickAtPeriod(spread, period, (line, onsets) => line.repickOutliers(onsets));
    const typical = median(checked.flatMap((onset) => onset?.ratio ?? []));
    const periods = checked.flatMap((onset, row) => {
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

export function pickShot(spread: Spread, period: number): TracePick[] {
  const { alone, checked, firstBetween } = pickAtPeriod(spread, period, (line, onsets) =>
    line.shareOnsets(line.followArrival(line.repickOutliers(onsets))),
  );
  return checked.map((onset, row) => ({
    alone: alone[row],
    checked: onset,
    others: onset
      ? [
          firstBetween(row, -Infinity, onset.position - period / 2),
          firstBetween(row, onset.position + period / 2, Infinity),
        ].filter(isClear)
      : [],
  }));
}
