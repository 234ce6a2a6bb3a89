/** From a 3D earth to a 2D one, and back. */
import { AXIS_TOLERANCE, indexOf, type Axis } from "../data/axis.js";
import { describeGrid, nodeCount, stridesOf, type AxisName, type Earth, type Grid } from "../data/earth.js";
import { DataError } from "../messages/errors.js";

/** The axes of the plane that lies across each axis: the slower one, then the faster. */
export const PLANE_AXES = { x: ["y", "z"], y: ["x", "z"], z: ["x", "y"] } as const;

/** The values on one plane of a 3D grid, as a 2D field. */
export function planeOf(grid: Grid, values: Float32Array, across: AxisName, index: number): Float32Array {
  const [slow, fast] = PLANE_AXES[across];
  const [strides, length] = [stridesOf(grid), grid[fast]!.count];
  return new Float32Array(grid[slow]!.count * length).map(
    (_, i) =>
      values[index * strides[across] + Math.floor(i / length) * strides[slow] + (i % length) * strides[fast]],
  );
}

/** The fractional index of a position along one axis of a 3D earth, which must hold it. */
export function indexWithin({ name, grid }: Earth, along: AxisName, position: number): number {
  const axis = grid[along];
  if (!grid.y || !axis) throw new DataError(`${name}: it is a 2D earth, and only a 3D one has slices.`);
  const index = position === axis.first ? 0 : indexOf(axis, position);
  if (index > -AXIS_TOLERANCE && index < axis.count - 1 + AXIS_TOLERANCE) return index;
  throw new DataError(`${name}: ${along} = ${position} m is outside its ${describeGrid(grid)}.`);
}

/** A 2D earth, the same at every y. What an inversion attached to it is dropped. */
export function extendAlongY(earth: Earth, y: Axis): Earth {
  const { x, z } = earth.grid;
  const extended = (values: Float32Array): Float32Array => {
    const all = new Float32Array(nodeCount({ x, y, z }));
    for (let column = 0; column < x.count * y.count; column++) {
      const first = Math.floor(column / y.count) * z.count;
      all.set(values.subarray(first, first + z.count), column * z.count);
    }
    return all;
  };
  const fields = Object.entries(earth.fields).map(([name, values]) => [name, values && extended(values)]);
  return { ...earth, grid: { x, y, z }, fields: Object.fromEntries(fields), attachments: undefined };
}
