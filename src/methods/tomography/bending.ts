/**
 * Ray bending. A shortest path has nearly the right time, but keeps to the network's few directions, and so strays from the
 * ray by a twentieth of its length. That is harmless in a time, by Fermat's principle, but not in a t* along it.
 */
import type { Grid } from "../../data/earth.js";
import { clamp } from "../../math/range.js";

/** A position counted in cells. */
export type Place = readonly [x: number, z: number];

const CELLS_PER_PIECE = 2;
const [FEWEST_PIECES, MOST_PIECES] = [4, 100];
const MOST_STEPS = 8;
/** A step that saves less than this share of the time is the last. */
const SMALL_GAIN = 1e-5;

/** Points at equal steps along a path, as x and z in turn. */
function evenlyAlong(path: readonly Place[]): Float64Array {
  const ends = [0];
  for (let k = 1; k < path.length; k++)
    ends.push(
      ends[k - 1] + Math.sqrt((path[k][0] - path[k - 1][0]) ** 2 + (path[k][1] - path[k - 1][1]) ** 2),
    );
  const total = ends[path.length - 1];
  const pieces = clamp(Math.ceil(total / CELLS_PER_PIECE), FEWEST_PIECES, MOST_PIECES);
  const points = new Float64Array(2 * pieces + 2);
  for (let i = 0, k = 1; i <= pieces; i++) {
    const at = (total * i) / pieces;
    while (k < path.length - 1 && ends[k] < at) k++;
    const share = clamp((at - ends[k - 1]) / (ends[k] - ends[k - 1]) || 0, 0, 1);
    for (let axis = 0; axis < 2; axis++)
      points[2 * i + axis] = path[k - 1][axis] + share * (path[k][axis] - path[k - 1][axis]);
  }
  return points;
}

/** Gives a function that moves a path's inner points across it, toward the least time. An infinite slowness is air. */
export function rayBender(grid: Grid, slowness: Float64Array): (path: readonly Place[]) => Place[] {
  const [nx, nz, dx, dz] = [grid.x.count, grid.z.count, grid.x.step, grid.z.step];
  /** At each point of the path that `timeOf` saw last, in metres: the slowness, its gradient, and the piece that ends there. */
  const [value, byX, byZ, length, normalX, normalZ, move, upper] = Array.from(
    { length: 8 },
    () => new Float64Array(MOST_PIECES + 1),
  );

  function timeOf(points: Float64Array): number {
    let time = 0;
    for (let i = 0; 2 * i < points.length; i++) {
      const x = points[2 * i];
      const z = points[2 * i + 1];
      const ix = Math.min(Math.floor(x), nx - 2);
      const iz = Math.min(Math.floor(z), nz - 2);
      const node = ix * nz + iz;
      const left = slowness[node] + (z - iz) * (slowness[node + 1] - slowness[node]);
      const rise = slowness[node + nz + 1] - slowness[node + nz];
      const right = slowness[node + nz] + (z - iz) * rise;
      value[i] = left + (x - ix) * (right - left);
      byX[i] = (right - left) / dx;
      byZ[i] = ((1 - x + ix) * (slowness[node + 1] - slowness[node]) + (x - ix) * rise) / dz;
      if (i === 0) continue;
      length[i] = Math.sqrt((dx * (x - points[2 * i - 2])) ** 2 + (dz * (z - points[2 * i - 1])) ** 2);
      time += (length[i] * (value[i] + value[i - 1])) / 2;
    }
    return time;
  }

  /** Newton's step for a taut string, whose tension is the slowness: a tridiagonal system, by Thomas's algorithm. */
  function findMove(points: Float64Array): void {
    const last = points.length / 2 - 1;
    move[0] = upper[0] = move[last] = 0;
    for (let i = 1; i < last; i++) {
      const backX = dx * (points[2 * i] - points[2 * i - 2]);
      const backZ = dz * (points[2 * i + 1] - points[2 * i - 1]);
      const onX = dx * (points[2 * i + 2] - points[2 * i]);
      const onZ = dz * (points[2 * i + 3] - points[2 * i + 1]);
      const chord = Math.sqrt((backX + onX) ** 2 + (backZ + onZ) ** 2);
      normalX[i] = -(backZ + onZ) / chord;
      normalZ[i] = (backX + onX) / chord;
      const back = (value[i - 1] + value[i]) / (2 * length[i]);
      const on = (value[i] + value[i + 1]) / (2 * length[i + 1]);
      const reach = (length[i] + length[i + 1]) / 2;
      const slope =
        normalX[i] * (back * backX - on * onX + reach * byX[i]) +
        normalZ[i] * (back * backZ - on * onZ + reach * byZ[i]);
      const pivot = back + on - back * upper[i - 1];
      upper[i] = on / pivot;
      move[i] = (back * move[i - 1] - slope) / pivot;
    }
    for (let i = last - 1; i > 0; i--) move[i] += upper[i] * move[i + 1];
  }

  function moved(points: Float64Array, share: number): Float64Array {
    const next = points.slice();
    for (let i = 1; 2 * i + 2 < points.length; i++) {
      next[2 * i] = clamp(points[2 * i] + (share * move[i] * normalX[i]) / dx, 0, nx - 1);
      next[2 * i + 1] = clamp(points[2 * i + 1] + (share * move[i] * normalZ[i]) / dz, 0, nz - 1);
    }
    return next;
  }

  return (path) => {
    let points = evenlyAlong(path);
    let time = timeOf(points);
    for (let step = 0, gain = 1; step < MOST_STEPS && gain > SMALL_GAIN; step++) {
      findMove(points);
      gain = 0;
      for (let share = 1; share > 0.02 && gain === 0; share /= 3) {
        const next = moved(points, share);
        const shorter = timeOf(next);
        if (shorter < time) [points, time, gain] = [next, shorter, 1 - shorter / time];
      }
    }
    return Array.from({ length: points.length / 2 }, (_, i) => [points[2 * i], points[2 * i + 1]]);
  };
}
