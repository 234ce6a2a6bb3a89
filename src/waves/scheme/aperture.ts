/** The box of the earth to which a shot is confined: its source and receivers, an aperture round them, and every depth. */
import { indexOf, valueAt, type Axis } from "../../data/axis.js";
import { EARTH_FIELDS, nodeCount, stridesOf, type Earth, type Grid } from "../../data/earth.js";
import type { Shot } from "../../data/survey.js";
import { roundUp } from "../../kernel/heap.js";
import { clamp, rangeOf } from "../../math/range.js";
import { bordered, type WavePlan } from "./plan.js";

export interface ShotBox {
  readonly grid: Grid;
  /** The earth's nodes before it along x and y. */
  readonly skipped: { readonly x: number; readonly y: number };
}

/** A kernel is compiled for each size of box, so sizes are multiples of this many nodes. */
const SIZE_STEP = 16;

export function boxOf({ grid, confinement }: WavePlan, { source, receivers }: Shot): ShotBox {
  function part(name: "x" | "y", axis: Axis): [Axis, number] {
    if (!confinement) return [axis, 0];
    const [low, high] = rangeOf(Float64Array.from([source, ...receivers], (point) => point[name] ?? 0));
    const first = Math.max(0, Math.floor(indexOf(axis, low - confinement.aperture)));
    const end = Math.min(axis.count, Math.ceil(indexOf(axis, high + confinement.aperture)) + 1);
    const count = Math.min(axis.count, roundUp(end - first, SIZE_STEP));
    const skipped = clamp(Math.floor((first + end - count) / 2), 0, axis.count - count);
    return [{ ...axis, first: valueAt(axis, skipped), count }, skipped];
  }
  const [x, beforeX] = part("x", grid.x);
  const [y, beforeY] = grid.y ? part("y", grid.y) : [undefined, 0];
  return { grid: { x, ...(y && { y }), z: grid.z }, skipped: { x: beforeX, y: beforeY } };
}

/** For each x of the box: where its values start in a field of the whole grid and in one of the box, and their count. */
function forEachRow(
  whole: Grid,
  { grid, skipped }: ShotBox,
  visit: (outer: number, inner: number, count: number) => void,
): void {
  const [outer, count] = [stridesOf(whole), stridesOf(grid).x];
  for (let ix = 0; ix < grid.x.count; ix++)
    visit((skipped.x + ix) * outer.x + skipped.y * outer.y, ix * count, count);
}

export function cutToBox(whole: Grid, box: ShotBox, values: ArrayLike<number>): Float32Array {
  const part = new Float32Array(nodeCount(box.grid));
  forEachRow(whole, box, (outer, inner, count) => {
    for (let i = 0; i < count; i++) part[inner + i] = values[outer + i];
  });
  return part;
}

/** The transpose of that: the box's values, with zeros round them. */
export function padFromBox(whole: Grid, box: ShotBox, part: Float32Array): Float32Array {
  const values = new Float32Array(nodeCount(whole));
  forEachRow(whole, box, (outer, inner, count) => values.set(part.subarray(inner, inner + count), outer));
  return values;
}

export function earthInBox(earth: Earth, box: ShotBox): Earth {
  const fields = EARTH_FIELDS.flatMap((name) => {
    const values = earth.fields[name];
    return values ? [[name, cutToBox(earth.grid, box, values)]] : [];
  });
  return { kind: "earth", name: earth.name, grid: box.grid, fields: Object.fromEntries(fields) };
}

/** The same steps and differences, with a PML that fits the faces of `pmlEarth`, which is already cut to the box. */
export function planInBox(
  { confinement, ...plan }: WavePlan,
  { grid, skipped }: ShotBox,
  pmlEarth: Earth,
): WavePlan {
  const { pivotShift, isotropicFluids, surface } = plan;
  return {
    ...plan,
    grid,
    surface: surface?.slice(skipped.x, skipped.x + grid.x.count),
    ...bordered(pmlEarth, {
      pivotShift,
      isotropicFluids,
      freeSurface: !!surface,
      cells: confinement?.border,
    }),
  };
}
