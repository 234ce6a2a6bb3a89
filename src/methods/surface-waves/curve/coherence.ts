/** How far from the source a mode stays stronger than the other waves, which often decay less. */
import { indexOf } from "../../../data/axis.js";
import { clamp, rangeOf } from "../../../math/range.js";

/** The coherence is found at so many offsets, each time from the traces within this many steps. */
const [PLACES, WIDTH] = [25, 4];

/**
 * For each trace, the variance of phase that its offset has beyond that of the most coherent one. `misses` are the
 * phases less those of the ridge, and not of a fit: one that had lost the far traces would miss them by ever more.
 */
export function incoherence(
  offsets: Float64Array,
  misses: Float64Array,
  weights: Float64Array,
): Float64Array {
  const [first, last] = rangeOf(offsets);
  const axis = { count: PLACES, first, step: (last - first) / (PLACES - 1) };
  const [totals, sums, squares] = [0, 1, 2].map(() => new Float64Array(PLACES));
  const places = offsets.map((offset) => Math.round(indexOf(axis, offset)));
  places.forEach((place, i) => {
    const cosine = Math.cos(misses[i]);
    for (let at = Math.max(0, place - WIDTH + 1); at < Math.min(PLACES, place + WIDTH); at++) {
      const weight = weights[i] * (1 - Math.abs(at - place) / WIDTH);
      totals[at] += weight;
      sums[at] += weight * cosine;
      squares[at] += weight * cosine ** 2;
    }
  });
  const means = sums.map((sum, at) => sum / totals[at]);
  // A few traces may agree by chance, whatever their scatter says.
  const errors = means.map((mean, at) =>
    Math.sqrt((Math.max(0, squares[at] - mean * sums[at]) + 0.1) / totals[at] ** 2),
  );
  let best = 0;
  const variances = means.map((mean, at) => {
    best = Math.max(best, mean - errors[at] || 0);
    return best > 0 ? -2 * Math.log(clamp((mean + errors[at]) / best, 0.05, 1)) || 0 : 0;
  });
  return places.map((place) => variances[place]);
}
