/** Normal moveout: the sample at t = √(t0² + x²/v(t0)²) moves to t0. */
import { knownStep, type Axis } from "../data/axis.js";
import { positionsOf } from "../data/traces/geometry.js";
import { atEnd, mapSamples } from "../data/traces/streams.js";
import { startTimes, traceOf, type Traces } from "../data/traces/traces.js";
import type { Reporter } from "../messages/reporter.js";
import { interpolate } from "../signal/interpolation.js";
import { muteTrace, zoneBeside } from "../signal/mute.js";
import type { VelocityField } from "./velocity/field.js";

interface Moveout {
  /** The most that a wavelet may lengthen, in percent. */
  readonly stretch: number;
  readonly taper: number;
  readonly inverse: boolean;
}

/** Fills in the index of t for each t0, and gives the first index from which on the stretch is within its limit. */
function traceMoveout(
  arrivals: Float64Array,
  slowness: Float64Array,
  offset: number,
  time: Axis,
  stretch: number,
): number {
  let live = 0;
  for (let i = 0; i < arrivals.length; i++) {
    const t0 = time.first + i * time.step;
    arrivals[i] =
      offset === 0 ? i : (Math.sqrt(t0 * t0 + offset * offset * slowness[i]) - time.first) / time.step;
    if (offset !== 0 && t0 < 0) live = i + 1;
    else if (i > 0 && (arrivals[i] - arrivals[i - 1]) * (1 + stretch / 100) < 1 - 1e-9) live = i;
  }
  return live;
}

export function correctMoveout(
  input: Traces,
  field: VelocityField,
  settings: Moveout,
  reporter: Reporter,
): Traces {
  const dt = knownStep(input.time, input.name);
  const { count } = input.time;
  const arrivals = new Float64Array(count);
  let anyOffset = false;

  const corrected = mapSamples(input, (batch) => {
    const { offset } = positionsOf(batch, input.metadata);
    const profiles = field.under(batch);
    const result = { count: batch.count, samples: new Float32Array(batch.samples.length) };
    anyOffset ||= offset.some(Boolean);
    startTimes(input.time, batch).forEach((first, row) => {
      const time = { ...input.time, first };
      const live = traceMoveout(
        arrivals,
        profiles[row].squaredSlowness(time),
        offset[row],
        time,
        settings.stretch,
      );
      const [trace, moved] = [traceOf(batch, row), traceOf(result, row)];
      if (settings.inverse) {
        for (let i = live; i + 1 < count; i++) {
          const end = Math.min(arrivals[i + 1], count - 1);
          for (let j = Math.ceil(arrivals[i]); j <= end; j++)
            moved[j] = interpolate(trace, i + (j - arrivals[i]) / (arrivals[i + 1] - arrivals[i]));
        }
      } else {
        for (let i = live; i < count && arrivals[i] <= count - 1; i++)
          moved[i] = interpolate(trace, arrivals[i]);
        if (live > 0) muteTrace(moved, 0, dt, zoneBeside(live * dt), settings.taper);
      }
    });
    return result.samples;
  });
  return atEnd(corrected, () => {
    field.finish(reporter);
    if (!anyOffset)
      reporter.warn(
        `${input.name}: every offset is 0, so nothing moves. Set positions with seisq geometry or seisq sethead.`,
      );
  });
}
