/** Adds random noise. Each trace's depends only on the seed and on the trace's number. */
import { TRACE_ID } from "../data/survey.js";
import { isAuxiliary } from "../data/traces/faults.js";
import { finiteTraces } from "../data/traces/finite.js";
import { levelsByUnit } from "../data/traces/levels.js";
import { shotByShot } from "../data/traces/shots.js";
import { mapSamples } from "../data/traces/streams.js";
import { traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { seededRandom } from "../math/random.js";
import { rootMeanSquare } from "../math/statistics.js";
import type { Reporter } from "../messages/reporter.js";
import { batchedFftSize, filterTraces } from "../signal/fft/batched-fft.js";
import { stepBelowNyquist } from "./filtering.js";
import { memberships } from "./headers/components.js";

interface Noise {
  /** Either the noise's own root mean square, or 20·log10 of the data's over it, for each shot or trace. */
  readonly level: { readonly rms: number } | { readonly decibels: number; readonly per: "shot" | "trace" };
  readonly band?: readonly number[];
  readonly seed: number;
}

const BAND_POLES = 4;

/** A Butterworth band's amplitude, scaled so that white noise keeps its variance. */
function bandResponse([low, high]: readonly number[], size: number, dt: number): Float32Array {
  const cut = (ratio: number): number => 1 / (1 + ratio ** (2 * BAND_POLES));
  const response = new Float32Array(size + 2);
  let energy = 0;
  for (let k = 0; k <= size / 2; k++) {
    const frequency = k / (size * dt);
    response[2 * k] = (low > 0 ? cut(low / frequency) : 1) * cut(frequency / high);
    energy += (k === 0 || k === size / 2 ? 1 : 2) * response[2 * k] ** 2;
  }
  return response.map((value) => value * Math.sqrt(size / energy));
}

/** Pressure, ground motion and auxiliary signals are in different units, so each has its own level. */
const unitsOf = (shot: TraceBatch): string[] =>
  memberships()(shot).map(({ component }) =>
    component === TRACE_ID.p ? "pressure" : isAuxiliary(component) ? `trid ${component}` : "motion",
  );

export function addNoise(input: Traces, { level, band, seed }: Noise, reporter: Reporter): Traces {
  const { count } = input.time;
  // The filter is circular over noise of the transform's full length, so the noise is as strong at the ends as within.
  const size = band ? batchedFftSize(count) : count;
  const response = band && bandResponse(band, size, stepBelowNyquist(input, { "--band": band }, true));
  const byShot = "per" in level && level.per === "shot";
  const noisy = mapSamples(byShot ? shotByShot(input, reporter) : input, (batch, before) => {
    let noise: Float32Array = new Float32Array(batch.count * size);
    for (let row = 0; row < batch.count; row++) {
      const { gaussian } = seededRandom(seed, before + row);
      for (let i = row * size; i < (row + 1) * size; i++) noise[i] = gaussian();
    }
    if (response) noise = filterTraces(noise, size, response, size, count);
    const shotLevels = byShot ? levelsByUnit(batch, unitsOf(batch)) : undefined;
    for (let row = 0; row < batch.count; row++) {
      const [trace, shotLevel] = [traceOf(batch, row), shotLevels?.[row]];
      const rms =
        "rms" in level ? level.rms : (shotLevel ?? rootMeanSquare(trace)) / 10 ** (level.decibels / 20);
      if (shotLevel === 0)
        reporter.warn(`${input.name}: a shot that is all zeros gets no noise from --snr. Use --rms.`);
      for (let i = 0; i < count; i++) trace[i] += rms * noise[row * count + i];
    }
    return batch.samples;
  });
  return finiteTraces(noisy, "overflows single precision with this much noise");
}
