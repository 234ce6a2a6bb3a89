/** The observed data as an inversion holds it: live traces only, shot by shot, cut to the times that are compared. */
import { indexOf, lastValue, recordStep, sameAxis, type Axis } from "../../data/axis.js";
import { isDead, type Component, type Shot } from "../../data/survey.js";
import { shotOf } from "../../data/traces/geometry.js";
import { headerColumn, selectHeaders, type Headers } from "../../data/traces/headers.js";
import {
  gathersOf,
  selectTraces,
  traceOf,
  type Gather,
  type TraceMetadata,
  type Traces,
} from "../../data/traces/traces.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import { cropRows } from "../../signal/convolution.js";

/** Stores samples in memory or on disk, and returns a function that reads a copy of them. */
export type SampleStore = (samples: Float32Array) => () => Float32Array;

export interface Recording {
  /** Its `fldr`. */
  readonly number: number;
  readonly shot: Shot;
  readonly headers: Headers;
  readonly samples: () => Float32Array;
  /** The user's own, one for each sample. */
  readonly weights?: () => Float32Array;
}

export interface Recordings {
  readonly name: string;
  readonly time: Axis;
  readonly metadata: TraceMetadata;
  readonly shots: readonly Recording[];
}

interface Selection {
  readonly component?: Component;
  readonly angle?: number;
  /** The `fldr` of the shots to use; by default all. */
  readonly shots?: readonly number[];
  readonly tmax?: number;
  /** The same traces as the data, holding weights. */
  readonly weights?: Traces;
}

function liveRows(gather: Gather, name: string): number[] {
  const [trid, fldr] = ["trid", "fldr"].map((key) => headerColumn(gather, key));
  return Array.from(trid.keys()).filter((row) => {
    if (isDead(trid[row])) return false;
    const trace = traceOf(gather, row);
    const place = `${name}: shot ${fldr[row]}, trace ${row + 1}`;
    const bad = trace.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0)
      throw new DataError(
        `${place}: sample ${formatCount(bad + 1)} is ${trace[bad]}. Mark the trace dead (trid 2), or mend it.`,
      );
    return trace.some((value) => value !== trace[0]);
  });
}

function axisUpTo({ time, name }: Traces, tmax = Infinity): Axis {
  recordStep(time, name);
  const count = Math.min(time.count, Math.floor(indexOf(time, tmax) + 1e-6) + 1);
  if (count >= 8) return { ...time, count };
  throw new DataError(
    `${name}: it runs from ${formatNumber(time.first)} to ${formatNumber(lastValue(time))} s, which leaves too few samples to invert.`,
  );
}

/** All traces must start together: see `onCommonAxis`. */
export async function readRecordings(
  data: Traces,
  selection: Selection,
  store: SampleStore,
  reporter: Reporter,
): Promise<Recordings> {
  const { name, metadata } = data;
  const time = axisUpTo(data, selection.tmax);
  const weightGathers = selection.weights && gathersOf(selection.weights, ["fldr"]);
  const shots: Recording[] = [];
  const seen = new Set<number>();
  let dead = 0;
  for await (const gather of gathersOf(data, ["fldr"])) {
    const number = headerColumn(gather, "fldr")[0];
    const weights: Gather | undefined = (await weightGathers?.next())?.value;
    if (
      selection.weights &&
      !(
        weights?.count === gather.count &&
        sameAxis(weights.time, data.time) &&
        weights.samples.every(Number.isFinite)
      )
    ) {
      throw new DataError(
        `${selection.weights.name}: shot ${number}: the weights must be finite, with the same shots, traces and samples as ${name}.`,
      );
    }
    seen.add(number);
    if (selection.shots && !selection.shots.includes(number)) continue;
    const rows = liveRows(gather, name);
    dead += gather.count - rows.length;
    if (rows.length === 0) continue;
    const { source, receivers } = shotOf(gather, metadata, name, selection);
    const keep = (traces: Gather): (() => Float32Array) =>
      store(cropRows(selectTraces(traces, rows).samples, data.time.count, 0, time.count));
    const shot = { source, receivers: rows.map((row) => receivers[row]) };
    shots.push({
      number,
      shot,
      headers: selectHeaders(gather.headers, rows),
      samples: keep(gather),
      weights: weights && keep(weights),
    });
  }
  const missing = selection.shots?.find((number) => !seen.has(number));
  if (missing !== undefined)
    throw new DataError(`${name}: there is no shot ${missing}. seisq headers --keys fldr lists them.`);
  if (shots.length === 0) throw new DataError(`${name}: every trace is dead, so there is nothing to invert.`);
  if (dead > 0) reporter.note(`${name}: leaving out ${formatCount(dead)} dead trace${dead > 1 ? "s" : ""}.`);
  return { name, time, metadata, shots };
}
