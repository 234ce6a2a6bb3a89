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
import { GAP, is3d, type Domain, type Place } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { PROFILES } from "../scheme/pml.js";

/** A coefficient is a plane of its own, or a number from `scalars`, or that number times another coefficient's plane. */
export type Folding = Readonly<Record<string, { readonly factor: number; readonly of?: string }>>;

export type HalfStep = "velocities" | "stresses";

/** Words from one node to the next along each axis. */
export type Strides = Readonly<Record<AxisName, number>>;

/** The PML across one axis. */
interface PmlLayout {
  /** The address of each half step's first strip. A strip holds the memory variable of one derivative along the axis. */
  readonly strips: Readonly<Record<HalfStep, number>>;
  readonly stripWords: number;
  readonly stripStrides: Strides;
}

/** Plain data, and free of the earth's values, so that one compiled kernel serves a whole inversion. */
export interface Layout extends Domain {
  readonly equation: EquationName;
  readonly spaceOrder: SpaceOrder;
  readonly mechanisms: number;
  /** The axes whose spacing is not that of x. */
  readonly stretched: readonly AxisName[];
  /** The axes whose PML has a sponge. */
  readonly sponges: readonly AxisName[];
  /** Words from one pillar to the next. */
  readonly pitch: number;
  readonly strides: Strides;
  /** The address of the first node in each field, memory variable and coefficient. */
  readonly planes: Readonly<Record<string, number>>;
  /** The folded coefficients, each with the plane that it multiplies, or "". */
  readonly folded: Readonly<Record<string, string>>;
  readonly scalars: Readonly<Record<string, number>>;
  /** The rows, the lines and the columns [from, to) that are stepped without the PML's terms. */
  readonly innerRows: readonly [number, number];
  readonly innerLines: readonly [number, number];
  readonly innerColumns: readonly [number, number];
  /** By the name of the axis. */
  readonly pml: Readonly<Record<string, PmlLayout>>;
  /** The address of each axis's `pmlProfile`. */
  readonly profiles: Readonly<Record<string, number>>;
  /** The layout's first address. Everything that changes from step to step lies in the `stateWords` from there. */
  readonly start: number;
  readonly stateWords: number;
  /** The part of the domain that a gradient needs, which starts one node before the user's grid: its shape, and its size. */
  readonly imageStrides: Strides;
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
  const sumAt = (i: number): number => layout.end + i * layout.imageWords;
  const masses = Object.fromEntries(velocities.map(({ field }, i) => [massName(field), sumAt(i)]));
  return { ...layout, sums: { ...layout.sums, ...masses }, end: sumAt(velocities.length) };
}

export const hasMasses = ({ equation, sums }: Layout): boolean =>
  massName(EQUATIONS[equation].velocities[0].field) in sums;

/**
 * In 3D a gradient keeps the forward strain rates in 16 bits: the sign, the exponent and 7 bits of the fraction. That
 * halves the memory, and the rounding is far below the error of keeping only every few steps.
 */
export const hasShortStrains = (layout: Layout): boolean => is3d(layout);

/** The words that one stored strain rate takes over the image. */
export const strainWords = (layout: Layout): number =>
  hasShortStrains(layout) ? roundUp(layout.imageWords / 2, LINE_WORDS) : layout.imageWords;

/** The strain that pressure receivers inject in an adjoint run. */
export const DILATATION = "dilatation";
/** The correction to a shear strain beside water. It has a plane only if there is a sea floor. */
export const slipName = (stress: Field): string => `${stress.name}/slip`;

/** The name of the scalar that turns a difference along an axis into one for the spacing of x. */
export const aspectName = (axis: AxisName): string => `aspect/${axis}`;

/** The address of a node in a plane. */
export const addressOf = ({ planes, strides }: Layout, plane: string, { row, line, column }: Place): number =>
  planes[plane] + row * strides.x + line * strides.y + column;

/** The image's first line. In 2D the only line has none before it. */
export const imageNear = ({ near }: Domain): number => Math.max(0, near - 1);

/** Finds the coefficients that need no plane: reading one costs more than a multiplication. */
export function foldCoefficients({ rows, lines, columns }: Domain, medium: Medium): Folding {
  const rowWords = lines * columns;
  const end = medium.rowAt(rows - 1) + rowWords - 1;
  const all = Object.entries(medium.coefficients).map(([name, values]) => ({
    name,
    values,
    last: values[end],
  }));
  // Each coefficient may be uniform, or a multiple of an earlier one, until a row shows that it is not.
  let candidates = all.flatMap((own, i) => [undefined, ...all.slice(0, i)].map((other) => ({ own, other })));
  for (let row = 0; row < rows && candidates.length > 0; row++) {
    const from = medium.rowAt(row);
    const uniform = new Set(
      candidates
        .filter(({ own, other }) => !other && isUniform(own.values, from, from + rowWords, own.last))
        .map(({ own }) => own),
    );
    candidates = candidates.filter(({ own, other }) => {
      if (!other) return uniform.has(own);
      if (uniform.has(own) && uniform.has(other)) return other.last !== 0;
      return proportional(own.values, other.values, from, from + rowWords, own.last / other.last);
    });
  }
  const folding: Record<string, Folding[string]> = {};
  for (const { own, other } of candidates) {
    if (folding[own.name] || (other && folding[other.name])) continue;
    folding[own.name] = other ? { factor: own.last / other.last, of: other.name } : { factor: own.last };
  }
  return folding;
}

