/** The Gaussian errors of a curve and the Gaussian prior of a profile, and the linear problem that they make. */
import { cholesky, choleskyInverse, choleskySolve } from "../../../math/dense.js";
import { addScaled, dot } from "../../../math/vectors.js";

/** One kind of data along the curve, by rising frequency. */
export interface Series {
  readonly frequencies: readonly number[];
  readonly values: readonly number[];
  readonly errors: readonly number[];
  /** What flat layers cannot be expected to fit, whatever the errors say. */
  readonly floors: readonly number[];
}

/** How the stated errors are taken: multiplied by `scale`, and with the share `shared` of their variance correlated. */
export interface ErrorModel {
  readonly scale: number;
  readonly shared: number;
}

/** Correlated errors lose a factor of e over this distance in ln f. */
const CORRELATION_LENGTH = 0.5;

/** Turns errors into independent ones of unit variance. `logSize` is half the log determinant of their covariance. */
export interface Whitener {
  apply(values: ArrayLike<number>): Float64Array;
  readonly logSize: number;
}

/** The correlated part is a Markov process, so a Kalman filter whitens it in one pass. */
export function whitenerOf({ frequencies, errors, floors }: Series, { scale, shared }: ErrorModel): Whitener {
  let variance = 1;
  const steps = frequencies.map((frequency, i) => {
    const memory = i === 0 ? 0 : (frequencies[i - 1] / frequency) ** (1 / CORRELATION_LENGTH);
    variance = 1 - memory ** 2 * (1 - variance);
    const size = scale * errors[i] * Math.sqrt(shared);
    const total = size ** 2 * variance + (1 - shared) * (scale * errors[i]) ** 2 + (scale * floors[i]) ** 2;
    const gain = (size * variance) / total;
    variance *= 1 - gain * size;
    return { memory, size, gain, deviation: Math.sqrt(total) };
  });
  return {
    logSize: steps.reduce((sum, { deviation }) => sum + Math.log(deviation), 0),
    apply(values) {
      const white = new Float64Array(steps.length);
      let state = 0;
      steps.forEach(({ memory, size, gain, deviation }, i) => {
        const innovation = values[i] - size * memory * state;
        state = memory * state + gain * innovation;
        white[i] = innovation / deviation;
      });
      return white;
    },
  };
}

/** A profile that wanders at random with the logarithm of depth, from a top value that is only loosely known. */
export interface Walk {
  readonly mean: number;
  readonly deviation: number;
  /** The step in ln(depth) from each layer to the next. */
  readonly steps: readonly number[];
}

/** The same for a profile less its mean. `roughness` is the deviation that it gains over a factor of e in depth. */
export function priorOf({ deviation, steps }: Walk, roughness: number): Whitener {
  const deviations = [deviation, ...steps.map((step) => roughness * Math.sqrt(step))];
  return {
    logSize: deviations.reduce((sum, each) => sum + Math.log(each), 0),
    apply: (values) =>
      new Float64Array(deviations.map((each, i) => (values[i] - (i && values[i - 1])) / each)),
  };
}

/** Some equations: for each unknown its column, and what the present unknowns leave. */
export interface Equations {
  readonly columns: readonly ArrayLike<number>[];
  readonly residuals: ArrayLike<number>;
  readonly whitener: Whitener;
}

export const misfitOf = (parts: readonly Omit<Equations, "columns">[]): number =>
  parts.reduce((sum, { residuals, whitener }) => {
    const white = whitener.apply(residuals);
    return sum + dot(white, white);
  }, 0);

export interface Solution {
  readonly step: Float64Array;
  /** By how much the step would lower the misfit of a linear problem. */
  readonly gain: number;
  /** Minus twice the logarithm of the marginal likelihood, but for a constant. */
  readonly improbability: number;
  covariance(): Float64Array;
}

/** `damping` is added to the diagonal, and shortens the step. */
export function solve(parts: readonly Equations[], damping = 0): Solution | undefined {
  const n = parts[0].columns.length;
  const [normal, right] = [new Float64Array(n * n), new Float64Array(n)];
  for (const { columns, residuals, whitener } of parts) {
    const [white, left] = [columns.map((column) => whitener.apply(column)), whitener.apply(residuals)];
    addScaled(
      right,
      1,
      white.map((column) => dot(column, left)),
    );
    for (let a = 0; a < n; a++) for (let b = 0; b <= a; b++) normal[a * n + b] += dot(white[a], white[b]);
  }
  for (let a = 0; a < n; a++) normal[a * n + a] += damping;
  const factor = cholesky(normal);
  if (!factor) return undefined;
  const step = choleskySolve(factor, right);
  const gain = dot(step, right);
  let logSize = parts.reduce((sum, { whitener }) => sum + whitener.logSize, 0);
  for (let a = 0; a < n; a++) logSize += Math.log(factor[a * n + a]);
  return {
    step,
    gain,
    improbability: misfitOf(parts) - gain + 2 * logSize,
    covariance: () => choleskyInverse(factor),
  };
}
