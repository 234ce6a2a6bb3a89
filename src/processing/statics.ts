/**
 * Elevation statics: each trace is shifted as if its source and receiver stood on a flat datum. A static is the time
 * that is taken off the trace, so it is positive for a station above the datum.
 */
import { recordStep } from "../data/axis.js";
import { isDead } from "../data/survey.js";
import { isAuxiliary } from "../data/traces/faults.js";
import { finiteTraces } from "../data/traces/finite.js";
import { headerMetres, positionsOf } from "../data/traces/geometry.js";
import { headerColumn, type Headers } from "../data/traces/headers.js";
import { applyScalar, OTHER_TIMES, removeScalar, usableScalar } from "../data/traces/scalars.js";
import { readTwice, type Spill } from "../data/traces/spill.js";
import { peekBatch } from "../data/traces/streams.js";
import { traceOf, type TraceBatch, type TraceMetadata, type Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber } from "../messages/words.js";
import type { Executor } from "../parallel/executor.js";
import { gatherTask, mapGathers } from "../parallel/gathers.js";
import { TraceInterpolator } from "../signal/trace-interpolator.js";

export const UPHOLE_USES = ["nearby", "own", "none"] as const;

/** In metres. With a datum farther than this from sea level, an elevation of 0 is probably one that was never filled in. */
const SEA_LEVEL_RANGE = 20;

export interface Statics {
  /** Computes them to a datum, applies those in sstat and gstat, or takes off what tstat says was applied. */
  readonly from: "elevations" | "headers" | "undo";
  /** An elevation in metres. By default it is each trace's gdel. */
  readonly datum?: number;
  /** The replacement velocity. By default it is each trace's swevel. */
  readonly velocity?: number;
  readonly upholes?: (typeof UPHOLE_USES)[number];
  /** Lets traces that have had statics be shifted further. */
  readonly again: boolean;
}

/** A shot hole: its depth in metres, and the time in seconds from its bottom to the surface. */
interface Hole {
  readonly depth: number;
  readonly time: number;
}

function secondsIn(batch: TraceBatch, key: string): Float64Array {
  const [values, scalars] = [new Float64Array(headerColumn(batch, key)), headerColumn(batch, "sctrh")];
  for (let row = 0; row < values.length; row++)
    values[row] &&= applyScalar(values[row], usableScalar(scalars[row])) / 1000;
  return values;
}

/** The holes of a survey's shots, and what a hole would be anywhere among them. */
class Holes {
  private readonly shots = new Map<string, Hole & { x: number; y: number }>();
  private readonly known = new Map<string, Hole>();

  add(batch: TraceBatch, metadata: TraceMetadata): void {
    const { sourceX: x, sourceY: y } = positionsOf(batch, metadata);
    const depths = headerMetres(batch, "sdepth", "scalel", metadata);
    secondsIn(batch, "sut").forEach((time, row) => {
      if (time > 0) this.shots.set(`${x[row]},${y[row]}`, { x: x[row], y: y[row], depth: depths[row], time });
    });
  }

  /** Weighted by inverse squared distance. Without any holes, depth and time are 0. */
  near(x: number, y: number): Hole {
    const place = `${x},${y}`;
    const known = this.shots.get(place) ?? this.known.get(place);
    if (known) return known;
    let [depth, time, total] = [0, 0, 0];
    for (const shot of this.shots.values()) {
      const weight = 1 / ((shot.x - x) ** 2 + (shot.y - y) ** 2);
      depth += weight * shot.depth;
      time += weight * shot.time;
      total += weight;
    }
    const hole = { depth: depth / total || 0, time: time / total || 0 };
    this.known.set(place, hole);
    return hole;
  }
}

/** In seconds, for each trace. */
interface Shifts {
  readonly source: Float64Array;
  readonly receiver: Float64Array;
}

/**
 * The source is taken to be below the weathering, so it goes to the datum at the replacement velocity. A receiver goes
 * down a hole in its uphole time, and from the hole's bottom at the replacement velocity.
 */
