/** Source wavelets. Each shape is a function of the time in seconds from its centre, and its largest size is 1. */
import { valueAt, type Axis } from "../data/axis.js";
import type { Wavelet } from "../data/survey.js";
import { hannRamp } from "../math/taper.js";

export type Shape = (time: number) => number;

/** The spectrum peaks at `frequency`. */
export const ricker =
  (frequency: number): Shape =>
  (time) => {
    const square = (Math.PI * frequency * time) ** 2;
    return (1 - 2 * square) * Math.exp(-square);
  };

/** The time derivative of the Ricker of that frequency, scaled. Its own spectrum peaks √1.5 times higher. */
export function rickerDerivative(frequency: number): Shape {
  const slope = (x: number): number => x * (2 * x * x - 3) * Math.exp(-x * x);
  const steepest = Math.abs(slope(Math.sqrt((3 - Math.sqrt(6)) / 2)));
  return (time) => slope(Math.PI * frequency * time) / steepest;
}

/** The bell whose second derivative is the Ricker of that frequency. */
export const gaussian =
  (frequency: number): Shape =>
  (time) =>
    Math.exp(-((Math.PI * frequency * time) ** 2));

/** That bell's first derivative, scaled. Its spectrum peaks at `frequency` / √2. */
export const gaussianDerivative =
  (frequency: number): Shape =>
  (time) =>
    -Math.sqrt(2 * Math.E) * Math.PI * frequency * time * gaussian(frequency)(time);

/** Ormsby's wavelet, whose spectrum is a trapezoid with these four corners. */
export function ormsby([f1, f2, f3, f4]: readonly number[]): Shape {
  const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));
  // A low-pass with a straight ramp is the convolution of two boxes in frequency.
  const lowPass = (from: number, to: number, time: number): number =>
    (from + to) * sinc((from + to) * time) * sinc((to - from) * time);
  return (time) => (lowPass(f3, f4, time) - lowPass(f1, f2, time)) / (f3 + f4 - f1 - f2);
}

/** When a wavelet of this frequency peaks, unless the user says otherwise: late enough that it starts from rest. */
export const rickerDelay = (frequency: number): number => 1.5 / frequency;

/** The shape on an axis, with its centre at the time `centre`. */
export const sampleShape = (shape: Shape, time: Axis, centre: number): Wavelet => ({
  time,
  samples: Float32Array.from({ length: time.count }, (_, i) => shape(valueAt(time, i) - centre)),
});

/** The Ricker that `--ricker` means: it peaks at 1.5 / frequency with amplitude 1. */
export const rickerWavelet = (frequency: number, time: Axis): Wavelet =>
  sampleShape(ricker(frequency), time, rickerDelay(frequency));

/** A vibrator's sweep from `from` to `to` hertz at an even rate, with sine-squared ramps over a twentieth of its length. */
export const linearSweep =
  (from: number, to: number, duration: number): Shape =>
  (time) => {
    const elapsed = time + duration / 2;
    const ramp = hannRamp((10 * (duration - 2 * Math.abs(time))) / duration);
    return ramp * Math.sin(2 * Math.PI * elapsed * (from + ((to - from) * elapsed) / (2 * duration)));
  };
