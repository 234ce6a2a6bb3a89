/** The work on one shot, as tasks that any executor can run. */
import type { Earth } from "../../data/earth.js";
import type { Wavelet } from "../../data/survey.js";
import { energyOf, traceEnergies, weighted } from "../../inversion/misfits/misfit.js";
import { sumOf } from "../../math/statistics.js";
import type { Task } from "../../parallel/executor.js";
import { cropRows } from "../../signal/convolution.js";
import type { WavePlan } from "../../waves/scheme/plan.js";
import { createSolver, type Parameter } from "../../waves/solver.js";
import type { StageConstants } from "./misfits.js";
import type { ShotData } from "./shot-data.js";
import { gainGradient, shotMisfit, type MisfitSettings, type TraceFit } from "./shot-misfit.js";
import { UNKNOWNS } from "./unknowns.js";

export interface Setting {
  readonly plan: WavePlan;
  readonly earth: Earth;
  /** The PML keeps the start's values, which makes the gradient exact. */
  readonly start: Earth;
  readonly wavelet: Wavelet;
  readonly parameters: readonly Parameter[];
  readonly misfitSettings: MisfitSettings;
}

export type Gradients = Partial<Record<Parameter, Float32Array>>;

export interface ShotJob extends ShotData {
  /** Absent in a stage's first pass, which finds them. */
  readonly constants?: StageConstants;
}

/** What a shot finds in a pass without stage constants. Energies are trace by trace. */
export interface InitialFindings {
  readonly constants: StageConstants;
  readonly observedEnergies: Float64Array;
  readonly modelledEnergies: Float64Array;
}

interface ShotGradient {
  readonly value: number;
  /** The weighted energy of the observed data; 0 for a shot of which nothing is left. */
  readonly energy: number;
  readonly gradient: Gradients;
  readonly gainGradient?: Float64Array;
  /** Only for a job with an `emphasis`. */
  readonly traceFit?: TraceFit;
  /** These two only for a job that came without `constants`. */
  readonly initial?: InitialFindings;
  readonly illumination?: Float32Array;
}

export const shotGradient: Task<Setting, ShotJob, ShotGradient> = {
  name: "shot-gradient",
  prepare({ plan, earth, start, wavelet, parameters, misfitSettings }, machine) {
    const solver = createSolver(plan, earth, machine, start);
    return (job) => {
      const misfit = shotMisfit(job, misfitSettings);
      const observedEnergies = traceEnergies(misfit.observed);
      const energy = sumOf(observedEnergies);
      if (energy === 0) return { value: 0, energy, gradient: {} };
      let found!: Pick<ShotGradient, "value" | "gainGradient" | "traceFit" | "initial">;
      const { gradient, illumination } = solver.gradient(job.shot, wavelet, parameters, (raw) => {
        const modelled = misfit.conditioning.forward(raw);
        const constants = job.constants ?? misfit.prepare(modelled);
        const comparison = misfit.compare(modelled, constants);
        found = {
          value: comparison.value,
          gainGradient: job.gains && gainGradient(modelled, comparison, plan.time.count),
          traceFit: job.emphasis && misfit.traceFit(comparison.predicted ?? modelled),
          initial: job.constants
            ? undefined
            : {
                constants,
                observedEnergies,
                modelledEnergies: traceEnergies({ ...misfit.observed, samples: modelled }),
              },
        };
        return Number.isFinite(comparison.value)
          ? misfit.conditioning.adjoint(comparison.adjointSource)
          : new Float32Array(raw.length);
      });
      return { ...found, energy, gradient, illumination: found.initial && illumination };
    };
  },
};

interface ShotAppraisal {
  /** The observed and the predicted traces without the warp, if there is one. */
  readonly unwarped?: readonly Float32Array[];
  /** Weighted, on the observed axis. */
  readonly observed: Float32Array;
  readonly predicted: Float32Array;
  /** The taps that best turn the modelled data into the observed. */
  readonly filter: Float64Array;
  /** How much of the compared energy passed each node. */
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
  prepare({ plan, earth, start, wavelet, parameters, misfitSettings }, machine) {
    const solver = createSolver(plan, earth, machine, start);
    const length = plan.time.count;
    const byLoss = Object.values(UNKNOWNS).some(
      ({ isLoss, parameter }) => isLoss && parameters.includes(parameter),
    );
    return (job) => {
      const misfit = shotMisfit(job, misfitSettings);
      const { weights } = misfit.observed;
      let modelled!: Float32Array;
      const { gradient } = solver.gradient(job.shot, wavelet, parameters, (raw) => {
        modelled = misfit.conditioning.forward(raw);
        const energy = energyOf({ length, samples: modelled, weights }) || 1;
        const source = weighted(byLoss ? modelled : derivative(modelled, length), weights).map(
          (value, i) => (value * weights[i]) / energy,
        );
        return misfit.conditioning.adjoint(source);
      });
      const { observed, predicted, filter, unwarped } = misfit.fit(modelled);
      const recorded = (traces: Float32Array): Float32Array =>
        cropRows(traces, length, 0, misfitSettings.recorded);
      return {
        observed: recorded(observed),
        predicted: recorded(predicted),
        unwarped: unwarped?.map(recorded),
        filter,
        sensitivity: gradient,
      };
    };
  },
};
