/** The active domain: the cells that a wave can have reached by each step. The rest are still zero, and are skipped. */
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import type { Box } from "./domain.js";
import type { Medium } from "./medium.js";
import type { WavePlan } from "./plan.js";
import type { PointWeights } from "./points.js";

/** Finite differences spread a weak precursor ahead of the true wavefront. With these allowances, what is cut off is below 10⁻⁶. */
const MARGIN = 24;
const SPEED_ALLOWANCE = 1.05;

/** The earliest time at which a wave from [first, last] can be at each index, going at the fastest speed there. */
function arrivals(speeds: Float64Array, first: number, last: number, cell: number): Float64Array {
  const times = new Float64Array(speeds.length);
  for (let i = last + 1; i < speeds.length; i++)
    times[i] = times[i - 1] + cell / (SPEED_ALLOWANCE * Math.max(speeds[i], speeds[i - 1]));
  for (let i = first - 1; i >= 0; i--)
    times[i] = times[i + 1] + cell / (SPEED_ALLOWANCE * Math.max(speeds[i], speeds[i + 1]));
  return times;
}

/** Gives the box to update at each step, for waves that start from these weights. */
export function activeDomain(
  { grid, steps }: WavePlan,
  medium: Medium,
  pointWeights: readonly PointWeights[],
): (step: number) => Box {
  function spans(
    speeds: Float64Array,
    starts: number[],
    length: number,
    cell: number,
    multiple: number,
  ): [number, number][] {
    let first = Math.max(
      0,
      starts.reduce((a, b) => Math.min(a, b), speeds.length - 1),
    );
    let last = Math.min(
      speeds.length - 1,
      starts.reduce((a, b) => Math.max(a, b + length), first),
    );
    const times = arrivals(speeds, first, last, cell);
    return Array.from({ length: steps.count }, (_, step) => {
      while (first > 0 && times[first - 1] <= step * steps.step) first--;
      while (last < speeds.length - 1 && times[last + 1] <= step * steps.step) last++;
      return [
        Math.max(0, Math.floor((first - MARGIN) / multiple) * multiple),
        Math.min(speeds.length, roundUp(last + MARGIN, multiple)),
      ];
    });
  }
  const rows = spans(
    medium.speeds().x,
    pointWeights.map(({ row }) => row),
    1,
    grid.x.step,
    2,
  );
  const lines =
    grid.y &&
    spans(
      medium.speeds().y,
      pointWeights.map(({ line }) => line),
      1,
      grid.y.step,
      1,
    );
  const columns = spans(
    medium.speeds().z,
    pointWeights.map(({ column }) => column),
    pointWeights[0]?.weights.length ?? 0,
    grid.z.step,
    LINE_WORDS,
  );
  return (step) => ({
    rowFrom: rows[step][0],
    rowTo: rows[step][1],
    lineFrom: lines?.[step][0] ?? 0,
    lineTo: lines?.[step][1] ?? 1,
    columnFrom: columns[step][0],
    columnTo: columns[step][1],
  });
}
