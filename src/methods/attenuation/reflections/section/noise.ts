/** The errors of t* along a line, read from the bends of the same spectra, which loss does not touch. */
import { meanOf, sumOf } from "../../../../math/statistics.js";
import { dot } from "../../../../math/vectors.js";
import { BENDS, type Slope } from "../slopes.js";
import type { Place } from "./blocks.js";

/** For each block, those along a line first, and for each window. */
export type Slopes = readonly (readonly (Slope | undefined)[])[];

export interface Noise {
  /** Of each t*, raised for what it shares with its neighbours, so that blocks may be taken as independent. */
  readonly variances: number[][];
  /** Of an error that a window has in all blocks alike, as from thin beds that run the whole way. */
  readonly shared: number;
  /** Between neighbouring blocks, in each direction. */
  readonly correlations: Place;
}

/** A window's own variance counts as known from its bends, and from this many at the mean of all windows. */
const POOLED = 30;
/** A block whose bends have more than this multiple of the usual variance has its own. */
const OUTLYING = 3;

/** Less the mean of each group, and scaled up for the degree of freedom that this takes. */
function centre(group: readonly number[][]): number[] {
  const mean = Array.from({ length: BENDS }, (_, n) => meanOf(group.map((bends) => bends[n])));
  if (group.length < 2) return mean.fill(0);
  const scale = Math.sqrt(group.length / (group.length - 1));
  for (const bends of group) bends.forEach((bend, n) => (bends[n] = scale * (bend - mean[n])));
  return mean;
}

const powerOf = (group: readonly number[][]): number =>
  sumOf(group.map((bends) => dot(bends, bends))) / BENDS;

/** `floor` is the least deviation of a t*, in seconds. */
export function noiseOf(slopes: Slopes, counts: Place, floor: number): Noise {
  const bends = slopes.map((block) => block.map((slope) => slope && [...slope.bends]));
  const present = (group: readonly (number[] | undefined)[]): number[][] =>
    group.filter((each) => each !== undefined);
  // A block's source may differ from the rest, and t* is only compared within the block.
  for (const block of bends) centre(present(block));
  const windows = slopes[0].map((_, k) => present(bends.map((block) => block[k])));
  const means = windows.map(centre);

  const correlationAt = (direction: number, lag: number): number => {
    const stride = direction ? counts[0] : 1;
    let [product, power] = [0, 0];
    bends.forEach((block, i) => {
      if ((Math.floor(i / stride) % counts[direction]) + lag >= counts[direction]) return;
      block.forEach((own, k) => {
        const other = bends[i + lag * stride][k];
        if (!own || !other) return;
        product += dot(own, other);
        power += (dot(own, own) + dot(other, other)) / 2;
      });
    });
    return product / power || 0;
  };
  // How many blocks make one independent one.
  let inflation = 1;
  for (const direction of [0, 1]) {
    let length = 1;
    for (let lag = 1; lag < counts[direction] / 2; lag++) {
      const correlation = correlationAt(direction, lag);
      if (correlation < 0.05) break;
      length += 2 * correlation;
    }
    // Removing the mean along the line took a share of every correlation.
    inflation *= length / Math.max(0.5, 1 - ((length - 1) * length) / counts[direction]);
  }

  const all = windows.flat();
  const overall = powerOf(all) / all.length;
  const usual = windows.map(
    (group) => (BENDS * powerOf(group) + POOLED * overall) / (BENDS * group.length + POOLED),
  );
  const excesses = windows.flatMap((group, k) => {
    const squares = slopes.flatMap((block) => (block[k] ? [block[k].deviation ** 2] : []));
    if (group.length === 0) return [];
    const local = group.length > 1 ? (inflation * usual[k]) / group.length : 0;
    return [(powerOf([means[k]]) - local) * meanOf(squares)];
  });
  return {
    variances: slopes.map((block, i) =>
      block.map((slope, k) => {
        const own = bends[i][k];
        if (!slope || !own) return Infinity;
        return inflation * Math.max(usual[k], powerOf([own]) / OUTLYING) * slope.deviation ** 2 + floor ** 2;
      }),
    ),
    shared: Math.max(meanOf(excesses), 0) + floor ** 2,
    correlations: [correlationAt(0, 1), correlationAt(1, 1)],
  };
}
