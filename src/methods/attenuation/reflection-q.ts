/** Interval Q between windows of reflections, with errors from resampling the traces and the band. */
import { knownStep, valueAt } from "../../data/axis.js";
import { tracesFrom, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { clamp } from "../../math/range.js";
import { sumOf } from "../../math/statistics.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import { checkBand } from "../../signal/band.js";
import { smoothTriangle } from "../../signal/smoothing.js";
import {
  fewerBlocks,
  lineSpectra,
  mergeBlocks,
  type Block,
  type LineSpectra,
  type PairSums,
} from "./reflection-spectra.js";
import type { IntervalQ, Loss, LossMethod, Spectrum } from "./spectral-loss.js";
import { ESTIMATORS, intervalQ, measureLoss, moments, spectrumOfPower } from "./spectral-loss.js";

interface ReflectionSettings {
  readonly method: LossMethod;
  readonly times: readonly number[];
  readonly band?: readonly number[];
  readonly window?: number;
  /** For a section: each trace's Q comes from the traces this near. */
  readonly neighbours?: number;
}

interface PairFit {
  readonly upper: Spectrum;
  readonly lower: Spectrum;
  readonly loss: Loss;
  readonly inverseQ: number;
  readonly error: number;
}

export interface ReflectionEstimate {
  readonly intervals: readonly IntervalQ[];
  readonly frequencies: Float64Array;
  readonly fits: readonly (PairFit | undefined)[];
  readonly section?: Traces;
}

const spectraOf = ({ upper, lower, count }: PairSums): Spectrum[] =>
  [upper, lower].map((power) => spectrumOfPower(power, count));

/**
 * A jackknife estimate of the variance of t* over frequency: the residual of each part of the band is removed in
 * turn.
 */
function varianceOverBand(
  estimate: (lower: Float64Array) => number,
  fit: Pick<PairFit, "upper" | "lower" | "loss">,
  frequencies: Float64Array,
  length: number,
): number {
  const { upper, lower, loss } = fit;
  const bins = [...loss.weights.keys()].filter((k) => loss.weights[k] > 0);
  const parts = clamp(Math.floor((bins.length * frequencies[1] * length) / 2.5), 4, 10);
  const changes = Array.from({ length: parts }, (_, part) => {
    const mended = lower.amplitude.slice();
    for (const k of bins.slice(
      Math.round((part * bins.length) / parts),
      Math.round(((part + 1) * bins.length) / parts),
    )) {
      mended[k] = upper.amplitude[k] * Math.exp(loss.logScale - Math.PI * frequencies[k] * loss.tStar);
    }
    return (estimate(mended) - loss.tStar) ** 2;
  });
  // Residuals of a least-squares line understate the errors, most of all at the ends of the band, so the variance
  // is scaled up.
  return (sumOf(changes) * parts) / (parts - 3);
}

function fitPair(
  line: LineSpectra,
  blocks: readonly Block[],
  interval: number,
  settings: ReflectionSettings,
): PairFit | undefined {
  const { frequencies, period, isolated } = line;
  const live = blocks
    .map(({ traces, pairs }) => ({ traces, pairs: [pairs[interval]] }))
    .filter(({ pairs }) => pairs[0].count > 0);
  if (live.length === 0) return undefined;
  const [sums] = mergeBlocks(live).pairs;
  const [upper, lower] = spectraOf(sums);
  const [separation, length] = [sums.separation / sums.count, sums.length / sums.count];
  const radius = isolated ? 1 : 0.2 / period / frequencies[1];
  const outline = smoothTriangle(upper.amplitude.slice(), frequencies.length, radius);
  const loss = measureLoss(upper, lower, outline, { ...settings, frequencies, notched: !isolated });
  if (!loss) return undefined;
  const estimate = (below: Float64Array, above = upper.amplitude): number =>
    ESTIMATORS[settings.method](frequencies, above, below, loss.weights);

  // The error is estimated in three ways. All of them see random noise, but what every trace shares, such as the
  // spectrum of thin beds, shows only in the estimate over the band.
  const groups = fewerBlocks(live, 16);
  const replicates =
    groups.length < 3
      ? []
      : groups.map((_, left) => {
          const [above, below] = spectraOf(mergeBlocks(groups.toSpliced(left, 1)).pairs[0]);
          return estimate(below.amplitude, above.amplitude);
        });
  const mean = sumOf(replicates) / replicates.length;
  const overTraces = sumOf(replicates.map((each) => (each - mean) ** 2)) * (1 - 1 / groups.length);
  const overBand = varianceOverBand(estimate, { upper, lower, loss }, frequencies, length);
  const binsPerWindow = 1 / (frequencies[1] * length * (isolated ? 0.8 : 0.5));
  const ofNoise =
    (binsPerWindow * (upper.noise ** 2 * loss.sensitivity[0] + lower.noise ** 2 * loss.sensitivity[1])) /
    sums.count;

  // A Hann window smears the spectrum by a variance of 1 / (3·length²), which lessens the measured shift in
  // proportion.
  const spread = moments(
    frequencies,
    lower.amplitude.map((value, k) => (value > 2 * lower.noise ? value * upper.amplitude[k] : 0)),
  ).variance;
  const scale = (isolated ? 1 : 1 / Math.max(0.7, 1 - 1 / (3 * length ** 2 * spread))) / separation;
  return {
    upper,
    lower,
    loss,
    inverseQ: scale * loss.tStar,
    error: scale * Math.sqrt(Math.max(overTraces, overBand, ofNoise)),
  };
}

/** The mean of max(t, 0) under a Hann window's power, as a share of its length. */
const STRADDLE = 0.0574;

function estimateIntervals(
  line: LineSpectra,
  blocks: readonly Block[],
  settings: ReflectionSettings,
): Pick<ReflectionEstimate, "intervals" | "fits"> {
  const { times } = settings;
  const fits = times.slice(1).map((_, k) => fitPair(line, blocks, k, settings));
  const totals = mergeBlocks(blocks).pairs;
  const intervals = fits.map((fit, k) => {
    if (!fit) return intervalQ(times[k], times[k + 1], NaN, NaN);
    // A long window overlaps the next interval, so the measured 1/Q is a mixture of the two.
    const share = line.isolated ? 0 : Math.min(0.1, (STRADDLE * totals[k].length) / totals[k].separation);
    const others = [fits[k - 1], fits[k + 1]].flatMap((other) =>
      other && other.error < 3 * fit.error ? [other.inverseQ] : [],
    );
    const own = 1 - share * others.length;
    return intervalQ(times[k], times[k + 1], (fit.inverseQ - share * sumOf(others)) / own, fit.error / own);
  });
  return { intervals, fits };
}

/** Q on the data's axes. An interval that is unresolved nearby takes the whole line's Q, or 0 if that is unresolved too. */
function sectionOf(
  input: Traces,
  line: LineSpectra,
  whole: readonly IntervalQ[],
  settings: ReflectionSettings,
  reporter: Reporter,
): Traces {
  const { time } = input;
  const reach = Math.round((settings.neighbours ?? 0) / line.blocks[line.blocks.length > 2 ? 1 : 0].traces);
  const intervalAt = Array.from({ length: time.count }, (_, i) =>
    Math.max(
      0,
      whole.findLastIndex(({ from }) => from <= valueAt(time, i) + 1e-9),
    ),
  );
  let unresolved = 0;
  const profiles = line.blocks.flatMap(({ traces }, k) => {
    const local = estimateIntervals(
      line,
      line.blocks.slice(Math.max(0, k - reach), k + reach + 1),
      settings,
    ).intervals;
    unresolved += local.filter(({ status }) => status !== "ok").length;
    const q = local.map(
      (interval, j) => 1 / ([interval, whole[j]].find(({ status }) => status === "ok")?.inverseQ ?? Infinity),
    );
    return new Array<number[]>(traces).fill(q);
  });
  if (unresolved > 0) {
    const share = Math.ceil((100 * unresolved) / (line.blocks.length * whole.length));
    reporter.warn(
      `${input.name}: ${share}% of the section is unresolved. It holds the whole line's Q there, or 0 where that is unresolved too.`,
    );
  }
  function* batches(): Generator<TraceBatch> {
    let row = 0;
    for (const { count, headers } of line.headers) {
      const samples = new Float32Array(count * time.count);
      for (let k = 0; k < count; k++, row++)
        samples.set(
          intervalAt.map((interval) => profiles[row][interval]),
          k * time.count,
        );
      yield { count, headers, samples };
    }
  }
  return { ...tracesFrom(time, batches(), input.name), metadata: input.metadata };
}

export async function estimateFromReflections(
  input: Traces,
  settings: ReflectionSettings,
  reporter: Reporter,
): Promise<ReflectionEstimate> {
  const { band, neighbours } = settings;
  checkBand(band, knownStep(input.time, input.name), input.name);
  const line = await lineSpectra(
    input,
    { ...settings, blockSize: neighbours && Math.ceil(neighbours / 4) },
    reporter,
  );
  const { intervals, fits } = estimateIntervals(line, line.blocks, settings);
  const dominant = `${formatNumber(1 / line.period, 3)} Hz`;
  const first = mergeBlocks(line.blocks).pairs.find(({ count }) => count > 0);
  if (!first || fits.every((fit) => !fit)) {
    const where =
      first && band
        ? `from ${band[0]} to ${band[1]} Hz; the dominant frequency is ${dominant}. Choose --band round that`
        : "that they share. Choose other --times, or a --window";
    throw new DataError(`${input.name}: no two neighbouring windows have signal ${where}.`);
  }
  const windows = line.isolated
    ? "windows round isolated reflections"
    : `windows of ${formatNumber(first.length / first.count, 3)} s`;
  reporter.note(`dominant frequency ${dominant}; ${windows} on ${formatCount(first.count)} traces`);
  return {
    intervals,
    fits,
    frequencies: line.frequencies,
    section: neighbours ? sectionOf(input, line, intervals, settings, reporter) : undefined,
  };
}
