/** Sets a least-squares migration up: chooses its frequencies, and transforms the shots and the wavelet to them. */
import type { Axis } from "../../data/axis.js";
import type { Earth } from "../../data/earth.js";
import type { Component, Wavelet } from "../../data/survey.js";
import type { Traces } from "../../data/traces/traces.js";
import { checkFrequencies, checkMemory, frequencyLimit } from "../../helmholtz/limits.js";
import { settingOf, type HelmholtzSettings, type Setting } from "../../helmholtz/setting.js";
import { checkSampling, fourierSums, shotsInTraces } from "../../helmholtz/spectra/spectra-traces.js";
import { NEAR_FIELD_CELLS, spectraFrom, type Spectra } from "../../helmholtz/spectra/spectra.js";
import { modulus, type Complex } from "../../math/complex.js";
import { largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import type { Executor } from "../../parallel/executor.js";

/** The data are taken to repeat after this many record lengths, so that late arrivals do not wrap around. */
const PERIOD = 1.2;
/** By default the band is where the wavelet has this fraction of its strongest amplitude. */
const BAND_EDGE = 0.05;

export interface MigrationRequest {
  readonly settings: HelmholtzSettings;
  readonly wavelet: Wavelet;
  readonly acquisition: { component?: Component; angle?: number };
  readonly band?: readonly number[];
  /** "velocity" is δv/v. "reflectivity" is that rotated in phase by 90°, so that it peaks on an interface. */
  readonly image: "reflectivity" | "velocity";
  readonly subtractBackground: boolean;
}

export interface MigrationProblem extends Pick<MigrationRequest, "image" | "subtractBackground"> {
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
