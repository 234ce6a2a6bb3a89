/** Selection of samples and of traces. */
import type { Arithmetic } from "../data/arithmetic.js";
import { AXIS_TOLERANCE, indexOf, knownStep, tidy, valueAt, type Axis } from "../data/axis.js";
import { peekLines } from "../data/traces/cube-lines.js";
import { rowsFrom, TraceCursor } from "../data/traces/cursor.js";
import { axisKey } from "../data/traces/header-keys.js";
import { headerColumn, START_SHIFT } from "../data/traces/headers.js";
import { atEnd, peekBatch } from "../data/traces/streams.js";
import { mapBatches, selectTraces, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount, formatNumber } from "../messages/words.js";
import { spanOf, wholeShifts, withShifts } from "./alignment.js";
import { evaluateOnHeaders, typedColumn } from "./headers/header-arithmetic.js";

/** One axis of Madagascar's sfwindow. */
interface IndexWindow {
  /** From 0; a negative one counts back from the end. */
  readonly first?: number;
  readonly count?: number;
  readonly jump?: number;
  /** Coordinates, which go to the nearest sample. */
  readonly min?: number;
  readonly max?: number;
}

interface TimeWindow extends IndexWindow {
  /** Times, which are included. */
  readonly tmin?: number;
  readonly tmax?: number;
  /** Lets the window reach beyond the traces, where it holds zeros. */
  readonly pad?: boolean;
}

const MAX_SAMPLES = 2 ** 24;

/** The indices that the window asks for, where it says. */
function requestedSpan(
  axis: Axis,
  { first, count, jump = 1, min, max, tmin, tmax }: TimeWindow,
  start: number,
): [number, number] {
  let from = start;
  if (first !== undefined) from = first < 0 ? Math.max(0, axis.count + first) : first;
  else if (min !== undefined) from = Math.round(indexOf(axis, min));
  else if (tmin !== undefined) from = Math.ceil(indexOf(axis, tmin) - AXIS_TOLERANCE);
  if (count !== undefined) return [from, from + (count - 1) * jump];
  if (max !== undefined) return [from, from + Math.round((indexOf(axis, max) - from) / jump) * jump];
  return [from, tmax === undefined ? Infinity : Math.floor(indexOf(axis, tmax) + AXIS_TOLERANCE)];
}

/** Times select by each trace's own start time, and indices count from each trace's first sample. */
export async function windowSamples(input: Traces, window: TimeWindow, reporter: Reporter): Promise<Traces> {
  const { time, name } = input;
  const { jump = 1, pad } = window;
  const byTime = [window.min, window.max, window.tmin, window.tmax].some((bound) => bound !== undefined);
  if (!byTime && window.first === undefined && window.count === undefined && jump === 1) return input;
  if (byTime) knownStep(time, name);
  const { first: firstBatch, stream } = await peekBatch(input);
  const [earliest, latest] = byTime ? spanOf(firstBatch, time) : [0, time.count - 1];
  const asked = requestedSpan(time, window, earliest);
  const from = pad ? asked[0] : Math.max(asked[0], earliest);
  const to = pad && asked[1] < Infinity ? asked[1] : Math.min(asked[1], latest);
  const count = Math.floor((to - from) / jump) + 1;
  const ends = [earliest, latest].map((index) => formatNumber(valueAt(time, index))).join(" to ");
  const extent = `${formatCount(latest - earliest + 1)} samples${time.step > 0 ? `, from ${ends} ${time.unit ?? "s"}` : ""}`;
  if (count < 1) throw new DataError(`${name}: the window holds no samples. The traces have ${extent}.`);
  if (count > Math.max(MAX_SAMPLES, time.count))
    throw new DataError(
      `${name}: the window would hold ${formatCount(count)} samples. Times are in seconds.`,
    );
  if (window.count !== undefined && count < window.count) {
    throw new DataError(
      `${name}: the window has only ${formatCount(count)} of the ${formatCount(window.count)} samples asked for; ` +
        `the traces have ${extent}. Add --pad to fill it with zeros.`,
    );
  }

  function crop(batch: TraceBatch): TraceBatch {
    const moves = byTime ? wholeShifts(batch, time) : new Int32Array(batch.count);
    const samples = new Float32Array(batch.count * count);
    moves.forEach((move, row) => {
      const trace = traceOf(batch, row);
      const start = from - move;
      if (jump === 1 && start >= 0) samples.set(trace.subarray(start, start + count), row * count);
      else for (let i = 0; i < count; i++) samples[row * count + i] = trace[start + i * jump] ?? 0;
      if (
        Math.max(asked[0] === earliest ? -Infinity : asked[0], move) < from ||
        Math.min(asked[1], move + time.count - 1) > to
      ) {
        reporter.warn(
          `${name}: later traces start at other times than the first ones, and lose samples. Give --tmin, --tmax and --pad.`,
        );
      }
    });
    // What is left of a start time is under half a sample, and stays with its trace.
    const left = Float64Array.from(headerColumn(batch, START_SHIFT), (shift, row) =>
      moves[row] ? shift - moves[row] * time.step : shift,
    );
    return {
      count: batch.count,
      samples,
      headers: withShifts(
        batch.headers,
        left.map((shift) => (Math.abs(shift) < 1e-9 * time.step ? 0 : shift)),
      ),
    };
  }
  const first = time.step > 0 ? tidy(valueAt(time, from)) : time.first;
  return mapBatches(stream, crop, {
    ...time,
    count,
    first: Math.abs(first) < 1e-9 * time.step ? 0 : first,
    step: jump === 1 ? time.step : tidy(time.step * jump),
  });
}

