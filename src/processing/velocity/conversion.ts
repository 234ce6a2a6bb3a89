/** Traces from two-way time to depth and back, by a vertical stretch. Depth is counted from the datum, where time is zero. */
import { AXIS_TOLERANCE, axisValues, knownStep, lastValue, tidy, type Axis } from "../../data/axis.js";
import { chunksOf } from "../../data/traces/chunks.js";
import { finiteTraces } from "../../data/traces/finite.js";
import { startTimes, traceOf, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { depthsAt, timesAt, type Layers } from "../../earth/time-layers.js";
import { clamp, rangeOf } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import type { Executor } from "../../parallel/executor.js";
import { gatherTask, mapGathers } from "../../parallel/gathers.js";
import { resampler } from "../../signal/resampling.js";
import { TraceInterpolator } from "../../signal/trace-interpolator.js";
import { onCommonAxis } from "../alignment.js";
import type { VelocityField } from "./field.js";

export type Domain = "time" | "depth";

/** What is not given follows the input. */
export interface Conversion {
  readonly to: Domain;
  readonly step?: number;
  readonly last?: number;
}

const MAX_SAMPLES = 2 ** 18;

/** Places in the other domain, as places in this one. */
export const INTO = { depth: depthsAt, time: timesAt } as const;
export const otherThan = (domain: Domain): Domain => (domain === "time" ? "depth" : "time");

/** The longest step that keeps every wavelength of the input. */
function unaliasedStep(from: Axis, to: Domain, profiles: readonly Layers[]): number {
  const [slowest, fastest] = rangeOf(profiles.flatMap(({ values }) => rangeOf(values)));
  return to === "depth" ? (slowest * from.step) / 2 : (2 * from.step) / fastest;
}

/** An axis with a round step, that holds all of `from` under each of the profiles. */
export function convertedAxis(
  from: Axis,
  { to, step: given, last }: Conversion,
  profiles: readonly Layers[],
  name: string,
): Axis {
  const [top, bottom] = rangeOf(
    profiles.flatMap((layers) => [...INTO[to](layers, [from.first, lastValue(from)])]),
  );
  const finest = unaliasedStep(from, to, profiles) * (1 + 1e-6);
  const power = 10 ** Math.floor(Math.log10(finest));
  const step = given ?? tidy(power * Math.floor(finest / power));
  const first = tidy(step * Math.floor(top / step + AXIS_TOLERANCE));
  const count = Math.floor(((last ?? bottom) - first) / step + AXIS_TOLERANCE) + 1;
  const [unit, flags] = to === "depth" ? ["m", "--dz and --zmax"] : ["s", "--dt and --tmax"];
  if (count < 2 || count > MAX_SAMPLES)
    throw new DataError(
      `${name}: it runs from ${formatNumber(top, 4)} to ${formatNumber(bottom, 4)} ${unit}, and the result would have ` +
        `${formatCount(Math.max(0, count))} samples of ${formatNumber(step)} ${unit}. Give ${flags} that make 2 to ${formatCount(MAX_SAMPLES)}.`,
    );
  return { count, step, first, unit };
}

interface Stretch {
  readonly domain: Domain;
  readonly from: Axis;
  readonly to: Axis;
  /** If above 1, traces are read at so many points for each sample, and then filtered against aliasing. */
  readonly finer: number;
  readonly nearest: boolean;
}

interface StretchJob {
  readonly count: number;
  readonly samples: Float32Array;
  readonly starts: Float64Array;
  readonly layers: readonly Layers[];
}

export const conversionTask = gatherTask(
  "axis-conversion",
  ({ domain, from, to, finer, nearest }: Stretch, { compiler }) => {
    const fine = { ...to, step: to.step / finer, count: (to.count - 1) * finer + 1 };
    const [places, interpolator] = [
      axisValues(fine),
      new TraceInterpolator(compiler, from.count, fine.count),
    ];
    const decimate = finer > 1 ? resampler(fine, to) : undefined;
    return (job: StretchJob): Float32Array => {
      const { starts, layers } = job;
      const result = { count: job.count, samples: new Float32Array(job.count * fine.count) };
      let indices: Float64Array = places;
      for (let row = 0; row < job.count; row++) {
        if (layers[row] !== layers[row - 1] || starts[row] !== starts[row - 1]) {
          indices = INTO[otherThan(domain)](layers[row], places);
          for (let i = 0; i < indices.length; i++) indices[i] = (indices[i] - starts[row]) / from.step;
          interpolator.plan(indices);
        }
        const [trace, moved] = [traceOf(job, row), traceOf(result, row)];
        if (!nearest) moved.set(interpolator.read(trace));
        else
          for (let i = 0; i < moved.length; i++)
            moved[i] = trace[clamp(Math.round(indices[i]), 0, from.count - 1)];
      }
      return decimate?.(result.samples) ?? result.samples;
    };
  },
);

function checkDomain({ unit = "s" }: Axis, to: Domain, name: string): void {
  if (unit === (to === "depth" ? "s" : "m")) return;
  const fix = to === "time" && unit === "s" ? " If they are depths, say so with --input-unit m." : "";
  throw new DataError(`${name}: its samples are in ${unit}, and ${otherThan(to)} is needed here.${fix}`);
}

/** `nearest` takes the nearest sample in place of the sinc, for sections of Q or velocity. */
export async function convertTraces(
  given: Traces,
  field: VelocityField,
  { nearest, ...conversion }: Conversion & { readonly nearest: boolean },
  executor: Executor,
  reporter: Reporter,
): Promise<Traces> {
  const { name, metadata } = given;
  checkDomain(given.time, conversion.to, name);
  knownStep(given.time, name);
  const input = await onCommonAxis(finiteTraces(given), reporter);
  const { time: from } = input;
  const profiles = field.survey().map((profile) => profile.layers());
  const { unit, ...axis } = convertedAxis(from, conversion, profiles, name);
  const to = conversion.to === "depth" ? { ...axis, unit } : axis;
  const finer = nearest ? 1 : Math.ceil(to.step / unaliasedStep(from, conversion.to, profiles) - 1e-3);
  if (finer * to.count > 4 * MAX_SAMPLES)
    throw new DataError(
      `${name}: the result reaches far beyond the data. Lower ${to === axis ? "--tmax" : "--zmax"}.`,
    );
  const jobOf = (batch: TraceBatch): StretchJob => ({
    count: batch.count,
    samples: batch.samples,
    starts: startTimes(from, batch),
    layers: field.under(batch).map((profile) => profile.layers()),
  });
  async function* batches(): AsyncGenerator<TraceBatch> {
    const work = { task: conversionTask, shared: { domain: conversion.to, from, to, finer, nearest }, jobOf };
    const pieces = chunksOf(input, Math.ceil(2 ** 19 / (finer * to.count)));
    for await (const { gather, result } of mapGathers(pieces, work, executor, reporter))
      yield { count: gather.count, samples: result, headers: gather.headers };
    field.finish(reporter);
  }
  // An RSF file's name for the old axis no longer holds.
  const axisNames = metadata.axisNames?.map((each, i) => (i === 0 ? {} : each));
  return { ...input, time: to, metadata: { ...metadata, axisNames }, batches: batches() };
}
