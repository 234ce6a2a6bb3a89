/** Gaussian smoothing along a log. Beyond its ends the log is taken to go on unchanged. */
import { clamp } from "../math/range.js";
import { sumOf } from "../math/statistics.js";
import { dot, largestMagnitude } from "../math/vectors.js";
import { fftSize, inverseRealFft, realFft } from "../signal/fft/fft.js";

/** `width` is the standard deviation in samples. Gaps (NaN) stay gaps, and do not count in their neighbours. */
export function smoothGaussian(series: Float64Array, width: number): Float64Array {
  const reach = Math.min(Math.round(4 * width), 4 * series.length);
  const bell = Float64Array.from({ length: 2 * reach + 1 }, (_, i) =>
    i === reach ? 1 : Math.exp(-0.5 * ((i - reach) / width) ** 2),
  );
  const extended = Float64Array.from(
    { length: series.length + 2 * reach },
    (_, i) => series[clamp(i - reach, 0, series.length - 1)],
  );
  const sumsWhere = (term: (value: number) => number): Float64Array => slidingSums(extended.map(term), bell);
  const sums = sumsWhere((value) => (Number.isFinite(value) ? value : 0));
  const totals = sumsWhere((value) => Number(Number.isFinite(value)));
  return series.map((own, row) => (Number.isFinite(own) ? sums[row] / totals[row] : own));
}

/** Above this many weights, transforms cost less than plain sums. */
const MAX_PLAIN_SUM = 256;

/** Σ weights[k] · values[row + k] for each row at which all those values exist. The weights are symmetric. */
function slidingSums(values: Float64Array, weights: Float64Array): Float64Array {
  const count = values.length - weights.length + 1;
  if (weights.length <= MAX_PLAIN_SUM)
    return Float64Array.from({ length: count }, (_, row) => dot(weights, values.subarray(row)));
  const size = fftSize(values.length);
  const [a, b] = [realFft(values, size), realFft(weights, size)];
  const re = a.re.map((value, k) => value * b.re[k] - a.im[k] * b.im[k]);
  const im = a.re.map((value, k) => value * b.im[k] + a.im[k] * b.re[k]);
  // Rounding must not turn a 1/Q of 0 into a tiny value of either sign.
  const rounding = 1e-13 * largestMagnitude(values) * sumOf(weights);
  const sums = inverseRealFft({ re, im }).subarray(weights.length - 1, values.length);
  return sums.map((sum) => (Math.abs(sum) > rounding ? sum : 0));
}

/**
 * The width of the Gaussian that made these series as smooth as they are. For random jumps smoothed by a width w,
 * the fourth derivative has 5/(2w²) of the energy of the third. Differences span `stride` samples, to stay clear of
 * rounding. Rougher rock or another kind of smoother gives too small a width, which is the safe side.
 */
export function smoothingWidth(scaledSeries: readonly Float64Array[], stride: number): number {
  const energies = [0, 0, 0, 0];
  for (let series of scaledSeries) {
    for (let order = 0; order < energies.length; order++) {
      const before = series;
      series = before.subarray(stride).map((value, row) => value - before[row]);
      energies[order] += series.reduce((sum, value) => sum + value * value, 0);
    }
  }
  return energies[3] > 0 ? stride * Math.sqrt((2.5 * energies[2]) / energies[3]) : 0;
}
