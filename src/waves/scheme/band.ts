/** The frequencies and times that a wavelet fills, from which the numerics are chosen. */
import { valueAt } from "../../data/axis.js";
import type { Wavelet } from "../../data/survey.js";
import { largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import { fftSize, realFft } from "../../signal/fft/fft.js";

/** In hertz and seconds. For a Ricker `low`, `high` and `highest` are 0.24, 2.5 and 3.4 times `peak`. */
export interface Band {
  readonly peak: number;
  /** The band that carries the signal. */
  readonly low: number;
  readonly high: number;
  /** Above this the spectrum is negligible, even in a comparison with an exact solution. */
  readonly highest: number;
  /** When the wavelet starts, when it peaks and when it has ended. */
  readonly onset: number;
  readonly centre: number;
  readonly end: number;
}

export function bandOf({ time, samples }: Wavelet): Band {
  const amplitude = largestMagnitude(samples);
  if (!(amplitude > 0 && amplitude < Infinity))
    throw new DataError("the wavelet is all zeros, or holds NaN. Give one with a signal.");
  const size = fftSize(Math.max(4096, 4 * samples.length));
  const { re, im } = realFft(samples, size);
  const spectrum = re.map((value, i) => Math.hypot(value, im[i]));
  const top = largestMagnitude(spectrum);
  const hertz = (index: number): number => index / (size * time.step);
  const lastAbove = (level: number): number =>
    hertz(spectrum.findLastIndex((value) => value >= level * top) + 1);
  const high = lastAbove(0.033);
  // A wavelet with a mean, such as a Gaussian or a spike, has no lower edge and no peak of its own.
  const low = Math.max(hertz(spectrum.findIndex((value) => value >= 0.15 * top)), high / 30);
  const isSignal = (value: number): boolean => Math.abs(value) > 1e-5 * amplitude;
  return {
    peak: Math.max(hertz(spectrum.indexOf(top)), high / 6),
    low,
    high,
    highest: Math.min(lastAbove(3e-4), 2 * high),
    onset: valueAt(time, samples.findIndex(isSignal)),
    centre: valueAt(
      time,
      samples.findIndex((value) => Math.abs(value) === amplitude),
    ),
    end: valueAt(time, samples.findLastIndex(isSignal)),
  };
}
