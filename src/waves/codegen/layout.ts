/** Where each array of a run lies in the heap. The kernels are compiled for one layout, with its addresses as constants. */
import type { AxisName } from "../../data/earth.js";
import { constant, type Value } from "../../kernel/expression.js";
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import {
  EQUATIONS,
  stiffnessesOf,
  type Derivatives,
  type Equation,
  type EquationName,
  type Field,
  type SpaceOrder,
} from "../physics/equations.js";
import { GAP, type Domain } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { PROFILES } from "../scheme/pml.js";

/** A coefficient is a plane of its own, or a number from `scalars`, or that number times another coefficient's plane. */
export type Folding = Readonly<Record<string, { readonly factor: number; readonly of?: string }>>;

export type HalfStep = "velocities" | "stresses";

/** The PML across one axis. */
interface PmlLayout {
  /** The address of each half step's first strip. A strip holds the memory variable of one derivative along the axis. */
  readonly strips: Readonly<Record<HalfStep, number>>;
  readonly stripWords: number;
  /** Words from one row of a strip to the next. */
  readonly stripPitch: number;
}

/** Plain data, and free of the earth's values, so that one compiled kernel serves a whole inversion. */
export interface Layout extends Domain {
  readonly equation: EquationName;
  readonly spaceOrder: SpaceOrder;
  readonly mechanisms: number;
  readonly squareCells: boolean;
  /** Words from one row to the next. */
  readonly pitch: number;
  /** Words from one node to the next, by the name of the axis. */
  readonly strides: Readonly<Record<string, number>>;
  /** The address of (0, 0) in each field, memory variable and coefficient. */
  readonly planes: Readonly<Record<string, number>>;
  /** The folded coefficients, each with the plane that it multiplies, or "". */
  readonly folded: Readonly<Record<string, string>>;
  readonly scalars: Readonly<Record<string, number>>;
  /** The rows, and the columns, [from, to) that are stepped without the PML's terms. */
  readonly innerRows: readonly [number, number];
  readonly innerColumns: readonly [number, number];
  /** By the name of the axis. */
  readonly pml: Readonly<Record<string, PmlLayout>>;
  /** The address of each axis's `pmlProfile`. */
  readonly profiles: Readonly<Record<string, number>>;
  /** The layout's first address. Everything that changes from step to step lies in the `stateWords` from there. */
  readonly start: number;
  readonly stateWords: number;
  /** The part of the domain that a gradient needs, which starts one node before the user's grid: its shape, and its size. */
  readonly imagePitch: number;
  readonly imageWords: number;
  /** The address of each sum that a gradient keeps: `illumination`, `c33`, `i33`, ... */
  readonly sums: Readonly<Record<string, number>>;
  readonly sumsFrom: number;
  /** The first address after the layout. */
  readonly end: number;
}

export const memoryName = (stress: string, mechanism: number): string => `${stress}/${mechanism}`;

/** The name of the sum that a gradient keeps for a velocity's mass. */
export const massName = (velocity: Field): string => `m${velocity.name}`;

/** The same layout with those sums, which only the density's gradient needs. */
export function withMasses(layout: Layout): Layout {
  const { velocities } = EQUATIONS[layout.equation];
  const addressOf = (i: number): number => layout.end + i * layout.imageWords;
  const masses = Object.fromEntries(velocities.map(({ field }, i) => [massName(field), addressOf(i)]));
  return { ...layout, sums: { ...layout.sums, ...masses }, end: addressOf(velocities.length) };
}

export const hasMasses = ({ equation, sums }: Layout): boolean =>
  massName(EQUATIONS[equation].velocities[0].field) in sums;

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

/** How many derivatives along an axis each half step takes, found by evaluating the equation. */
function countDerivatives({ velocities, stresses }: Equation, axis: AxisName): Record<HalfStep, number> {
  function count(terms: ((derivatives: Derivatives) => Value)[]): number {
    let found = 0;
    const d = (along: AxisName): Value => {
      if (along === axis) found++;
      return constant("floats", 0);
    };
    for (const term of terms) term({ d });
    return found;
  }
  return {
    velocities: count(velocities.map(({ divergence }) => divergence)),
    stresses: count(stresses.map(({ strainRate }) => strainRate)),
  };
}

/** `start` is the first address to use, on a cache line. */
export function layoutOf(plan: WavePlan, medium: Medium, folding: Folding, start = 0): Layout {
  const { rows, columns, left, top, nx, nz } = plan.domain;
  const equation = EQUATIONS[plan.equation];
  const mechanisms = plan.relaxation.mechanisms.length;
  // A cache line of zeros lies between rows. An odd count of lines in a row and in a plane spreads them over the cache's sets.
  const odd = (words: number): number => (Math.ceil(words / LINE_WORDS) | 1) * LINE_WORDS;
  const pitch = odd(columns + LINE_WORDS);
  const planeWords = roundUp((rows + GAP) * pitch, 1024) + 3 * LINE_WORDS;
  let end = start + GAP * pitch + LINE_WORDS;
  const take = (count: number): number => (end += roundUp(count, LINE_WORDS)) - roundUp(count, LINE_WORDS);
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
  const outer = (count: number, [from, to]: readonly number[]): number => count - (to - from);
  const extents: Record<string, { nodes: number; stride: number; stripRows: number; stripPitch: number }> = {
    x: { nodes: rows, stride: pitch, stripRows: outer(rows, innerRows), stripPitch: pitch },
    z: { nodes: columns, stride: 1, stripRows: rows, stripPitch: outer(columns, innerColumns) },
  };
  const byAxis = <Part>(part: (axis: AxisName) => Part): Record<string, Part> =>
    Object.fromEntries(equation.axes.map((axis) => [axis, part(axis)]));
  const strides = byAxis((axis) => extents[axis].stride);
  const pml = byAxis((axis): PmlLayout => {
    const { stripRows, stripPitch } = extents[axis];
    const stripWords = odd(stripRows * stripPitch);
    const counts = countDerivatives(equation, axis);
    const strips = {
      velocities: take(counts.velocities * stripWords),
      stresses: take(counts.stresses * stripWords),
    };
    return { strips, stripWords, stripPitch };
  });
  const stateWords = end - start;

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
  const profiles = byAxis((axis) => take(PROFILES * extents[axis].nodes));
  const imagePitch = roundUp(nz + 1, LINE_WORDS);
  const imageWords = odd((nx + 1) * imagePitch);
  const sumsFrom = end;
  const sums = takeEach(
    ["illumination", ...stiffnessesOf(equation).flatMap(({ element }) => [`c${element}`, `i${element}`])],
    imageWords,
  );
  return {
    ...plan.domain,
    equation: plan.equation,
    spaceOrder: plan.spaceOrder,
    mechanisms,
    squareCells: plan.grid.x.step === plan.grid.z.step,
    folded: Object.fromEntries(Object.entries(folding).map(([name, { of }]) => [name, of ?? ""])),
    ...{ pitch, strides, planes, scalars, innerRows, innerColumns, pml, profiles, start, stateWords },
    ...{ imagePitch, imageWords, sums, sumsFrom, end },
  };
}
