/** Weighted linear least squares for a few unknowns, by the normal equations. */
import { cholesky, choleskyInverse, choleskySolve } from "./dense.js";

/** One equation: row · solution ≈ value. */
export interface Observation {
  readonly row: ArrayLike<number>;
  readonly value: number;
  readonly weight: number;
}

export interface LeastSquaresFit {
  readonly solution: Float64Array;
  /** Row by row, for weights of 1/σ². */
  covariance(): Float64Array;
}

/**
 * Undefined if the observations do not determine the solution. With `damping`, the share by which the diagonal is raised,
 * undetermined unknowns get an enormous variance instead.
 */
export function leastSquares(observations: readonly Observation[], damping = 0): LeastSquaresFit | undefined {
  if (observations.length === 0) return undefined;
  const n = observations[0].row.length;
  const [normal, right] = [new Float64Array(n * n), new Float64Array(n)];
  for (const { row, value, weight } of observations) {
    for (let i = 0; i < n; i++) {
      right[i] += weight * (row[i] * value);
      for (let j = 0; j <= i; j++) normal[i * n + j] += weight * (row[i] * row[j]);
    }
  }
  for (let i = 0; i < n && damping > 0; i++) normal[i * n + i] = normal[i * n + i] * (1 + damping) || 1e-100;
  const factor = cholesky(normal);
  return factor && { solution: choleskySolve(factor, right), covariance: () => choleskyInverse(factor) };
}
