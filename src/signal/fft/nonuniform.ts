/**
 * A spectrum at unevenly spaced frequencies in n log n time. The samples are divided by the transform of a Kaiser window and
 * padded to twice their length, and their FFT is interpolated with that window (Jackson, Meyer, Nishimura and Macovski,
 * "Selection of a convolution function for Fourier inversion using gridding", 1991).
 */
import { kaiserWindow } from "../interpolation.js";
import { fftSize, realFft, type ComplexArray } from "./fft.js";

export interface Gridding {
  /** The sample that goes first in the FFT, and about which the spectrum is taken. Earlier ones wrap round to the end. */
  readonly middle: number;
  /** What each sample is multiplied by. */
  readonly gains: Float64Array;
  /** Frequency i is the sum of `taps` bins from `firsts[i]` on, times `weights[i * taps]` and those that follow. */
  readonly taps: number;
  readonly firsts: Int32Array;
  readonly weights: Float64Array;
}

/** `angles` are in radians a sample, and `size` is at least twice `count`. Every two `taps` gain almost two digits. */
export function griddingOf(count: number, size: number, angles: Float64Array, taps: number): Gridding {
  const [middle, half] = [count >> 1, taps / 2];
  const shape = 1.5 * Math.PI * half;
  const edge = kaiserWindow(1, shape);
  const gains = Float64Array.from({ length: count }, (_, i) => {
    const root = Math.sqrt(shape ** 2 - ((2 * Math.PI * half * (i - middle)) / size) ** 2);
    return root / (taps * edge * Math.sinh(root));
  });
  const bins = angles.map((angle) => (angle * size) / (2 * Math.PI));
  const firsts = Int32Array.from(bins, (bin) => Math.floor(bin) - half + 1);
  const weights = Float64Array.from({ length: taps * bins.length }, (_, at) => {
    const i = Math.floor(at / taps);
    return kaiserWindow((firsts[i] + (at % taps) - bins[i]) / half, shape);
  });
  return { middle, gains, taps, firsts, weights };
}

/** Up to this many samples, the plain sum costs no more. */
const PLAIN_SUM = 256;

/** Σ values[j]·exp(−i·angle·j), for each angle from 0 to π. */
export function spectrumAt(values: ArrayLike<number>, angles: Float64Array): ComplexArray {
  const [re, im] = [new Float64Array(angles.length), new Float64Array(angles.length)];
  if (values.length <= PLAIN_SUM) {
    angles.forEach((angle, k) => {
      const [cos, sin] = [Math.cos(angle), -Math.sin(angle)];
      for (let i = values.length - 1; i >= 0; i--) {
        const turned = re[k] * cos - im[k] * sin + values[i];
        im[k] = re[k] * sin + im[k] * cos;
        re[k] = turned;
      }
    });
    return { re, im };
  }
  const size = fftSize(2 * values.length);
  const { middle, gains, taps, firsts, weights } = griddingOf(values.length, size, angles, 12);
  const padded = new Float64Array(size);
  gains.forEach((gain, i) => (padded[(i - middle + size) % size] = gain * values[i]));
  const bins = realFft(padded);
  angles.forEach((angle, k) => {
    let [a, b] = [0, 0];
    for (let tap = 0; tap < taps; tap++) {
      const bin = (firsts[k] + tap + size) % size;
      const [known, sign] = bin > size / 2 ? [size - bin, -1] : [bin, 1];
      a += weights[k * taps + tap] * bins.re[known];
      b += weights[k * taps + tap] * bins.im[known] * sign;
    }
    const [cos, sin] = [Math.cos(angle * middle), -Math.sin(angle * middle)];
    re[k] = a * cos - b * sin;
    im[k] = a * sin + b * cos;
  });
  return { re, im };
}
