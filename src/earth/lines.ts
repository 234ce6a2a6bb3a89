/** Lines of sources and receivers. */
import { indexOf, valueAt } from "../data/axis.js";
import { describeGrid, type Earth } from "../data/earth.js";
import type { Point } from "../data/survey.js";
import { DataError, UsageError } from "../messages/errors.js";
import { waterOf } from "./quantities.js";

const MAX_POINTS = 1_000_000;

/** Lists of equal length pair up, and a single value goes with every value of the other lists. */
export function pairedPoints(
  xs: readonly number[],
  zs: readonly number[],
  ys?: readonly number[],
  advice = "",
): Point[] {
  const lists = Object.entries({ x: xs, y: ys ?? [], z: zs }).filter(([, list]) => list.length > 1);
  const other = lists.find(([, list]) => list.length !== lists[0][1].length);
  if (other) {
    throw new UsageError(
      `--${lists[0][0]} has ${lists[0][1].length} values and --${other[0]} has ${other[1].length}. Give as many of each, or one of either.${advice}`,
    );
  }
  return Array.from({ length: lists.at(0)?.[1].length ?? 1 }, (_, i) => ({
    x: xs[i] ?? xs[0],
    ...(ys && { y: ys[i] ?? ys[0] }),
    z: zs[i] ?? zs[0],
  }));
}

/** Every combination: lines along x, one for each y, with the depths at one place together. */
export function gridOfPoints(xs: readonly number[], zs: readonly number[], ys?: readonly number[]): Point[] {
  if (xs.length * zs.length * (ys?.length ?? 1) > MAX_POINTS)
    throw new UsageError("the grid would have more than a million points. Give longer steps.");
  return (ys ?? [undefined]).flatMap((y) =>
    xs.flatMap((x) => zs.map((z) => (y === undefined ? { x, z } : { x, y, z }))),
  );
}

/** From X,Z or X,Y,Z. */
export const pointFrom = ([x, y, z]: readonly number[]): Point =>
  z === undefined ? { x, z: y } : { x, y, z };

/** `count` points from end to end, or points `step` metres apart as far as they reach. */
export function pointsAlong(from: Point, to: Point, spacing: { count: number } | { step: number }): Point[] {
  const length = Math.hypot(to.x - from.x, (to.y ?? 0) - (from.y ?? 0), to.z - from.z);
  const count = "count" in spacing ? spacing.count : Math.floor(length / spacing.step + 1e-9) + 1;
  if (count > MAX_POINTS)
    throw new UsageError("the line would have more than a million points. Give a longer step.");
  const share = count === 1 ? 0 : "count" in spacing ? 1 / (count - 1) : spacing.step / length;
  const between = (a: number, b: number, i: number): number =>
    Math.round((a + i * share * (b - a)) * 1e9) / 1e9;
  return Array.from({ length: count }, (_, i) => ({
    x: between(from.x, to.x, i),
    ...(from.y === undefined ? {} : { y: between(from.y, to.y ?? 0, i) }),
    z: between(from.z, to.z, i),
  }));
}

/** The depth of the first solid node in the column nearest to a point. */
export function seaFloor(earth: Earth): (point: Point) => number {
  const { grid } = earth;
  const water = waterOf(earth);
  if (!water.includes(1))
    throw new DataError(`${earth.name}: it has no sea floor, which takes vs = 0 above and vs > 0 below.`);
  return ({ x, y }) => {
    if (grid.y && y === undefined)
      throw new DataError(`${earth.name}: it is a 3D earth, so the points need a y. Give --y.`);
    const [ix, iy] = [Math.round(indexOf(grid.x, x)), grid.y ? Math.round(indexOf(grid.y, y ?? 0)) : 0];
    const lines = grid.y?.count ?? 1;
    const column = ix >= 0 && iy >= 0 && iy < lines ? ix * lines + iy : -1;
    const row =
      column < 0 ? -1 : water.subarray(column * grid.z.count, (column + 1) * grid.z.count).indexOf(0);
    if (row < 0)
      throw new DataError(
        `${earth.name}: there is no sea floor at x = ${x} m${grid.y ? `, y = ${y} m` : ""}; it has ${describeGrid(grid)}.`,
      );
    return valueAt(grid.z, row);
  };
}
