/** From values to shades, which are indices into a palette. */
import type { ColourScale, PaletteName } from "./figure.js";
import { BLANK } from "./palettes.js";

type Samples = Float32Array | Float64Array;

/** The levels of the first and the last shade. A level is a value, or its reciprocal where the scale says so. */
export interface ColourRange {
  readonly low: number;
  readonly high: number;
}

export const paletteOf = (scale: ColourScale): PaletteName =>
  scale.palette ?? (scale.signed ? "red-blue" : "viridis");

/** A Q of zero or less means nothing, so it is left blank. */
export const levelsOf = (values: Samples, scale: ColourScale): Samples =>
  scale.reciprocal ? values.map((value) => (value > 0 ? 1 / value : NaN)) : values;

/** The least and the greatest finite value, or [Infinity, -Infinity] if there is none. */
export function extent(arrays: readonly ArrayLike<number>[]): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value < low && value > -Infinity) low = value;
      if (value > high && value < Infinity) high = value;
    }
  }
  return [low, high];
}

const MAX_SORTED = 200_000;
const GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

/** The finite values in order, or an unbiased sample of them. */
function sortedSample(arrays: readonly Samples[], convert: (value: number) => number): Float64Array {
  const stride = Math.max(1, arrays.reduce((sum, values) => sum + values.length, 0) / MAX_SORTED);
  const sample: number[] = [];
  for (const values of arrays) {
    for (let i = 0; i * stride < values.length; i++) {
      // An even stride could fall on the same few times of every trace.
      const value = convert(values[Math.floor((i + ((i * GOLDEN_SECTION) % 1)) * stride)]);
      if (Number.isFinite(value)) sample.push(value);
    }
  }
  return Float64Array.from(sample).sort();
}

const ranked = (sorted: Float64Array, percent: number): number =>
  sorted[Math.round(((sorted.length - 1) * percent) / 100)];

/** A percentile of the absolute values. Zeros do not count, so that a mute does not change it. 1 if all are zero. */
export function amplitudeAt(arrays: readonly Samples[], percent: number): number {
  const sorted = percent < 100 ? sortedSample(arrays, (value) => Math.abs(value) || NaN) : undefined;
  if (sorted?.length) return ranked(sorted, percent);
  const [low, high] = extent(arrays);
  return Math.max(-low, high, 0) || 1;
}

/** Widens a range of zero width, and replaces one that is not finite by [0, 1]. */
export function widened(low: number, high: number): [number, number] {
  if (!(Number.isFinite(low) && Number.isFinite(high))) return [0, 1];
  // Float32 rounding alone must not fill the colour bar.
  if (high - low > 1e-6 * Math.abs(high)) return [low, high];
  const margin = 0.05 * Math.abs(low) || 1;
  return [low - margin, low + margin];
}

/** Applies a stated minimum or maximum. The other end moves if the range would be empty. */
export function withEnds(
  [low, high]: readonly [number, number],
  min?: number,
  max?: number,
): [number, number] {
  const [from, to] = [min ?? low, max ?? high];
  if (from < to) return [from, to];
  return max === undefined
    ? [from, from + (Math.abs(from) || high - low)]
    : [to - (Math.abs(to) / 2 || high - low), to];
}

/** One range for all the arrays, which hold levels. */
export function colourRange(levels: readonly Samples[], scale: ColourScale): ColourRange {
  const clip = scale.clip ?? 100;
  let ends: [number, number];
  if (scale.signed) {
    const amplitude = amplitudeAt(levels, clip);
    ends = [-amplitude, amplitude];
  } else {
    const sorted = clip < 100 ? sortedSample(levels, (value) => value) : undefined;
    const [low, high] = sorted?.length ? [ranked(sorted, 100 - clip), ranked(sorted, clip)] : [0, 0];
    const [least, most] = low < high ? [low, high] : extent(levels);
    // With no attenuation anywhere, the bar runs from infinity to a Q of 100.
    ends = scale.reciprocal && !(most > 0) ? [0, 0.01] : widened(least, most);
  }
  const stated = scale.reciprocal
    ? [scale.max, scale.min].map((q) => (q !== undefined && q > 0 ? 1 / q : undefined))
    : [scale.min, scale.max];
  const [low, high] = withEnds(ends, stated[0], stated[1]);
  return { low, high };
}

export function shadesOf(levels: Float32Array | Float64Array, { low, high }: ColourRange): Uint8Array {
  const shades = new Uint8Array(levels.length);
  const perLevel = (BLANK - 1) / (high - low);
  for (let i = 0; i < levels.length; i++) {
    const shade = (levels[i] - low) * perLevel;
    shades[i] = Number.isNaN(shade) ? BLANK : Math.max(0, Math.min(BLANK - 1, shade + 0.5));
  }
  return shades;
}
