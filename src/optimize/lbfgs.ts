/**
 * Limited-memory BFGS within bounds, by two-metric projection (Bertsekas, 1982): unknowns that the gradient presses
 * against a bound are held, the others take a quasi-Newton step, and the line search follows the projected path.
 * Unlike L-BFGS-B it takes any preconditioner, so smoothing and illumination act on the steps while the bounds stay
 * on the unknowns themselves.
 */
import { addScaled, dot, largestMagnitude } from "../math/vectors.js";
import { searchLine } from "./line-search.js";

/** An objective may add whatever else it learns at a point; the state keeps that of the accepted one. */
export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}
type Objective<E extends Evaluation = Evaluation> = (x: Float64Array) => E | Promise<E>;

export interface LbfgsSettings {
  /** Equal bounds fix an unknown. */
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
  /** The largest change of any unknown in the first trial, before anything is known of the curvature. Default 1. */
  readonly firstChange?: number;
  /** The largest change of any unknown in one iteration. */
  readonly largestChange?: number;
  /**
   * A symmetric positive definite approximation of the inverse Hessian; its scale does not matter. It may overwrite
   * its argument.
   */
  readonly precondition?: (gradient: Float64Array) => Float64Array;
  /** How many past steps are kept. Default 20. */
  readonly memory?: number;
}

/** The whole state, as plain data: a run that resumes from a copy gives the same bits. */
export interface LbfgsState<E extends Evaluation = Evaluation> {
  readonly x: Float64Array;
  readonly at: E;
  /** Past changes of x and of the gradient, oldest first. */
  readonly steps: readonly Float64Array[];
  readonly gradientChanges: readonly Float64Array[];
  readonly iterations: number;
  readonly evaluations: number;
}

function project(x: Float64Array, { lower, upper }: LbfgsSettings): Float64Array {
  if (lower) for (let i = 0; i < x.length; i++) x[i] = Math.max(x[i], lower[i]);
  if (upper) for (let i = 0; i < x.length; i++) x[i] = Math.min(x[i], upper[i]);
  return x;
}

/** The unknowns that cannot move along `sign` times the direction. */
function blocked(
  x: Float64Array,
  direction: Float64Array,
  sign: number,
  { lower, upper }: LbfgsSettings,
): number[] {
  const indices: number[] = [];
  for (let i = 0; i < x.length; i++) {
    const way = sign * direction[i];
    if ((lower && way <= 0 && x[i] <= lower[i]) || (upper && way >= 0 && x[i] >= upper[i])) indices.push(i);
  }
  return indices;
}

function zeroAt(values: Float64Array, indices: readonly number[]): Float64Array {
  for (const i of indices) values[i] = 0;
  return values;
}

/** The two-loop recursion on the free unknowns. `scaled` says whether a step of 1 is a sensible first trial. */
function searchDirection(
  state: LbfgsState,
  settings: LbfgsSettings,
): { direction: Float64Array; scaled: boolean } {
  const held = blocked(state.x, state.at.gradient, -1, settings);
  const precondition = (values: Float64Array): Float64Array =>
    zeroAt(settings.precondition?.(values) ?? values, held);
  const pairs = state.steps
    .map((s, k) => {
      const y = state.gradientChanges[k];
      return { s, y, curvature: held.reduce((sum, i) => sum - s[i] * y[i], dot(s, y)), alpha: 0 };
    })
    .filter(({ s, y, curvature }) => curvature > 1e-8 * Math.abs(dot(s, y)));

  let direction = zeroAt(
    state.at.gradient.map((value) => -value),
    held,
  );
  for (const pair of pairs.toReversed()) {
    pair.alpha = dot(pair.s, direction) / pair.curvature;
    addScaled(direction, -pair.alpha, pair.y);
    zeroAt(direction, held);
  }
  direction = precondition(direction);
  const newest = pairs.at(-1);
  if (newest) {
    const scale = newest.curvature / dot(newest.y, precondition(zeroAt(newest.y.slice(), held)));
    direction = direction.map((value) => scale * value);
  }
  for (const { s, y, curvature, alpha } of pairs) {
    addScaled(direction, alpha - dot(y, direction) / curvature, s);
    zeroAt(direction, held);
  }
  return {
    direction: zeroAt(direction, blocked(state.x, direction, 1, settings)),
    scaled: newest !== undefined,
  };
}

/** Evaluates the start, moved within the bounds. */
async function startLbfgs<E extends Evaluation>(
  objective: Objective<E>,
  start: ArrayLike<number>,
  settings: LbfgsSettings = {},
): Promise<LbfgsState<E>> {
  const x = project(Float64Array.from(start), settings);
  return { x, at: await objective(x), steps: [], gradientChanges: [], iterations: 0, evaluations: 1 };
}

/** One iteration. Gives undefined when not even the steepest descent lowers the value. */
export async function stepLbfgs<E extends Evaluation>(
  objective: Objective<E>,
  state: LbfgsState<E>,
  settings: LbfgsSettings = {},
): Promise<LbfgsState<E> | undefined> {
  const { direction, scaled } = searchDirection(state, settings);
  const origin = { step: 0, value: state.at.value, slope: dot(state.at.gradient, direction) };
  const longest = largestMagnitude(direction);
  let evaluations = state.evaluations;
  const tryStep = async (
    step: number,
  ): Promise<{ step: number; value: number; slope: number; x: Float64Array; at: E }> => {
    const x = project(
      state.x.map((value, i) => value + step * direction[i]),
      settings,
    );
    const at = await objective(x);
    evaluations++;
    const slope = dot(at.gradient, zeroAt(direction.slice(), blocked(x, direction, 1, settings)));
    return { step, value: at.value, slope, x, at };
  };
  const first = scaled ? 1 : (settings.firstChange ?? 1) / longest;
  const found =
    origin.slope < 0
      ? await searchLine(tryStep, origin, first, (settings.largestChange ?? Infinity) / longest)
      : undefined;
  if (!found)
    return scaled
      ? stepLbfgs(objective, { ...state, steps: [], gradientChanges: [], evaluations }, settings)
      : undefined;

  const kept = -(settings.memory ?? 20);
  return {
    x: found.x,
    at: found.at,
    steps: [...state.steps, found.x.map((value, i) => value - state.x[i])].slice(kept),
    gradientChanges: [
      ...state.gradientChanges,
      found.at.gradient.map((value, i) => value - state.at.gradient[i]),
    ].slice(kept),
    iterations: state.iterations + 1,
    evaluations,
  };
}

interface MinimiseSettings<E extends Evaluation> extends LbfgsSettings {
  readonly iterations: number;
  /** Stops once an iteration lowers the value by less than this share of it. */
  readonly tolerance?: number;
  /** Gets the start and each iterate. */
  readonly onIteration?: (state: LbfgsState<E>) => void | Promise<void>;
}

export async function minimise<E extends Evaluation>(
  objective: Objective<E>,
  start: ArrayLike<number>,
  settings: MinimiseSettings<E>,
): Promise<LbfgsState<E>> {
  let state = await startLbfgs(objective, start, settings);
  await settings.onIteration?.(state);
  while (state.iterations < settings.iterations) {
    const next = await stepLbfgs(objective, state, settings);
    if (!next) break;
    const gain = state.at.value - next.at.value;
    state = next;
    await settings.onIteration?.(state);
    if (gain < (settings.tolerance ?? 0) * Math.abs(state.at.value)) break;
  }
  return state;
}
