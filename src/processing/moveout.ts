/** Normal moveout: the sample at t = √(t0² + x²/v(t0)²) moves to t0. */
import { knownStep, type Axis } from "../data/axis.js";
import { finiteTraces } from "../data/traces/finite.js";
import { positionsOf } from "../data/traces/geometry.js";
import { startTimes, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import type { Reporter } from "../messages/reporter.js";
import type { Executor } from "../parallel/executor.js";
import { gatherTask, mapGathers } from "../parallel/gathers.js";
import { muteTrace, zoneBeside } from "../signal/mute.js";
import { TraceInterpolator } from "../signal/trace-interpolator.js";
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
  const { count } = time;
  if (offset === 0) {
    for (let i = 0; i < count; i++) arrivals[i] = i;
    return 0;
  }
  // Times are in samples.
  const [first, reach] = [time.first / time.step, (offset / time.step) ** 2];
  const leastStep = (1 - 1e-9) / (1 + stretch / 100);
  let live = 0;
  for (let i = 0, previous = -Infinity; i < count; i++) {
    const t0 = first + i;
    const arrival = Math.sqrt(t0 * t0 + reach * slowness[i]) - first;
    if (t0 < -1e-9) live = i + 1;
    else if (arrival - previous < leastStep) live = i;
    arrivals[i] = previous = arrival;
  }
  return live;
}

/** For each sample of the gather, the index of t0 that it comes from. Those that come from nowhere get NaN. */
function invertMoveout(arrivals: Float64Array, live: number, sources: Float64Array): void {
  const count = arrivals.length;
  sources.fill(NaN);
  for (let i = live; i + 1 < count; i++) {
    const end = Math.min(arrivals[i + 1], count - 1);
    for (let j = Math.ceil(arrivals[i]); j <= end; j++)
      sources[j] = i + (j - arrivals[i]) / (arrivals[i + 1] - arrivals[i]);
  }
}

interface MoveoutJob {
  readonly count: number;
  readonly samples: Float32Array;
  readonly offsets: Float64Array;
  readonly starts: Float64Array;
  /** 1/v² along each trace. */
  readonly slownesses: readonly Float64Array[];
}

export const moveoutTask = gatherTask(
  "moveout",
  ({ time, stretch, taper, inverse }: Moveout & { time: Axis }, { compiler }) => {
    const { count, step } = time;
    const interpolator = new TraceInterpolator(compiler, count);
    const [arrivals, sources] = [new Float64Array(count), new Float64Array(count)];
    return (job: MoveoutJob): Float32Array => {
      const { offsets, starts, slownesses } = job;
      // Traces with the same offset and velocities are moved alike, so they are taken one after another.
      const distances = offsets.map(Math.abs);
      const order = [...offsets.keys()].sort((a, b) => distances[a] - distances[b]);
      let [planned, live, end] = [-1, 0, count];
      for (const row of order) {
        if (
          distances[row] !== distances[planned] ||
          slownesses[row] !== slownesses[planned] ||
          starts[row] !== starts[planned]
        ) {
          live = traceMoveout(
            arrivals,
            slownesses[row],
            distances[row],
            { count, step, first: starts[row] },
            stretch,
          );
          for (end = count; end > live && arrivals[end - 1] > count - 1;) end--;
          if (inverse) invertMoveout(arrivals, live, sources);
          interpolator.plan(inverse ? sources : arrivals.subarray(live, end));
          planned = row;
        }
        const trace = traceOf(job, row);
        const moved = interpolator.read(trace);
        if (inverse) trace.set(moved);
        else trace.fill(0, 0, live).fill(0, end).set(moved, live);
        if (!inverse && live > 0) muteTrace(trace, 0, step, zoneBeside(live * step), taper);
      }
      return job.samples;
    };
  },
);

export function correctMoveout(
  input: Traces,
  field: VelocityField,
  settings: Moveout,
  executor: Executor,
  reporter: Reporter,
): Traces {
  const { time, name, metadata } = input;
  knownStep(time, name);
  let anyOffset = false;
  function jobOf(batch: TraceBatch): MoveoutJob {
    const [{ offset: offsets }, starts] = [positionsOf(batch, metadata), startTimes(time, batch)];
    anyOffset ||= offsets.some(Boolean);
    const slownesses = field
      .under(batch)
      .map((profile, row) => profile.squaredSlowness({ ...time, first: starts[row] }));
    return { count: batch.count, samples: batch.samples, offsets, starts, slownesses };
  }
  async function* batches(): AsyncGenerator<TraceBatch> {
    const work = { task: moveoutTask, shared: { ...settings, time }, jobOf };
    for await (const { gather, result } of mapGathers(finiteTraces(input).batches, work, executor, reporter))
      yield { ...gather, samples: result };
    field.finish(reporter);
    if (!anyOffset)
      reporter.warn(
        `${name}: every offset is 0, so nothing moves. Set positions with seisq geometry or seisq sethead.`,
      );
  }
  return { ...input, batches: batches() };
}
