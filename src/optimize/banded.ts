/** Symmetric positive definite band matrices. Work grows with the order times the square of the bandwidth. */

/** The lower half: row i holds columns i − bandwidth to i, at `bandIndex`. Places left of column 0 hold zeros. */
export interface Banded {
  readonly order: number;
  /** How far from the diagonal an entry may lie: 1 for a tridiagonal matrix. */
  readonly bandwidth: number;
  readonly values: Float64Array;
}

export const banded = (order: number, bandwidth: number): Banded => ({
  order,
  bandwidth,
  values: new Float64Array(order * (bandwidth + 1)),
});

/** For row − bandwidth ≤ column ≤ row. */
export const bandIndex = (matrix: Banded, row: number, column: number): number => (row + 1) * matrix.bandwidth + column;

/** Overwrites the matrix with its Cholesky factor. False if it is not positive definite. */
export function factorBanded({ order, bandwidth, values }: Banded): boolean {
  for (let i = 0; i < order; i++) {
    const row = (i + 1) * bandwidth;
    const first = Math.max(0, i - bandwidth);
    for (let j = first; j <= i; j++) {
      const other = (j + 1) * bandwidth;
      let rest = values[row + j];
      for (let k = first; k < j; k++) rest -= values[row + k] * values[other + k];
      if (j < i) values[row + j] = rest / values[other + j];
      else if (rest > 0) values[row + i] = Math.sqrt(rest);
      else return false;
    }
  }
  return true;
}

/** Solves matrix·x = right, given the factor that `factorBanded` left. */
export function solveBanded({ order, bandwidth, values }: Banded, right: ArrayLike<number>): Float64Array {
  const x = Float64Array.from(right);
  for (let i = 0; i < order; i++) {
    const row = (i + 1) * bandwidth;
    let rest = x[i];
    for (let k = Math.max(0, i - bandwidth); k < i; k++) rest -= values[row + k] * x[k];
    x[i] = rest / values[row + i];
  }
  for (let i = order - 1; i >= 0; i--) {
    const row = (i + 1) * bandwidth;
    const solved = (x[i] /= values[row + i]);
    for (let k = Math.max(0, i - bandwidth); k < i; k++) x[k] -= values[row + k] * solved;
  }
  return x;
}
