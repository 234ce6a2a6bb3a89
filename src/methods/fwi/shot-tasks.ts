/** The work on one shot, as tasks that any executor can run. */
import type { Earth } from "../../data/earth.js";
import type { Wavelet } from "../../data/survey.js";
import { energyOf, traceEnergies, weighted } from "../../inversion/misfits/misfit.js";
import { sumOf } from "../../math/statistics.js";
import type { Task } from "../../parallel/executor.js";
import { cropRows } from "../../signal/convolution.js";
import type { WavePlan } from "../../waves/scheme/plan.js";
import { createSolver, type Parameter } from "../../waves/solver.js";
import {
  gainGradient,
  shotMisfit,
  type StageConstants,
  type MisfitSettings,
  type ShotData,
} from "./shot-misfit.js";

export interface Setting {
  readonly plan: WavePlan;
  readonly earth: Earth;
  /** The absorbing border keeps the start's values, which makes the gradient exact. */
  readonly start: Earth;
  readonly wavelet: Wavelet;
  readonly parameters: readonly Parameter[];
  readonly measure: MisfitSettings;
}

export type Gradients = Partial<Record<Parameter, Float32Array>>;

export interface ShotGradient {
  readonly value: number;
  /** The weighted energy of the observed data; 0 for a shot of which nothing is left. */
  readonly energy: number;
  readonly gradient: Gradients;
  readonly gainGradient?: Float64Array;
  /** Only for a job that came without `frozen`. Energies are trace by trace. */
  readonly opening?: {
    readonly frozen: StageConstants;
    readonly illumination: Float32Array;
    readonly observedEnergies: Float64Array;
    readonly modelledEnergies: Float64Array;
  };
}

export const shotGradient: Task<Setting, ShotData & { frozen?: StageConstants }, ShotGradient> = {
  name: "shot-gradient",
  prepare({ plan, earth, start, wavelet, parameters, measure }, machine) {
    const solver = createSolver(plan, earth, machine, start);
    return (job) => {
      const misfit = shotMisfit(job, measure);
      const observedEnergies = traceEnergies(misfit.observed);
      const energy = sumOf(observedEnergies);
      if (energy === 0) return { value: 0, energy, gradient: {} };
      let found!: {
        value: number;
        frozen: StageConstants;
        gainGradient?: Float64Array;
        modelledEnergies?: Float64Array;
      };
      const { gradient, illumination } = solver.gradient(job.shot, wavelet, parameters, (raw) => {
        const modelled = misfit.condition(raw);
        const frozen = job.frozen ?? misfit.freeze(modelled);
        const comparison = misfit.compare(modelled, frozen);
        found = {
          value: comparison.value,
          frozen,
          gainGradient: job.gains && gainGradient(modelled, comparison, plan.time.count),
          modelledEnergies: job.frozen ? undefined : traceEnergies({ ...misfit.observed, samples: modelled }),
        };
        return Number.isFinite(comparison.value)
          ? misfit.condition(comparison.adjointSource)
          : new Float32Array(raw.length);
      });
      const { frozen, modelledEnergies, ...result } = found;
      return {
        ...result,
        energy,
        gradient,
        opening: modelledEnergies && { frozen, illumination, observedEnergies, modelledEnergies },
      };
    };
  },
};

interface ShotAppraisal {
  /** Weighted, on the observed axis. */
  readonly observed: Float32Array;
  readonly predicted: Float32Array;
  /** The taps that best turn the modelled data into the observed. */
  readonly filter: Float64Array;
  /** The density of the paths along which the compared energy came. */
  readonly sensitivity: Gradients;
}

const derivative = (traces: Float32Array, length: number): Float32Array =>
  traces.map((_, i) => (i % length > 0 && i % length < length - 1 ? traces[i + 1] - traces[i - 1] : 0));

/**
 * With the modelled data as adjoint source, the gradient for a loss says how much of the recorded energy has passed each
 * node. With their time derivative, the gradient for a velocity says the same.
 */
export const shotAppraisal: Task<Setting, ShotData, ShotAppraisal> = {
  name: "shot-appraisal",
  prepare({ plan, earth, start, wavelet, parameters, measure }, machine) {
    const solver = createSolver(plan, earth, machine, start);
    const length = plan.time.count;
    const byLoss = parameters.some((parameter) => parameter !== "vp" && parameter !== "vs");
    return (job) => {
      const misfit = shotMisfit(job, measure);
      const { weights } = misfit.observed;
      let modelled!: Float32Array;
      const { gradient } = solver.gradient(job.shot, wavelet, parameters, (raw) => {
        modelled = misfit.condition(raw);
        const energy = energyOf({ length, samples: modelled, weights }) || 1;
        const source = weighted(byLoss ? modelled : derivative(modelled, length), weights).map(
          (value, i) => (value * weights[i]) / energy,
        );
        return misfit.condition(source);
      });
      const { observed, predicted, filter } = misfit.fit(modelled);
      const recorded = (traces: Float32Array): Float32Array => cropRows(traces, length, 0, measure.recorded);
      return { observed: recorded(observed), predicted: recorded(predicted), filter, sensitivity: gradient };
    };
  },
};
