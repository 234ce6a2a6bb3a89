/** Amplitude spectra |U(f)|, with U(f) = ∫ u(t) exp(−2πift) dt. */
import { axisValues, knownStep } from "../data/axis.js";
import { tableFrom, type Table } from "../data/table.js";
import { finiteAtEnds } from "../data/traces/finite.js";
import { mapBatches, noTraces, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { toDigits } from "../messages/words.js";
import { amplitudesOf, batchedFftSize } from "../signal/fft/batched-fft.js";
import { muteTrace } from "../signal/mute.js";
import { withShifts } from "./alignment.js";

/** A short wavelet is padded to this many samples, so that its spectrum is a smooth curve. */
const MIN_SAMPLES = 256;
/** Single precision means nothing below this. */
const FLOOR_DECIBELS = -160;

/** One spectrum for each trace, on an axis in hertz. Both ends of a trace are first ramped over `taper` seconds. */
export function amplitudeSpectra(input: Traces, taper: number): Traces {
  const dt = knownStep(input.time, input.name);
  const { count, unit } = input.time;
  const size = batchedFftSize(Math.max(count, MIN_SAMPLES));
  const frequencies = {
    count: size / 2 + 1,
    first: 0,
    step: 1 / (size * dt),
    unit: unit && unit !== "s" ? `1/${unit}` : "Hz",
  };
  function transform(batch: TraceBatch): TraceBatch {
    for (let row = 0; taper > 0 && row < batch.count; row++)
      muteTrace(traceOf(batch, row), 0, dt, { top: 0, bottom: (count - 1) * dt }, taper);
    return {
      count: batch.count,
      samples: amplitudesOf(batch.samples, count, size, dt),
      headers: withShifts(batch.headers, new Float64Array()),
    };
  }
  return finiteAtEnds(mapBatches(input, transform, frequencies));
}

/** The root mean square over all traces, and the same in decibels below its peak. */
export async function meanSpectrum(spectra: Traces): Promise<Table> {
  const power = new Float64Array(spectra.time.count);
  let total = 0;
  for await (const { samples, count } of spectra.batches) {
    for (let start = 0; start < samples.length; start += power.length)
      for (let k = 0; k < power.length; k++) power[k] += samples[start + k] * samples[start + k];
    total += count;
  }
  if (total === 0) throw noTraces(spectra);
  const amplitude = power.map((sum) => toDigits(Math.sqrt(sum / total), 7));
  const peak = amplitude.reduce((a, b) => Math.max(a, b)) || 1;
  const decibels = amplitude.map((value) =>
    Number(Math.max(FLOOR_DECIBELS, 20 * Math.log10(value / peak)).toFixed(3)),
  );
  return tableFrom({ frequency: axisValues(spectra.time), amplitude, decibels }, spectra.name);
}