function isUniform(values: Float32Array, from: number, to: number, value: number): boolean {
  for (let i = from; i < to; i++) if (values[i] !== value) return false;
  return true;
}

function proportional(
  values: Float32Array,
  other: Float32Array,
  from: number,
  to: number,
  factor: number,
): boolean {
  for (let i = from; i < to; i++)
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
export function layoutOf(
  plan: WavePlan,
  medium: Pick<Medium, "coefficients" | "slips">,
  folding: Folding,
  start = 0,
): Layout {
  const { grid, domain } = plan;
  const { rows, lines, columns, left, near, top, nx, ny, nz } = domain;
  const equation = EQUATIONS[plan.equation];
  const mechanisms = plan.relaxation.mechanisms.length;
  // A cache line of zeros lies between pillars. An odd count of cache lines in a pillar and in a plane spreads them over the cache's sets.
  const odd = (words: number): number => (Math.ceil(words / LINE_WORDS) | 1) * LINE_WORDS;
  const pitch = odd(columns + LINE_WORDS);
  // In 3D, pillars of zeros lie between rows too.
  const strides = { x: is3d(domain) ? odd((lines + plan.spaceOrder / 2) * pitch) : pitch, y: pitch, z: 1 };
  const planeWords = roundUp((rows + GAP) * strides.x, 1024) + 3 * LINE_WORDS;
  let end = start + GAP * strides.x + LINE_WORDS;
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
  // The points half a cell beyond the gap are damped already, so its last line is not inner.
  const innerLines: [number, number] = is3d(domain) ? [near - GAP, near + ny - 1 + GAP] : [0, 1];
  const innerColumns = inner(top, top + nz - 1, LINE_WORDS);
  const outer = (count: number, [from, to]: readonly number[]): number => count - (to - from);
  const [stripLines, stripColumns] = [outer(lines, innerLines), outer(columns, innerColumns)];
  const extents: Record<AxisName, { nodes: number; stripRows: number; stripStrides: Strides }> = {
    x: { nodes: rows, stripRows: outer(rows, innerRows), stripStrides: strides },
    y: { nodes: lines, stripRows: rows, stripStrides: { x: stripLines * columns, y: columns, z: 1 } },
    z: { nodes: columns, stripRows: rows, stripStrides: { x: lines * stripColumns, y: stripColumns, z: 1 } },
  };
  const byAxis = <Part>(part: (axis: AxisName) => Part): Record<string, Part> =>
    Object.fromEntries(equation.axes.map((axis) => [axis, part(axis)]));
  const pml = byAxis((axis): PmlLayout => {
    const { stripRows, stripStrides } = extents[axis];
    const stripWords = odd(stripRows * stripStrides.x);
    const counts = countDerivatives(equation, axis);
    const strips = {
      velocities: take(counts.velocities * stripWords),
      stresses: take(counts.stresses * stripWords),
    };
    return { strips, stripWords, stripStrides };
  });
  const stateWords = end - start;

  const unfolded = Object.keys(medium.coefficients).filter((name) => !folding[name]);
  const planes = {
    ...state,
    ...takeEach(
      [...unfolded, DILATATION, ...new Set(medium.slips.map(({ stress }) => slipName(stress)))],
      planeWords,
    ),
  };
  const perMechanism = Array.from({ length: mechanisms }, (_, mechanism) => [
    `decay${mechanism}`,
    `share${mechanism}`,
  ]).flat();
  const stretched = equation.axes.filter((axis) => grid[axis]?.step !== grid.x.step);
  const scalars = takeEach(
    [...Object.keys(folding), ...perMechanism, ...stretched.map(aspectName), "instant", "delayed"],
    1,
  );
  const profiles = byAxis((axis) => take(PROFILES * extents[axis].nodes));
  const imagePitch = roundUp(nz + 1, LINE_WORDS);
  const imageStrides = { x: (near + ny - imageNear(domain)) * imagePitch, y: imagePitch, z: 1 };
  const imageWords = odd((nx + 1) * imageStrides.x);
  const sumsFrom = end;
  const sums = takeEach(
    ["illumination", ...stiffnessesOf(equation).flatMap(({ element }) => [`c${element}`, `i${element}`])],
    imageWords,
  );
  return {
    ...domain,
    equation: plan.equation,
    spaceOrder: plan.spaceOrder,
    mechanisms,
    stretched,
    sponges: equation.axes.filter((axis) => plan.pml[axis]?.backward || plan.pml[axis]?.guided),
    folded: Object.fromEntries(Object.entries(folding).map(([name, { of }]) => [name, of ?? ""])),
    ...{
      pitch,
      strides,
      planes,
      scalars,
      innerRows,
      innerLines,
      innerColumns,
      pml,
      profiles,
      start,
      stateWords,
    },
    ...{ imageStrides, imageWords, sums, sumsFrom, end },
  };
}
