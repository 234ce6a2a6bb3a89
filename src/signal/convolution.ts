/**
 * Full-length convolution and correlation of rows, as plain sums with no dt. `others` holds one row for all traces or
 * one for each, and each row of the result has length + otherLength − 1 samples.
 */
import { batchedFftSize, convolvePairs, filterTraces, spectraOf } from "./fft/batched-fft.js";

/** Sample k is Σ samples[k − j] · other[j]. */
export function convolveTraces(
  samples: Float32Array,
  length: number,
  others: Float32Array,
  otherLength: number,
): Float32Array {
  const full = length + otherLength - 1;
  const size = batchedFftSize(full);
  if (others.length === otherLength)
    return filterTraces(samples, length, spectraOf(others, otherLength, size), size, full);
  if (others.length / otherLength !== samples.length / length)
    throw new Error("give one other trace, or one for each");
  return convolvePairs(samples, length, others, otherLength, size, full);
}

/** Sample k is Σ samples[j + lag] · other[j], at lag = k − (otherLength − 1). */
export function correlateTraces(
  samples: Float32Array,
  length: number,
  others: Float32Array,
  otherLength: number,
): Float32Array {
  const reversed = others.slice();
  for (let start = 0; start < others.length; start += otherLength)
    reversed.subarray(start, start + otherLength).reverse();
  return convolveTraces(samples, length, reversed, otherLength);
}

/** Samples `first` to `first + count − 1` of each row. */
export function cropRows(samples: Float32Array, length: number, first: number, count: number): Float32Array {
  const rows = samples.length / length;
  const cropped = new Float32Array(rows * count);
  for (let row = 0; row < rows; row++)
    cropped.set(samples.subarray(row * length + first, row * length + first + count), row * count);
  return cropped;
}
