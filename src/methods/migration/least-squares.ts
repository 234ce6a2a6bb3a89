/**
 * Q-compensated least-squares migration, after Dutta and Schuster: the image whose Born data, modelled with the earth's
 * loss and dispersion, fit the shots best. Conjugate gradients solve the normal equations, frequency by frequency.
 */
import { indexOf, type Axis } from "../../data/axis.js";
import type { Earth } from "../../data/earth.js";
import type { Component, Source, Wavelet } from "../../data/survey.js";
import type { Traces } from "../../data/traces/traces.js";
import { checkFrequencies, checkMemory, frequencyLimit } from "../../helmholtz/limits.js";
import { slownessFactor } from "../../helmholtz/medium.js";
import { SHOTS_IN_JOB } from "../../helmholtz/modelling.js";
import { regridded, settingOf, type HelmholtzSettings, type Setting } from "../../helmholtz/setting.js";
import { checkSampling, fourierSums, shotsInTraces } from "../../helmholtz/spectra/spectra-traces.js";
import { NEAR_FIELD_CELLS, spectraFrom, type Spectra } from "../../helmholtz/spectra/spectra.js";
import { iterate, type Checkpoints, type Method } from "../../inversion/iterate.js";
import { coverageOf, inversionResult } from "../../inversion/result.js";
import { complex, modulus, scaled, times, type Complex } from "../../math/complex.js";
import { median } from "../../math/statistics.js";
import { addScaled, dot, largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import {
  startConjugateGradients,
  stepConjugateGradients,
  type ConjugateGradientState,
} from "../../optimize/conjugate-gradients.js";
import type { Executor } from "../../parallel/executor.js";
import { smoothTriangle } from "../../signal/smoothing.js";
import { migrationTask, type MigrationJob } from "./least-squares-task.js";

/** The data are taken to repeat after this many record lengths, which leaves late arrivals room not to wrap round. */
const PERIOD = 1.2;
/** By default the band is where the wavelet has this share of its strongest amplitude. */
const BAND_EDGE = 0.05;
/** The image is not raised where the sensitivity is below this share of its median. */
const WATER_LEVEL = 0.05;

export interface MigrationRequest {
  readonly settings: HelmholtzSettings;
  readonly wavelet: Wavelet;
  readonly acquisition: { component?: Component; angle?: number };
  readonly band?: readonly number[];
  /** "velocity" is δv/v. "reflectivity" is that turned by a quarter of a cycle, so that it peaks on an interface. */
  readonly image: "reflectivity" | "velocity";
  readonly subtractBackground: boolean;
}

interface MigrationProblem extends Pick<MigrationRequest, "image" | "subtractBackground"> {
  readonly setting: Setting;
  readonly spectra: Spectra;
  /** The wavelet's, at each frequency. */
  readonly spectrum: readonly Complex[];
}

const spectrumOf = ({ time, samples }: Wavelet, frequencies: readonly number[]): Complex[] =>
  fourierSums(time, frequencies)(samples, time.first);

function frequenciesFor(
  { earth, mesh, medium }: Setting,
  time: Axis,
  { wavelet, band }: MigrationRequest,
  reporter: Reporter,
): number[] {
  const [duration, limit] = [time.count * time.step, frequencyLimit(mesh.grid, medium)];
  const step = 1 / (PERIOD * duration);
  const all = Array.from(
    { length: Math.ceil(0.5 / Math.max(time.step, wavelet.time.step) / step) },
    (_, k) => k * step,
  ).filter((each) => each >= 1 / duration);
  if (band) {
    checkFrequencies(earth.name, mesh.grid, medium, [band[1]], reporter);
    const within = all.filter((each) => each >= band[0] && each <= band[1]);
    if (within.length === 0)
      throw new DataError(
        `--band ${band.join(",")} holds none of the data's frequencies, which are ${formatNumber(step, 3)} Hz apart. Widen it.`,
      );
    return within;
  }
  const amplitudes = spectrumOf(wavelet, all).map(modulus);
  const strongest = largestMagnitude(amplitudes);
  checkFrequencies(earth.name, mesh.grid, medium, [all[amplitudes.indexOf(strongest)]], reporter);
  const strong = all.filter((_, k) => amplitudes[k] >= BAND_EDGE * strongest);
  if (strong.some((each) => each > limit))
    reporter.warn(
      `${earth.name}: the grid carries frequencies up to ${formatNumber(limit, 3)} Hz, so higher ones are left out.`,
    );
  return strong.filter((each) => each <= limit);
}

export async function poseMigration(
  data: Traces,
  earth: Earth,
  request: MigrationRequest,
  executor: Executor,
  reporter: Reporter,
): Promise<MigrationProblem> {
  const setting = settingOf(earth, request.settings, reporter);
  const { mesh } = setting;
  checkSampling(data, request.band?.slice(1) ?? []);
  checkMemory(earth.name, mesh, executor.memory);
  const frequencies = frequenciesFor(setting, data.time, request, reporter);
  reporter.note(
    `${frequencies.length} frequencies from ${formatNumber(frequencies[0], 3)} to ${formatNumber(frequencies[frequencies.length - 1], 3)} Hz.`,
  );
  const transform = {
    frequencies,
    acquisition: request.acquisition,
    impedance: mesh.impedance,
    needsSignal: false,
  };
  const shots = await shotsInTraces(data, transform, reporter);
  const nearest = request.subtractBackground ? NEAR_FIELD_CELLS * mesh.grid.x.step : 0;
  const spectra = spectraFrom({ name: data.name, frequencies, shots, sourceKnown: false }, mesh, { nearest });
  return {
    setting,
    spectra,
    spectrum: spectrumOf(request.wavelet, frequencies),
    image: request.image,
    subtractBackground: request.subtractBackground,
  };
}

/** What a wavelet of unit spectrum sends, over the unit source's field: iω/ṽ² for an explosion, and a wavenumber for a force. */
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

/** Sources and data are each brought to unit size; `gain` is what that divides the image by. */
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
  { executor, reporter, checkpoints }: { executor: Executor; reporter: Reporter; checkpoints?: Checkpoints },
): Promise<Earth> {
  const {
    setting: { earth, mesh, medium },
    subtractBackground,
  } = problem;
  const { jobs, gain } = jobsOf(problem);
  const rotation = problem.image === "reflectivity" ? complex(0, 1) : complex(1);

  async function pass(
    direction: Float32Array | undefined,
    report: (share: number) => void,
  ): Promise<Omit<State, "descent">> {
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
      smoothTriangle(first.sensitivity, mesh.grid.z.count, 3, 3);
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
