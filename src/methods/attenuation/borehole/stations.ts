/**
 * Averages the shots at each place in the well. They share its coupling and the beds round it, so many shots at one
 * receiver are not many measurements. Each shot's mean is taken out first, which removes its source term.
 */
import { sumOf } from "../../../math/statistics.js";
import { dot } from "../../../math/vectors.js";
import type { LevelLoss } from "./losses.js";
import type { Ray } from "./rays.js";

export interface Measurement extends LevelLoss {
  readonly ray: Ray;
}

/** One entry for each station, in order along the well. */
export interface Stations {
  readonly depth: Float64Array;
  /** In wavelengths. */
  readonly along: Float64Array;
  readonly tStar: Float64Array;
  readonly variance: Float64Array;
  readonly changes: readonly Float64Array[];
  timeAbove(depth: number): Float64Array;
}

/** Levels less than `length` apart are one station. */
export function stationsOf(
  shots: readonly (readonly Measurement[])[],
  length: number,
  wavelength: number,
): Stations {
  const all = shots.flat();
  const weights = all.map(({ variance }) => 1 / variance);
  const groups: number[][] = [];
  for (const i of [...all.keys()].sort((a, b) => all[a].pulse.along - all[b].pulse.along)) {
    const open = groups.at(-1);
    if (open && all[i].pulse.along <= all[open[0]].pulse.along + length) open.push(i);
    else groups.push([i]);
  }
  const totals = groups.map((group) => sumOf(group.map((i) => weights[i])));
  const averaged = (values: readonly number[]): Float64Array =>
    Float64Array.from(groups, (group, s) => sumOf(group.map((i) => weights[i] * values[i])) / totals[s]);
  const centred = (value: (measurement: Measurement) => number): Float64Array =>
    averaged(
      shots.flatMap((shot) => {
        const [values, own] = [shot.map(value), shot.map(({ variance }) => 1 / variance)];
        const mean = dot(values, own) / sumOf(own);
        return values.map((each) => each - mean);
      }),
    );
  const known = new Map<number, Float64Array>();
  return {
    depth: averaged(all.map(({ pulse }) => pulse.depth)),
    along: averaged(all.map(({ pulse }) => pulse.along / wavelength)),
    tStar: centred(({ tStar }) => tStar),
    variance: Float64Array.from(totals, (total) => 1 / total),
    changes: all[0].changes.map((_, k) => centred(({ changes }) => changes[k])),
    timeAbove(depth) {
      const times = known.get(depth) ?? centred(({ ray }) => ray.timeAbove(depth));
      known.set(depth, times);
      return times;
    },
  };
}
