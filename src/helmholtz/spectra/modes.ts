/**
 * The matrix H = G·Gᴴ of a set of receivers, where G takes sources anywhere in the earth to what they record. It is
 * Hermitian and, where the receivers are closer than half a wavelength, of low rank. Lanczos's method writes it as
 * V·T·Vᴴ with T real and tridiagonal, after which (H + α²)⁻¹ and its determinant are cheap for every α.
 *
 * Complex vectors are interleaved, so that `dot` gives the real part of their Hermitian product.
 */
import { seededRandom } from "../../math/random.js";
import { addScaled, dot } from "../../math/vectors.js";

/** H is in units of `largest`, its largest eigenvalue. */
export interface Modes {
  readonly count: number;
  readonly largest: number;
  /** The columns of V, one after another. */
  readonly basis: Float32Array;
  readonly diagonal: Float64Array;
  /** T's subdiagonal, after a leading 0. */
  readonly offDiagonal: Float64Array;
  /** The mean eigenvalue outside V. */
  readonly rest: number;
}

/** Vᴴ·x, for `count` columns of V that lie one after another. */
function analyse(rows: Float32Array, count: number, x: Float64Array): Float64Array {
  const out = new Float64Array(2 * count);
  for (let row = 0, word = 0; row < count; row++) {
    let re = 0;
    let im = 0;
    for (let i = 0; i < x.length; i += 2, word += 2) {
      re += rows[word] * x[i] + rows[word + 1] * x[i + 1];
      im += rows[word] * x[i + 1] - rows[word + 1] * x[i];
    }
    out[2 * row] = re;
    out[2 * row + 1] = im;
  }
  return out;
}

/** x −= V·c. */
function subtractColumns(x: Float64Array, rows: Float32Array, c: Float64Array): void {
  for (let row = 0, word = 0; row < c.length; row += 2) {
    const re = c[row];
    const im = c[row + 1];
    for (let i = 0; i < x.length; i += 2, word += 2) {
      x[i] -= rows[word] * re - rows[word + 1] * im;
      x[i + 1] -= rows[word] * im + rows[word + 1] * re;
    }
  }
}

/** The pivots of T + shift. They are all positive, or all negative, when −shift is outside T's spectrum. */
function pivotsOf(
  { diagonal, offDiagonal }: Pick<Modes, "diagonal" | "offDiagonal">,
  shift: number,
): Float64Array {
  const pivots = new Float64Array(diagonal.length);
  for (let k = 0; k < pivots.length; k++)
    pivots[k] = diagonal[k] + shift - (k ? offDiagonal[k] ** 2 / pivots[k - 1] : 0);
  return pivots;
}

/** `matrix` holds H column after column. The basis ends when the eigenvalues left sum to `tolerance` of the largest. */
export function modesOf(matrix: Float32Array, count: number, tolerance: number): Modes {
  const basis = new Float32Array(2 * count * count);
  const [diagonal, offDiagonal]: number[][] = [[], []];
  const random = seededRandom(1);
  const anyVector = (): Float64Array => Float64Array.from({ length: 2 * count }, () => random.gaussian());
  let [left, most] = [0, 0];
  for (let i = 0; i < count; i++) left += matrix[2 * i * (count + 1)];
  let next = anyVector();
  for (let k = 0; k < count && left > tolerance * most; k++) {
    subtractColumns(next, basis, analyse(basis, k, next));
    const length = Math.sqrt(dot(next, next));
    // A symmetric survey has repeated eigenvalues, of which one starting vector finds only the first.
    const exhausted = k > 0 && length < 1e-5 * most;
    if (exhausted) subtractColumns((next = anyVector()), basis, analyse(basis, k, next));
    const scale = 1 / Math.sqrt(dot(next, next));
    const vector = next.map((value) => value * scale);
    basis.set(vector, 2 * count * k);
    next = analyse(matrix, count, vector);
    offDiagonal.push(k > 0 && !exhausted ? length : 0);
    diagonal.push(dot(vector, next));
    addScaled(next, -diagonal[k], vector);
    if (k > 0) addScaled(next, -offDiagonal[k], basis.subarray(2 * count * (k - 1), 2 * count * k));
    left -= diagonal[k];
    most = Math.max(most, diagonal[k]);
  }
  const t = { diagonal: Float64Array.from(diagonal), offDiagonal: Float64Array.from(offDiagonal) };
  let [below, largest] = [most, 3 * most || 1];
  for (let step = 0; step < 30; step++) {
    const middle = (below + largest) / 2;
    if (pivotsOf(t, -middle).every((pivot) => pivot < 0)) largest = middle;
    else below = middle;
  }
  const rest = diagonal.length < count ? Math.max(0, left) / (count - diagonal.length) / largest : 0;
  const inUnits = (values: Float64Array): Float64Array => values.map((value) => value / largest);
  return {
    count,
    largest,
    basis: basis.slice(0, 2 * count * diagonal.length),
    diagonal: inUnits(t.diagonal),
    offDiagonal: inUnits(t.offDiagonal),
    rest,
  };
}

