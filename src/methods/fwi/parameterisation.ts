/**
 * Between an earth and the vector that the optimiser sees: one block of nodes for each unknown. Losses are the four
 * coefficients of Bai, Tsvankin and Wu (2017), and velocities are logarithms over the start's. A change of either by x
 * changes the complex velocity by the share x, so all blocks are on one scale.
 */
import { nodeCount, type Earth } from "../../data/earth.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import type { Parameter } from "../../waves/solver.js";

export const PARAMETER_OF = {
  qp: "ap0",
  qs: "as0",
  epsilon_q: "aph",
  delta_q: "apn",
  vp: "vp",
  vs: "vs",
} as const;
export type Unknown = keyof typeof PARAMETER_OF;
export const UNKNOWNS = Object.keys(PARAMETER_OF) as Unknown[];
const ANISOTROPIES = ["epsilon_q", "delta_q"] as const;

export const isVelocity = (unknown: Unknown): unknown is "vp" | "vs" => unknown === "vp" || unknown === "vs";

export interface Constraints {
  /** The lowest and highest value. Those on Q hold for all four losses. */
  readonly q?: readonly number[];
  readonly vp?: readonly number[];
  readonly vs?: readonly number[];
  /** Nodes at which this is not zero keep their starting values. */
  readonly fixed?: ArrayLike<number>;
}

const DEFAULT_Q = [10, 1000];
/** Without bounds, velocities stay within this factor of the start's. */
const VELOCITY_RANGE = 1.4;
/** A Poisson's ratio of about zero. */
const HIGHEST_VS_OVER_VP = 0.7;

export interface Parameterisation {
  readonly unknowns: readonly Unknown[];
  /** The gradients that `pullBack` needs. */
  readonly parameters: readonly Parameter[];
  readonly start: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** How far the bounds let the earth go, for choosing a time step that stays stable. */
  readonly headroom: { velocity: number; lowestQ?: number };
  fields(x: Float64Array): Record<string, Float32Array>;
  /** The chain rule. */
  pullBack(x: Float64Array, gradient: Partial<Record<Parameter, ArrayLike<number>>>): Float64Array;
}

function refuseImpossible({ name, fields }: Earth, unknowns: readonly Unknown[], solid: boolean): void {
  const shear = unknowns.find((unknown) => unknown !== "qp" && unknown !== "vp");
  if (!solid && shear)
    throw new DataError(
      `${name}: it has no vs, so it is a fluid and has no ${shear}. Give --vs, or invert --for qp or vp.`,
    );
  const anisotropy = ANISOTROPIES.find((unknown) => unknowns.includes(unknown));
  if (anisotropy && !fields.qp && !unknowns.includes("qp")) {
    throw new DataError(
      `${name}: ${anisotropy} is relative to qp, which it lacks. Give --qp, or add qp to --for.`,
    );
  }
}

const lossOf = (q: number | undefined): number => (q ? 0.5 / q : 0);

