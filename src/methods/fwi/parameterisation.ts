/** Between an earth and the vector that the optimiser sees, which has one block of nodes for each unknown. */
import { nodeCount, type Earth } from "../../data/earth.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import type { CflMargin } from "../../waves/scheme/stability.js";
import type { Parameter } from "../../waves/solver.js";
import {
  lossOf,
  MAX_VS_OVER_VP,
  UNKNOWN_NAMES,
  UNKNOWNS,
  type Limits,
  type NodeValues,
  type Unknown,
} from "./unknowns.js";

export interface Constraints extends Limits {
  /** Nodes at which this is not zero keep their starting values. */
  readonly fixed?: ArrayLike<number>;
}

export type Fields = Readonly<Record<string, Float32Array>>;
type Gradient = Partial<Record<Parameter, ArrayLike<number>>>;

export interface Parameterisation {
  readonly unknowns: readonly Unknown[];
  /** The gradients that `chainRule` needs. */
  readonly parameters: readonly Parameter[];
  /** The starting earth's vector, which may lie outside the bounds. */
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** One unknown's part of a vector, if it is among `unknowns`. */
  blockOf(x: Float64Array, unknown: Unknown): Float64Array | undefined;
  /** The fields that differ from the start's: the unknowns at x, and those that earlier stages changed. */
  fields(x: Float64Array): Fields;
  /** The vector of an earth in which these fields replace the start's. */
  vectorOf(fields: Fields): Float64Array;
  /** From the gradient for the solver's parameters to that for x. */
  chainRule(x: Float64Array, gradient: Gradient): Float64Array;
  /** The change of the solver's parameters along a direction from x, to first order. Its transpose is `chainRule`. */
  perturbationOf(x: Float64Array, direction: Float64Array): Partial<Record<Parameter, Float64Array>>;
}

/** Where a parameter follows another, the derivative of the one by the other at each node. */
interface Tie {
  readonly follower: Parameter;
  readonly leader: Parameter;
  slope(i: number): number;
}

/** Fields are in single precision, so a variable this near a bound counts as on it. */
const ROUNDING = 1e-7;

const hasSolid = ({ fields }: Earth): boolean => fields.vs?.some((value) => value > 0) ?? false;

/** Refuses unknowns that this earth cannot have. */
export function checkUnknowns(earth: Earth, unknowns: readonly Unknown[]): void {
  const { name, fields } = earth;
  const shear = unknowns.find((unknown) => UNKNOWNS[unknown].needsSolid);
  if (shear && !hasSolid(earth)) {
    const others = UNKNOWN_NAMES.filter((unknown) => !UNKNOWNS[unknown].needsSolid);
    throw new DataError(
      `${name}: it has no vs, so it is a fluid and has no ${shear}. Give --vs, or invert --for ${others.slice(0, -1).join(", ")} or ${others.at(-1)}.`,
    );
  }
  const outOfPlane = unknowns.find((unknown) => UNKNOWNS[unknown].needs3d);
  if (outOfPlane && !earth.grid.y)
    throw new DataError(
      `${name}: it is 2D, where no wave feels ${outOfPlane}. Use a 3D earth, or leave ${outOfPlane} out of the unknowns.`,
    );
  for (const unknown of UNKNOWN_NAMES.filter((each) => unknowns.includes(each))) {
    const q = UNKNOWNS[unknown].relativeTo;
    if (q && !fields[q] && !unknowns.includes(q))
      throw new DataError(
        `${name}: ${unknown} is relative to ${q}, which it lacks. Give --${q}, or add ${q} to --for.`,
      );
  }
}

/** The Q whose loss a field's transform may depend on. */
const verticalQ = (unknown: Unknown): "qp" | "qs" => UNKNOWNS[unknown].relativeTo ?? "qp";

