/** The inverse of a diagonal plus a weighted Laplacian on a grid of nx × nz nodes, z fastest, as a preconditioner. */
import { banded, bandIndex, factorBanded, solveBanded } from "../math/banded.js";
import type { Shape } from "./total-variation.js";

/** The conductance of the link from each node to the next along x and along z. It is 0 at the far edges. */
interface Links {
  readonly right: Float64Array;
  readonly below: Float64Array;
}

/** The most values in the Cholesky factor: 32 MB, and under a second's work. */
const MAX_FACTOR = 4e6;

/**
 * Exact for a small grid. A large one is solved on square groups of nodes, and the diagonal's inverse is added for what
 * varies within them, which keeps the result symmetric and positive definite.
 */
export function diffusionInverse(
  { nx, nz }: Shape,
  diagonal: Float64Array,
  { right, below }: Links,
  maxFactor = MAX_FACTOR,
): (values: Float64Array) => Float64Array {
  const side = Math.ceil(Math.cbrt((nx * nz * Math.min(nx, nz)) / maxFactor));
  const [columns, rows] = [Math.ceil(nx / side), Math.ceil(nz / side)];
  // The shorter axis runs fastest, for the narrowest band.
  const groups = Int32Array.from(diagonal, (_, node) => {
    const [column, row] = [Math.floor(Math.floor(node / nz) / side), Math.floor((node % nz) / side)];
    return rows <= columns ? column * rows + row : row * columns + column;
  });
  const matrix = banded(columns * rows, Math.min(columns, rows));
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
    link(node, node + nz, right[node]);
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
