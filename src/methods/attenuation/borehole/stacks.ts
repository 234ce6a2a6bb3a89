/** Cuts the direct wave out of each trace, and stacks channels that are too close to be independent. */
import { leastSquares } from "../../../math/least-squares.js";
import { meanOf, median, sumOf } from "../../../math/statistics.js";
import { pieceOf, type Arrival } from "./direct-wave.js";
import { project } from "./polarisation.js";
import type { TimedPath } from "./rays.js";
import { directAmplitude } from "./separation.js";

export interface Pulse extends TimedPath {
  readonly along: number;
  readonly trace: Float32Array;
  /** The arrival's index in `trace`. */
  readonly place: number;

  /** The number of traces in it. */
  readonly fold: number;
}

/** The samples to keep on each side of the arrival. */
export interface Extent {
  readonly before: number;
  readonly after: number;
}

/** A whole number of samples is cut, since interpolation would change the top of the spectrum. */
function cut(arrival: Arrival, { before, after }: Extent): Pulse {
  const first = Math.round(arrival.place) - before;
  const trace = Float32Array.from({ length: before + after }, (_, i) => arrival.trace[first + i] ?? 0);
  return { ...arrival, trace, place: arrival.place - first, fold: arrival.rows.length };
}

function stack(channels: readonly Arrival[], extent: Extent, period: number, dt: number): Pulse {
  // The errors of single times would act as a low-pass filter, and so as loss. A line through them does not.
  const centre = meanOf(channels.map(({ along }) => along));
  const line = leastSquares(
    channels.map(({ along, time }) => ({ row: [1, along - centre], value: time, weight: 1 })),
  )?.solution;
  const aligned = channels.map((channel) => {
    const time = line ? line[0] + line[1] * (channel.along - centre) : channel.time;
    const place = channel.place + (time - channel.time) / dt;
    const trace = pieceOf(channel.trace, place - extent.before, extent.before + extent.after);
    const size = directAmplitude({ trace, place: extent.before }, period);
    return { ...channel, time, trace: trace.map((value) => value / size) };
  });
  const typical = aligned[0].trace.map((_, n) => median(aligned.map(({ trace }) => trace[n])));
  const misfits = aligned.map(({ trace }) =>
    trace.reduce((sum, value, n) => sum + (value - typical[n]) ** 2, 0),
  );
  const limit = 4 * median(misfits) + 1e-3 * period;
  const kept = aligned.filter((_, i) => misfits[i] <= limit);
  const mean = (key: "depth" | "sourceDepth" | "offset" | "along" | "time"): number =>
    meanOf(kept.map((channel) => channel[key]));
  return {
    depth: mean("depth"),
    sourceDepth: mean("sourceDepth"),
    offset: mean("offset"),
    along: mean("along"),
    time: mean("time"),
    trace: project(
      kept.map(({ trace }) => trace),
      kept.map(() => 1 / kept.length),
    ),
    place: extent.before,

    fold: sumOf(kept.map(({ rows }) => rows.length)),
  };
}

/** One pulse for each level, or for each `length` of the well if that holds three levels or more. `period` is in samples. */
export function pulsesOf(
  arrivals: readonly Arrival[],
  length: number,
  extent: Extent,
  period: number,
  dt: number,
): Pulse[] {
  const gaps = arrivals.slice(1).map(({ along }, i) => along - arrivals[i].along);
  if (!(length >= 3 * median(gaps.filter(Boolean)))) return arrivals.map((arrival) => cut(arrival, extent));
  const groups: Arrival[][] = [];
  for (const arrival of arrivals) {
    const open = groups.at(-1);
    if (open && arrival.along < open[0].along + length) open.push(arrival);
    else groups.push([arrival]);
  }
  return groups.map((channels) => stack(channels, extent, period, dt));
}