/** `earlier` holds the fields that earlier stages changed. Variables and bounds stay relative to the start. */
export function parameterise(
  earth: Earth,
  unknowns: readonly Unknown[],
  constraints: Constraints,
  earlier: Fields = {},
): Parameterisation {
  const count = nodeCount(earth.grid);
  const given = earth.fields;
  const present = { ...given, ...earlier };
  const solid = hasSolid(earth);
  // Water over rock is taken as known.
  const held = Uint8Array.from({ length: count }, (_, i) =>
    Number(Boolean(constraints.fixed?.[i]) || (solid && given.vs?.[i] === 0)),
  );
  if (held.every(Boolean))
    throw new DataError(`${earth.name}: every node is fixed, so there is nothing to invert for.`);

  const blockOf = (x: Float64Array, unknown: Unknown): Float64Array | undefined =>
    unknowns.includes(unknown) ? x.subarray(unknowns.indexOf(unknown) * count).subarray(0, count) : undefined;
  const valueOf = (fields: Earth["fields"], unknown: Unknown, i: number): number =>
    fields[unknown]?.[i] ?? UNKNOWNS[unknown].absent;
  const nodeOf = (unknown: Unknown, i: number, vertical: number): NodeValues => ({
    start: valueOf(given, unknown, i),
    vertical,
  });

  function vectorOf(changed: Fields): Float64Array {
    const fields = { ...given, ...changed };
    return Float64Array.from({ length: unknowns.length * count }, (_, k) => {
      const [unknown, i] = [unknowns[Math.floor(k / count)], k % count];
      const node = nodeOf(unknown, i, lossOf(fields[verticalQ(unknown)]?.[i]));
      return UNKNOWNS[unknown].toVariable(valueOf(fields, unknown, i), node);
    });
  }

  const start = vectorOf({});
  const [lower, upper] = [start.slice(), start.slice()];
  const strongestLoss = start.reduce(
    (most, value, k) =>
      held[k % count] || !UNKNOWNS[unknowns[Math.floor(k / count)]].isLoss ? most : Math.max(most, value),
    0,
  );
  unknowns.forEach((unknown, block) => {
    for (let i = 0, k = block * count; i < count; i++, k++) {
      if (held[i]) continue;
      const node = nodeOf(unknown, i, lossOf(given[verticalQ(unknown)]?.[i]));
      [lower[k], upper[k]] = UNKNOWNS[unknown].bounds(constraints, node, strongestLoss);
    }
  });

  // The limit on vs/vp couples two unknowns, which bounds on each cannot express. If vs is unknown, it is cut off at the
  // limit; if only vp is, the limit raises its lower bound.
  const maxRatio = (i: number): number =>
    Math.max(
      given.vs![i] / given.vp![i],
      MAX_VS_OVER_VP * Math.sqrt(Math.min(1, 1 + 2 * (given.delta?.[i] ?? 0))),
    );
  if (solid && unknowns.includes("vp") && !unknowns.includes("vs")) {
    const [low, high] = [blockOf(lower, "vp")!, blockOf(upper, "vp")!];
    for (let i = 0; i < count; i++)
      low[i] = clamp(Math.log(present.vs![i] / maxRatio(i) / given.vp![i]), low[i], high[i]);
  }

  /** At each node of the earth at x, one field's value or its parameter's derivative. */
  function evaluator(
    x: Float64Array,
    unknown: Unknown,
    what: "toField" | "derivative",
  ): (i: number) => number {
    const q = verticalQ(unknown);
    const [block, vertical] = [blockOf(x, unknown), blockOf(x, q)];
    if (!block) return (i) => valueOf(present, unknown, i);
    return (i) =>
      UNKNOWNS[unknown][what](block[i], nodeOf(unknown, i, vertical?.[i] ?? lossOf(present[q]?.[i])));
  }

  // Rock is stable while δ − ε stays under about 2·vs²/vp². Half of that is allowed, or as much as the start has. δ is
  // cut off at this limit if it is unknown, and otherwise ε is.
  const maxExcess = (i: number): number =>
    Math.max(
      1,
      (valueOf(given, "delta", i) - valueOf(given, "epsilon", i)) * (given.vp![i] / given.vs![i]) ** 2,
    );
  const [yielding, other, sign] = unknowns.includes("delta")
    ? (["delta", "epsilon", 1] as const)
    : (["epsilon", "delta", -1] as const);

  /** The earth at x: each unknown's values within those limits, the nodes at which it is cut off, and what it follows there. */
  function limited(x: Float64Array): {
    values: Partial<Record<Unknown, (i: number) => number>>;
    isCut: Partial<Record<Unknown, (i: number) => boolean>>;
    ties: Tie[];
  } {
    const [vp, freeVs, free, fixed] = (["vp", "vs", yielding, other] as const).map((name) =>
      evaluator(x, name, "toField"),
    );
    const vs = unknowns.includes("vs") ? (i: number) => Math.min(freeVs(i), maxRatio(i) * vp(i)) : freeVs;
    const allowed = (i: number): number => sign * maxExcess(i) * (vs(i) / vp(i)) ** 2;
    const vsIsCut = (i: number): boolean => freeVs(i) > maxRatio(i) * vp(i) * (1 + 1e-12);
    const yields = (i: number): boolean => sign * (free(i) - fixed(i) - allowed(i)) > 1e-12;
    const ties: Tie[] = [
      { follower: "vs", leader: "vp", slope: (i) => (vsIsCut(i) ? maxRatio(i) : 0) },
      { follower: yielding, leader: other, slope: (i) => (yields(i) ? 1 : 0) },
      { follower: yielding, leader: "vs", slope: (i) => (yields(i) ? (2 * allowed(i)) / vs(i) : 0) },
      { follower: yielding, leader: "vp", slope: (i) => (yields(i) ? (-2 * allowed(i)) / vp(i) : 0) },
    ];
    return {
      values: { vs, [yielding]: (i: number) => (yields(i) ? fixed(i) + allowed(i) : free(i)) },
      isCut: { vs: vsIsCut, [yielding]: yields },
      ties: ties.filter(
        ({ follower, leader }) => parameters.includes(follower) && parameters.includes(leader),
      ),
    };
  }

  function fields(x: Float64Array): Fields {
    const { values } = limited(x);
    const fieldOf = (unknown: Unknown): Float32Array => {
      const value = values[unknown] ?? evaluator(x, unknown, "toField");
      const field = given[unknown]?.slice() ?? new Float32Array(count).fill(UNKNOWNS[unknown].absent);
      for (let i = 0; i < count; i++) if (!held[i]) field[i] = value(i);
      return field;
    };
    return { ...earlier, ...Object.fromEntries(unknowns.map((unknown) => [unknown, fieldOf(unknown)])) };
  }

  // APh and APn follow AP0, and ASh follows AS0, where εQ, δQ and γQ are not themselves unknown.
  const followers = UNKNOWN_NAMES.filter((field) => {
    const { relativeTo, needs3d } = UNKNOWNS[field];
    const isFelt = solid && (!needs3d || earth.grid.y);
    return isFelt && relativeTo && unknowns.includes(relativeTo) && !unknowns.includes(field);
  });

  const parameters = [...unknowns, ...followers].map((field) => UNKNOWNS[field].parameter);

  /** Each unknown moves its own parameter by `slopes`, and then the ties act in their order. */
  function linearised(x: Float64Array): { slopes: ((i: number) => number)[]; ties: Tie[] } {
    const { isCut, ties } = limited(x);
    const slopes = unknowns.map((unknown) => {
      const [derivative, cut] = [evaluator(x, unknown, "derivative"), isCut[unknown]];
      return (i: number) => (cut?.(i) ? 0 : derivative(i));
    });
    const losses = followers.map((field): Tie => ({
      follower: UNKNOWNS[field].parameter,
      leader: UNKNOWNS[verticalQ(field)].parameter,
      slope: (i) => 1 + valueOf(present, field, i),
    }));
    return { slopes, ties: [...ties, ...losses.reverse()] };
  }

  function perturbationOf(
    x: Float64Array,
    direction: Float64Array,
  ): Partial<Record<Parameter, Float64Array>> {
    const { slopes, ties } = linearised(x);
    const change = Object.fromEntries(parameters.map((parameter) => [parameter, new Float64Array(count)]));
    slopes.forEach((slope, block) => {
      const own = change[parameters[block]];
      for (let i = 0; i < count; i++) if (!held[i]) own[i] = slope(i) * direction[block * count + i];
    });
    for (const { follower, leader, slope } of ties)
      for (let i = 0; i < count; i++) if (!held[i]) change[follower][i] += slope(i) * change[leader][i];
    return change;
  }

  function chainRule(x: Float64Array, gradient: Gradient): Float64Array {
    const { slopes, ties } = linearised(x);
    const total = Object.fromEntries(
      parameters.map((parameter) => [parameter, Float64Array.from(gradient[parameter]!)]),
    );
    for (const { follower, leader, slope } of ties.reverse())
      for (let i = 0; i < count; i++) if (!held[i]) total[leader][i] += slope(i) * total[follower][i];
    const result = new Float64Array(unknowns.length * count);
    slopes.forEach((slope, block) => {
      const own = total[parameters[block]];
      for (let i = 0; i < count; i++) if (!held[i]) result[block * count + i] = slope(i) * own[i];
    });
    return result;
  }

  return { unknowns, parameters, start, lower, upper, blockOf, fields, vectorOf, chainRule, perturbationOf };
}

