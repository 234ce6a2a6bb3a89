/**
 * The recording matrix of time-transform.ts, applied by FFTs. The matrix widens along the record, so its cost grows as the
 * square of the steps; this takes n log n. Its rounding is relative to a whole trace, so short records keep the matrix.
 */
import { lastValue, type Axis } from "../../data/axis.js";
import { hannRamp } from "../../math/taper.js";
import { batchedFftSize, spectraOf, tracesOfSpectra } from "../../signal/fft/batched-fft.js";
import { griddingOf, type Gridding } from "../../signal/fft/nonuniform.js";
import { LANES } from "../../signal/lanes.js";
import type { Band } from "./band.js";
import { filterHalfLength, SOURCE_END, wideningOf, windowAt } from "./time-transform.js";

/** The response falls to zero between these multiples of `band.highest`, where the source has ended. */
const [FADE, STOP] = [SOURCE_END - 0.1, SOURCE_END + 0.1];

/** The FFTs cost about as much as this many weights of the matrix for each of their samples. */
const BREAK_EVEN = 512;

/** About the words that the FFTs and their tables take for each step and sample. */
export const FFT_WORDS = 64;

/** The samples of the record's FFT. It holds all that was stepped, however long the transform delays it, so nothing wraps round. */
function periodOf(record: Axis, band: Band, steps: Axis): number {
  const stretch = 1 / Math.sqrt(1 - (Math.PI * STOP * band.highest * steps.step) ** 2);
  const [first, last] = [steps.first, lastValue(steps)].map(
    (time) => band.centre + stretch * (time - band.centre),
  );
  const span = Math.max(last, lastValue(record)) - Math.min(first, record.first);
  return batchedFftSize((span + 8 * filterHalfLength(band)) / record.step);
}

export const isLongRecord = (record: Axis, band: Band, steps: Axis): boolean =>
  wideningOf(band, steps) > BREAK_EVEN &&
  record.count * wideningOf(band, steps) > BREAK_EVEN * periodOf(record, band, steps);

/** Adds re + i·im at any bin of the real spectrum that starts at `row`, and so its conjugate at the opposite bin. */
function addAt(spectra: Float32Array, row: number, size: number, bin: number, re: number, im: number): void {
  const k = (bin + size) % size;
  const at = row + 2 * Math.min(k, size - k);
  spectra[at] += k === 0 || 2 * k === size ? 2 * re : re;
  spectra[at + 1] += 2 * k < size ? im : -im;
}

export class LongRecording {
  /** The samples of the FFTs of the steps and of the record. */
  private readonly size: number;
  private readonly period: number;
  private readonly gridding: Gridding;
  /** From the steps' spectrum to the record's, at each of the record's frequencies: re, im, re, im, ... */
  private readonly response: Float64Array;

  constructor(
    private readonly record: Axis,
    band: Band,
    private readonly steps: Axis,
  ) {
    const dt = steps.step;
    this.size = batchedFftSize(2 * steps.count);
    this.period = periodOf(record, band, steps);
    const spacing = 1 / (this.period * record.step);
    const angles = Float64Array.from(
      { length: Math.ceil((STOP * band.highest) / spacing) },
      (_, k) => 2 * Math.asin(Math.PI * k * spacing * dt),
    );
    this.gridding = griddingOf(steps.count, this.size, angles, 8);
    const middle = (steps.first - band.centre) / dt + this.gridding.middle;
    this.response = new Float64Array(2 * angles.length);
    angles.forEach((angle, k) => {
      const fade = hannRamp((STOP - (k * spacing) / band.highest) / (STOP - FADE));
      const gain = (k === 0 ? 0.5 : 1) * (dt / record.step) * windowAt(k * spacing, band) * fade;
      const phase = 2 * Math.PI * k * spacing * (record.first - band.centre) - angle * middle;
      this.response[2 * k] = gain * Math.cos(phase);
      this.response[2 * k + 1] = gain * Math.sin(phase);
    });
  }

  /** From [step, slot] to [sample, slot], for the first `slots` columns. */
  forward(atSteps: Float32Array, atSamples: Float32Array, width: number, slots: number): void {
    const { size, period, response, record, steps } = this;
    const { middle, gains, taps, firsts, weights } = this.gridding;
    const [padded, recorded] = [size, period].map((length) => new Float32Array(LANES * (length + 2)));
    for (let slot = 0; slot < slots; slot += LANES) {
      padded.fill(0);
      for (let step = 0; step < steps.count; step++) {
        const at = step < middle ? step - middle + size : step - middle;
        for (let lane = 0; lane < LANES; lane++)
          padded[lane * (size + 2) + at] = gains[step] * atSteps[step * width + slot + lane];
      }
      const stepped = spectraOf(padded, size + 2, size, padded);
      recorded.fill(0);
      for (let lane = 0; lane < LANES; lane++)
        for (let k = 0; k < firsts.length; k++) {
          let [re, im] = [0, 0];
          for (let tap = 0, bin = firsts[k]; tap < taps; tap++, bin++) {
            const at = lane * (size + 2) + 2 * Math.abs(bin);
            re += weights[k * taps + tap] * stepped[at];
            im += weights[k * taps + tap] * (bin < 0 ? -stepped[at + 1] : stepped[at + 1]);
          }
          const [a, b] = [response[2 * k], response[2 * k + 1]];
          addAt(recorded, lane * (period + 2), period, k, re * a - im * b, re * b + im * a);
        }
      const traces = tracesOfSpectra(recorded, period, record.count, recorded);
      for (let sample = 0; sample < record.count; sample++)
        for (let lane = 0; lane < LANES; lane++)
          atSamples[sample * width + slot + lane] = traces[lane * record.count + sample];
    }
  }

  /** The transpose of `forward`. */
  backward(atSteps: Float32Array, atSamples: Float32Array, width: number, slots: number): void {
    const { size, period, response, record, steps } = this;
    const { middle, gains, taps, firsts, weights } = this.gridding;
    const [stepped, padded] = [size, period].map((length) => new Float32Array(LANES * (length + 2)));
    for (let slot = 0; slot < slots; slot += LANES) {
      padded.fill(0);
      for (let sample = 0; sample < record.count; sample++)
        for (let lane = 0; lane < LANES; lane++)
          padded[lane * (period + 2) + sample] = atSamples[sample * width + slot + lane];
      const recorded = spectraOf(padded, period + 2, period, padded);
      stepped.fill(0);
      for (let lane = 0; lane < LANES; lane++)
        for (let k = 0; k < firsts.length; k++) {
          const bin = k % period;
          const at = lane * (period + 2) + 2 * Math.min(bin, period - bin);
          const [c, d] = [recorded[at], 2 * bin > period ? -recorded[at + 1] : recorded[at + 1]];
          const [a, b] = [response[2 * k], response[2 * k + 1]];
          const [re, im] = [a * c + b * d, a * d - b * c];
          for (let tap = 0; tap < taps; tap++) {
            const weight = (weights[k * taps + tap] * size) / period;
            addAt(stepped, lane * (size + 2), size, firsts[k] + tap, weight * re, weight * im);
          }
        }
      const series = tracesOfSpectra(stepped, size, size, stepped);
      for (let step = 0; step < steps.count; step++) {
        const at = step < middle ? step - middle + size : step - middle;
        for (let lane = 0; lane < LANES; lane++)
          atSteps[step * width + slot + lane] = gains[step] * series[lane * size + at];
      }
    }
  }
}
