/** The direction in which an arrival moves the ground. */
import { symmetricEigen } from "../../../math/dense.js";
import { meanOf, sumOf } from "../../../math/statistics.js";
import { addScaled, dot } from "../../../math/vectors.js";

export interface Polarisation {
  /** A unit vector with one entry a component. Its sign is arbitrary. */
  readonly direction: readonly number[];
  /** The share of the energy that lies along it. */
  readonly linearity: number;
}

/** The principal axis of the motion within a period of `place`. Both are in samples. */
export function polarisationAt(traces: readonly Float32Array[], place: number, period: number): Polarisation {
  if (traces.length === 1) return { direction: [1], linearity: 1 };
  const [first, end] = [place - period, place + period + 1].map((at) => Math.max(0, Math.round(at)));
  const pieces = traces.map((trace) => {
    const mean = meanOf(trace);
    return Float64Array.from(trace.subarray(first, end), (value) => value - mean);
  });
  const { values, vectors } = symmetricEigen(pieces.flatMap((a) => pieces.map((b) => dot(a, b))));
  return { direction: [...vectors.subarray(0, traces.length)], linearity: values[0] / sumOf(values) };
}

/** The motion along a direction. */
export function project(traces: readonly Float32Array[], direction: readonly number[]): Float32Array {
  const sum = new Float32Array(traces[0].length);
  traces.forEach((trace, k) => addScaled(sum, direction[k], trace));
  return sum;
}
