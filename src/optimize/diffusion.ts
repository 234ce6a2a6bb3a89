/** The inverse of a diagonal plus a weighted Laplacian on a grid of two or three axes, z fastest, as a preconditioner. */
import { banded, bandIndex, factorBanded, solveBanded } from "../math/banded.js";
import type { Shape } from "./total-variation.js";

/** The conductance of the link from each node to the next along x, y and z. It is 0 at the far edges. */
interface Links {
  readonly right: Float64Array;
  /** Absent in 2D. */
  readonly beyond?: Float64Array;
  readonly below: Float64Array;
}

/** The most values in the Cholesky factor: 32 MB, and under a second's work. */
const MAX_FACTOR = 4e6;

/**
 * Exact for a small grid. A large one is solved on square or cubic groups of nodes, and the diagonal's inverse is added for what
 * varies within them, which keeps the result symmetric and positive definite.
 */
export function diffusionInverse(
  { nx, ny, nz }: Shape,
  diagonal: Float64Array,
  { right, beyond, below }: Links,
  maxFactor = MAX_FACTOR,
): (values: Float64Array) => Float64Array {
  const axes = [
    { count: nx, stride: (ny ?? 1) * nz },
    ...(ny ? [{ count: ny, stride: nz }] : []),
    { count: nz, stride: 1 },
  ];
  // The band is as wide as a slice across the longest axis.
  const factor = diagonal.length * (diagonal.length / Math.max(nx, ny ?? 1, nz));
  let side = 1;
  while (side ** (2 * axes.length - 1) * maxFactor < factor) side++;
  // The longest axis runs slowest, for the narrowest band.
  const ordered = axes
    .map((axis) => ({ ...axis, size: Math.ceil(axis.count / side) }))
    .sort((a, b) => b.size - a.size);
  const groups = Int32Array.from(diagonal, (_, node) =>
    ordered.reduce(
      (group, { count, stride, size }) =>
        group * size + Math.floor((Math.floor(node / stride) % count) / side),
      0,
    ),
  );
  const order = ordered.reduce((product, { size }) => product * size, 1);
  const matrix = banded(order, order / ordered[0].size);
  const whole = diagonal.slice();
  const add = (row: number, column: number, value: number): void =>
    void (matrix.values[bandIndex(matrix, row, column)] += value);
  function link(from: number, to: number, conductance: number): void {
    if (conductance === 0) return;
    whole[from] += conductance;
    whole[to] += conductance;
    const [a, b] = [groups[from], groups[to]];
    if (a === b) return;
    // A smooth field spreads the step between two groups over `side` links.
    add(a, a, conductance / side);
    add(b, b, conductance / side);
    add(b, a, -conductance / side);
  }
  diagonal.forEach((value, node) => {
    add(groups[node], groups[node], value);
    link(node, node + (ny ?? 1) * nz, right[node]);
    if (beyond) link(node, node + nz, beyond[node]);
    link(node, node + 1, below[node]);
  });
  if (!factorBanded(matrix)) return (values) => values.map((value, node) => value / whole[node]);
  return (values) => {
    const sums = new Float64Array(matrix.order);
    for (let node = 0; node < values.length; node++) sums[groups[node]] += values[node];
    const solved = solveBanded(matrix, sums);
    return values.map((value, node) => solved[groups[node]] + (side > 1 ? value / whole[node] : 0));
  };
}
