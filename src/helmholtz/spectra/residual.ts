/** One shot's residual at one frequency, with its source estimated, and the penalty that the residuals call for. */
import type { Receiver, Source } from "../../data/survey.js";
import { complex, over, type Complex } from "../../math/complex.js";
import { cholesky, choleskySolve } from "../../math/dense.js";
import { addScaled, dot } from "../../math/vectors.js";
import {
  dampedInverse,
  energyOutside,
  inner,
  resolve,
  type DampedInverse,
  type Modes,
  type Resolved,
} from "./modes.js";

/** Complex vectors are interleaved. */
export interface ShotSpectrum {
  readonly source: Source;
  readonly receivers: readonly Receiver[];
  /** The receivers whose values are not to be fitted. `observed` is zero there. */
  readonly missing: readonly number[];
  readonly observed: Float32Array;
}

export function multiplied(values: ArrayLike<number>, { re, im }: Complex): Float64Array {
  const out = new Float64Array(values.length);
  for (let i = 0; i < out.length; i += 2) {
    out[i] = re * values[i] - im * values[i + 1];
    out[i + 1] = re * values[i + 1] + im * values[i];
  }
  return out;
}

const I = complex(0, 1);

export function withoutMissing({ missing }: ShotSpectrum, values: Float64Array): Float64Array {
  for (const receiver of missing) values.fill(0, 2 * receiver, 2 * receiver + 2);
  return values;
}

/** The factor by which `predicted` comes nearest to `observed`. */
export function bestFactor(predicted: Float64Array, observed: ArrayLike<number>): Complex {
  const energy = dot(predicted, predicted) || 1;
  return complex(dot(predicted, observed) / energy, dot(multiplied(predicted, I), observed) / energy);
}

/**
 * The residual of a unit source: observed/source − predicted. It counts `weight` = |source|² times in a sum over shots,
 * so that the solver's single-precision fields stay of one size whatever the data's unit.
 */
export interface Residual {
  readonly values: Float64Array;
  readonly weight: number;
}

/** With every other shot's sign reversed, a sum over shots loses what they agree on and keeps their noise. */
export const opposedWeights = (weights: readonly number[]): number[] =>
  weights.map((weight, lane) => (lane % 2 ? -weight : weight));

function perUnitSource(difference: Float64Array, source: Complex): Residual {
  const weight = source.re ** 2 + source.im ** 2;
  return { values: multiplied(difference, weight > 0 ? over(complex(1), source) : complex(0)), weight };
}

/** By plain least squares. `predicted` is a unit source's, and zero at missing receivers. */
export function plainResidual(
  shot: ShotSpectrum,
  predicted: Float64Array,
  sourceKnown: boolean,
): Residual & { source: Complex } {
  const source = sourceKnown ? complex(1) : bestFactor(predicted, shot.observed);
  const difference = Float64Array.from(shot.observed);
  addScaled(difference, -1, multiplied(predicted, source));
  return { ...perUnitSource(difference, source), source };
}

/**
 * With the source, and the values at missing receivers, that minimise the penalty objective rᴴ(H + penalty)⁻¹r (as in
 * Fang, Wang and Herrmann's source estimation for wavefield reconstruction). The values are in the form `Resolved`.
 */
export function penalisedResidual(
  shot: ShotSpectrum,
  modes: Modes,
  predicted: Float64Array,
  sourceKnown: boolean,
  penalty: number,
): Residual {
  const plain = plainResidual(shot, predicted, sourceKnown);
  const residual = resolve(modes, plain.values);
  const unit = (receiver: number): Float64Array =>
    new Float64Array(predicted.length).fill(1, 2 * receiver, 2 * receiver + 1);
  const unknowns = [
    ...(sourceKnown ? [] : [resolve(modes, predicted)]),
    ...shot.missing.map((receiver) => resolve(modes, unit(receiver), receiver)),
  ].flatMap((vector) => [vector, multiplied(vector, I)]);
  const weighted = unknowns.map(dampedInverse(modes, penalty).apply);
  const normal = weighted.flatMap((a, row) =>
    unknowns.map((b, column) => (column <= row ? inner(modes, a, b) : 0)),
  );
  const factor = unknowns.length > 0 && plain.weight > 0 ? cholesky(normal) : undefined;
  if (!factor) return { values: residual, weight: plain.weight };
  const amounts = choleskySolve(
    factor,
    weighted.map((a) => inner(modes, a, residual)),
  );
  unknowns.forEach((vector, i) => addScaled(residual, -amounts[i], vector));
  const { values, weight } = perUnitSource(
    residual,
    sourceKnown ? complex(1) : complex(1 + amounts[0], amounts[1]),
  );
  return { values, weight: weight * plain.weight };
}

/** The least is about the paper's α², and suits clean data. At the most, a visit fits a fifth of what it could. */
export const PENALTIES = { least: 0.01, most: 10 };
const PENALTY_LADDER = Array.from(
  { length: 19 },
  (_, i) => PENALTIES.least * (PENALTIES.most / PENALTIES.least) ** (i / 18),
);

/** How far a penalty says that the residual is noise: from about 0 for the least to about 1 for the most. */
export const noiseShare = (penalty: number): number => penalty / (penalty + 0.3);

/**
 * The penalty, as a share of H's largest eigenvalue, under which the residuals are likeliest. Each is taken to be the
 * field of random sources of variance τ² in the earth, plus noise of variance σ² at the receivers; then its covariance is
 * τ²(H + α²) with α² = σ²/τ². What no source in the earth could have sent gives the noise away, and as the rest is
 * fitted the penalty rises and the steps shrink.
 */
export function likeliestPenalty(residuals: readonly { modes: Modes; values: Resolved }[]): number {
  const costs = PENALTY_LADDER.map(() => 0);
  const ladders = new Map<Modes, DampedInverse[]>();
  for (const { modes, values } of residuals) {
    const ladder = ladders.get(modes) ?? PENALTY_LADDER.map((penalty) => dampedInverse(modes, penalty));
    ladders.set(modes, ladder);
    if (!(inner(modes, values, values) > 0)) continue;
    const outside = energyOutside(modes, values);
    ladder.forEach(
      ({ energy, logDeterminant }, i) =>
        (costs[i] += modes.count * Math.log(energy(values, outside)) + logDeterminant),
    );
  }
  // One receiver cannot tell noise from signal, and every penalty then costs the same.
  const least = Math.min(...costs);
  return PENALTY_LADDER[
    Math.max(
      0,
      costs.findIndex((cost) => cost <= least + 1e-6),
    )
  ];
}
