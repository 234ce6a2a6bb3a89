import { AXIS_TOLERANCE, knownStep, lastValue, type Axis } from "../data/axis.js";
import { mapSamples } from "../data/traces/streams.js";
import type { Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber } from "../messages/words.js";
import { resampler } from "../signal/resampling.js";
import { onCommonAxis } from "./alignment.js";

const MAX_SAMPLES = 2 ** 21;

/** What is not given follows the input. With `first`, all traces start then; without it each keeps its own start time. */
export async function resampleTraces(
  input: Traces,
  wanted: Partial<Axis>,
  reporter: Reporter,
): Promise<Traces> {
  const step = wanted.step ?? input.time.step;
  knownStep(input.time, input.name);
  const source = wanted.first === undefined ? input : await onCommonAxis(input, reporter);
  const { time } = source;
  const first = wanted.first ?? time.first;
  const count = wanted.count ?? Math.floor((lastValue(time) - first) / step + AXIS_TOLERANCE) + 1;
  const extent = `The traces run from ${formatNumber(time.first)} to ${formatNumber(lastValue(time))} ${time.unit ?? "s"}`;
  if (count < 1 || first > lastValue(time) || first + (count - 1) * step < time.first)
    throw new DataError(`${input.name}: the new axis misses the data. ${extent}.`);
  if (time.count > 1 && step > lastValue(time) - time.first)
    throw new DataError(
      `${input.name}: a step of ${step} is longer than the data. ${extent}; --dt is in the same unit.`,
    );
  if (count > MAX_SAMPLES)
    throw new DataError(
      `${input.name}: each trace would have ${formatCount(count)} samples, and the limit is ${formatCount(MAX_SAMPLES)}. Lengthen --dt.`,
    );
  const target = { ...time, first, step, count };
  const resample = resampler(time, target);
  return mapSamples(source, ({ samples }) => resample(samples), target);
}
