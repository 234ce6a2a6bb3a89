import { rangeOf } from "../../math/range.js";
import { dot, largestMagnitude } from "../../math/vectors.js";
import { traceOf } from "./traces.js";

/** For each trace, the root mean square of all the traces that are in the same unit. */
export function levelsByUnit(
  batch: { count: number; samples: Float32Array },
  units: readonly string[],
): number[] {
  const sums = new Map<string, { energy: number; samples: number }>();
  const own = units.map((unit, row) => {
    const [trace, sum] = [traceOf(batch, row), sums.get(unit) ?? { energy: 0, samples: 0 }];
    sum.energy += dot(trace, trace);
    sum.samples += trace.length;
    sums.set(unit, sum);
    return sum;
  });
  return own.map(({ energy, samples }) => Math.sqrt(energy / samples));
}

/** Whether these traces all have one peak or one energy, to a thousandth. Only balancing does that. */
export function areBalanced(traces: readonly Float32Array[]): boolean {
  return (
    traces.length >= 6 &&
    [largestMagnitude, (trace: Float32Array): number => Math.sqrt(dot(trace, trace))].some((sizeOf) => {
      const [least, most] = rangeOf(traces.map((trace) => sizeOf(trace)));
      return most < 1.001 * least;
    })
  );
}

export const balancedWarning = (name: string): string =>
  `${name}: the traces of a shot all have one size, so they were balanced, and their decay does not give Q. Use the raw records.`;
