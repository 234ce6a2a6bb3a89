/** The edge of a mute cuts primaries short, and a short event has every moveout. So mutes are filled before the transform. */
import { largestMagnitude } from "../../math/vectors.js";

/** A wavelet that dies away to zero ends far below this share of its peak, and a mute's ramp does not. */
const ABRUPT = 1e-6;

/**
 * Gives the traces with the gather's stack in place of their top and bottom mutes. Zeros among the few events of a
 * noiseless synthetic are silence and not a mute, so a gather with no long live stretch is left as it is.
 */
export function withMutesFilled(samples: Float32Array, length: number): Float32Array {
  const traces = Array.from({ length: samples.length / length }, (_, row) =>
    samples.subarray(row * length, (row + 1) * length),
  );
  if (traces.every((trace) => trace[0] !== 0 && trace[length - 1] !== 0)) return samples;
  const [sum, fold] = [new Float64Array(length), new Int32Array(length)];
  let longest = 0;
  for (const trace of traces)
    for (let i = 0, run = 0; i < length; i++) {
      run = trace[i] === 0 ? 0 : run + 1;
      sum[i] += trace[i];
      if (run > 0) fold[i]++;
      if (run > longest) longest = run;
    }
  if (longest < length / 4) return samples;
  const stack = new Float32Array(sum.map((value, i) => value / (fold[i] || 1)));
  const filled = samples.slice();
  traces.forEach((trace, row) => {
    let [top, bottom] = [0, length - 1];
    while (top < bottom && trace[top] === 0) top++;
    while (bottom > top && trace[bottom] === 0) bottom--;
    const least = ABRUPT * largestMagnitude(trace);
    if (Math.abs(trace[top]) > least || Math.abs(trace[top + 1]) > least)
      filled.set(stack.subarray(0, top), row * length);
    if (Math.abs(trace[bottom]) > least) filled.set(stack.subarray(bottom + 1), row * length + bottom + 1);
  });
  return filled;
}
