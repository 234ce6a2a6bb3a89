/** One truncated Newton step within bounds: a few conjugate gradients on the free unknowns, and then a line search. */
import { startConjugateGradients, stepConjugateGradients } from "./conjugate-gradients.js";
import type { LbfgsSettings, LbfgsState } from "./lbfgs.js";
import { blocked, searchAlong, zeroAt, type Evaluation, type Objective } from "./projection.js";

interface Hessian {
  /** With a positive semi-definite matrix, such as Gauss-Newton's. */
  times(direction: Float64Array): Float64Array | Promise<Float64Array>;
  /** The most products in one step. */
  readonly products: number;
}

/** Far from the minimum the Newton equations are not worth solving more closely than this. */
const FORCING = 0.1;

/** The state has L-BFGS's form, with no past steps. Undefined when nothing can be gained. */
export async function stepTruncatedNewton<E extends Evaluation>(
  objective: Objective<E>,
  hessian: Hessian,
  state: LbfgsState<E>,
  settings: LbfgsSettings = {},
): Promise<LbfgsState<E> | undefined> {
  const held = blocked(state.x, state.at.gradient, -1, settings);
  const precondition = (residual: Float64Array): Float64Array =>
    zeroAt(settings.precondition?.(residual.slice()) ?? residual.slice(), held);
  let solver = startConjugateGradients(
    zeroAt(
      state.at.gradient.map((slope) => -slope),
      held,
    ),
    precondition,
  );
  const enough = FORCING ** 2 * solver.energy;
  for (let products = 0; products < hessian.products && solver.energy > enough; products++)
    solver = stepConjugateGradients(
      solver,
      zeroAt(await hessian.times(solver.direction), held),
      precondition,
    );
  const direction = zeroAt(solver.x, blocked(state.x, solver.x, 1, settings));
  const { found, evaluations } = await searchAlong(objective, state, direction, 1, settings);
  return (
    found && {
      ...state,
      x: found.x,
      at: found.at,
      iterations: state.iterations + 1,
      evaluations: state.evaluations + evaluations,
    }
  );
}
