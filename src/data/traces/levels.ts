import { dot } from "../../math/vectors.js";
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
