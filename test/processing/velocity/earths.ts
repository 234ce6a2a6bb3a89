/** Small earths and pulses for the tests of velocities. */
import { coordinateAlong, nodeCount, type Earth, type Grid } from "../../../src/data/earth.js";
import { times } from "../running.js";

export const GRID: Grid = { x: { count: 5, step: 250, first: 0 }, z: { count: 400, step: 5, first: 0 } };

export function earthOf(
  fields: Record<string, (x: number, z: number, y: number) => number>,
  grid = GRID,
): Earth {
  const [x, y, z] = (["x", "y", "z"] as const).map((name) => coordinateAlong(grid, name));
  const arrays = Object.entries(fields).map(([name, value]) => [
    name,
    Float32Array.from({ length: nodeCount(grid) }, (_, node) => value(x(node), z(node), y(node))),
  ]);
  return { kind: "earth", name: "earth.h5", grid, fields: Object.fromEntries(arrays) };
}

export const ricker = (t: number, peak = 25): number =>
  (1 - 2 * (Math.PI * peak * t) ** 2) * Math.exp(-((Math.PI * peak * t) ** 2));

/** A trace at 4 ms with a Ricker wavelet at each of these times. */
export const pulses = (arrivals: readonly number[], count = 400): number[] =>
  times(count, (i) => arrivals.reduce((sum, arrival) => sum + ricker(0.004 * i - arrival), 0));
