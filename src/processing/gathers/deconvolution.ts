/** Spiking and predictive deconvolution of a stream, with one filter for each trace or for each gather. */
import { describeAxis, recordStep } from "../../data/axis.js";
import { Omissions } from "../../data/traces/faults.js";
import { startTimes, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { clamp } from "../../math/range.js";
import { addScaled } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import type { Executor } from "../../parallel/executor.js";
import { gatherTask, mapGathers } from "../../parallel/gathers.js";
import { applyFilters, autocorrelations, filterDesign, type Lags } from "../../signal/prediction-error.js";
import { liveRows, rowsOf, screenedGathers, type ScreenedGather } from "./panels.js";

export interface Deconvolution {
  /** In seconds. Without a gap it is one sample. */
  readonly gap?: number;
  readonly length: number;
  /** In percent. */
  readonly prewhitening: number;
  /** The design window. */
  readonly tmin?: number;
  readonly tmax?: number;
  /** The header of the gathers that share a filter. */
  readonly key?: string;
}

interface Shared {
  readonly length: number;
  readonly lags: Lags;
  readonly prewhitening: number;
  readonly byGather: boolean;
}

interface Job {
  readonly samples: Float32Array;
  readonly components: ScreenedGather["components"];
  /** For each row, the design window's first sample and the one after its last. Absent for the whole trace. */
  readonly windows?: readonly (readonly [number, number])[];
}

/** So many traces stay in the cache from their autocorrelation to their filtering. */
const TRACES_AT_ONCE = 16;

/** `undesigned` counts the traces that stay as they were, because their window holds only zeros. */
export const deconvolutionTask = gatherTask("decon", ({ length, lags, prewhitening, byGather }: Shared) => {
  const design = filterDesign(lags, prewhitening);
  const points = lags.last + 1;

  function deconvolve({ samples, windows }: Job, rows: readonly number[]): number {
    const traces = rowsOf(samples, length, rows);
    const windowed = windows ? traces.slice() : traces;
    if (windows)
      rows.forEach((row, i) =>
        windowed
          .subarray(i * length, (i + 1) * length)
          .fill(0, 0, windows[row][0])
          .fill(0, windows[row][1]),
      );
    const correlations = autocorrelations(windowed, length, lags.last);
    const of = (values: Float32Array, i: number): Float32Array =>
      values.subarray(i * points, (i + 1) * points);
    for (let i = 1; byGather && i < rows.length; i++) addScaled(of(correlations, 0), 1, of(correlations, i));
    const filters = new Float32Array(byGather ? points : correlations.length);
    for (let i = 0; i * points < filters.length; i++) design(of(correlations, i), of(filters, i));
    applyFilters(traces, length, filters, lags.last);
    if (traces.buffer !== samples.buffer)
      rows.forEach((row, i) => samples.set(traces.subarray(i * length, (i + 1) * length), row * length));
    return rows.filter((_, i) => correlations[byGather ? 0 : i * points] === 0).length;
  }

  return (job: Job): { samples: Float32Array; undesigned: number } => {
    let undesigned = 0;
    for (const rows of job.components) {
      const step = byGather ? rows.length : TRACES_AT_ONCE;
      for (let from = 0; from < rows.length; from += step)
        undesigned += deconvolve(job, rows.slice(from, from + step));
    }
    return { samples: job.samples, undesigned };
  };
});

/** A design window of fewer operator lengths than this gives a filter that also predicts the reflections. */
const FEWEST_LENGTHS = 4;

function lagsOf({ name, time }: Traces, settings: Deconvolution, reporter: Reporter): Lags {
  const dt = recordStep(time, name);
  const { gap = dt, length, tmin = -Infinity, tmax = Infinity } = settings;
  const first = Math.round(gap / dt);
  const last = Math.round((gap + length) / dt);
  if (first < 1 || last === first)
    throw new DataError(
      `${name}: ${first < 1 ? "--gap" : "--length"} is under one sample. Give at least ${formatNumber(dt)} s.`,
    );
  if (Math.abs(gap / dt - first) > 0.01)
    reporter.note(`the gap is rounded to whole samples: ${formatNumber(first * dt)} s.`);
  const window = Math.min(time.count, Math.round((tmax - Math.max(tmin, time.first)) / dt) + 1);
  if (last >= window)
    throw new DataError(
      `${name}: --gap and --length reach a lag of ${formatNumber(last * dt)} s, which is longer than ` +
        (window < time.count
          ? "the design window. Widen --tmin and --tmax"
          : `its ${describeAxis(time)}. They are in seconds`) +
        ".",
    );
  if (settings.key === undefined && window < FEWEST_LENGTHS * (last - first))
    reporter.warn(
      `${name}: the design window is under ${FEWEST_LENGTHS} times --length, so the filter also takes out reflections. ` +
        "Shorten --length, or give --per gather.",
    );
  return { first, last };
}

export function deconvolve(
  input: Traces,
  settings: Deconvolution,
  executor: Executor,
  reporter: Reporter,
): Traces {
  const { name, time } = input;
  const { key, tmin = -Infinity, tmax = Infinity } = settings;
  const shared: Shared = {
    length: time.count,
    lags: lagsOf(input, settings, reporter),
    prewhitening: settings.prewhitening / 100,
    byGather: key !== undefined,
  };
  const omissions = new Omissions(name);
  async function* screenedBatches(): AsyncGenerator<ScreenedGather> {
    let before = 0;
    for await (const batch of input.batches) {
      yield { ...batch, label: "", components: [liveRows(batch, before, name, omissions)] };
      before += batch.count;
    }
  }
  const windowFrom = (start: number): [number, number] => [
    clamp(Math.round((tmin - start) / time.step), 0, time.count),
    clamp(Math.round((tmax - start) / time.step) + 1, 0, time.count),
  ];
  let live = 0;
  function jobOf(gather: ScreenedGather): Job {
    for (const rows of gather.components) live += rows.length;
    const whole = tmin === -Infinity && tmax === Infinity;
    const windows = whole ? undefined : Array.from(startTimes(time, gather), windowFrom);
    return { samples: gather.samples, components: gather.components, windows };
  }
  async function* batches(): AsyncGenerator<TraceBatch> {
    const gathers = key === undefined ? screenedBatches() : screenedGathers(input, key, omissions);
    const work = { task: deconvolutionTask, shared, jobOf };
    let undesigned = 0;
    for await (const { gather, result } of mapGathers(gathers, work, executor, reporter)) {
      undesigned += result.undesigned;
      yield { count: gather.count, headers: gather.headers, samples: result.samples };
    }
    omissions.requireSome();
    omissions.report(reporter, "They pass unchanged");
    const empty = `${name}: the design window holds only zeros, or lies off the record, on`;
    if (undesigned > 0 && undesigned === live)
      throw new DataError(`${empty} every trace. Move --tmin and --tmax.`);
    if (undesigned > 0) reporter.warn(`${empty} ${undesigned} of ${live} live traces. They pass unchanged.`);
  }
  return { ...input, batches: batches() };
}
