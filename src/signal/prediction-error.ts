/** Wiener prediction-error filters (Peacock and Treitel, "Predictive deconvolution: theory and practice"). */
import { batchedFftSize, filterTraces, spectraOf, tracesOfSpectra } from "./fft/batched-fft.js";

/** The first and last lags of the prediction, in samples. */
export interface Lags {
  readonly first: number;
  readonly last: number;
}

let kept = new Float32Array();

/** Memory for so many spectra, used again by each call: fresh memory costs about as much as the transform. */
const room = (count: number, size: number): Float32Array =>
  kept.length >= count * (size + 2) ? kept : (kept = new Float32Array(count * (size + 2)));

/** Lags 0 to `last` of each trace's autocorrelation, which is 1 at lag 0, or 0 throughout for a trace of zeros. */
export function autocorrelations(samples: Float32Array, length: number, last: number): Float32Array {
  const size = batchedFftSize(length + last);
  const spectra = spectraOf(samples, length, size, room(samples.length / length, size));
  for (let start = 0; start < spectra.length; start += size + 2) {
    const end = start + size;
    let energy = -(spectra[start] ** 2 + spectra[end] ** 2) / 2;
    for (let k = start; k <= end; k += 2) energy += spectra[k] * spectra[k] + spectra[k + 1] * spectra[k + 1];
    // Scaled before it is stored, since the square of a sample may not fit in single precision.
    const scale = energy > 0 ? size / (2 * energy) : 0;
    for (let k = start; k <= end; k += 2) {
      spectra[k] = scale * (spectra[k] * spectra[k] + spectra[k + 1] * spectra[k + 1]);
      spectra[k + 1] = 0;
    }
  }
  return tracesOfSpectra(spectra, size, last + 1);
}

/**
 * Gives the function that writes 1, 0, ..., 0, −a[first], ..., −a[last] into `filter`, by Levinson's recursion.
 * `prewhitening` is the share that is added to lag 0.
 */
export function filterDesign(
  { first, last }: Lags,
  prewhitening: number,
): (autocorrelation: Float32Array, filter: Float32Array) => void {
  const count = last - first + 1;
  const [unitGap, prediction] = [0, 1].map(() => new Float64Array(count));
  return (r, filter) => {
    let variance = r[0] * (1 + prewhitening);
    unitGap.fill(0)[0] = 1;
    prediction.fill(0)[0] = variance > 0 ? r[first] / variance : 0;
    for (let n = 1; n < count && variance > 0; n++) {
      let unpredicted = 0;
      let missing = r[first + n];
      for (let j = 0; j < n; j++) {
        unpredicted += unitGap[j] * r[n - j];
        missing -= prediction[j] * r[n - j];
      }
      const reflection = -unpredicted / variance;
      variance *= 1 - reflection * reflection;
      const step = variance > 0 ? missing / variance : 0;
      for (let low = 0, high = n; low <= high; low++, high--) {
        const a = unitGap[low] + reflection * unitGap[high];
        const b = unitGap[high] + reflection * unitGap[low];
        unitGap[low] = a;
        unitGap[high] = b;
        prediction[low] += step * b;
        if (low < high) prediction[high] += step * a;
      }
    }
    filter.fill(0)[0] = 1;
    for (let j = 0; j < count; j++) filter[first + j] = -prediction[j];
  };
}

/** Convolves in place. `filters` holds one of `last` + 1 points for each trace, or one for all. A top mute stays exactly zero. */
export function applyFilters(
  samples: Float32Array,
  length: number,
  filters: Float32Array,
  last: number,
): void {
  const size = batchedFftSize(length + last);
  const muted = Array.from({ length: samples.length / length }, (_, row) => {
    let end = row * length;
    while (end < (row + 1) * length && samples[end] === 0) end++;
    return end;
  });
  filterTraces(
    samples,
    length,
    spectraOf(filters, last + 1, size, room(filters.length / (last + 1), size)),
    size,
    length,
    samples,
  );
  muted.forEach((end, row) => samples.fill(0, row * length, end));
}
