/** Conjugate gradients for A·x = b, where A is symmetric and positive definite: normal equations, for instance. */
import { addScaled, dot } from "../math/vectors.js";

interface ConjugateGradientSettings {
  readonly iterations: number;
  /** Stops when the residual has fallen to this share of b, in the preconditioner's norm. Default 1e-8. */
  readonly tolerance?: number;
  /** A symmetric positive definite approximation of the inverse of A. It must not overwrite its argument. */
  readonly precondition?: (residual: Float64Array) => Float64Array;
}

/** Plain data, so it can be checkpointed. ½·x·A·x − b·x is −½·x·(b + residual). */
export interface ConjugateGradientState {
  readonly x: Float64Array;
  readonly residual: Float64Array;
  /** The vector that A is to be applied to next. */
  readonly direction: Float64Array;
  /** The residual's squared norm under the preconditioner; 0 when nothing more can be gained. */
  readonly energy: number;
}

type Preconditioner = ConjugateGradientSettings["precondition"];

/** The state at x = 0. With `stepConjugateGradients`, it serves an operator that is asynchronous or a run that is resumed. */
export function startConjugateGradients(
  b: ArrayLike<number>,
  precondition?: Preconditioner,
): ConjugateGradientState {
  const residual = Float64Array.from(b);
  const direction = precondition?.(residual) ?? residual;
  return { x: new Float64Array(b.length), residual, direction, energy: dot(residual, direction) };
}

/** One iteration, given A times the state's direction. */
export function stepConjugateGradients(
  state: ConjugateGradientState,
  product: ArrayLike<number>,
  precondition?: Preconditioner,
): ConjugateGradientState {
  const curvature = dot(state.direction, product);
  if (!(curvature > 0 && state.energy > 0)) return { ...state, energy: 0 };
  const x = state.x.slice();
  const residual = state.residual.slice();
  addScaled(x, state.energy / curvature, state.direction);
  addScaled(residual, -state.energy / curvature, product);
  const direction = (precondition?.(residual) ?? residual).slice();
  const energy = dot(residual, direction);
  addScaled(direction, energy / state.energy, state.direction);
  return { x, residual, direction, energy };
}

export function conjugateGradients(
  apply: (x: Float64Array) => ArrayLike<number>,
  b: ArrayLike<number>,
  { iterations, tolerance = 1e-8, precondition }: ConjugateGradientSettings,
): Float64Array {
  let state = startConjugateGradients(b, precondition);
  const enough = tolerance ** 2 * state.energy;
  for (let done = 0; done < iterations && state.energy > enough; done++) {
    state = stepConjugateGradients(state, apply(state.direction), precondition);
  }
  return state.x;
}