function elevationStatics(
  batch: TraceBatch,
  before: number,
  { name, metadata }: Traces,
  statics: Statics,
  holes?: Holes,
): Shifts {
  const at = positionsOf(batch, metadata);
  const [depths, datums] = ["sdepth", "gdel"].map((key) => headerMetres(batch, key, "scalel", metadata));
  const [sut, gut] = ["sut", "gut"].map((key) => secondsIn(batch, key));
  const [swevel, trid] = ["swevel", "trid"].map((key) => headerColumn(batch, key));
  const [source, receiver] = [new Float64Array(batch.count), new Float64Array(batch.count)];
  for (let row = 0; row < batch.count; row++) {
    if (isAuxiliary(trid[row]) || isDead(trid[row])) continue;
    const refuse = (fault: string): never => {
      throw new DataError(`${name}: trace ${formatCount(before + row + 1)} ${fault}.`);
    };
    const velocity = statics.velocity ?? swevel[row] * (metadata.lengthUnit ?? 1);
    if (!(velocity > 0)) refuse("has no replacement velocity in swevel. Give --velocity");
    const datum =
      statics.datum ?? (datums[row] || refuse("has no datum in gdel. Give its elevation with --datum"));
    if (!statics.upholes && (sut[row] || gut[row]))
      refuse("has an uphole time, though the first traces have none. Say what to do with --upholes");
    const hole = holes?.near(at.receiverX[row], at.receiverY[row]) ?? { depth: depths[row], time: sut[row] };
    const time = gut[row] || hole.time;
    const weathering = statics.upholes === "none" || time <= 0 ? 0 : time - hole.depth / velocity;
    source[row] = (-at.sourceZ[row] - datum) / velocity;
    receiver[row] = (-at.receiverZ[row] - datum) / velocity + weathering;
  }
  return { source, receiver };
}

/** Words of whole milliseconds are too coarse for a finely sampled record, so its time scalar becomes finer. */
function timeHeaders(batch: TraceBatch, times: Record<string, Float64Array>, { time }: Traces): Headers {
  const reach = 2 * (Math.abs(time.first) + time.count * time.step);
  const finer =
    time.step < 0.999e-3 ? [-1000, -100, -10].find((scalar) => -scalar * 1000 * reach < 2 ** 15) : undefined;
  const kept = OTHER_TIMES.filter((key) => finer && Object.hasOwn(batch.headers, key)).map(
    (key) => [key, secondsIn(batch, key)] as const,
  );
  const all = Object.entries({ ...Object.fromEntries(kept), ...times });
  const scalars = Int32Array.from(headerColumn(batch, "sctrh"), (scalar, row) =>
    finer && all.every(([, values]) => Math.abs(values[row] * 1000 * finer) < 2 ** 15 - 1)
      ? Math.min(finer, usableScalar(scalar))
      : usableScalar(scalar),
  );
  const words = all.map(([key, values]) => [
    key,
    Int32Array.from(values, (value, row) => Math.round(removeScalar(1000 * value, scalars[row]))),
  ]);
  return {
    ...Object.fromEntries(words),
    ...((finer ?? Object.hasOwn(batch.headers, "sctrh")) && { sctrh: scalars }),
  };
}

interface ShiftedBatch extends TraceBatch {
  /** In samples. */
  readonly shifts: Float64Array;
}

export const shiftTask = gatherTask("static-shifts", (length: number, { compiler }) => {
  const interpolator = new TraceInterpolator(compiler, length);
  return (job: Omit<ShiftedBatch, "headers">): Float32Array => {
    job.shifts.forEach((shift, row) => {
      if (shift === 0) return;
      const trace = traceOf(job, row);
      // What a mute left zero stays zero, so that a stack still counts its fold.
      const [first, last] = [trace.findIndex(Boolean), trace.findLastIndex(Boolean)];
      interpolator.shift(trace, shift, trace);
      trace
        .fill(0, 0, Math.max(0, Math.floor(first - shift)))
        .fill(0, Math.max(0, Math.ceil(last - shift) + 1));
    });
    return job.samples;
  };
});

