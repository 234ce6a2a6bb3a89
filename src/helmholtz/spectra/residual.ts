/** One shot's residual at one frequency, with its source estimated, and the maximum-likelihood penalty for the residuals. */
import type { Receiver, Source } from "../../data/survey.js";
import { complex, over, type Complex } from "../../math/complex.js";
import { cholesky, choleskySolve } from "../../math/dense.js";
import { addScaled, dot } from "../../math/vectors.js";
import {
  dampedInverse,
  energyOutside,
  inner,
  toModal,
  type DampedInverse,
  type Modes,
  type ModalVector,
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

/** With every other shot's sign reversed, the coherent signal cancels in a sum over shots and the noise remains. */
export const alternatingWeights = (weights: readonly number[]): number[] =>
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
 * |observed − modelled|² / (|observed|² + |modelled|²), as a mean over the receivers, so that weak far offsets count as
 * much as near ones. It is 0 for a perfect fit, 1 at a quarter of a cycle, and up to 2 at half of one.
 */
export function mismatchOf(shot: ShotSpectrum, predicted: Float64Array, sourceKnown: boolean): number {
  const { observed } = shot;
  const modelled = sourceKnown ? predicted : multiplied(predicted, bestFactor(predicted, observed));
  let [sum, count] = [0, 0];
  for (let i = 0; i < modelled.length; i += 2) {
    const energy = observed[i] ** 2 + observed[i + 1] ** 2 + modelled[i] ** 2 + modelled[i + 1] ** 2;
    if (energy === 0) continue;
    sum += ((observed[i] - modelled[i]) ** 2 + (observed[i + 1] - modelled[i + 1]) ** 2) / energy;
    count++;
  }
  return sum / count || 0;
}

export interface PenalisedResidual extends Residual {
  /** Takes from a change in the data, in place, what the source and the missing receivers would absorb. */
  readonly absorb: (change: ModalVector) => void;
}

/**
 * With the source, and the values at missing receivers, that minimise the penalty objective rᴴ(H + penalty)⁻¹r (as in
 * Fang, Wang and Herrmann's source estimation for wavefield reconstruction). The values are in the form `ModalVector`.
 */
export function penalisedResidual(
  shot: ShotSpectrum,
  modes: Modes,
  predicted: Float64Array,
  sourceKnown: boolean,
  penalty: number,
): PenalisedResidual {
  const plain = plainResidual(shot, predicted, sourceKnown);
  const residual = toModal(modes, plain.values);
  const unit = (receiver: number): Float64Array =>
    new Float64Array(predicted.length).fill(1, 2 * receiver, 2 * receiver + 1);
  const unknowns = [
    ...(sourceKnown ? [] : [toModal(modes, predicted)]),
    ...shot.missing.map((receiver) => toModal(modes, unit(receiver), receiver)),
  ].flatMap((vector) => [vector, multiplied(vector, I)]);
  const weighted = unknowns.map(dampedInverse(modes, penalty).apply);
  const normal = weighted.flatMap((a, row) =>
    unknowns.map((b, column) => (column <= row ? inner(modes, a, b) : 0)),
  );
  const factor = unknowns.length > 0 && plain.weight > 0 ? cholesky(normal) : undefined;
  /** Takes from the vector what the unknowns explain, and gives their amounts. */
  function absorb(vector: ModalVector): ArrayLike<number> {
    if (!factor) return [0, 0];
    const amounts = choleskySolve(
      factor,
      weighted.map((a) => inner(modes, a, vector)),
    );
    unknowns.forEach((unknown, i) => addScaled(vector, -amounts[i], unknown));
    return amounts;
  }
  if (!factor) return { values: residual, weight: plain.weight, absorb };
  const amounts = absorb(residual);
  const { values, weight } = perUnitSource(
    residual,
    sourceKnown ? complex(1) : complex(1 + amounts[0], amounts[1]),
  );
  return { values, weight: weight * plain.weight, absorb };
}

/** The lowest penalty is about the paper's α², and suits clean data. At the highest, an update fits a fifth of what it could. */
export const MIN_PENALTY = 0.01;
export const MAX_PENALTY = 10;
const TRIAL_PENALTIES = Array.from(
  { length: 19 },
  (_, i) => MIN_PENALTY * (MAX_PENALTY / MIN_PENALTY) ** (i / 18),
);

/** The fraction of the residual that a penalty takes for noise: from about 0 for the lowest to about 1 for the highest. */
export const noiseShare = (penalty: number): number => penalty / (penalty + 0.3);

/**
 * The penalty, as a share of H's largest eigenvalue, under which the residuals are likeliest. Each is taken to be the
 * field of random sources of variance τ² in the earth, plus noise of variance σ² at the receivers; then its covariance is
 * τ²(H + α²) with α² = σ²/τ². The part outside the range of H can only be noise, which determines σ². As the rest is
 * fitted, the penalty rises and the steps shrink.
 */
export function likeliestPenalty(residuals: readonly { modes: Modes; values: ModalVector }[]): number {
  const costs = TRIAL_PENALTIES.map(() => 0);
  const inversesOfModes = new Map<Modes, DampedInverse[]>();
  for (const { modes, values } of residuals) {
    const inverses =
      inversesOfModes.get(modes) ?? TRIAL_PENALTIES.map((penalty) => dampedInverse(modes, penalty));
    inversesOfModes.set(modes, inverses);
    if (!(inner(modes, values, values) > 0)) continue;
    const outside = energyOutside(modes, values);
    inverses.forEach(
      ({ energy, logDeterminant }, i) =>
        (costs[i] += modes.count * Math.log(energy(values, outside)) + logDeterminant),
    );
  }
  // One receiver cannot tell noise from signal, and every penalty then costs the same.
  const least = Math.min(...costs);
  return TRIAL_PENALTIES[
    Math.max(
      0,
      costs.findIndex((cost) => cost <= least + 1e-6),
    )
  ];
}
