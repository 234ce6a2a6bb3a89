/** The phase-shift transform: how well the traces of each spread add up as a wave of each wavenumber. */
import { clamp } from "../../../math/range.js";
import type { Axis } from "../../../data/axis.js";
import { modulus, scaled, type Complex } from "../../../math/complex.js";
import type { Line } from "./line.js";

export interface Beam {
  /** For each wavenumber, the rms over the spreads of their weighted means: 1 for one wave of unit values. */
  readonly amplitude: Float64Array;
  /** Random phases pass this at one wavenumber in a thousand. */
  readonly chance: number;
}

/** Spreads are added by power, since each has its own source and perhaps its own time zero. */
export function beamOf(
  line: Line,
  values: readonly Complex[],
  weights: ArrayLike<number>,
  wavenumbers: Axis,
): Beam {
  const { count, step, first } = wavenumbers;
  const [re, im] = [0, 1].map(() => new Float64Array(line.spreads * count));
  const [totals, powers] = [0, 1].map(() => new Float64Array(line.spreads));
  line.traces.forEach(({ spread, offset }, i) => {
    if (!(weights[i] > 0)) return;
    const value = scaled(values[i], weights[i]);
    totals[spread] += weights[i];
    powers[spread] += value.re ** 2 + value.im ** 2;
    const [cos, sin] = [Math.cos(step * offset), Math.sin(step * offset)];
    let x = value.re * Math.cos(first * offset) - value.im * Math.sin(first * offset);
    let y = value.re * Math.sin(first * offset) + value.im * Math.cos(first * offset);
    for (let at = spread * count, end = at + count; at < end; at++) {
      re[at] += x;
      im[at] += y;
      const turned = x * cos - y * sin;
      y = x * sin + y * cos;
      x = turned;
    }
  });
  const power = new Float64Array(count);
  let [whole, mean, squares] = [0, 0, 0];
  totals.forEach((total, spread) => {
    if (total === 0) return;
    for (let k = 0, at = spread * count; k < count; k++, at++)
      power[k] += (re[at] ** 2 + im[at] ** 2) / total;
    whole += total;
    mean += powers[spread] / total;
    squares += (powers[spread] / total) ** 2;
  });
  // The upper tail of a sum of exponentially distributed powers.
  const limit = mean + 3 * Math.sqrt(squares) + (3 * squares) / mean;
  return { amplitude: power.map((each) => Math.sqrt(each / whole) || 0), chance: Math.sqrt(limit / whole) };
}

/** Slownesses between these velocities, close enough to sample the narrowest peak. */
export function slownessAxis(
  line: Line,
  [slowest, fastest]: readonly number[],
  highestFrequency: number,
): Axis {
  const [first, range] = [1 / fastest, 1 / slowest - 1 / fastest];
  const count = clamp(Math.ceil(10 * range * highestFrequency * line.length), 200, 4000);
  return { count, first, step: range / (count - 1) };
}

/** One frequency of the image. Only phases count, and traces that are mostly noise count less. */
export function phaseShift(line: Line, k: number, frequency: number, slowness: Axis): Beam {
  const sizes = line.traces.map(({ values }) => modulus(values[k]));
  const omega = 2 * Math.PI * frequency;
  return beamOf(
    line,
    line.traces.map(({ values }, i) => scaled(values[k], 1 / sizes[i])),
    line.traces.map(({ noise }, i) => sizes[i] ** 2 / (sizes[i] ** 2 + 3 * noise[k])),
    { count: slowness.count, first: omega * slowness.first, step: omega * slowness.step },
  );
}
