/** Steps within bounds: which unknowns a bound holds, and a line search that follows the projected path. */
import { dot, largestMagnitude } from "../math/vectors.js";
import { searchLine } from "./line-search.js";

/** An objective may add whatever else it learns at a point; the state keeps that of the accepted one. */
export interface Evaluation {
  readonly value: number;
  readonly gradient: Float64Array;
}
export type Objective<E extends Evaluation = Evaluation> = (x: Float64Array) => E | Promise<E>;

export interface Bounds {
  /** Equal bounds fix an unknown. */
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
  /** The largest change of any unknown in one iteration. */
  readonly largestChange?: number;
  /** The most steps that one line search tries. */
  readonly maxTrials?: number;
}

export function project(x: Float64Array, { lower, upper }: Bounds): Float64Array {
  if (lower) for (let i = 0; i < x.length; i++) x[i] = Math.max(x[i], lower[i]);
  if (upper) for (let i = 0; i < x.length; i++) x[i] = Math.min(x[i], upper[i]);
  return x;
}

/** The unknowns that cannot move along `sign` times the direction. */
export function blocked(
  x: Float64Array,
  direction: Float64Array,
  sign: number,
  { lower, upper }: Bounds,
): number[] {
  const indices: number[] = [];
  for (let i = 0; i < x.length; i++) {
    const way = sign * direction[i];
    if ((lower && way <= 0 && x[i] <= lower[i]) || (upper && way >= 0 && x[i] >= upper[i])) indices.push(i);
  }
  return indices;
}

export function zeroAt(values: Float64Array, indices: readonly number[]): Float64Array {
  for (const i of indices) values[i] = 0;
  return values;
}

/** `first` is the first trial step. Nothing is found if no step along the direction lowers the value. */
export async function searchAlong<E extends Evaluation>(
  objective: Objective<E>,
  from: { readonly x: Float64Array; readonly at: E },
  direction: Float64Array,
  first: number,
  bounds: Bounds,
): Promise<{ found?: { x: Float64Array; at: E }; evaluations: number }> {
  const origin = { step: 0, value: from.at.value, slope: dot(from.at.gradient, direction) };
  let evaluations = 0;
  const tryStep = async (step: number): Promise<typeof origin & { x: Float64Array; at: E }> => {
    const x = project(
      from.x.map((value, i) => value + step * direction[i]),
      bounds,
    );
    const at = await objective(x);
    evaluations++;
    const slope = dot(at.gradient, zeroAt(direction.slice(), blocked(x, direction, 1, bounds)));
    return { step, value: at.value, slope, x, at };
  };
  const longest = (bounds.largestChange ?? Infinity) / largestMagnitude(direction);
  const found =
    origin.slope < 0 ? await searchLine(tryStep, origin, first, longest, bounds.maxTrials) : undefined;
  return { found, evaluations };
}