/**
 * The vector of `to` for the earth that is x in `from`, within the bounds. Unknowns that both have keep their double
 * precision; the others come from the fields.
 */
export function transferVector(from: Parameterisation, x: Float64Array, to: Parameterisation): Float64Array {
  const { lower, upper } = to;
  const result = to
    .vectorOf(from.fields(x))
    .map((value, k) => [lower[k], upper[k]].find((bound) => Math.abs(value - bound) < ROUNDING) ?? value);
  for (const unknown of from.unknowns) to.blockOf(result, unknown)?.set(from.blockOf(x, unknown)!);
  return result.map((value, k) => clamp(value, lower[k], upper[k]));
}

export function warnOfStartOutsideBounds(
  { name }: Earth,
  { unknowns, start, lower, upper, blockOf }: Parameterisation,
  reporter: Reporter,
): void {
  const outside = start.map((value, k) => Number(value < lower[k] - ROUNDING || value > upper[k] + ROUNDING));
  for (const unknown of unknowns) {
    const nodes = blockOf(outside, unknown)!.filter(Boolean).length;
    if (nodes > 0)
      reporter.warn(
        `${name}: ${unknown} is absent or outside its bounds at ${formatCount(nodes)} nodes, which start from the nearer bound.`,
      );
  }
}

export function cflMarginOf({ fields }: Earth, { unknowns, upper, blockOf }: Parameterisation): CflMargin {
  const margins = unknowns.flatMap((unknown) => {
    const { absent, cflMargin } = UNKNOWNS[unknown];
    const block = blockOf(upper, unknown)!;
    return cflMargin?.(block, fields[unknown] ?? new Float32Array(block.length).fill(absent)) ?? [];
  });
  const qs = margins.flatMap(({ lowestQ }) => lowestQ ?? []);
  const stiffening = Math.max(1, ...margins.map(({ stiffness = 1 }) => stiffness));
  return {
    velocity: margins.reduce((product, { velocity = 1 }) => product * velocity, Math.sqrt(stiffening)),
    lowestQ: qs.length > 0 ? Math.min(...qs) : undefined,
  };
}
