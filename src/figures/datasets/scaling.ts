/** Automatic gain control (AGC) for display, and whether a picture of traces can be read without it. */
import { indexOf, valueAt, type Axis } from "../../data/axis.js";
import { median, quantile, rootMeanSquare } from "../../math/statistics.js";
import { largestMagnitude } from "../../math/vectors.js";
import { toDigits } from "../../messages/words.js";
import { amplitudeAt } from "../../plot/colour-range.js";
import type { Quantity } from "../../plot/figure.js";
import { numeral } from "../../plot/ticks.js";
import { rmsGainControl } from "../../signal/gain.js";

export const SCALINGS = ["none", "balance", "agc"] as const;
export type Scaling = (typeof SCALINGS)[number];

/** What the colour bar measures once the traces are scaled. */
export const SCALED_LABELS = { balance: "Balanced amplitude", agc: "Amplitude after AGC" } as const;

/** Traces one after another. */
export interface Section {
  readonly y: Axis;
  readonly values: Float32Array;
}

const MAX_EXAMINED = 300;

const finite = (trace: Float32Array): Float32Array =>
  trace.map((value) => (Number.isFinite(value) ? value : 0));

/** An even choice of the traces that are not all zero. */
function liveTraces({ y, values }: Section): Float32Array[] {
  const count = values.length / y.count;
  const examined = Math.min(count, MAX_EXAMINED);
  return Array.from({ length: examined }, (_, i) => Math.floor((i * count) / examined))
    .map((column) => finite(values.subarray(column * y.count, (column + 1) * y.count)))
    .filter((trace) => trace.some(Boolean));
}

/** The usual period in samples, from how steep the traces are for their size. */
const usualPeriod = (traces: readonly Float32Array[]): number =>
  median(
    traces.map((trace) => {
      const slope = rootMeanSquare(trace.subarray(1).map((value, i) => value - trace[i]));
      return (2 * Math.PI * rootMeanSquare(trace)) / slope;
    }),
  );

const MIN_TRACES = 8;
/** Each trace's level is measured in this many parts, of at least four samples. */
const PARTS = 32;

/**
 * Whether these are recorded traces of which much would be flat grey: a quarter of them never reach a quarter of the
 * colour bar's end, or half of a long record lies within about a shade of zero although it stands well above the noise.
 */
export function needsAgc(section: Section): boolean {
  const length = Math.floor(section.y.count / PARTS);
  if (length < 4 || (section.y.unit ?? "s") !== "s") return false;
  const traces = liveTraces(section);
  if (traces.length < MIN_TRACES || !traces.some((trace) => trace.some((value) => value < 0))) return false;
  const peaks = traces.map((trace) => largestMagnitude(trace));
  const levels = traces.map((trace) =>
    Array.from({ length: PARTS }, (_, part) =>
      rootMeanSquare(trace.subarray(part * length, (part + 1) * length)),
    ).filter(Boolean),
  );
  // Modelled traces have no noise, and AGC would fill their silences with rounding errors.
  const quietest = levels.map((parts, i) => Math.min(...parts) / peaks[i]);
  if (quantile(quietest, 0.25) < 2e-5) return false;
  const [clip, all] = [amplitudeAt(traces, 99), levels.flat()];
  const [usual, noise] = [median(all), quantile(all, 0.1)];
  const fades = length > usualPeriod(traces) && usual < clip / 100 && usual > 2 * noise;
  return fades || quantile(peaks, 0.25) < clip / 4;
}

/** An eighth of the record, but at least four periods: a shorter window would flatten the wavelet itself. */
export function agcWindow(section: Section): number {
  const { count, step } = section.y;
  return toDigits(step * Math.min(count, Math.max(count / 8, 4 * usualPeriod(liveTraces(section)) || 0)), 2);
}

/** The factor by which AGC multiplies each sample. It is infinite where the sample is zero or missing. */
export function agcGains({ y, values }: Section, window: number): Section {
  const control = rmsGainControl(y.count, Math.max(3, Math.round(window / y.step)));
  const gains = finite(values);
  for (let at = 0; at < gains.length; at += y.count) control(gains.subarray(at, at + y.count));
  return { y, values: gains.map((scaled, i) => (scaled === 0 ? Infinity : scaled / values[i])) };
}

/** Another file's gains, and which of its traces matches each of ours, or -1. */
export interface Partner {
  readonly gains: Section;
  readonly columns: ArrayLike<number>;
}

/** Matching samples all take the least of their gains, so that what differs between the files still shows. */
export function withGains({ y, values }: Section, own: Section, partners: readonly Partner[]): Float32Array {
  const least = own.values.slice();
  for (const { gains, columns } of partners) {
    const rows = Int32Array.from({ length: y.count }, (_, row) =>
      Math.round(indexOf(gains.y, valueAt(y, row))),
    );
    for (let column = 0; column < columns.length; column++) {
      for (let row = 0; columns[column] >= 0 && row < y.count; row++) {
        if (rows[row] < 0 || rows[row] >= gains.y.count) continue;
        const at = column * y.count + row;
        least[at] = Math.min(least[at], gains.values[columns[column] * gains.y.count + rows[row]]);
      }
    }
  }
  return values.map((value, i) => (least[i] < Infinity ? value * least[i] : value));
}

export const describeAgc = (window: number, { unit }: Pick<Quantity, "unit">, shared: boolean): string =>
  `AGC over ${numeral(window)} ${unit ?? "samples"}${shared ? ", the same on matching traces" : ""}`;
