/** Between rms and interval velocities: Dix, "Seismic velocities from surface measurements". */
import { integralOf, type Layers } from "../../earth/time-layers.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { SLOWEST_VELOCITY, type VelocityFunction } from "./functions.js";

/** In m/s. No rock is faster. */
const FASTEST_VELOCITY = 20_000;

/** The square of the interval velocity between two picks of time and rms velocity. */
export const squaredIntervalVelocity = (t1: number, v1: number, t2: number, v2: number): number =>
  (v2 * v2 * t2 - v1 * v1 * t1) / (t2 - t1);

/** The squares of the rms velocities at some times. At time zero and above, they are the first layer's. */
export function squaredRmsOf({ tops, values }: Layers, times: ArrayLike<number>): Float64Array {
  const squares = new Float64Array(values).map((velocity) => velocity * velocity);
  const instant = 1e-9 * (Math.abs(times[times.length - 1]) || 1);
  const later = new Float64Array(times).map((time) => Math.max(time, instant));
  return integralOf({ tops, values: squares }, later).map((sum, i) => sum / later[i]);
}

/** What is wrong with the layer between two picks, if anything. Radar's velocities have no upper limit here. */
function faultBetween(t1: number, v1: number, t2: number, v2: number): string | undefined {
  const square = squaredIntervalVelocity(t1, v1, t2, v2);
  if (square >= SLOWEST_VELOCITY ** 2 && square <= Math.max(FASTEST_VELOCITY, 5 * v2) ** 2) return undefined;
  const pick = (t: number, v: number): string => `${formatNumber(v)} m/s at ${formatNumber(t)} s`;
  const needs =
    square > 0
      ? `needs an interval velocity of ${formatNumber(Math.sqrt(square), 3)} m/s`
      : "falls faster than any layer allows";
  return `from ${pick(t1, v1)} to ${pick(t2, v2)}, the rms velocity ${needs}`;
}

/** The layers between picks, each with its bottom and with the index of the pick there. */
export interface DixLayers extends Layers {
  readonly bottoms: readonly number[];
  readonly picks: readonly number[];
}

/**
 * A layer from time zero to the first pick, and one from each pick to the next. A pick that no layer leads to is
 * refused, or with `onFault` reported and left out.
 */
export function dixLayers(each: VelocityFunction, onFault?: (fault: string) => void): DixLayers {
  const { times, velocities } = each;
  const [tops, bottoms, values, picks]: number[][] = [[], [], [], []];
  let [top, above] = [0, 0];
  for (let k = 0; k < times.length; k++) {
    if (times[k] <= 0) continue;
    const fault = faultBetween(top, above, times[k], velocities[k]);
    if (fault && !onFault)
      throw new DataError(
        `${each.placeOf(k)}: ${fault}. ${each.rows ? "Correct the pick, or leave such picks out with seisq dix --drop" : "Correct the velocities, or smooth them"}.`,
      );
    if (fault) {
      onFault?.(`${each.placeOf(k)}: ${fault}`);
      continue;
    }
    tops.push(top);
    bottoms.push(times[k]);
    values.push(Math.sqrt(squaredIntervalVelocity(top, above, times[k], velocities[k])));
    picks.push(k);
    [top, above] = [times[k], velocities[k]];
  }
  const last = times.length - 1;
  return values.length > 0
    ? { tops, bottoms, values, picks }
    : { tops: [0], bottoms: [NaN], values: [velocities[last]], picks: [last] };
}

/** The interval velocities of a function of either kind. */
export const intervalLayers = (each: VelocityFunction): Layers =>
  each.interval ? { tops: each.times, values: each.velocities } : dixLayers(each);
