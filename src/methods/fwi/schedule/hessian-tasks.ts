/** The Gauss-Newton Hessian of the matching misfit, one shot at a time: JᵀJ, where J takes a change of the earth to the residual's. */
import { matchingFilter, tapFilter } from "../../../inversion/misfits/matching.js";
import { energyOf, weighted } from "../../../inversion/misfits/misfit.js";
import { seededRandom } from "../../../math/random.js";
import { addScaled } from "../../../math/vectors.js";
import type { Task } from "../../../parallel/executor.js";
import { createSolver, type Perturbation } from "../../../waves/solver.js";
import type { ShotData } from "../shot-data.js";
import { shotMisfit } from "../shot-misfit.js";
import type { Gradients, Setting } from "../shot-tasks.js";

/**
 * With a perturbation, the Hessian times that, by the Born operator and its adjoint. Without one, Jᵀ times white noise,
 * whose covariance is the Hessian.
 */
export const shotHessian: Task<
  Setting & { perturbation?: Perturbation },
  ShotData & { seed: number },
  Gradients
> = {
  name: "shot-hessian",
  prepare({ plan, earth, start, wavelet, parameters, misfitSettings, perturbation }, machine) {
    const solver = createSolver(plan, earth, machine, start);
    const { taps } = misfitSettings;
    return (job) => {
      const { observed, conditioning } = shotMisfit(job, misfitSettings);
      const energy = energyOf(observed);
      if (energy === 0) return {};
      const scattered = perturbation && solver.born(job.shot, wavelet, perturbation).scattered;
      return solver.gradient(job.shot, wavelet, parameters, (raw) => {
        const modelled = conditioning.forward(raw);
        const filterOnto = (samples: Float32Array): ReturnType<typeof tapFilter> =>
          tapFilter(matchingFilter(modelled, { ...observed, samples }, taps), observed.length, taps.spacing);
        const filter = filterOnto(observed.samples);
        const scale = Math.sqrt(2 / energy);
        let change: Float32Array;
        if (scattered) {
          change = filter.forward(conditioning.forward(scattered));
          // What another wavelet would do as well changes no residual.
          addScaled(change, -1, filterOnto(change).forward(modelled));
          change = weighted(change, observed.weights).map((value) => scale * value);
        } else {
          const random = seededRandom(job.seed);
          change = raw.map(() => random.gaussian());
        }
        return conditioning.adjoint(
          filter.adjoint(weighted(change, observed.weights).map((value) => scale * value)),
        );
      }).gradient;
    };
  },
};
