/**
 * Compares the shapes of amplitude spectra, trace by trace: Σ (√p − √q)², where p and q are smoothed power spectra that
 * each sum to 1. Neither a trace's scale nor its timing counts, so spreading, coupling and small velocity errors drop out.
 */
import { sumOf } from "../../math/statistics.js";
import { batchedFftSize, spectraOf, tracesOfSpectra } from "../../signal/fft/batched-fft.js";
import { smoothAxis } from "../../signal/smoothing.js";
import { traceEnergies, weighted, type Misfit, type Observed } from "./misfit.js";

/** A water level, as a fraction of the mean power. It keeps the square root smooth where there is no signal. */
const WATER_LEVEL = 1e-4;

/** `highest` and `smoothing` are in cycles per sample. Smoothing fills the notches that interfering arrivals leave. */
export function spectralMisfit(observed: Observed, highest: number, smoothing: number): Misfit {
  const { length, weights } = observed;
  const size = batchedFftSize(length);
  const bins = Math.max(1, Math.min(size / 2 - 1, Math.ceil(highest * size)));
  const floor = WATER_LEVEL / bins;
  const energies = traceEnergies(observed);
  const energy = sumOf(energies);
  const placeOf = (trace: number, bin: number): number => trace * (size + 2) + 2 * (bin + 1);

  function powerOf(samples: Float32Array): {
    spectra: Float32Array;
    power: Float64Array;
    totals: Float64Array;
  } {
    const spectra = spectraOf(weighted(samples, weights), length, size);
    const power = new Float64Array(energies.length * bins);
    const totals = energies.map((_, trace) => {
      let total = 0;
      for (let bin = 0, at = placeOf(trace, 0); bin < bins; bin++, at += 2) {
        total += power[trace * bins + bin] = spectra[at] ** 2 + spectra[at + 1] ** 2;
      }
      for (let bin = 0; bin < bins && total > 0; bin++) power[trace * bins + bin] /= total;
      return total;
    });
    smoothAxis(power, bins, 1, smoothing * size);
    return { spectra, power, totals };
  }

  const target = powerOf(observed.samples).power;
  return (modelled) => {
    const { spectra, power, totals } = powerOf(modelled);
    const slopes = new Float64Array(power.length);
    let value = 0;
    totals.forEach((total, trace) => {
      const share = energies[trace] / energy;
      let mean = 0;
      for (let i = trace * bins; i < (trace + 1) * bins; i++) {
        const [p, q] = [Math.sqrt(power[i] + floor), Math.sqrt(target[i] + floor)];
        value += share * (p - q) ** 2;
        slopes[i] = 1 - q / p;
        mean += slopes[i] * power[i];
      }
      for (let i = trace * bins; i < (trace + 1) * bins; i++)
        slopes[i] = total > 0 ? (share * (slopes[i] - mean)) / total : 0;
    });
    smoothAxis(slopes, bins, 1, smoothing * size);
    const derivative = new Float32Array(spectra.length);
    for (let i = 0; i < slopes.length; i++) {
      const at = placeOf(Math.floor(i / bins), i % bins);
      derivative[at] = size * slopes[i] * spectra[at];
      derivative[at + 1] = size * slopes[i] * spectra[at + 1];
    }
    return { value, adjointSource: weighted(tracesOfSpectra(derivative, size, length), weights) };
  };
}
