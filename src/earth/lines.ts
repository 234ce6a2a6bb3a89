/** Lines of sources and receivers. */
import { indexOf, valueAt } from "../data/axis.js";
import { describeGrid, type Earth } from "../data/earth.js";
import type { Point } from "../data/survey.js";
import { DataError, UsageError } from "../messages/errors.js";
import { waterOf } from "./quantities.js";

const MAX_POINTS = 1_000_000;

/** Lists of equal length pair up, and a single value goes with every value of the other list. */
export function pairedPoints(xs: readonly number[], zs: readonly number[]): Point[] {
  if (xs.length !== zs.length && xs.length > 1 && zs.length > 1) {
    throw new UsageError(
      `--x has ${xs.length} values and --z has ${zs.length}. Give as many of each, or one of either.`,
    );
  }
  return Array.from({ length: Math.max(xs.length, zs.length) }, (_, i) => ({
    x: xs[i] ?? xs[0],
    z: zs[i] ?? zs[0],
  }));
}

/** `count` points from end to end, or points `step` metres apart as far as they reach. */
export function pointsAlong(from: Point, to: Point, spacing: { count: number } | { step: number }): Point[] {
  const length = Math.hypot(to.x - from.x, to.z - from.z);
  const count = "count" in spacing ? spacing.count : Math.floor(length / spacing.step + 1e-9) + 1;
  if (count > MAX_POINTS)
    throw new UsageError("the line would have more than a million points. Give a longer step.");
  const share = count === 1 ? 0 : "count" in spacing ? 1 / (count - 1) : spacing.step / length;
  const between = (a: number, b: number, i: number): number =>
    Math.round((a + i * share * (b - a)) * 1e9) / 1e9;
  return Array.from({ length: count }, (_, i) => ({
    x: between(from.x, to.x, i),
    z: between(from.z, to.z, i),
  }));
}

/** The depth of the first solid node in the column nearest to `x`. */
export function seaFloor(earth: Earth): (x: number) => number {
  const { grid } = earth;
  const water = waterOf(earth);
  if (!water.includes(1))
    throw new DataError(`${earth.name}: it has no sea floor, which takes vs = 0 above and vs > 0 below.`);
  return (x) => {
    const column = Math.round(indexOf(grid.x, x));
    const row =
      column < 0 ? -1 : water.subarray(column * grid.z.count, (column + 1) * grid.z.count).indexOf(0);
    if (row < 0)
      throw new DataError(
        `${earth.name}: there is no sea floor at x = ${x} m; it has ${describeGrid(grid)}.`,
      );
    return valueAt(grid.z, row);
  };
}