export async function applyStatics(
  given: Traces,
  asked: Statics,
  spill: Spill,
  executor: Executor,
  reporter: Reporter,
): Promise<Traces> {
  const { name, time, metadata } = given;
  const dt = recordStep(time, name);
  const { first, stream: input } = await peekBatch(finiteTraces(given));
  const { from, datum } = asked;
  const hasUpholes = ["sut", "gut"].some((key) => headerColumn(first, key).some(Boolean));
  const statics = { ...asked, upholes: asked.upholes ?? (hasUpholes ? "nearby" : undefined) } as const;
  const holes = from === "elevations" && statics.upholes === "nearby" ? new Holes() : undefined;
  let [least, most, surveyed, unsurveyed] = [Infinity, -Infinity, 0, 0];

  function shifted(batch: TraceBatch, before: number): ShiftedBatch {
    const applied = secondsIn(batch, "tstat");
    const done = from === "undo" || asked.again ? -1 : applied.findIndex(Boolean);
    if (done >= 0)
      throw new DataError(
        `${name}: trace ${formatCount(before + done + 1)} has had a static of ${formatNumber(1000 * applied[done])} ms, as tstat says. ` +
          "Take it off with seisq statics --undo, or add to it with --again.",
      );
    const { source, receiver } =
      from === "elevations"
        ? elevationStatics(batch, before, input, statics, holes)
        : { source: secondsIn(batch, "sstat"), receiver: secondsIn(batch, "gstat") };
    const total = source.map((own, row) => (from === "undo" ? -applied[row] : own + receiver[row]));
    const [selev, gelev, scalel, trid] = ["selev", "gelev", "scalel", "trid"].map((key) =>
      headerColumn(batch, key),
    );
    total.forEach((seconds, row) => {
      if (!(Math.abs(seconds) < time.count * dt))
        throw new DataError(
          `${name}: trace ${formatCount(before + row + 1)} has a static of ${formatNumber(seconds, 3)} s, which is longer than the trace. ` +
            "Check the datum, the velocity and the headers' units.",
        );
      if (isAuxiliary(trid[row]) || isDead(trid[row])) return;
      [least, most] = [Math.min(least, seconds), Math.max(most, seconds)];
      if (selev[row] && gelev[row]) surveyed++;
      else unsurveyed++;
    });
    const tstat = total.map((seconds, row) => applied[row] + seconds);
    const headers = {
      ...batch.headers,
      ...timeHeaders(batch, { sstat: source, gstat: receiver, tstat }, input),
    };
    if (datum !== undefined)
      headers.sdel = headers.gdel = Int32Array.from(scalel, (scalar) =>
        Math.round(removeScalar(datum / (metadata.lengthUnit ?? 1), scalar)),
      );
    return { ...batch, headers, shifts: total.map((seconds) => seconds / dt) };
  }

  async function* withShifts(): AsyncGenerator<ShiftedBatch> {
    let before = 0;
    for await (const batch of holes
      ? readTwice(input.batches, (each) => holes.add(each, metadata), spill)
      : input.batches) {
      yield shifted(batch, before);
      before += batch.count;
    }
  }

  async function* batches(): AsyncGenerator<TraceBatch> {
    const jobOf = ({ count, samples, shifts }: ShiftedBatch): Omit<ShiftedBatch, "headers"> => ({
      count,
      samples,
      shifts,
    });
    for await (const { gather, result } of mapGathers(
      withShifts(),
      { task: shiftTask, shared: time.count, jobOf },
      executor,
      reporter,
    ))
      yield { count: gather.count, samples: result, headers: gather.headers };
    const words = { elevations: "selev, gelev and sdepth", headers: "sstat and gstat", undo: "tstat" }[from];
    if (!least && !most)
      reporter.warn(`${name}: every static is 0, so nothing moves. Check ${words} with seisq headers.`);
    else if (least <= most)
      reporter.note(
        `the statics run from ${formatNumber(1000 * least, 3)} to ${formatNumber(1000 * most, 3)} ms.`,
      );
    if (from === "elevations" && unsurveyed > 0 && Math.abs(datum ?? Infinity) > SEA_LEVEL_RANGE)
      reporter.warn(
        `${name}: ${formatCount(unsurveyed)} of ${formatCount(surveyed + unsurveyed)} traces have 0 in selev or gelev, which is taken as sea level. Set elevations with seisq geometry.`,
      );
  }
  return { ...input, batches: batches() };
}
