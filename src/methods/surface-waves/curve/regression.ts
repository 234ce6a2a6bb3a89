/**
 * Fits value = spread's term + receiver's term + slope · offset. The receivers' terms are random, with a given variance:
 * shots from both ends determine them, and where nothing does, they go into the slope's error.
 */
import { clamp } from "../../../math/range.js";
import { cholesky, choleskySolve } from "../../../math/dense.js";
import { dot } from "../../../math/vectors.js";
import { sumOf } from "../../../math/statistics.js";
import type { Line } from "./line.js";

export interface Regression {
  readonly slope: number;
  /** The slope's variance, if the weights are one over the traces' variances. */
  readonly unitVariance: number;
  /** For each trace: the fit without its receiver's term, and what the whole fit leaves. */
  readonly trend: Float64Array;
  readonly residuals: Float64Array;
  /** For each trace: the share of its variance that stays in its residual. */
  readonly freedom: Float64Array;
  /** The slope is the sum of these times the values. */
  readonly influence: Float64Array;
  /** The sum of the squares of residuals and receivers' terms, each over its variance. */
  readonly misfit: number;
  /** The variance that the receivers' terms suggest. */
  readonly receiverVariance: number;
}

/** The sums of the traces' values in each of `count` groups. */
function sumsBy(count: number, groupOf: (i: number) => number, values: Float64Array): Float64Array {
  const sums = new Float64Array(count);
  for (let i = 0; i < values.length; i++) sums[groupOf(i)] += values[i];
  return sums;
}

export function regress(
  { traces, spreads, receivers }: Line,
  values: Float64Array,
  weights: Float64Array,
  receiverVariance: number,
): Regression | undefined {
  // The unknowns are the spreads' terms and then the slope. The receivers' terms are eliminated.
  const n = spreads + 1;
  const [normal, right] = [new Float64Array(n * n), new Float64Array(n)];
  const links = Array.from({ length: receivers }, () => new Float64Array(n));
  const [totals, sums] = [new Float64Array(receivers), new Float64Array(receivers)];
  traces.forEach(({ spread, receiver, offset }, i) => {
    const weight = weights[i];
    normal[spread * n + spread] += weight;
    normal[spreads * n + spread] += weight * offset;
    normal[n * n - 1] += weight * offset * offset;
    right[spread] += weight * values[i];
    right[spreads] += weight * offset * values[i];
    links[receiver][spread] += weight;
    links[receiver][spreads] += weight * offset;
    totals[receiver] += weight;
    sums[receiver] += weight * values[i];
  });
  const pivots = totals.map((total) => total + 1 / receiverVariance);
  links.forEach((link, j) => {
    for (let a = 0; a < n; a++) {
      if (link[a] === 0) continue;
      right[a] -= (link[a] * sums[j]) / pivots[j];
      for (let b = 0; b <= a; b++) normal[a * n + b] -= (link[a] * link[b]) / pivots[j];
    }
  });
  const spreadTotals = sumsBy(spreads, (i) => traces[i].spread, weights);
  const factor = cholesky(normal);
  if (!factor) return undefined;
  const solution = choleskySolve(factor, right);
  const ofSlope = choleskySolve(
    factor,
    right.map((_, a) => Number(a === spreads)),
  );
  const terms = sums.map((sum, j) => (sum - dot(links[j], solution)) / pivots[j]);
  const shared = pivots.map((pivot, j) => dot(links[j], ofSlope) / pivot);
  const [trend, residuals, freedom, influence] = [0, 1, 2, 3].map(() => new Float64Array(traces.length));
  let misfit = dot(terms, terms) / receiverVariance;
  traces.forEach(({ spread, receiver, offset }, i) => {
    trend[i] = solution[spread] + solution[spreads] * offset;
    residuals[i] = values[i] - trend[i] - terms[receiver];
    freedom[i] = (1 - weights[i] / pivots[receiver]) * (1 - weights[i] / spreadTotals[spread]);
    influence[i] = weights[i] * (ofSlope[spread] + ofSlope[spreads] * offset - shared[receiver]);
    misfit += weights[i] * residuals[i] ** 2;
  });
  const determined = sumOf(totals.map((total, j) => total / pivots[j]));
  const suggested = dot(terms, terms) / (determined * (1 - 1 / receivers));
  return {
    slope: solution[spreads],
    unitVariance: ofSlope[spreads],
    trend,
    residuals,
    freedom,
    influence,
    misfit,
    receiverVariance: suggested,
  };
}

/** The variance of a slope, by three routes. */
export interface SlopeVariance {
  /** If the traces' errors are independent. */
  readonly formal: number;
  /** From how far whole spreads, and whole runs of receivers, lie from the fit. */
  readonly overSpreads: number;
  readonly overReceivers: number;
}

const RUNS = 6;

/** `used` is how many traces the weights amount to, less the unknowns. */
export function slopeVariance(
  { traces, spreads, receivers }: Line,
  { influence, trend, residuals, misfit, unitVariance }: Regression,
  values: Float64Array,
  weights: Float64Array,
  used: number,
): SlopeVariance {
  const [spreadOf, receiverOf] = [
    (i: number): number => traces[i].spread,
    (i: number): number => traces[i].receiver,
  ];
  const [spreadTotals, total] = [sumsBy(spreads, spreadOf, weights), sumOf(weights)];
  const moments = sumsBy(
    spreads,
    spreadOf,
    weights.map((weight, i) => weight * traces[i].offset),
  );
  const leverage = influence.map(
    (h, i) => h * (traces[i].offset - moments[spreadOf(i)] / spreadTotals[spreadOf(i)]),
  );
  // The fit leans towards a group by its leverage, which hides that share of the group's variance.
  const clustered = (
    count: number,
    groupOf: (i: number) => number,
    left: Float64Array,
    level: number,
  ): number => {
    const shares = sumsBy(count, groupOf, leverage);
    const pulls = sumsBy(
      count,
      groupOf,
      influence.map((h, i) => h * left[i]),
    );
    return sumOf(pulls.map((pull, c) => pull ** 2 / clamp(1 - level - shares[c], 0.25, 1)));
  };
  let passed = 0;
  const runs = sumsBy(receivers, receiverOf, weights).map((weight) =>
    Math.min(RUNS - 1, Math.floor((RUNS * ((passed += weight) - weight / 2)) / total)),
  );
  return {
    formal: (unitVariance * misfit) / used,
    overSpreads: clustered(spreads, spreadOf, residuals, 0),
    overReceivers: clustered(
      RUNS,
      (i) => runs[receiverOf(i)],
      values.map((value, i) => value - trend[i]),
      1 / RUNS,
    ),
  };
}