export function parameterise(
  earth: Earth,
  unknowns: readonly Unknown[],
  constraints: Constraints,
  reporter: Reporter,
): Parameterisation {
  const count = nodeCount(earth.grid);
  const given = earth.fields;
  const solid = given.vs?.some((value) => value > 0) ?? false;
  refuseImpossible(earth, unknowns, solid);
  // Water over rock is taken as known.
  const held = Uint8Array.from({ length: count }, (_, i) =>
    Number(Boolean(constraints.fixed?.[i]) || (solid && given.vs?.[i] === 0)),
  );
  if (held.every(Boolean))
    throw new DataError(`${earth.name}: every node is fixed, so there is nothing to invert for.`);
  const blockOf = (values: Float64Array, unknown: Unknown): Float64Array | undefined =>
    unknowns.includes(unknown)
      ? values.subarray(unknowns.indexOf(unknown) * count).subarray(0, count)
      : undefined;

  const startOf = (unknown: Unknown, i: number): number => {
    if (isVelocity(unknown)) return 0;
    return unknown === "qs"
      ? lossOf(given.qs?.[i])
      : lossOf(given.qp?.[i]) * (1 + (unknown === "qp" ? 0 : (given[unknown]?.[i] ?? 0)));
  };
  const start = Float64Array.from({ length: unknowns.length * count }, (_, k) =>
    startOf(unknowns[Math.floor(k / count)], k % count),
  );
  const [lower, upper] = [start.slice(), start.slice()];
  const strongest = start.reduce((most, value, k) => (held[k % count] ? most : Math.max(most, value)), 0);
  const boundsOf = (unknown: Unknown, i: number, value: number): readonly number[] => {
    if (isVelocity(unknown)) {
      return (
        constraints[unknown]?.map((bound) => Math.log(bound / given[unknown]![i])) ??
        [-1, 1].map((sign) => sign * Math.log(VELOCITY_RANGE))
      );
    }
    if (constraints.q) return [lossOf(constraints.q[1]), lossOf(constraints.q[0])];
    return [
      Math.min(lossOf(DEFAULT_Q[1]), value || Infinity),
      Math.max(lossOf(DEFAULT_Q[0]), Math.min(2 * strongest, 0.2), strongest),
    ];
  };
  unknowns.forEach((unknown, block) => {
    let outside = 0;
    for (let i = 0, k = block * count; i < count; i++, k++) {
      if (held[i]) continue;
      [lower[k], upper[k]] = boundsOf(unknown, i, start[k]);
      if (start[k] < lower[k] - 1e-7 || start[k] > upper[k] + 1e-7) outside++;
    }
    if (outside > 0)
      reporter.warn(
        `${earth.name}: ${unknown} is absent or outside its bounds at ${formatCount(outside)} nodes, which start from the nearer bound.`,
      );
  });

  /** The highest vs over vp that a node may take. Both may be free, and a box cannot say so. */
  const ratioLimit = (i: number): number =>
    Math.max(
      given.vs![i] / given.vp![i],
      HIGHEST_VS_OVER_VP * Math.sqrt(Math.min(1, 1 + 2 * (given.delta?.[i] ?? 0))),
    );
  if (solid && unknowns.includes("vp") && !unknowns.includes("vs")) {
    const [low, high] = [blockOf(lower, "vp")!, blockOf(upper, "vp")!];
    for (let i = 0; i < count; i++)
      low[i] = clamp(Math.log(given.vs![i] / ratioLimit(i) / given.vp![i]), low[i], high[i]);
  }
  const velocityAt = (x: Float64Array, unknown: "vp" | "vs"): ((i: number) => number) => {
    const block = blockOf(x, unknown);
    return (i) => given[unknown]![i] * Math.exp(block?.[i] ?? 0);
  };

  function fields(x: Float64Array): Record<string, Float32Array> {
    const [vp, vs, ap0] = [velocityAt(x, "vp"), velocityAt(x, "vs"), blockOf(x, "qp")];
    const fieldOf = (unknown: Unknown): Float32Array => {
      const block = blockOf(x, unknown)!;
      const field =
        given[unknown]?.slice() ??
        new Float32Array(count).fill(unknown === "qp" || unknown === "qs" ? Infinity : 0);
      for (let i = 0; i < count; i++) {
        if (held[i]) continue;
        if (unknown === "vp") field[i] = vp(i);
        else if (unknown === "vs") field[i] = Math.min(vs(i), ratioLimit(i) * vp(i));
        else if (unknown === "qp" || unknown === "qs") field[i] = 0.5 / block[i];
        else field[i] = block[i] / ((ap0?.[i] ?? lossOf(given.qp?.[i])) || block[i]) - 1;
      }
      return field;
    };
    return Object.fromEntries(unknowns.map((unknown) => [unknown, fieldOf(unknown)]));
  }

  // APh and APn follow AP0 where εQ and δQ are not themselves unknown.
  const followers =
    solid && unknowns.includes("qp") ? ANISOTROPIES.filter((field) => !unknowns.includes(field)) : [];
  function pullBack(x: Float64Array, gradient: Partial<Record<Parameter, ArrayLike<number>>>): Float64Array {
    const result = new Float64Array(unknowns.length * count);
    for (const unknown of unknowns) blockOf(result, unknown)!.set(gradient[PARAMETER_OF[unknown]]!);
    const [ofQp, ofVp, ofVs] = [blockOf(result, "qp"), blockOf(result, "vp"), blockOf(result, "vs")];
    for (const field of followers) {
      for (let i = 0; i < count; i++)
        ofQp![i] += (1 + (given[field]?.[i] ?? 0)) * gradient[PARAMETER_OF[field]]![i];
    }
    const [vp, vs] = [velocityAt(x, "vp"), velocityAt(x, "vs")];
    for (let i = 0; i < count && ofVp; i++) ofVp[i] *= vp(i);
    for (let i = 0; i < count && ofVs; i++) {
      const limit = ratioLimit(i) * vp(i);
      const limited = vs(i) > limit * (1 + 1e-12);
      if (limited && ofVp) ofVp[i] += ofVs[i] * limit;
      ofVs[i] *= limited ? 0 : vs(i);
    }
    return result.map((value, k) => (held[k % count] ? 0 : value));
  }

  const largest = (values: ArrayLike<number>): number =>
    Float64Array.from(values).reduce((most, value) => Math.max(most, value), 0);
  const losses = unknowns
    .filter((unknown) => !isVelocity(unknown))
    .map((unknown) => largest(blockOf(upper, unknown)!));
  const fastest = largest(given.vp!.map((_, i) => velocityAt(upper, "vp")(i)));
  const headroom = {
    velocity: Math.max(1, fastest / largest(given.vp!)),
    lowestQ: losses.length > 0 ? 0.5 / largest(losses) : undefined,
  };
  return {
    unknowns,
    parameters: [...unknowns, ...followers].map((field) => PARAMETER_OF[field]),
    start,
    lower,
    upper,
    headroom,
    fields,
    pullBack,
  };
}
