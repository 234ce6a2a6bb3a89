/**
 * Q-compensated least-squares migration, after Dutta and Schuster: the image whose Born data, modelled with the earth's
 * loss and dispersion, fit the shots best. Conjugate gradients solve the normal equations, frequency by frequency.
 */
import { indexOf } from "../../data/axis.js";
import type { Earth } from "../../data/earth.js";
import type { Source } from "../../data/survey.js";
import { slownessFactor } from "../../helmholtz/medium.js";
import { SHOTS_IN_JOB } from "../../helmholtz/modelling.js";
import { regridded, type Setting } from "../../helmholtz/setting.js";
import { iterate, type Method, type Report, type RunContext } from "../../inversion/iterate.js";
import { coverageOf, inversionResult } from "../../inversion/result.js";
import { complex, modulus, scaled, times, type Complex } from "../../math/complex.js";
import { median } from "../../math/statistics.js";
import { addScaled, dot, largestMagnitude } from "../../math/vectors.js";
import {
  startConjugateGradients,
  stepConjugateGradients,
  type ConjugateGradientState,
} from "../../optimize/conjugate-gradients.js";
import { radiiInCells, smoothGrid } from "../../signal/smoothing.js";
import type { MigrationProblem } from "./least-squares-problem.js";
import { migrationTask, type MigrationJob } from "./least-squares-task.js";

/** Added to the sensitivity before dividing by it, as a fraction of its median. */
const WATER_LEVEL = 0.05;

/**
 * The field of a wavelet of unit spectrum, over that of the unit source: iω/ṽ² for an explosion, and a wavenumber
 * for a force.
 */
export function sourceStrength({ mesh, medium }: Setting, source: Source, frequency: number): Complex {
  const omega = 2 * Math.PI * frequency;
  if (source.angle !== undefined) return complex(omega / mesh.stencilVelocity);
  const node =
    Math.round(indexOf(mesh.grid.x, source.x)) * mesh.grid.z.count +
    Math.round(indexOf(mesh.grid.z, source.z));
  return times(
    complex(0, omega / medium.velocity[node] ** 2),
    slownessFactor(medium, frequency)(medium.attenuation[node]),
  );
}

/** Sources and data are each scaled to 1; `gain` is what that divides the image by. */
function jobsOf({ setting, spectra, spectrum, subtractBackground }: MigrationProblem): {
  jobs: MigrationJob[];
  gain: number;
} {
  const strengths = spectra.frequencies.map((frequency, f) =>
    spectra.shots.map(({ source }) => times(spectrum[f], sourceStrength(setting, source, frequency))),
  );
  const sourceSize = largestMagnitude(strengths.flat().map(modulus));
  const dataSize = subtractBackground ? sourceSize : largestMagnitude(spectra.scales);
  const jobs = spectra.frequencies.flatMap((frequency, f) => {
    const shots = spectra.shots.map(({ source, receivers, missing, values }, shot) => {
      const observed = values[f].map((value) => (value * spectra.scales[f]) / dataSize);
      return { source, receivers, missing, observed, strength: scaled(strengths[f][shot], 1 / sourceSize) };
    });
    return Array.from({ length: Math.ceil(shots.length / SHOTS_IN_JOB) }, (_, i) => ({
      frequency,
      shots: shots.slice(i * SHOTS_IN_JOB, (i + 1) * SHOTS_IN_JOB),
    }));
  });
  return { jobs, gain: dataSize / sourceSize };
}

interface State {
  readonly descent: ConjugateGradientState;
  /** Jᴴd and ‖d‖². */
  readonly adjoint: Float64Array;
  readonly energy: number;
  readonly sensitivity: Float64Array;
}

/** The earth with `image`, `coverage`, and a history of the share of the data's energy that is left. */
export async function migrateLeastSquares(
  problem: MigrationProblem,
  iterations: number,
  { executor, reporter, checkpoints }: RunContext,
): Promise<Earth> {
  const {
    setting: { earth, mesh, medium },
    subtractBackground,
  } = problem;
  const { jobs, gain } = jobsOf(problem);
  const rotation = problem.image === "reflectivity" ? complex(0, 1) : complex(1);

  async function pass(direction: Float32Array | undefined, report: Report): Promise<Omit<State, "descent">> {
    const sums = {
      adjoint: new Float64Array(medium.velocity.length),
      energy: 0,
      sensitivity: new Float64Array(medium.velocity.length),
    };
    const shared = { mesh, medium, direction, subtractBackground, rotation };
    for await (const { image, energy, sensitivity } of executor.map(migrationTask, shared, jobs, (done) =>
      report(done / jobs.length),
    )) {
      addScaled(sums.adjoint, 1, image);
      sums.energy += energy;
      if (sensitivity) addScaled(sums.sensitivity, 1, sensitivity);
    }
    return sums;
  }
  const preconditioner = (sensitivity: Float64Array): ((values: Float64Array) => Float64Array) => {
    const floor = WATER_LEVEL * median(sensitivity);
    return (values) => values.map((value, node) => value / (sensitivity[node] + floor));
  };

  const method: Method<State> = {
    async start(report) {
      const first = await pass(undefined, report);
      // The receivers' illumination is a random estimate.
      smoothGrid(first.sensitivity, mesh.grid, radiiInCells(mesh.grid, 3));
      return {
        state: {
          ...first,
          descent: startConjugateGradients(first.adjoint, preconditioner(first.sensitivity)),
        },
        figures: { misfit: 1 },
      };
    },
    async advance(state, _, report) {
      if (!(state.descent.energy > 0)) return undefined;
      const size = largestMagnitude(state.descent.direction);
      const product = (
        await pass(
          Float32Array.from(state.descent.direction, (value) => value / size),
          report,
        )
      ).adjoint.map((value) => value * size);
      const descent = stepConjugateGradients(state.descent, product, preconditioner(state.sensitivity));
      const misfit = 1 - (dot(descent.x, state.adjoint) + dot(descent.x, descent.residual)) / state.energy;
      return { state: { ...state, descent }, figures: { misfit } };
    },
    earth({ descent, sensitivity }, history) {
      const [image, coverage] = [
        Float32Array.from(descent.x, (value) => gain * value),
        coverageOf(sensitivity),
      ].map((values) => regridded(values, mesh.grid, earth.grid));
      return inversionResult(
        { ...earth, fields: { ...earth.fields, image: undefined } },
        { fields: { image }, coverage, history },
      );
    },
  };
  const { state, history } = await iterate(method, iterations, reporter, checkpoints);
  return method.earth(state, history);
}