/** The second axis as an RSF file gives it; for other files, the trace's index from 0, as after sfsegyread. */
async function secondAxis(cursor: TraceCursor, panelled: boolean): Promise<Axis> {
  await cursor.has(2);
  const leading = (key: string): number[] => cursor.waiting.flatMap((batch) => [...headerColumn(batch, key)]);
  const [first, second] = Object.hasOwn(cursor.waiting[0].headers, axisKey(2)) ? leading(axisKey(2)) : [0, 1];
  let count = Infinity;
  while (panelled && count === Infinity) {
    const more = await cursor.has(2 * cursor.waitingCount);
    const recurs = leading(axisKey(2)).indexOf(first, 1);
    if (recurs > 0 || !more) count = recurs > 0 ? recurs : cursor.waitingCount;
  }
  return { first, step: second - first || 1, count };
}

/** Madagascar's window on the second axis. In a cube it applies to each panel. */
export async function windowByPosition(
  input: Traces,
  window: IndexWindow,
  reporter: Reporter,
): Promise<Traces> {
  if (Object.values(window).every((value) => value === undefined)) return input;
  const { first, stream } = await peekBatch(input);
  const cursor = new TraceCursor(stream);
  const panelled = Object.hasOwn(first.headers, axisKey(3));
  let axis = await secondAxis(cursor, panelled);
  if (!panelled && window.first !== undefined && window.first < 0) {
    while (await cursor.has(1 - window.first)) await cursor.take(cursor.waitingCount + window.first);
    axis = {
      ...axis,
      count: cursor.waitingCount,
      first: Object.hasOwn(first.headers, axisKey(2)) ? headerColumn(cursor.waiting[0], axisKey(2))[0] : 0,
    };
  }
  const [asked, to] = requestedSpan(axis, window, 0);
  const from = Math.max(0, asked);
  const kept = (index: number): boolean =>
    index >= from && index <= to && (index - from) % (window.jump ?? 1) === 0;

  async function* batches(): AsyncGenerator<TraceBatch> {
    let before = 0;
    for await (const batch of cursor.rest().batches) {
      const rows = rowsFrom(0, batch.count).filter((row) => kept((before + row) % axis.count));
      before += batch.count;
      if (rows.length > 0) yield rows.length === batch.count ? batch : selectTraces(batch, rows);
      if (!panelled && before > to && !input.piped) return;
    }
    const held = Math.min(before, axis.count);
    if (window.count !== undefined && from < held && to >= held)
      reporter.warn(
        `${input.name}: the traces end before the ${formatCount(window.count)} that n2 asks for.`,
      );
  }
  return { ...input, batches: batches() };
}

/** Madagascar's window on the third axis: a cube's lines, as it is sorted. `min` and `max` are included. */
export async function windowByLine(input: Traces, window: IndexWindow, reporter: Reporter): Promise<Traces> {
  if (Object.values(window).every((value) => value === undefined)) return input;
  const { keys, stream } = await peekLines(input);
  if (!keys)
    throw new DataError(`${input.name}: it is no cube, so it has no third axis. Choose traces with --key.`);
  const { first = 0, count = Infinity, jump = 1, min = -Infinity, max = Infinity } = window;
  let [index, line, kept] = [-1 - first, NaN, 0];
  const wanted = (): boolean =>
    line >= min && line <= max && index >= 0 && index % jump === 0 && index / jump < count;
  const chosen = mapBatches(stream, (batch) => {
    const rows: number[] = [];
    headerColumn(batch, keys.slow).forEach((number, row) => {
      if (number !== line) {
        line = number;
        if (line >= min && line <= max) index++;
        if (wanted()) kept++;
      }
      if (wanted()) rows.push(row);
    });
    return rows.length === batch.count ? batch : selectTraces(batch, rows);
  });
  return atEnd(chosen, () => {
    if (kept > 0 && kept < (window.count ?? 0))
      reporter.warn(`${input.name}: the lines end before the ${formatCount(count)} that n3 asks for.`);
  });
}

interface HeaderWindow {
  readonly key?: string;
  readonly min?: number;
  readonly max?: number;
  readonly values?: readonly number[];
  readonly where?: Arithmetic;
}

/** Keeps the traces whose raw header values pass every test. It is an error if none does. */
export function windowByHeader(
  input: Traces,
  { key, min = -Infinity, max = Infinity, values, where }: HeaderWindow,
): Traces {
  if (key === undefined && !where) return input;
  const listed = values && new Set(values);
  let [lowest, highest, keptAny] = [Infinity, -Infinity, false];
  const selected = mapBatches(input, (batch, before) => {
    let rows = rowsFrom(0, batch.count);
    if (key !== undefined) {
      const column = typedColumn(input, batch, before, key);
      for (const value of column) [lowest, highest] = [Math.min(lowest, value), Math.max(highest, value)];
      rows = rows.filter(
        (row) => column[row] >= min && column[row] <= max && (listed?.has(column[row]) ?? true),
      );
    }
    const passes = where && evaluateOnHeaders(where, input, batch, before);
    if (passes) rows = rows.filter((row) => passes[row] !== 0);
    keptAny ||= rows.length > 0;
    return rows.length === batch.count ? batch : selectTraces(batch, rows);
  });
  return atEnd(selected, () => {
    const range =
      lowest <= highest
        ? `${key} runs from ${lowest} to ${highest}`
        : "seisq info shows the range of each header";
    if (!keptAny) throw new DataError(`${input.name}: no trace is in the window; ${range}.`);
  });
}

/** Fails a stream that turns out to be empty. */
export function nonEmpty(input: Traces, message: string): Traces {
  let seen = false;
  const watched = mapBatches(input, (batch) => ((seen = true), batch));
  return atEnd(watched, () => {
    if (!seen) throw new DataError(`${input.name}: ${message}`);
  });
}
