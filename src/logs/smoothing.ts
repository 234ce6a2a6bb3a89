/** Gaussian smoothing along a log. Beyond its ends the log is taken to go on unchanged. */
import { clamp } from "../math/range.js";

/** `width` is the standard deviation in samples. Gaps (NaN) stay gaps, and do not count in their neighbours. */
export function smoothGaussian(series: Float64Array, width: number): Float64Array {
  const reach = Math.min(Math.round(4 * width), 4 * series.length);
  const bell = Float64Array.from({ length: reach + 1 }, (_, lag) =>
    lag ? Math.exp(-0.5 * (lag / width) ** 2) : 1,
  );
  const last = series.length - 1;
  return series.map((own, row) => {
    let [sum, total] = [0, 0];
    for (let lag = -reach; lag <= reach; lag++) {
      const value = series[clamp(row + lag, 0, last)];
      if (Number.isNaN(value)) continue;
      sum += bell[Math.abs(lag)] * value;
      total += bell[Math.abs(lag)];
    }
    return Number.isNaN(own) ? NaN : sum / total;
  });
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
