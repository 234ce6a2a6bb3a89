/** A log on an even axis of time. */
import { AXIS_TOLERANCE, axisValues, tidy, type Axis } from "../data/axis.js";
import { DataError } from "../messages/errors.js";
import { formatCount, formatNumber } from "../messages/words.js";
import { interpolateLinearly } from "../signal/interpolation.js";
import { averagedForm, isQCurve } from "./edit.js";
import { mapCurves, type WellLog } from "./well-log.js";

const MAX_ROWS = 5_000_000;

/** The whole multiples of `dt` from `first` to `last`. */
export function timeAxis(name: string, first: number, last: number, dt: number): Axis {
  const [from, to] = [Math.ceil(first / dt - AXIS_TOLERANCE), Math.floor(last / dt + AXIS_TOLERANCE)];
  if (!(to > from && to - from < MAX_ROWS)) {
    throw new DataError(
      `${name}: ${formatNumber(first)} to ${formatNumber(last)} s holds ${formatCount(Math.max(0, to - from + 1))} steps of ${dt} s. ` +
        "--dt is in seconds.",
    );
  }
  return { count: to - from + 1, step: dt, first: from * dt + 0 };
}

const indexOn = (axis: Axis): Float64Array => axisValues(axis).map(tidy);

/**
 * Backus's average over each step: the mean of density, and of the compliances with their loss, by thickness. The
 * step is the one that ends at the row's time, because the boundary below a row reflects at that time.
 * `times` are those of the log's rows, each of which holds half way to its neighbours.
 */
export function backusAverage(log: WellLog, times: Float64Array, axis: Axis): WellLog {
  const last = times.length - 1;
  const { vp, vs, rho } = log.curves;
  const index = indexOn(axis);
  // At the midpoint in depth between two rows, more than half of the time has been spent in the slower one.
  const share = (row: number): number =>
    (log.domain === "depth" && vp ? vp[row + 1] / (vp[row] + vp[row + 1]) : 0) || 0.5;
  const halfway = (row: number): number =>
    row < 0 ? -Infinity : row >= last ? Infinity : times[row] + share(row) * (times[row + 1] - times[row]);
  let row = 0;
  const cells = Array.from(index, (end) => {
    while (halfway(row) <= end - axis.step) row++;
    const shares: [number, number][] = [];
    for (let k = row; halfway(k - 1) < end; k++) {
      shares.push([
        k,
        (Math.min(end, halfway(k)) - Math.max(end - axis.step, halfway(k - 1))) * (vp?.[k] || 1),
      ]);
    }
    return shares;
  });
  const mean = (value: (row: number) => number): Float64Array =>
    Float64Array.from(cells, (shares) => {
      let [sum, total] = [0, 0];
      for (const [k, thickness] of shares) {
        if (Number.isNaN(value(k))) continue;
        sum += thickness * value(k);
        total += thickness;
      }
      return sum / total;
    });
  const density = (k: number): number => rho?.[k] ?? 1;
  const compliance = (speeds: Float64Array | undefined, k: number): number =>
    speeds ? 1 / (density(k) * Math.max(speeds[k], 1e-9) ** 2) : 1;
  const ratio = (above: Float64Array, below: Float64Array): Float64Array =>
    above.map((value, k) => value / below[k]);

  const withDepth = log.domain === "depth" ? { ...log, curves: { ...log.curves, depth: log.index } } : log;
  const resampled = mapCurves(
    withDepth,
    (values, curve) => {
      if (curve === "depth" || curve === "tvd")
        return index.map((time) => interpolateLinearly(times, values, time));
      if (curve === "vp" || curve === "vs") {
        const densities = mean((k) => density(k) + 0 * values[k]);
        return mean((k) => compliance(values, k)).map(
          (soft, k) => Math.round(1e6 / Math.sqrt(soft * densities[k])) / 1e6,
        );
      }
      if (!isQCurve(curve)) return mean((k) => values[k]);
      const speeds = curve === "qs" ? vs : vp;
      return ratio(
        mean((k) => compliance(speeds, k) + 0 / values[k]),
        mean((k) => compliance(speeds, k) / values[k]),
      );
    },
    index,
  );
  const curves = Object.entries(resampled.curves).filter(([curve]) => curve !== "time");
  return { ...resampled, domain: "time", curves: Object.fromEntries(curves) };
}

/** For a table of layers, whose rows are their tops: each step takes the layer that it is in. */
export function sampleLayers(log: WellLog, axis: Axis): WellLog {
  const index = indexOn(axis);
  const rows = Array.from(index, (time) =>
    Math.max(
      0,
      log.index.findLastIndex((top) => top <= time + AXIS_TOLERANCE * axis.step),
    ),
  );
  return mapCurves(log, (values) => Float64Array.from(rows, (row) => values[row]), index);
}

/** A log in time on another axis: averaged if that is much coarser, and otherwise interpolated. */
export function resampleLog(log: WellLog, axis: Axis): WellLog {
  const last = log.index.length - 1;
  if (last > 0 && (log.index[last] - log.index[0]) / last < axis.step / 1.5)
    return backusAverage(log, log.index, axis);
  const index = indexOn(axis);
  return mapCurves(
    log,
    (values, curve) => {
      const [forward, back] = averagedForm(curve);
      const form = values.map(forward);
      return index.map((time) => back(interpolateLinearly(log.index, form, time)));
    },
    index,
  );
}
