/** The part of each receiver's gain that all frequencies share. */
import type { Line } from "./line.js";
import type { ModeFit } from "./mode-fit.js";

export interface Coupling {
  /** The logarithm of each receiver's gain, and 0 where it is not known. */
  readonly gains: Float64Array;
  readonly known: readonly boolean[];
}

/** Gains differ by about this variance before anything is measured, and by about the second from one frequency to the next. */
const [PRIOR_VARIANCE, DRIFT_VARIANCE] = [0.25, 1e-3];

/**
 * An error in α raises a receiver's amplitudes from one side as much as it lowers those from the other, so only the mean
 * of the two sides is a gain. Low frequencies cross the line, and so lend their gains to the high ones, which do not.
 */
export function couplingOf({ traces, receivers }: Line, fits: readonly (ModeFit | undefined)[]): Coupling {
  const [sums, totals] = [new Float64Array(receivers), new Float64Array(receivers)];
  for (const fit of fits) {
    if (!fit) continue;
    const [sideSums, sideTotals] = [new Float64Array(2 * receivers), new Float64Array(2 * receivers)];
    traces.forEach(({ receiver, side }, i) => {
      sideSums[2 * receiver + side] += fit.weights[i] * fit.amplitudeResiduals[i];
      sideTotals[2 * receiver + side] += fit.weights[i];
    });
    for (let j = 0; j < receivers; j++) {
      const [left, right] = sideTotals.subarray(2 * j);
      if (!(left > 0 && right > 0)) continue;
      const weight = 1 / (DRIFT_VARIANCE + (1 / left + 1 / right) / 4);
      sums[j] += (weight * (sideSums[2 * j] / left + sideSums[2 * j + 1] / right)) / 2;
      totals[j] += weight;
    }
  }
  return {
    gains: sums.map((sum, j) => sum / (totals[j] + 1 / PRIOR_VARIANCE)),
    known: Array.from(totals, (total) => total * PRIOR_VARIANCE > 4),
  };
}
