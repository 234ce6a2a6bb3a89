/** Gauss-Newton steps, each solved by conjugate gradients with the band Hessian as the preconditioner. */
import { addScaled, dot } from "../../../math/vectors.js";
import { startConjugateGradients, stepConjugateGradients } from "../../../optimize/conjugate-gradients.js";
import type { Linearisation } from "../forward.js";
import { ROW, type Model } from "../parameters.js";
import type { BandHessian } from "./band-hessian.js";
import { mix, residualOf, unmix, type Observation } from "./observation.js";
import { applyPenaltyCurvature, penaltyAt, type Prior } from "./prior.js";

export interface Problem {
  readonly observation: Observation;
  readonly forward: (model: Model) => Linearisation;
  readonly prior: Prior;
  readonly hessian: BandHessian;
}

/** The objective of one step. By continuation, it changes from a smooth, easy objective to the one wanted. */
interface Stage {
  readonly noise: number;
  /** The smoothing constant of the blocky prior's penalty; absent for the smooth prior. */
  readonly softness?: number;
}

export interface Iterate {
  readonly model: Model;
  readonly point: Linearisation;
  readonly residual: Float64Array;
}

export function iterateAt({ observation, forward }: Problem, model: Model): Iterate {
  const point = forward(model);
  return { model, point, residual: residualOf(observation, point.terms) };
}

/**
 * The preconditioner is factored again once a step needs this many more conjugate-gradient iterations than with
 * a fresh factor.
 */
const STALE_AFTER = 6;
const MAX_PRODUCTS = 400;

/** Gives the function that takes one step, and says by how much the objective fell. */
export function gaussNewton(
  problem: Problem,
): (from: Iterate, stage: Stage) => { to: Iterate; gain: number } {
  const { observation, prior, hessian } = problem;
  let products = Infinity;
  let first = true;
  let productsWhenNew = 0;

  function valueAt({ model, residual }: Iterate, { noise, softness }: Stage): number {
    return dot(residual, residual) / (2 * noise ** 2) + penaltyAt(prior, model, softness).value;
  }

  function newtonStep(from: Iterate, stage: Stage): Model {
    const { model, point, residual } = from;
    const weight = stage.noise ** -2;
    const penalty = penaltyAt(prior, model, stage.softness);
    const stale = products > productsWhenNew + STALE_AFTER;
    if (stale) hessian.update(point, penalty, stage.noise);
    const downhill = point
      .transpose(unmix(observation, residual))
      .map((slope, at) => -weight * slope - penalty.gradient[at]);
    let state = startConjugateGradients(downhill, hessian.solve);
    const misfit = (weight * dot(residual, residual)) / 2;
    for (products = 0; products < MAX_PRODUCTS; products++) {
      // The objective is a negative log probability, so an absolute tolerance suits it.
      const gained = (dot(state.x, downhill) + dot(state.x, state.residual)) / 2;
      if (state.energy <= 1e-3 + 0.02 * Math.min(gained, Math.max(misfit - gained, model.length / ROW)))
        break;
      const product = applyPenaltyCurvature(prior, penalty, state.direction);
      addScaled(
        product,
        weight,
        point.transpose(unmix(observation, mix(observation, point.apply(state.direction)))),
      );
      state = stepConjugateGradients(state, product, hessian.solve);
    }
    if (stale) productsWhenNew = Math.min(products, 2 * STALE_AFTER);
    // The first step changes the model most, so its factor is not reused.
    if (first) [first, products] = [false, Infinity];
    return state.x;
  }

  const moved = (from: Iterate, step: Model, length: number): Iterate =>
    iterateAt(
      problem,
      from.model.map((value, at) => value + length * step[at]),
    );

  return (from, stage) => {
    const before = valueAt(from, stage);
    const step = newtonStep(from, stage);
    let to = moved(from, step, 1);
    // With clean data the objective is a narrow, curved valley. A good step may raise it, and the next step then
    // corrects that.
    const plausible = dot(to.residual, to.residual) < dot(observation.values, observation.values) / 10;
    if (!(valueAt(to, stage) < before) && plausible) to = moved(to, newtonStep(to, stage), 1);
    for (let length = 1 / 2; !(valueAt(to, stage) < before); length /= 2) {
      if (length < 1e-3) return { to: from, gain: 0 };
      to = moved(from, step, length);
    }
    return { to, gain: before - valueAt(to, stage) };
  };
}
