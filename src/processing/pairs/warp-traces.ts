/** Similarity and warping on streams of traces, with defaults that follow the data's dominant period. */
import { knownStep, type Axis } from "../../data/axis.js";
import { checkSameAxis, chunksOf, inStep } from "../../data/traces/chunks.js";
import { linePieces, peekLines } from "../../data/traces/cube-lines.js";
import { faultsOf, KEEP_CLIPPED, Omissions } from "../../data/traces/faults.js";
import { checkFinite } from "../../data/traces/finite.js";
import { existingKey } from "../../data/traces/header-keys.js";
import { headerColumn, START_SHIFT, type NumberColumn } from "../../data/traces/headers.js";
import { gathersOf, mapBatches, traceOf, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { DataError } from "../../messages/errors.js";
import { interruptibly, type Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { dominantPeriod } from "../../signal/period.js";
import type { ScanLayout } from "../../signal/warp/scan.js";
import { atSamples, findShifts } from "../../signal/warp/shifts.js";
import { localSimilarity, type SimilaritySettings } from "../../signal/warp/similarity.js";
import { applyShifts, applyShiftsAdjoint, inverseShifts } from "../../signal/warp/warp.js";

interface Neighbourhood {
  /** In seconds; by default two dominant periods. */
  readonly radius?: number;
  readonly traceRadius: number;
  /** Smoothing stays within runs of traces that agree in this header, or else within a cube's lines. */
  readonly key?: string;
}

const CHUNK_TRACES = 256;

/** Both files in pieces that can be treated alone. */
async function* pieces(
  input: Traces,
  other: Traces,
  { traceRadius, key }: Pick<Neighbourhood, "traceRadius" | "key">,
  reporter: Reporter,
): AsyncGenerator<{ batch: TraceBatch; others: Float32Array; otherIds: NumberColumn; before: number }> {
  checkSameAxis(input, other);
  // The key is copied under a fixed name, since its spelling can be checked only against a batch.
  const runOf = (batch: TraceBatch): TraceBatch => ({
    ...batch,
    headers: {
      ...batch.headers,
      " run": headerColumn(batch, existingKey(key ?? "", batch.headers, input.name)),
    },
  });
  const { keys, stream } = traceRadius > 1 && !key ? await peekLines(input) : { stream: input };
  const batches: AsyncIterable<TraceBatch> = key
    ? gathersOf(mapBatches(input, runOf), [" run"])
    : keys
      ? linePieces(stream, keys)
      : chunksOf(stream, traceRadius > 1 ? Infinity : CHUNK_TRACES);
  for await (const { batch, ...rest } of inStep(batches, input, other, reporter)) {
    const headers = Object.fromEntries(Object.entries(batch.headers).filter(([name]) => name !== " run"));
    yield { ...rest, batch: { count: batch.count, samples: batch.samples, headers } };
  }
}

/**
 * The pieces as they are compared, with the period in samples of the first that has one. `own` and `others` are zeros
 * wherever either trace has a fault, and `result` says what such a trace gets. Clipping moves no event, so it is none.
 */
async function* comparedPieces(
  input: Traces,
  other: Traces,
  settings: Neighbourhood,
  result: string,
  reporter: Reporter,
): AsyncGenerator<{
  batch: TraceBatch;
  own: Float32Array;
  others: Float32Array;
  before: number;
  period: number;
}> {
  const length = input.time.count;
  const omissions = new Omissions(`${input.name} or ${other.name}`);
  let period = NaN;
  for await (const piece of pieces(input, other, settings, reporter)) {
    const { batch, before } = piece;
    const [own, others] = [batch.samples.slice(), piece.others.slice()];
    const partners = { count: batch.count, samples: others, headers: { trid: piece.otherIds } };
    const theirs = faultsOf(partners, KEEP_CLIPPED);
    faultsOf(batch, KEEP_CLIPPED).forEach((fault, row) => {
      omissions.add(fault ?? theirs[row], before + row + 1);
      if (fault ?? theirs[row])
        for (const samples of [own, others]) samples.fill(0, row * length, (row + 1) * length);
      // Interpolation would spread it over the trace.
      if (!traceOf(batch, row).every(Number.isFinite)) traceOf(batch, row).fill(0);
    });
    period ||= dominantPeriod(own, length);
    yield { batch, own, others, before, period: period || length };
  }
  omissions.report(reporter, settings.traceRadius > 1 ? "Their results come from their neighbours" : result);
}

export function similarityOf(
  input: Traces,
  other: Traces,
  settings: Neighbourhood & Pick<SimilaritySettings, "iterations" | "scale">,
  reporter: Reporter,
): Traces {
  const { count: length, step } = input.time;
  if (settings.radius) knownStep(input.time, input.name);
  async function* batches(): AsyncGenerator<TraceBatch> {
    for await (const { batch, own, others, period } of comparedPieces(
      input,
      other,
      settings,
      "Their similarity means nothing",
      reporter,
    )) {
      const radius = Math.min(length, settings.radius ? settings.radius / step : 2 * period);
      const traceRadius = Math.min(settings.traceRadius, 2 * batch.count);
      yield {
        ...batch,
        samples: await interruptibly(reporter, () =>
          localSimilarity(own, others, { ...settings, length, radius, traceRadius }),
        ),
      };
    }
  }
  return { ...input, batches: batches() };
}

interface WarpRequest extends Neighbourhood {
  readonly maxShift: number;
  readonly maxStrain: number;
  readonly iterations: number;
  /** Each is called once, after the last trace. */
  readonly saveShifts?: (shifts: Traces) => Promise<void>;
  readonly saveScan?: (scan: Traces) => Promise<void>;
  /** Gets the scan of the middle trace of the first gather. */
  readonly showScan?: (scan: TraceScan) => Promise<void>;
}

/** One trace's similarity at every trial shift, with the shifts that were picked from it. */
export interface TraceScan {
  readonly trace: number;
  readonly time: Axis;
  readonly trialMilliseconds: Axis;
  /** One row for each trial shift. */
  readonly similarity: Float32Array;
  /** In seconds. */
  readonly shifts: Float32Array;
}

interface Scan {
  readonly trace: number;
  readonly values: Float32Array;
  readonly layout: ScanLayout;
}

/** One trace for each trial shift: `fldr` is the trace that was scanned, and `offset` the shift in microseconds. */
function scanTraces({ trace, values, layout }: Scan, dt: number): TraceBatch {
  const { trials, nodes, length, reach, step } = layout;
  const samples = new Float32Array(trials * length);
  for (let trial = 0; trial < trials; trial++) {
    samples.set(
      atSamples(
        Array.from({ length: nodes }, (_, node) => values[node * trials + trial]),
        layout,
      ),
      trial * length,
    );
  }
  const column = (value: (trial: number) => number): Int32Array =>
    Int32Array.from({ length: trials }, (_, trial) => Math.round(value(trial)));
  return {
    count: trials,
    samples,
    headers: {
      fldr: column(() => trace),
      tracf: column((k) => k + 1),
      offset: column((k) => 1e6 * (k - reach) * step * dt),
    },
  };
}

function traceScan(time: Axis, scan: Scan, shifts: Float32Array): TraceScan {
  const { trials, reach, step } = scan.layout;
  const trialMilliseconds = {
    count: trials,
    step: 1000 * step * time.step,
    first: -1000 * reach * step * time.step,
  };
  return {
    trace: scan.trace,
    time,
    trialMilliseconds,
    similarity: scanTraces(scan, time.step).samples,
    shifts,
  };
}

/** The input moved onto the target. */
export function warpOnto(input: Traces, target: Traces, request: WarpRequest, reporter: Reporter): Traces {
  const length = input.time.count;
  const dt = knownStep(input.time, input.name);
  const { maxShift, saveShifts, saveScan, showScan } = request;
  if (maxShift >= length * dt)
    throw new DataError(
      `${input.name}: --max-shift ${maxShift} is longer than its traces (${formatNumber(length * dt)} s). It is in seconds.`,
    );
  async function* batches(): AsyncGenerator<TraceBatch> {
    const [found, scans]: [TraceBatch[], Scan[]] = [[], []];
    let shown: { scan: Scan; shifts: Float32Array } | undefined;
    let [atLimit, total] = [0, 0];
    for await (const { batch, own: sound, others, before, period } of comparedPieces(
      input,
      target,
      request,
      "They are not shifted",
      reporter,
    )) {
      if (headerColumn(batch, START_SHIFT).some((shift) => shift !== 0))
        reporter.warn(
          `${input.name}: its traces start at different times; shifts are counted from each first sample.`,
        );
      const own: Scan[] = [];
      const onScan = (row: number, values: Float32Array, layout: ScanLayout): void =>
        void own.push({ trace: before + row + 1, values, layout });
      const traceRadius = Math.min(request.traceRadius, 2 * batch.count);
      const shifts = await interruptibly(reporter, () =>
        findShifts(others, sound, {
          ...request,
          traceRadius,
          length,
          dt,
          period: period * dt,
          onScan: (saveScan || showScan) && onScan,
        }),
      );
      for (const shift of shifts) atLimit += Number(Math.abs(shift) > 0.9999 * maxShift);
      total += shifts.length;
      if (saveShifts) found.push({ ...batch, samples: shifts });
      if (saveScan) own.forEach((scan) => scans.push(scan));
      if (showScan)
        shown ??= {
          scan: own[batch.count >> 1],
          shifts: traceOf({ count: batch.count, samples: shifts }, batch.count >> 1),
        };
      yield { ...batch, samples: applyShifts(batch.samples, shifts, length, dt) };
    }
    if (atLimit > 0.02 * total)
      reporter.warn(
        `${Math.round((100 * atLimit) / total)}% of the shifts are at the limit, so the true ones may be larger. Raise --max-shift.`,
      );
    const streamOf = <T>(items: readonly T[], batchOf: (item: T) => TraceBatch): Traces => ({
      ...input,
      batches: (async function* (): AsyncGenerator<TraceBatch> {
        for (const item of items) yield batchOf(item);
      })(),
    });
    await saveShifts?.(streamOf(found, (batch) => batch));
    await saveScan?.(streamOf(scans, (scan) => scanTraces(scan, dt)));
    if (shown) await showScan?.(traceScan(input.time, shown.scan, shown.shifts));
  }
  return { ...input, batches: batches() };
}

/** Applies shifts that were found earlier, undoes them, or applies their transpose. */
export function shiftTraces(
  input: Traces,
  shifts: Traces,
  direction: "forward" | "inverse" | "adjoint",
  reporter: Reporter,
): Traces {
  const length = input.time.count;
  const dt = knownStep(input.time, input.name);
  async function* batches(): AsyncGenerator<TraceBatch> {
    for await (const { batch, others, before } of pieces(input, shifts, { traceRadius: 1 }, reporter)) {
      checkFinite(batch.samples, length, input.name, before);
      checkFinite(others, length, shifts.name, before);
      const used = direction === "inverse" ? inverseShifts(others, length, dt) : others;
      yield {
        ...batch,
        samples: (direction === "adjoint" ? applyShiftsAdjoint : applyShifts)(
          batch.samples,
          used,
          length,
          dt,
        ),
      };
    }
  }
  return { ...input, batches: batches() };
}