/**
 * A vector at the receivers, held so that functions of H apply without touching V: three parts u, Vᴴu and c, end to
 * end, stand for u + V·(c − Vᴴu). Sums and real multiples work element by element.
 */
export type ModalVector = Float64Array;

/** `only` names the one receiver at which the values are not zero, if there is such. */
export function toModal({ count, basis, diagonal }: Modes, values: Float64Array, only?: number): ModalVector {
  const modal = new Float64Array(2 * count + 4 * diagonal.length);
  const rows =
    only === undefined
      ? basis
      : Float32Array.from(
          { length: 2 * diagonal.length },
          (_, i) => basis[2 * (count * (i >> 1) + only) + (i & 1)],
        );
  const inside = analyse(
    rows,
    diagonal.length,
    only === undefined ? values : values.subarray(2 * only, 2 * only + 2),
  );
  modal.set(values);
  modal.set(inside, values.length);
  modal.set(inside, values.length + inside.length);
  return modal;
}

export function valuesOf({ count, basis, diagonal }: Modes, modal: ModalVector): Float64Array {
  const values = modal.slice(0, 2 * count);
  const inside = 2 * diagonal.length;
  subtractColumns(
    values,
    basis,
    modal
      .slice(values.length, values.length + inside)
      .map((value, i) => value - modal[values.length + inside + i]),
  );
  return values;
}

/** The real part of aᴴb. */
export function inner({ count, diagonal }: Modes, a: ModalVector, b: ModalVector): number {
  const middle = (vector: ModalVector): Float64Array =>
    vector.subarray(2 * count, 2 * (count + diagonal.length));
  return dot(a, b) - 2 * dot(middle(a), middle(b));
}

/** The squared length of the part that V does not span. */
export function energyOutside({ count, diagonal }: Modes, vector: ModalVector): number {
  const [whole, inside] = [
    vector.subarray(0, 2 * count),
    vector.subarray(2 * count, 2 * (count + diagonal.length)),
  ];
  return Math.max(0, dot(whole, whole) - dot(inside, inside));
}

/** (H + penalty)⁻¹. */
export interface DampedInverse {
  apply(vector: ModalVector): ModalVector;
  /** vectorᴴ·(H + penalty)⁻¹·vector, given the vector's `energyOutside`. */
  energy(vector: ModalVector, outside: number): number;
  /** Of H + penalty. */
  readonly logDeterminant: number;
}

export function dampedInverse(modes: Modes, penalty: number): DampedInverse {
  const { count, offDiagonal, rest } = modes;
  const pivots = pivotsOf(modes, penalty);
  const first = 2 * (count + pivots.length);
  function apply(vector: ModalVector): ModalVector {
    const out = vector.slice();
    for (let i = 0; i < first; i++) out[i] /= rest + penalty;
    for (let i = 2; i < 2 * pivots.length; i++)
      out[first + i] -= (offDiagonal[i >> 1] / pivots[(i >> 1) - 1]) * out[first + i - 2];
    for (let i = 2 * pivots.length - 1; i >= 0; i--) {
      const after = i + 2 < 2 * pivots.length ? offDiagonal[(i >> 1) + 1] * out[first + i + 2] : 0;
      out[first + i] = (out[first + i] - after) / pivots[i >> 1];
    }
    return out;
  }
  function energy(vector: ModalVector, outside: number): number {
    let [sum, re, im] = [outside / (rest + penalty), 0, 0];
    for (let k = 0; k < pivots.length; k++) {
      const multiplier = k ? offDiagonal[k] / pivots[k - 1] : 0;
      re = vector[first + 2 * k] - multiplier * re;
      im = vector[first + 2 * k + 1] - multiplier * im;
      sum += (re * re + im * im) / pivots[k];
    }
    return sum;
  }
  const logDeterminant = pivots.reduce(
    (sum, pivot) => sum + Math.log(pivot),
    (count - pivots.length) * Math.log(rest + penalty),
  );
  return { apply, energy, logDeterminant };
}
