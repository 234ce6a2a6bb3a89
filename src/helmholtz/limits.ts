/** The limits that a grid and the memory set. Each refusal comes before any work, and states the limit. */
import { indexOf, lastValue } from "../data/axis.js";
import type { Grid } from "../data/earth.js";
import type { Point } from "../data/survey.js";
import { wasmCompiler } from "../kernel/wasm.js";
import { rangeOf } from "../math/range.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber, formatBytes } from "../messages/words.js";
import type { Medium } from "./medium.js";
import { WIDEST_LANES, type Mesh } from "./mesh.js";
import { solverBytes } from "./multifrontal/solver.js";

/** Points in the shortest wavelength: the least that is accepted, and the least that draws no warning. */
const MIN_POINTS = 4;
const ENOUGH_POINTS = 5;
/** Beyond this, (kh)² is lost in the rounding of the diagonal. */
const MAX_POINTS = 3000;

/** The highest frequency that the grid carries. */
export const frequencyLimit = (grid: Grid, { velocity }: Medium): number =>
  rangeOf(velocity)[0] / (MIN_POINTS * grid.x.step);

/** `name` is the earth's. */
export function checkFrequencies(
  name: string,
  grid: Grid,
  medium: Medium,
  frequencies: readonly number[],
  reporter: Reporter,
): void {
  const [[slowest], [lowest, highest]] = [rangeOf(medium.velocity), rangeOf(frequencies)];
  const points = (frequency: number): number => slowest / (frequency * grid.x.step);
  const has = (frequency: number): string =>
    `${name}: ${formatNumber(frequency)} Hz has ${formatNumber(points(frequency), 3)} points in a wavelength ` +
    `at ${formatNumber(slowest)} m/s on cells of ${formatNumber(grid.x.step)} m`;
  const finer = (wanted: number): string =>
    `resample the earth to ${formatNumber((0.995 * slowest) / (wanted * highest), 3)} m with seisq earth`;
  if (points(highest) < MIN_POINTS * (1 - 1e-6)) {
    const limit = formatNumber(frequencyLimit(grid, medium), 4);
    throw new DataError(
      `${has(highest)}, and ${MIN_POINTS} are needed. The limit of this grid is ${limit} Hz: stay within it, or ${finer(6)}.`,
    );
  }
  if (points(lowest) > MAX_POINTS) {
    const limit = formatNumber(slowest / (MAX_POINTS * grid.x.step), 3);
    throw new DataError(
      `${has(lowest)}, too many for single precision. The lower limit of this grid is ${limit} Hz: use a coarser one.`,
    );
  }
  if (points(highest) < ENOUGH_POINTS)
    reporter.warn(`${has(highest)}, so far offsets lose accuracy. For more, ${finer(6)}.`);
}

/** `memory` is what one worker may hold, and `extra` what it holds besides the solver. */
export function checkMemory(name: string, { nx, nz }: Mesh, memory: number, extra = 0): void {
  const solver = solverBytes(nx, nz, WIDEST_LANES);
  // The operator's own arrays and the sums take about 100 bytes a node.
  const needed = solver + 100 * nx * nz + extra;
  const needs = `${name}: the factor and wavefields of ${formatCount(nx)} × ${formatCount(nz)} nodes (with the PML) need ${formatBytes(needed)}`;
  if (solver > 4 * wasmCompiler.maxHeapWords)
    throw new DataError(`${needs}, and the solver's limit is 4G. Use a smaller or coarser earth.`);
  if (needed > memory) {
    throw new DataError(
      `${needs} for each worker, and the limit is ${formatBytes(memory)}. Raise --memory, lower --threads, or use a coarser earth.`,
    );
  }
}

/** `what` names the point, with its file. A point that `sensesPressure` sends or records nothing on a free surface. */
export function checkPoint(
  { extent: grid, freeSurface }: Mesh,
  point: Point,
  what: string,
  sensesPressure: boolean,
): void {
  const where = `${what} is at x = ${formatNumber(point.x)} m, z = ${formatNumber(point.z)} m`;
  const [ix, iz] = [indexOf(grid.x, point.x), indexOf(grid.z, point.z)];
  // Headers round positions.
  const slack = 0.01;
  if (!(ix >= -slack && ix <= grid.x.count - 1 + slack && iz >= -slack && iz <= grid.z.count - 1 + slack)) {
    const [across, down] = [grid.x, grid.z].map(
      (axis) => `${formatNumber(axis.first)} to ${formatNumber(lastValue(axis))} m`,
    );
    throw new DataError(
      `${where}, outside the earth (x ${across}, z ${down}). Move it, or extend the earth.`,
    );
  }
  if (freeSurface && sensesPressure && iz < slack)
    throw new DataError(`${where}, on the free surface, where pressure is zero. Put it below.`);
}
