/** The header words that repeat the axis: `ns`, `dt` and `delrt`, with the scalar `sctrh` that covers all time words. */
import { tidy, type Axis } from "../../src/data/axis.js";
import { applyScalar } from "../../src/data/geometry.js";
import { headerColumn, START_SHIFT, type Headers } from "../../src/data/headers.js";
import { removeScalar } from "../../src/data/scalars.js";
import { startTimes } from "../../src/data/traces.js";

export const TIME_SCALARS = [1, -10, -100, -1000, -10000, 10, 100, 1000, 10000];
/** Bytes 95-114, less the delay. */
export const OTHER_TIMES = ["sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "muts", "mute"];

export const isTimeAxis = (axis: Pick<Axis, "unit">): boolean => (axis.unit ?? "s") === "s";

/** The delay word counts milliseconds, or whole units of any other axis; the interval word counts thousandths of those. */
export const wordsPerUnit = (axis: Pick<Axis, "unit">): number => (isTimeAxis(axis) ? 1000 : 1);

/** Only a power of ten is a scalar: vendors keep other things in this word. */
export const usableScalar = (scalar: number): number => (TIME_SCALARS.includes(scalar) ? scalar : 1);

/** `short` is 0 for a step that is unknown or out of range. `exact` allows for a step that was once a float32. */
export function intervalWord(time: Axis): { short: number; long: number; exact: boolean } {
  const long = time.step > 0 ? Number((time.step * wordsPerUnit(time) * 1000).toPrecision(15)) : 0;
  const short = long < 65535.5 ? Math.round(long) : 0;
  return { short, long, exact: Math.abs(long - short) <= 2e-7 * long };
}

/** Each trace's start as its headers give it, in the axis's unit. */
export function statedStarts(batch: { count: number; headers: Headers }, axis: Pick<Axis, "unit">): Float64Array {
  const [delay, scalar] = [headerColumn(batch, "delrt"), headerColumn(batch, "sctrh")];
  const starts = new Float64Array(batch.count);
  for (let i = 0; i < batch.count; i++) if (delay[i]) starts[i] = applyScalar(delay[i], usableScalar(scalar[i])) / wordsPerUnit(axis);
  return starts;
}

/** Adds the column of start shifts, unless every trace starts at `first`. */
export function withStarts(headers: Headers, starts: Float64Array, first: number): Headers {
  return starts.every((start) => start === first) ? headers : { ...headers, [START_SHIFT]: starts.map((start) => tidy(start - first)) };
}

const fitsWord = (value: number): boolean => Math.abs(value) <= 32767 || value === -32768;
const isWhole = (value: number): boolean => Math.abs(value - Math.round(value)) < 1e-7;

/**
 * Headers that agree with the axis, and have no column of start shifts. A delay that the word cannot hold exactly is
 * rounded, or 0 if it is too large. With `rescale`, a scalar is sought that holds it and the other times exactly.
 * `less` is taken off every start.
 */
export function withTiming(batch: { count: number; headers: Headers }, time: Axis, { rescale = false, less = 0 } = {}): Headers {
  const { count } = batch;
  const starts = startTimes(time, batch);
  const others = OTHER_TIMES.filter((key) => Object.hasOwn(batch.headers, key));
  const times = rescale ? others.map((key) => headerColumn(batch, key).slice()) : [];
  const scalars = Int32Array.from(headerColumn(batch, "sctrh"));
  const delrt = new Int32Array(count);
  for (let i = 0; i < count; i++) {
    const delay = (starts[i] - less) * wordsPerUnit(time);
    const current = usableScalar(scalars[i]);
    let chosen = current;
    const holds = (value: number, scalar: number): boolean => fitsWord(removeScalar(value, scalar)) && isWhole(removeScalar(value, scalar));
    if (rescale && !holds(delay, current)) {
      const holdsOthers = TIME_SCALARS.filter((scalar) => times.every((column) => holds(applyScalar(column[i], current), scalar)));
      const nearly = holdsOthers.find((scalar) => fitsWord(removeScalar(delay, scalar)));
      chosen = holdsOthers.find((scalar) => holds(delay, scalar)) ?? nearly ?? current;
    }
    const raw = Math.round(removeScalar(delay, chosen));
    delrt[i] = fitsWord(raw) ? raw : 0;
    if (chosen !== current) {
      for (const column of times) column[i] = Math.round(removeScalar(applyScalar(column[i], current), chosen));
      scalars[i] = chosen;
    } else if (rescale && Math.abs(scalars[i]) > 1 && current === 1 && (delrt[i] !== 0 || times.some((column) => column[i] !== 0))) {
      // Other readers would take this junk for a scalar.
      scalars[i] = 0;
    }
  }
  const ns = new Int32Array(count).fill(time.count > 65535 ? 0 : time.count);
  const dt = new Int32Array(count).fill(intervalWord(time).short);
  const rescaled = rescale ? { ...Object.fromEntries(times.map((column, k) => [others[k], column])), sctrh: scalars } : {};
  const kept = Object.entries(batch.headers).filter(([key]) => key !== START_SHIFT);
  return { ...Object.fromEntries(kept), ...rescaled, delrt, ns, dt };
}
