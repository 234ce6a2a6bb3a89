/** When a first break is expected, from those near it. */
import { median } from "../../math/statistics.js";

/** A pick, at a distance from the source. */
export interface Point {
  readonly distance: number;
  readonly time: number;
}

/** How many picks on each side say where a pick should be. */
export const NEIGHBOURS = 4;

/** The value at `distance` of Theil and Sen's line, which one or two wild points do not move. */
export function expectedTime(points: readonly Point[], distance: number): number {
  if (points.length < 3) return NaN;
  const slopes = points.flatMap((a, i) =>
    points.slice(0, i).map((b) => (a.time - b.time) / (a.distance - b.distance)),
  );
  const slope = median(slopes.filter(Number.isFinite)) || 0;
  return median(points.map((point) => point.time + slope * (distance - point.distance)));
}

/**
 * The time that both sides expect together, and the pick's least miss of that and of each side's own: at a kink or a step in
 * the arrivals only one side's line passes through it. Both are NaN among too few points.
 */
export function againstSides(
  own: Point,
  left: readonly Point[],
  right: readonly Point[],
): { expected: number; miss: number } {
  const times = [[...left, ...right], left, right].map((points) => expectedTime(points, own.distance));
  const misses = times.filter(Number.isFinite).map((time) => Math.abs(own.time - time));
  return { expected: times[0], miss: misses.length > 0 ? Math.min(...misses) : NaN };
}
