/** Weighted means of an earth's nodes: smoothing, and moving to another grid. Water and rock are never mixed. */
import { AXIS_TOLERANCE, axisValues, indexOf, lastValue, valueAt, type Axis } from "../data/axis.js";
import { describeGrid, nodeCount, type Earth, type Grid } from "../data/earth.js";
import type { LinearOperator } from "../math/linear-operator.js";
import { clamp } from "../math/range.js";
import { addScaled } from "../math/vectors.js";
import { DataError } from "../messages/errors.js";
import { checkGridSize } from "./assemble.js";
import { averagedAs, quantityOf, waterOf, withQuantity } from "./quantities.js";

/** For each node of a new axis, the weights of the old nodes from `first` on. */
type Stencils = readonly { readonly first: number; readonly weights: Float64Array }[];

/** `weight` takes a distance in old steps, and is zero beyond `reach`. Positions off the axis take its end. */
function stencils(
  from: Axis,
  positions: ArrayLike<number>,
  reach: number,
  weight: (distance: number) => number,
): Stencils {
  return Array.from(positions, (position) => {
    const exact = from.count > 1 ? clamp(indexOf(from, position), 0, from.count - 1) : 0;
    const centre = Math.abs(exact - Math.round(exact)) < AXIS_TOLERANCE ? Math.round(exact) : exact;
    const first = Math.max(0, Math.ceil(centre - reach));
    const last = Math.min(from.count - 1, Math.floor(centre + reach));
    return {
      first,
      weights: Float64Array.from({ length: last - first + 1 }, (_, k) =>
        weight(Math.abs(first + k - centre)),
      ),
    };
  });
}

function weightedSums(values: Float64Array, nz: number, across: Stencils, down: Stencils): Float64Array {
  const sums = new Float64Array(across.length * down.length);
  const column = new Float64Array(nz);
  across.forEach(({ first, weights }, ix) => {
    column.fill(0);
    // A zero weight must not touch an infinite value.
    weights.forEach((weight, k) => {
      for (let iz = 0; iz < nz && weight > 0; iz++) column[iz] += weight * values[(first + k) * nz + iz];
    });
    down.forEach((stencil, iz) => {
      let sum = 0;
      for (let k = 0; k < stencil.weights.length; k++)
        if (stencil.weights[k] > 0) sum += stencil.weights[k] * column[stencil.first + k];
      sums[ix * down.length + iz] = sum;
    });
  });
  return sums;
}

/** Gives a function that averages values over the nodes of `region` alone. */
function meanOver(
  region: Uint8Array,
  nz: number,
  across: Stencils,
  down: Stencils,
): (values: Float64Array) => Float64Array {
  const totals = weightedSums(new Float64Array(region), nz, across, down);
  return (values) =>
    weightedSums(
      values.map((value, node) => (region[node] ? value : 0)),
      nz,
      across,
      down,
    ).map((sum, node) => sum / totals[node]);
}

/** Gaussian smoothing, with standard deviations in metres, of the rock within `region`. Nothing else changes or counts. */
export function smoothEarth(
  earth: Earth,
  quantities: readonly string[],
  sigmaX: number,
  sigmaZ: number,
  region: Uint8Array,
): Earth {
  const bell = (axis: Axis, sigma: number): Stencils =>
    stencils(axis, axisValues(axis), (4 * sigma) / axis.step, (distance) =>
      distance ? Math.exp(-(((distance * axis.step) / sigma) ** 2) / 2) : 1,
    );
  const rock = waterOf(earth).map((water, node) => (water ? 0 : region[node]));
  const mean = meanOver(rock, earth.grid.z.count, bell(earth.grid.x, sigmaX), bell(earth.grid.z, sigmaZ));
  return quantities.reduce((result, quantity) => {
    const values = quantityOf(earth, quantity);
    const smooth = mean(values).map((value, node) => (rock[node] ? value : values[node]));
    if (smooth.some((value, node) => Number.isFinite(values[node]) && value === Infinity)) {
      throw new DataError(
        `${earth.name}: ${quantity} is infinite in places, so it cannot be smoothed. Smooth its reciprocal.`,
      );
    }
    return withQuantity(result, quantity, smooth);
  }, earth);
}

/** For x and then z: the old node that is nearest to each new one, and the weights of its mean. */
const regridStencils = (earth: Earth, grid: Grid): { nearest: Float64Array; stencils: Stencils }[] =>
  (["x", "z"] as const).map((letter) => {
    const [from, to] = [earth.grid[letter], grid[letter]];
    const reach = to.step > from.step * (1 + 1e-6) ? to.step / from.step : 1;
    const nearest = axisValues(to).map((position) =>
      clamp(Math.round(indexOf(from, position)), 0, from.count - 1),
    );
    return { nearest, stencils: stencils(from, axisValues(to), reach, (distance) => 1 - distance / reach) };
  });

