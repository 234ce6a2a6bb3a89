/** Where each array of a run lies in the heap. The kernels are compiled for one layout, with its addresses as constants. */
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { EQUATIONS, stiffnessesOf, type EquationName, type SpaceOrder } from "../physics/equations.js";
import { GAP, type Domain } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { PROFILES } from "../scheme/pml.js";

/** A coefficient is a plane of its own, or a number from `scalars`, or that number times another coefficient's plane. */
export type Folding = Readonly<Record<string, { readonly factor: number; readonly of?: string }>>;

/** Plain data, and free of the earth's values, so that one compiled kernel serves a whole inversion. */
export interface Layout extends Domain {
  readonly equation: EquationName;
  readonly spaceOrder: SpaceOrder;
  readonly mechanisms: number;
  readonly squareCells: boolean;
  /** Words from one row to the next. */
  readonly pitch: number;
  /** The address of (0, 0) in each field, memory variable and coefficient. */
  readonly planes: Readonly<Record<string, number>>;
  /** The folded coefficients, each with the plane that it multiplies, or "". */
  readonly folded: Readonly<Record<string, string>>;
  readonly scalars: Readonly<Record<string, number>>;
  /** Rows before the first and from the second on are stepped as border; and so for columns. */
  readonly innerRows: readonly [number, number];
  readonly innerColumns: readonly [number, number];
  /** The border's memory: for each axis, one strip for each field that is differenced along it. */
  readonly strips: { readonly x: number; readonly z: number };
  readonly stripWords: { readonly x: number; readonly z: number };
  readonly profiles: { readonly x: number; readonly z: number };
  /** Everything that changes from step to step lies below this address. */
  readonly stateWords: number;
  /** The part of the domain that a gradient needs, which starts one node before the user's grid: its shape, and its size. */
  readonly imagePitch: number;
  readonly imageWords: number;
  /** The address of each sum that a gradient keeps: `illumination`, `c33`, `i33`, ... */
  readonly sums: Readonly<Record<string, number>>;
  readonly sumsFrom: number;
  readonly words: number;
}

export const memoryName = (stress: string, mechanism: number): string => `${stress}/${mechanism}`;

/** The strain that pressure receivers inject in an adjoint run. */
export const DILATATION = "dilatation";
/** The correction to the shear strain beside water. It has a plane only if there is a sea floor. */
export const SLIP = "slip";

/** Finds the coefficients that need no plane: reading one costs more than a multiplication. */
export function foldCoefficients(coefficients: Readonly<Record<string, Float32Array>>): Folding {
  const folding: Record<string, Folding[string]> = {};
  const kept: string[] = [];
  for (const [name, values] of Object.entries(coefficients)) {
    const last = values.length - 1;
    const of = kept.find((other) =>
      proportional(values, coefficients[other], values[last] / coefficients[other][last]),
    );
    if (values.every((value) => value === values[0])) folding[name] = { factor: values[0] };
    else if (of) folding[name] = { factor: values[last] / coefficients[of][last], of };
    else kept.push(name);
  }
  return folding;
}

function proportional(values: Float32Array, other: Float32Array, factor: number): boolean {
  for (let i = 0; i < values.length; i++)
    if (!(Math.abs(values[i] - factor * other[i]) <= 3e-7 * Math.abs(values[i]))) return false;
  return true;
}

export function layoutOf(plan: WavePlan, medium: Medium, folding: Folding): Layout {
  const { rows, columns, left, top, nx, nz } = plan.domain;
  const equation = EQUATIONS[plan.equation];
  const mechanisms = plan.relaxation.mechanisms.length;
  // A line of zeros lies between rows. An odd count of lines in a row and in a plane spreads them over the cache's sets.
  const odd = (words: number): number => (Math.ceil(words / LINE_WORDS) | 1) * LINE_WORDS;
  const pitch = odd(columns + LINE_WORDS);
  const planeWords = roundUp((rows + GAP) * pitch, 1024) + 3 * LINE_WORDS;
  let words = GAP * pitch + LINE_WORDS;
  const take = (count: number): number => (words += roundUp(count, LINE_WORDS)) - roundUp(count, LINE_WORDS);
  const takeEach = (names: readonly string[], count: number): Record<string, number> =>
    Object.fromEntries(names.map((name) => [name, take(count)]));

  const stresses = equation.stresses.map(({ field }) => field.name);
  const memories = stresses.flatMap((stress) =>
    Array.from({ length: mechanisms }, (_, mechanism) => memoryName(stress, mechanism)),
  );
  const state = takeEach(
    [...equation.velocities.map(({ field }) => field.name), ...stresses, ...memories],
    planeWords,
  );
  const inner = (first: number, last: number, multiple: number): [number, number] => {
    const from = roundUp(first - GAP, multiple);
    return [from, Math.max(from, Math.floor((last + GAP) / multiple) * multiple)];
  };
  const innerRows = inner(left, left + nx - 1, 2);
  const innerColumns = inner(top, top + nz - 1, LINE_WORDS);
  const stripWords = {
    x: odd((rows - innerRows[1] + innerRows[0]) * pitch),
    z: odd((columns - innerColumns[1] + innerColumns[0]) * rows),
  };
  const strips = { x: take(4 * stripWords.x), z: take(4 * stripWords.z) };
  const stateWords = words;

  const unfolded = Object.keys(medium.coefficients).filter((name) => !folding[name]);
  const planes = {
    ...state,
    ...takeEach([...unfolded, DILATATION, ...(medium.slips.length > 0 ? [SLIP] : [])], planeWords),
  };
  const perMechanism = Array.from({ length: mechanisms }, (_, mechanism) => [
    `decay${mechanism}`,
    `share${mechanism}`,
  ]).flat();
  const scalars = takeEach([...Object.keys(folding), ...perMechanism, "aspect", "instant", "delayed"], 1);
  const profiles = { x: take(PROFILES * rows), z: take(PROFILES * columns) };
  const imagePitch = roundUp(nz + 1, LINE_WORDS);
  const imageWords = odd((nx + 1) * imagePitch);
  const sumsFrom = words;
  const sums = takeEach(
    ["illumination", ...stiffnessesOf(equation).flatMap((name) => [`c${name}`, `i${name}`])],
    imageWords,
  );
  return {
    ...plan.domain,
    equation: plan.equation,
    spaceOrder: plan.spaceOrder,
    mechanisms,
    squareCells: plan.grid.x.step === plan.grid.z.step,
    folded: Object.fromEntries(Object.entries(folding).map(([name, { of }]) => [name, of ?? ""])),
    ...{ pitch, planes, scalars, innerRows, innerColumns, strips, stripWords, profiles, stateWords },
    ...{ imagePitch, imageWords, sums, sumsFrom, words },
  };
}
