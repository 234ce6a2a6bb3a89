/** Interval Q from the first arrivals of a vertical seismic profile. */
import { knownStep } from "../../data/axis.js";
import { Omissions } from "../../data/traces/faults.js";
import { positionsOf } from "../../data/traces/geometry.js";
import { headerColumn } from "../../data/traces/headers.js";
import { collect, selectTraces, startTimes, traceOf, type Traces } from "../../data/traces/traces.js";
import { leastSquares, type LeastSquaresFit } from "../../math/least-squares.js";
import { median, sumOf } from "../../math/statistics.js";
import { dot } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import { fftFrequencies, fftSize } from "../../signal/fft/fft.js";
import { interpolateLinearly } from "../../signal/interpolation.js";
import { dominantPeriod } from "../../signal/period.js";
import { bandEnvelope, firstArrival } from "./arrivals.js";
import type { IntervalQ, LossMethod, Spectrum } from "./spectral-loss.js";
import {
  checkBand,
  checkWindow,
  intervalQ,
  measureLoss,
  spectrumOfPower,
  windowedPower,
} from "./spectral-loss.js";

interface VspSettings {
  readonly method: LossMethod;
  /** The depths of the layers' tops, rising. */
  readonly layers: readonly number[];
  readonly band?: readonly number[];
  /** In seconds. */
  readonly window?: number;
}

interface VspLevel {
  readonly depth: number;
  readonly time: number;
  readonly spectrum: Spectrum;
  readonly tStar: number;
  readonly weight: number;
}

export interface VspEstimate {
  readonly intervals: readonly IntervalQ[];
  readonly frequencies: Float64Array;
  /** By depth, with the fit's t* at each. */
  readonly levels: readonly VspLevel[];
  readonly fitted: readonly number[];
}

interface Arrival {
  readonly trace: Float32Array;
  readonly depth: number;
  /** In samples, as is `period`. */
  readonly place: number;
  readonly period: number;
  readonly time: number;
}

/** Leaves out picks that are a period off the trend of their neighbours. */
function consistent(arrivals: readonly Arrival[], period: number): Arrival[] {
  return arrivals.filter((arrival, k) => {
    const first = Math.max(0, Math.min(k - 4, arrivals.length - 9));
    const near = arrivals.slice(first, first + 9);
    if (near.length < 7) return true;
    const slowness =
      median(
        near
          .slice(2)
          .map((each, j) => (each.time - near[j].time) / (each.depth - near[j].depth))
          .filter(Number.isFinite),
      ) || 0;
    const residuals = near.map((each) => each.time + slowness * (arrival.depth - each.depth) - arrival.time);
    const miss = median(residuals);
    return Math.abs(miss) < period + 5 * median(residuals.map((each) => Math.abs(each - miss)));
  });
}

/** The continuous fit of t* against time, with one slope a layer. The errors follow the scatter. */
function fitLayers(
  levels: readonly VspLevel[],
  edges: readonly number[],
): { slopes: number[]; errors: number[]; fitted: number[]; residuals: number[] } {
  const order = edges.length;
  const rows = levels.map(({ time }) => [
    ...edges.slice(1).map((end, k) => Math.max(0, Math.min(time, end) - edges[k])),
    1,
  ]);
  const observations = levels.map(({ tStar, weight }, n) => ({ row: rows[n], value: tStar, weight }));
  // With damping, layers that no receivers tell apart get enormous errors in place of a singular matrix.
  const fit = leastSquares(observations, 1e-12) as LeastSquaresFit;
  const { solution } = fit;
  const fitted = rows.map((row) => dot(row, solution));
  const residuals = levels.map(({ tStar, weight }, n) => (tStar - fitted[n]) * Math.sqrt(weight));
  const used = edges.filter((edge, k) => k === 0 || edge > edges[k - 1]).length;
  const variance = levels.length > used ? dot(residuals, residuals) / (levels.length - used) : Infinity;
  // Where the residuals of neighbouring levels are significantly correlated, the variance is raised as for an
  // AR(1) series.
  const autocorrelation = Math.min(0.9, dot(residuals.slice(1), residuals) / dot(residuals, residuals) || 0);
  const inflation =
    autocorrelation > 2 / Math.sqrt(levels.length) ? (1 + autocorrelation) / (1 - autocorrelation) : 1;
  const covariance = fit.covariance();
  const slopes = [...solution.subarray(0, order - 1)];
  return {
    slopes,
    errors: slopes.map((_, k) => Math.sqrt(variance * inflation * covariance[k * order + k])),
    fitted,
    residuals,
  };
}

