/**
 * Between true time and the solver's steps. Leapfrog stepping at angular frequency ω behaves exactly as the true
 * equation does at Ω = (2/dt)·sin(ω·dt/2), so relabelling the source's frequencies one way and the traces' the other
 * removes the time step's error (Koene, Robertsson, Broggini and Andersson, "Eliminating time dispersion from seismic
 * wave modeling", 2018). For traces this is one banded matrix, which also resamples them; long-records.ts
 * applies it by FFTs where it would be wide.
 */
import { valueAt, type Axis } from "../../data/axis.js";
import type { Wavelet } from "../../data/survey.js";
import { fftFrequencies, fftSize, inverseRealFft } from "../../signal/fft/fft.js";
import { spectrumAt } from "../../signal/fft/nonuniform.js";
import type { Band } from "./band.js";

/** Row i is weights[offsets[i] ...< offsets[i + 1]], and its first weight is in column firsts[i]. */
export interface BandedMatrix {
  readonly firsts: Int32Array;
  readonly offsets: Int32Array;
  readonly weights: Float32Array;
}

/** The longest step, times `band.highest`, at which the solver's own Nyquist frequency is clear of the window below. */
export const MAX_STEP = 0.15;

/** How far, in seconds, the matrix extends to each side of a sample. The run lasts that much longer than the record. */
export const filterHalfLength = (band: Band): number => 1.7 / band.highest;

/** A gentle low-pass keeps the matrix narrow. The source is divided by it, so that it cancels in the traces. */
export const windowAt = (frequency: number, band: Band): number =>
  Math.exp(-((frequency / (1.5 * band.highest)) ** 4));
const WINDOW_END = 2.8;
/** The source has nothing above this multiple of `band.highest`. */
export const SOURCE_END = 1.7;

const trueFrequency = (frequency: number, dt: number): number =>
  Math.sin(Math.PI * frequency * dt) / (Math.PI * dt);

/** The values to inject at the times `steps`, so that the traces come out as this wavelet's. */
export function sourceSeries({ time, samples }: Wavelet, band: Band, steps: Axis): Float64Array {
  const dt = steps.step;
  const used = Math.min(samples.length, Math.ceil((valueAt(steps, steps.count) - time.first) / time.step));
  const size = fftSize(2 * steps.count + Math.max(0, steps.first - time.first) / dt);
  const [re, im] = [new Float64Array(size / 2 + 1), new Float64Array(size / 2 + 1)];
  const actuals = fftFrequencies(size, dt)
    .subarray(0, size / 2)
    .map((frequency) => trueFrequency(frequency, dt))
    .filter((actual) => actual <= SOURCE_END * band.highest && actual < 0.5 / time.step);
  // The wavelet's spectrum is taken about its first sample.
  const spectrum = spectrumAt(
    samples.slice(0, Math.max(0, used)),
    actuals.map((actual) => 2 * Math.PI * actual * time.step),
  );
  for (const [k, actual] of actuals.entries()) {
    const [frequency, a, b] = [k / (size * dt), spectrum.re[k], spectrum.im[k]];
    const gain =
      ((time.step / dt) * Math.exp(-((actual / (1.4 * band.highest)) ** 16))) / windowAt(actual, band);
    const phase =
      2 * Math.PI * (frequency * (steps.first - band.centre) - actual * (time.first - band.centre));
    re[k] = gain * (a * Math.cos(phase) - b * Math.sin(phase));
    im[k] = gain * (a * Math.sin(phase) + b * Math.cos(phase));
  }
  return inverseRealFft({ re, im }).slice(0, steps.count);
}

/** The stepped waves run ahead, the highest frequencies by this share of the time since the source fired. */
const leadOf = (band: Band, dt: number): number =>
  1 - Math.sqrt(1 - Math.min(1, (Math.PI * 2.2 * band.highest * dt) ** 2));

/** The weights that this adds to an average row of the recording matrix. */
export const wideningOf = (band: Band, steps: Axis): number => (leadOf(band, steps.step) * steps.count) / 2;

/** About how many weights the recording matrix has. */
export const matrixWeights = (record: Axis, band: Band, steps: Axis): number =>
  record.count * ((2 * filterHalfLength(band)) / steps.step + wideningOf(band, steps));

/** The matrix that takes what was recorded at the times `steps` to the samples of `record`. */
export function recordingMatrix(record: Axis, band: Band, steps: Axis): BandedMatrix {
  const dt = steps.step;
  const halfLength = filterHalfLength(band);
  const lead = leadOf(band, dt);
  const rows = Array.from({ length: record.count }, (_, sample) => {
    const time = valueAt(record, sample);
    const elapsed = time - band.centre;
    const first = Math.floor((time - halfLength - lead * Math.max(0, elapsed) - steps.first) / dt);
    const last = Math.ceil((time + halfLength + lead * Math.max(0, -elapsed) - steps.first) / dt);
    const size = fftSize(1.25 * (last - first + 1));
    const [re, im] = [new Float64Array(size / 2 + 1), new Float64Array(size / 2 + 1)];
    for (let k = 0; k < size / 2; k++) {
      const frequency = k / (size * dt);
      const actual = trueFrequency(frequency, dt);
      if (actual > WINDOW_END * band.highest) break;
      const gain = windowAt(actual, band) * Math.cos(Math.PI * frequency * dt);
      const phase = 2 * Math.PI * (frequency * (valueAt(steps, first) - band.centre) - actual * elapsed);
      re[k] = gain * Math.cos(phase);
      im[k] = gain * Math.sin(phase);
    }
    const [from, to] = [Math.max(0, first), Math.max(0, Math.min(steps.count, last + 1))];
    return {
      first: from,
      weights: inverseRealFft({ re, im }).slice(from - first, Math.max(from, to) - first),
    };
  });
  const offsets = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => (offsets[i + 1] = offsets[i] + row.weights.length));
  const weights = new Float32Array(offsets[rows.length]);
  rows.forEach((row, i) => weights.set(row.weights, offsets[i]));
  return { firsts: Int32Array.from(rows, (row) => row.first), offsets, weights };
}

export function transposed({ firsts, offsets, weights }: BandedMatrix, columns: number): BandedMatrix {
  const [from, to] = [new Int32Array(columns), new Int32Array(columns)];
  firsts.forEach((first, row) => {
    for (let column = first; column < first + offsets[row + 1] - offsets[row]; column++) {
      if (to[column] === 0) from[column] = row;
      to[column] = row + 1;
    }
  });
  const starts = new Int32Array(columns + 1);
  for (let column = 0; column < columns; column++)
    starts[column + 1] = starts[column] + to[column] - from[column];
  const result = new Float32Array(starts[columns]);
  firsts.forEach((first, row) => {
    for (let i = offsets[row], column = first; i < offsets[row + 1]; i++, column++)
      result[starts[column] + row - from[column]] = weights[i];
  });
  return { firsts: from, offsets: starts, weights: result };
}
