/** The time scale of data, which defaults for windows and smoothing follow. */
import { meanOf } from "../math/statistics.js";

/** A Ricker's autocorrelation first crosses zero at this share of its peak period. */
const FIRST_CROSSING = 0.2362;
const MAX_TRACES = 32;

/**
 * The dominant period in samples of rows of `length` samples, or NaN if they are all constant. It comes from the
 * first zero of the autocorrelation, which white noise does not move. Every trace counts alike, however strong.
 */
export function dominantPeriod(samples: Float32Array, length: number): number {
  const count = samples.length / length;
  const rows: Float64Array[] = [];
  for (let trace = 0; trace < count; trace++) {
    if (rows.length * count > trace * MAX_TRACES) continue;
    const row = Float64Array.from(samples.subarray(trace * length, (trace + 1) * length));
    const mean = meanOf(row);
    const norm = Math.sqrt(row.reduce((sum, value) => sum + (value - mean) ** 2, 0));
    if (norm > 1e-6 * Math.abs(mean) && norm < Infinity) rows.push(row.map((value) => (value - mean) / norm));
  }
  if (rows.length === 0) return NaN;
  let previous = rows.length;
  for (let lag = 1; lag < length; lag++) {
    let sum = 0;
    for (const row of rows) for (let i = lag; i < length; i++) sum += row[i] * row[i - lag];
    if (sum <= 0) return (lag - 1 + previous / (previous - sum)) / FIRST_CROSSING;
    previous = sum;
  }
  return length;
}