async function pickArrivals(
  input: Traces,
  dt: number,
  reporter: Reporter,
): Promise<{ arrivals: Arrival[]; count: number }> {
  const all = await collect(input);
  const omissions = new Omissions(input.name);
  // The first arrival is the strongest, so it is what clips.
  const gather = selectTraces(
    all,
    omissions.soundRows(all, (row) => row + 1),
  );
  omissions.requireSome();
  omissions.report(reporter);
  if (new Set(headerColumn(gather, "trid").filter((trid) => trid > 1)).size > 1)
    reporter.warn(
      `${input.name}: it holds several components, whose spectra are fitted as one. Keep one with seisq window --key trid.`,
    );
  const { receiverZ, sourceZ, offset } = positionsOf(gather, input.metadata);
  if (receiverZ.every((depth) => depth === receiverZ[0])) {
    throw new DataError(
      `${input.name}: --layers needs receivers at several depths, but gelev is the same on every trace. ` +
        "Set it with seisq sethead, or use --times for reflections.",
    );
  }
  if (median(offset.map((distance, i) => Math.abs(distance / (receiverZ[i] - sourceZ[i])) || 0)) > 0.5) {
    reporter.warn(
      `${input.name}: the source is far from the well, so rays to different depths differ in the upper layers too, which biases Q.`,
    );
  }
  const starts = startTimes(input.time, gather);
  const arrivals = Array.from(receiverZ).flatMap((depth, i): Arrival[] => {
    const trace = traceOf(gather, i);
    const period = dominantPeriod(trace, trace.length);
    const place = Number.isNaN(period) ? undefined : firstArrival(bandEnvelope(trace, period))?.place;
    return place === undefined ? [] : [{ trace, depth, place, period, time: starts[i] + place * dt }];
  });
  return { arrivals: arrivals.sort((a, b) => a.depth - b.depth), count: gather.count };
}

export async function estimateFromVsp(
  input: Traces,
  settings: VspSettings,
  reporter: Reporter,
): Promise<VspEstimate> {
  const { method, layers, band } = settings;
  const dt = knownStep(input.time, input.name);
  checkBand(band, dt, input.name);
  const { arrivals: picked, count } = await pickArrivals(input, dt, reporter);
  const period = median(picked.map((arrival) => arrival.period));
  const arrivals = consistent(picked, period * dt).filter(({ depth }) => depth >= layers[0]);
  if (arrivals.length < 3) {
    throw new DataError(
      `${input.name}: ${arrivals.length} of ${formatCount(count)} traces have a clear first arrival below ${layers[0]} m, ` +
        "and 3 are needed. Check --layers and the depths in gelev.",
    );
  }
  checkWindow(settings.window, period * dt, input.name);
  // An attenuated pulse has a long tail, so more of the window lies after its peak.
  const length = Math.min(settings.window ? settings.window / dt : 6 * period, 2 * input.time.count);
  const size = fftSize(Math.max(4 * length, 64));
  const frequencies = fftFrequencies(size, dt);
  const spectra = arrivals.map(({ trace, place }) =>
    spectrumOfPower(
      windowedPower(trace, { centre: place, before: 0.42 * length, after: 0.58 * length, ramp: 0.3 }, size),
    ),
  );

  // A geometric mean of the spectra is itself the source's at some t*, with less noise than any one of them.
  const shallow = spectra.slice(0, Math.ceil(spectra.length / 3));
  const meanLog = (value: (spectrum: Spectrum) => number): number =>
    Math.exp(sumOf(shallow.map((each) => Math.log(value(each)))) / shallow.length);
  const reference = {
    amplitude: frequencies.map((_, k) => meanLog(({ amplitude }) => amplitude[k])),
    noise: meanLog(({ noise }) => noise),
  };
  let levels = arrivals.flatMap(({ depth, time }, n): VspLevel[] => {
    const spectrum = spectra[n];
    const loss = measureLoss(reference, spectrum, reference.amplitude, { method, frequencies, band });
    // Real spectra vary by a per cent from level to level even without noise.
    const noise = spectrum.noise ** 2 + (0.01 * Math.max(...spectrum.amplitude)) ** 2;
    return loss
      ? [{ depth, time, spectrum, tStar: loss.tStar, weight: 1 / (noise * loss.sensitivity[1]) }]
      : [];
  });
  if (levels.length < 3) {
    const where = band ? `from ${band[0]} to ${band[1]} Hz` : "above the noise";
    throw new DataError(
      `${input.name}: the first arrivals have no signal ${where}; ` +
        `their dominant frequency is ${formatNumber(1 / (period * dt), 3)} Hz. Choose --band round that.`,
    );
  }

  const [depths, times] = [levels.map(({ depth }) => depth), levels.map(({ time }) => time)];
  const bottom = depths[depths.length - 1];
  const edges = [...layers, Infinity].map((depth) => interpolateLinearly(depths, times, depth));
  if (edges[edges.length - 1] <= edges[0])
    throw new DataError(
      `${input.name}: the first arrivals do not get later with depth. Check the sign of gelev: it is minus the depth.`,
    );
  let fit = fitLayers(levels, edges);
  const { residuals } = fit;
  const limit = 8 * median(residuals.map(Math.abs));
  const kept = levels.filter(
    (level, n) =>
      levels.length < 4 * edges.length ||
      Math.abs(residuals[n]) < Math.max(limit, 1) ||
      level.depth === bottom,
  );
  if (kept.length < levels.length) fit = fitLayers((levels = kept), edges);
  if (levels.length < count) {
    reporter.warn(
      `${input.name}: ${formatCount(count - levels.length)} of ${formatCount(count)} sound traces were left out: ` +
        "above the first layer, with no clear first arrival, or far off the fit.",
    );
  }
  const intervals = layers.map((top, k) =>
    intervalQ(
      top,
      layers[k + 1] ?? Math.max(top, bottom),
      edges[k + 1] > edges[k] ? fit.slopes[k] : NaN,
      fit.errors[k],
    ),
  );
  return { intervals, frequencies, levels, fitted: fit.fitted };
}
