/** Frequency filters on a stream. */
import { knownStep } from "../data/axis.js";
import { mapFiltered } from "../data/traces/streams.js";
import type { Traces } from "../data/traces/traces.js";
import { hannRamp } from "../math/taper.js";
import { DataError } from "../messages/errors.js";
import { formatNumber } from "../messages/words.js";
import { minimumPhaseFilter, zeroPhaseFilter, type Band } from "../signal/butterworth.js";
import { batchedFftSize, filterTraces } from "../signal/fft/batched-fft.js";

/** The sample interval, after checking that the traces can hold the frequencies that these flags gave. */
export function stepBelowNyquist(
  input: Traces,
  frequencies: Record<string, readonly (number | undefined)[]>,
  reachable = false,
): number {
  const dt = knownStep(input.time, input.name);
  for (const [flag, values] of Object.entries(frequencies)) {
    const beyond = values.find(
      (value) => value !== undefined && 2 * value * dt > (reachable ? 1 + 1e-6 : 1 - 1e-9),
    );
    if (beyond === undefined) continue;
    throw new DataError(
      `${input.name}: ${flag} ${beyond} Hz is not below the Nyquist frequency, ${formatNumber(0.5 / dt)} Hz. Lower it, or leave it out.`,
    );
  }
  return dt;
}

export function butterworth(input: Traces, band: Band, phase: "zero" | "minimum"): Traces {
  const { low, high, notches = [], notchWidth } = band;
  const dt = stepBelowNyquist(input, {
    "--low": [low],
    "--high": [high],
    "--notch": notches,
    "--notch-width": notches.map(() => notchWidth),
  });
  const filter = (phase === "zero" ? zeroPhaseFilter : minimumPhaseFilter)(band, input.time.count, dt);
  return mapFiltered(input, (samples) => (filter(samples), samples));
}

/** Zero below f1 and above f4, and one from f2 to f3. The ramps are sine-squared, as in Seismic Unix's sufilter. */
export function trapezoid(input: Traces, corners: readonly number[]): Traces {
  const [f1, f2, f3, f4] = corners;
  const dt = stepBelowNyquist(input, { "--corners": corners }, true);
  const { count } = input.time;
  // The filter rings for a few times the reciprocal of its steepest ramp's width; that much must not wrap round.
  const narrowest = Math.min(f2 > 0 ? f2 - f1 : Infinity, f4 - f3);
  const size = batchedFftSize(count + Math.min(count, Math.ceil(4 / (narrowest * dt))));
  const ramp = (inside: number, width: number): number => (inside >= width ? 1 : hannRamp(inside / width));
  const response = new Float32Array(size + 2);
  for (let k = 0; k <= size / 2; k++)
    response[2 * k] = ramp(k / (size * dt) - f1, f2 - f1) * ramp(f4 - k / (size * dt), f4 - f3);
  return mapFiltered(input, (samples) => filterTraces(samples, count, response, size, count, samples));
}
