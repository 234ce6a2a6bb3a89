/** How a recorder that ran out of range shows in the samples. */
import { largestMagnitude } from "../../math/vectors.js";

/** Some samples of a trace: the first, and one past the last. */
export type Span = readonly [number, number];

/** The smallest change from one sample to the next: one count, in data that were integers. */
function quantumOf(trace: Float32Array): number {
  let least = Infinity;
  for (let i = 1; i < trace.length; i++) {
    const step = Math.abs(trace[i] - trace[i - 1]);
    if (step > 0 && step < least) least = step;
  }
  return least;
}

/** The runs of two or more samples at one value. A long run at an end is a level, as in a velocity function, and no peak. */
function plateausAt(trace: Float32Array, level: number): Span[] {
  const plateaus: Span[] = [];
  for (let from = trace.indexOf(level), to = from; from >= 0; from = to = trace.indexOf(level, to)) {
    while (trace[to] === level) to++;
    const inside = from > 0 && to < trace.length;
    if (to - from > 1 && (inside || to - from < trace.length / 20)) plateaus.push([from, to]);
  }
  return plateaus;
}

/**
 * The plateaus that nothing but clipping explains. Rounding flattens a peak too, but the trace then leaves it by a few
 * counts. A symmetric peak midway between two samples gives two equal ones, but then the next two are equal as well.
 * `sureness` multiplies the counts by which the trace has to leave.
 */
function abruptAmong(plateaus: readonly Span[], trace: Float32Array, range: number, sureness = 1): Span[] {
  const quantum = plateaus.length > 0 ? quantumOf(trace) : NaN;
  return plateaus.filter(([from, to]) => {
    const [rise, fall] = [from - 1, to].map((beside) => Math.abs(trace[beside] - trace[from]) || 0);
    const symmetric = to - from === 2 && Math.abs(rise - fall) <= Math.max(1.5 * quantum, 1e-4 * range);
    // The longer that rounding holds a peak, the more gently the trace must leave it.
    const counts = sureness * (to - from < 5 ? 6.5 : 3.5);
    return !symmetric && Math.max(rise, fall) > Math.max(counts * quantum, 1e-3 * range);
  });
}

/** Whether the trace holds its least or greatest value for three samples, or twice for two, and does so within `used`. */
export function holdsExtreme(trace: Float32Array, low: number, high: number, [first, end]: Span): boolean {
  const rails = [low, high].filter((level) => Math.abs(level) > (high - low) / 4);
  const plateaus = rails.flatMap((level) => plateausAt(trace, level));
  const held = abruptAmong(plateaus, trace, high - low).reduce((sum, [from, to]) => sum + to - from - 1, 0);
  return held >= 2 && plateaus.some(([from, to]) => to > first && from < end);
}

/**
 * The size at which these finite traces were all cut off, if they were. One sample that is cut off shows nothing in its
 * own trace, yet spoils its spectrum; but the gather's largest size is a limit if several traces stay at it. Traces that
 * were each scaled to their peak all reach it too, so then more of them have to stay there.
 */
export function sharedLimit(traces: readonly Float32Array[]): number | undefined {
  const peaks = traces.map(largestMagnitude);
  const top = largestMagnitude(peaks);
  // Integers go one count further below zero than above it.
  const limit = top * (1 - 4e-5);
  const reaching = [...peaks.keys()].filter((row) => peaks[row] >= limit);
  if (reaching.length < 2) return undefined;
  const staying = reaching.filter((row) => {
    const plateaus = [peaks[row], -peaks[row]].flatMap((level) => plateausAt(traces[row], level));
    // One pair of equal samples may be chance, unless the counts are many.
    const sureness = plateaus.some(([from, to]) => to - from > 2) ? 1 : 10;
    return abruptAmong(plateaus, traces[row], top, sureness).length > 0;
  });
  const share = reaching.length < traces.length ? 0.1 : 0.5;
  return staying.length >= Math.max(2, share * reaching.length) ? limit : undefined;
}