/** The means over the rock that `regridEarth` takes, as a matrix. New nodes with no rock near them get 0. */
export function regridding(earth: Earth, grid: Grid): LinearOperator<Float64Array> {
  const [across, down] = regridStencils(earth, grid).map(({ stencils }) => stencils);
  const [nz, rock] = [earth.grid.z.count, Float64Array.from(waterOf(earth), (flag) => 1 - flag)];
  const scales = weightedSums(rock, nz, across, down).map((total) => total && 1 / total);
  return {
    forward: (values) =>
      weightedSums(
        values.map((value, node) => value * rock[node]),
        nz,
        across,
        down,
      ).map((sum, node) => sum * scales[node]),
    adjoint(means) {
      const values = new Float64Array(rock.length);
      const column = new Float64Array(nz);
      across.forEach(({ first, weights }, ix) => {
        column.fill(0);
        down.forEach((stencil, iz) => {
          const mean = means[ix * down.length + iz] * scales[ix * down.length + iz];
          addScaled(
            column.subarray(stencil.first, stencil.first + stencil.weights.length),
            mean,
            stencil.weights,
          );
        });
        weights.forEach((weight, k) =>
          addScaled(values.subarray((first + k) * nz, (first + k + 1) * nz), weight, column),
        );
      });
      return values.map((value, node) => value * rock[node]);
    },
  };
}

/** Linear interpolation, or a triangular mean on to a coarser grid, of slowness and 1/Q. The edges extend outwards. */
export function regridEarth(earth: Earth, grid: Grid): Earth {
  checkGridSize(grid);
  const [across, down] = regridStencils(earth, grid);
  const nz = earth.grid.z.count;
  const water = waterOf(earth);
  const inWater = (node: number): number =>
    water[across.nearest[Math.floor(node / grid.z.count)] * nz + down.nearest[node % grid.z.count]];
  const [rockMean, waterMean] = [water.map((flag) => 1 - flag), water].map((region) =>
    meanOver(region, nz, across.stencils, down.stencils),
  );
  const move = (result: Earth, quantity: string): Earth => {
    const values = quantityOf(earth, quantity);
    const fluid = water.includes(1) ? waterMean(values) : undefined;
    return withQuantity(
      result,
      quantity,
      rockMean(values).map((value, node) => (fluid && inWater(node) ? fluid[node] : value)),
    );
  };
  return Object.keys(earth.fields)
    .map(averagedAs)
    .reduce(move, { ...earth, grid, fields: {} });
}

/** The same extent, or as much of it as whole steps cover. */
export function respacedGrid({ x, z }: Grid, dx: number, dz: number): Grid {
  const axis = (old: Axis, step: number): Axis => ({
    ...old,
    step,
    count: Math.floor(((old.count - 1) * old.step) / step + AXIS_TOLERANCE) + 1,
  });
  return { x: axis(x, dx), z: axis(z, dz) };
}

/** Keeps the nodes within the bounds, which are included. Their coordinates stay. */
export function cropEarth(earth: Earth, [left, right, top, bottom]: readonly number[]): Earth {
  const part = (axis: Axis, low: number, high: number): Axis & { skipped: number } => {
    const skipped = Math.max(0, Math.ceil(indexOf(axis, low) - AXIS_TOLERANCE));
    const count = Math.floor(indexOf(axis, Math.min(high, lastValue(axis))) + AXIS_TOLERANCE) - skipped + 1;
    if (count < 1)
      throw new DataError(
        `${earth.name}: no node lies from ${low} to ${high} m; it has ${describeGrid(earth.grid)}.`,
      );
    return { ...axis, first: valueAt(axis, skipped), count, skipped };
  };
  const { skipped: columns, ...x } = part(earth.grid.x, left, right);
  const { skipped: rows, ...z } = part(earth.grid.z, top, bottom);
  const crop = (values: Float32Array): Float32Array =>
    new Float32Array(nodeCount({ x, z })).map(
      (_, node) =>
        values[(columns + Math.floor(node / z.count)) * earth.grid.z.count + rows + (node % z.count)],
    );
  const fields = Object.entries(earth.fields).map(([name, values]) => [name, values && crop(values)]);
  return { ...earth, grid: { x, z }, fields: Object.fromEntries(fields) };
}
