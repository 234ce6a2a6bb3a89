/** The short-time Fourier transform: amplitude spectra in overlapping Hann windows, averaged over the traces. */
import { axisValues, indexOf, knownStep, valueAt, type Axis } from "../data/axis.js";
import { tableFrom, type Table } from "../data/table.js";
import { chunksOf } from "../data/traces/chunks.js";
import { Omissions, SCREENED_TOGETHER } from "../data/traces/faults.js";
import {
  noTraces,
  selectTraces,
  startTimes,
  traceOf,
  type TraceBatch,
  type Traces,
} from "../data/traces/traces.js";
import { clamp } from "../math/range.js";
import { hannWindow } from "../math/taper.js";
import { largestMagnitude } from "../math/vectors.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatNumber, toDigits } from "../messages/words.js";
import { amplitudesOf, batchedFftSize } from "../signal/fft/batched-fft.js";
import { dominantPeriod } from "../signal/period.js";
import { decibelsBelow } from "./spectrum.js";

export interface Spectrogram {
  readonly name: string;
  /** The windows' centres. */
  readonly times: Axis;
  readonly frequencies: Axis;
  /** Window after window. */
  readonly amplitudes: Float64Array;
  /** The windows' length, in seconds. */
  readonly window: number;
}

/** The default length of a window, in dominant periods, and the least, in samples. */
const [PERIODS, SHORTEST] = [8, 8];

interface Plan {
  /** In samples. */
  readonly hop: number;
  readonly taper: Float32Array;
  readonly size: number;
  readonly power: Float64Array;
  /** The traces that are not empty in each window. */
  readonly counts: Float64Array;
}

function planFor(first: TraceBatch, { time, name }: Traces, window: number | undefined): Plan {
  const wanted = window
    ? window / time.step
    : Math.min(PERIODS * dominantPeriod(first.samples, time.count), time.count / 3);
  if (window && wanted < SHORTEST)
    throw new DataError(
      `${name}: --window ${window} holds under ${SHORTEST} samples, too few for a spectrum. Give at least ${formatNumber(SHORTEST * time.step)} s.`,
    );
  const half = Math.round(clamp(wanted, SHORTEST, Math.max(SHORTEST, time.count)) / 2);
  const [hop, size] = [Math.ceil(half / 2), batchedFftSize(Math.max(4 * half, 128))];
  const count = Math.ceil(time.count / hop);
  const taper = Float32Array.from({ length: 2 * half }, (_, i) => hannWindow(i / (2 * half)));
  return {
    hop,
    taper,
    size,
    power: new Float64Array(count * (size / 2 + 1)),
    counts: new Float64Array(count),
  };
}

function addTrace(
  { hop, taper, size, power, counts }: Plan,
  trace: Float32Array,
  start: number,
  dt: number,
): void {
  const pieces = new Float32Array(counts.length * taper.length);
  for (let k = 0; k < counts.length; k++) {
    const first = start + k * hop - taper.length / 2;
    let live = false;
    for (let i = Math.max(0, -first); i < Math.min(taper.length, trace.length - first); i++) {
      pieces[k * taper.length + i] = taper[i] * trace[first + i];
      live ||= trace[first + i] !== 0;
    }
    if (live) counts[k]++;
  }
  const amplitudes = amplitudesOf(pieces, taper.length, size, dt);
  for (let i = 0; i < power.length; i++) power[i] += amplitudes[i] * amplitudes[i];
}

/** The root mean square over the sound traces. A window that is muted on a trace does not count that trace. */
export async function meanSpectrogram(
  input: Traces,
  window: number | undefined,
  reporter: Reporter,
): Promise<Spectrogram> {
  const { time, name } = input;
  const dt = knownStep(time, name);
  if ((time.unit ?? "s") !== "s")
    throw new DataError(
      `${name}: its samples are in ${time.unit}, but a time-frequency spectrum needs time. Try seisq spectrum.`,
    );
  const omissions = new Omissions(name);
  let plan: Plan | undefined;
  let before = 0;
  for await (const chunk of chunksOf(input, SCREENED_TOGETHER)) {
    const sound = selectTraces(
      chunk,
      omissions.soundRows(chunk, (row) => before + row + 1),
    );
    before += chunk.count;
    for (const [row, first] of startTimes(time, sound).entries()) {
      plan ??= planFor(sound, input, window);
      addTrace(plan, traceOf(sound, row), Math.round(indexOf({ ...time, first }, time.first)), dt);
    }
  }
  omissions.requireSome();
  if (!plan) throw noTraces(input);
  omissions.report(reporter);
  const { hop, taper, size, power, counts } = plan;
  const bins = size / 2 + 1;
  return {
    name,
    times: { ...time, step: hop * dt, count: counts.length },
    frequencies: { first: 0, step: 1 / (size * dt), count: bins, unit: "Hz" },
    amplitudes: power.map((sum, i) => Math.sqrt(sum / (counts[Math.floor(i / bins)] || 1))),
    window: taper.length * dt,
  };
}

/** One window's spectrum, as a view. */
export const spectrumAt = ({ amplitudes, frequencies: { count } }: Spectrogram, k: number): Float64Array =>
  amplitudes.subarray(k * count, (k + 1) * count);

/** Below each window's own peak, which takes out the decay with time. NaN in an empty window. */
export function decibelsOf(spectrogram: Spectrogram): Float64Array {
  const peaks = axisValues(spectrogram.times).map((_, k) => largestMagnitude(spectrumAt(spectrogram, k)));
  return spectrogram.amplitudes.map((value, i) =>
    decibelsBelow(value, peaks[Math.floor(i / spectrogram.frequencies.count)]),
  );
}

export function spectrogramTable(spectrogram: Spectrogram): Table {
  const { times, frequencies, amplitudes, name } = spectrogram;
  return tableFrom(
    {
      time: amplitudes.map((_, i) => toDigits(valueAt(times, Math.floor(i / frequencies.count)), 9)),
      frequency: amplitudes.map((_, i) => toDigits(valueAt(frequencies, i % frequencies.count), 9)),
      amplitude: amplitudes.map((value) => toDigits(value, 7)),
      decibels: decibelsOf(spectrogram),
    },
    name,
  );
}
