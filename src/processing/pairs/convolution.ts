/** Convolution and correlation of two streams, with the right time origin. */
import { knownStep, lastValue, sameAxis } from "../../data/axis.js";
import { finiteAtEnds, finiteTraces } from "../../data/traces/finite.js";
import { headerColumn, START_SHIFT } from "../../data/traces/headers.js";
import { mapBatches, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { convolveTraces, correlateTraces } from "../../signal/convolution.js";
import { withShifts } from "../alignment.js";
import { pairTraces, type Pairing } from "./pairing.js";

export async function slideTraces(
  operation: "convolve" | "correlate",
  input: Traces,
  other: Traces,
  pairing: Pairing | undefined,
  reporter: Reporter,
): Promise<Traces> {
  const dt = knownStep(input.time, input.name);
  if (!(other.time.step > 0))
    reporter.warn(`${other.name}: it gives no sample interval, so the input's is assumed.`);
  const otherTime = { ...other.time, step: dt };
  if (other.time.step > 0 && !sameAxis(otherTime, other.time)) {
    const steps = `its samples are ${formatNumber(other.time.step)} s apart and those of ${input.name} ${formatNumber(dt)} s`;
    throw new DataError(`${other.name}: ${steps}. Match them with seisq resample --dt ${formatNumber(dt)}.`);
  }
  const [slide, sign, delay] =
    operation === "convolve"
      ? [convolveTraces, 1, otherTime.first]
      : [correlateTraces, -1, lastValue(otherTime)];
  const first = Number(
    (input.time.first + sign * delay).toFixed(Math.min(100, 9 - Math.floor(Math.log10(dt)))),
  );
  const { stream, partnersOf } = await pairTraces(input, finiteTraces(other), pairing, reporter);

  async function slideBatch(batch: TraceBatch): Promise<TraceBatch> {
    const partners = await partnersOf(batch);
    const theirs = headerColumn(partners, START_SHIFT);
    const shifts = Float64Array.from(
      headerColumn(batch, START_SHIFT),
      (shift, row) => shift + sign * theirs[row % partners.count],
    );
    const samples = slide(batch.samples, input.time.count, partners.samples, otherTime.count);
    return { count: batch.count, samples, headers: withShifts(batch.headers, shifts) };
  }
  return finiteAtEnds(
    mapBatches(stream, slideBatch, {
      ...input.time,
      count: input.time.count + otherTime.count - 1,
      first: first + 0,
    }),
  );
}
