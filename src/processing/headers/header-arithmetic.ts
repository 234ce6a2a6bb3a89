/** Expressions over trace headers. Keys give raw values, and `trace` is each trace's number in the stream, from 1. */
import type { Arithmetic } from "../../data/arithmetic.js";
import { tidy } from "../../data/axis.js";
import { existingKey } from "../../data/traces/header-keys.js";
import { headerColumn, START_SHIFT, type Headers, type NumberColumn } from "../../data/traces/headers.js";
import { mapBatches, startTimes, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import { startingWithFirstTrace } from "../alignment.js";

/** A key as the user typed it. ns, dt and delrt come from the axis, as they do when the traces are written. */
export function typedColumn(input: Traces, batch: TraceBatch, before: number, typed: string): NumberColumn {
  const constant = (value: number): Float64Array => new Float64Array(batch.count).fill(value);
  if (typed === "trace" && !Object.hasOwn(batch.headers, typed))
    return constant(0).map((_, row) => before + row + 1);
  const key = existingKey(typed, batch.headers, input.name);
  if (key === "ns") return constant(input.time.count);
  if (input.time.unit === undefined || input.time.unit === "s") {
    if (key === "dt") return constant(tidy(input.time.step * 1e6) || 0);
    if (key === "delrt") return startTimes(input.time, batch).map((start) => tidy(start * 1e3));
  }
  return headerColumn(batch, key);
}

/** The expression's value on each trace, which has to be finite. */
export function evaluateOnHeaders(
  expression: Arithmetic,
  input: Traces,
  batch: TraceBatch,
  before: number,
): Float64Array {
  const values = expression.evaluate((name) => typedColumn(input, batch, before, name), batch.count);
  const bad = values.findIndex((value) => !Number.isFinite(value));
  if (bad < 0) return values;
  throw new DataError(
    `${input.name}: "${expression.text}" is ${values[bad]} on trace ${formatCount(before + bad + 1)}. Guard it with TEST ? A : B.`,
  );
}

export interface Assignment {
  readonly key: string;
  readonly expression: Arithmetic;
  /** Whether the key is no standard word. */
  readonly added: boolean;
}

function wholeColumn(values: Float64Array, key: string, name: string, before: number): Int32Array {
  const nearest = values.map((value) => Math.sign(value) * Math.round(Math.abs(value)));
  const bad = nearest.findIndex((value) => value !== (value | 0));
  if (bad < 0) return new Int32Array(nearest);
  throw new DataError(
    `${name}: ${key} would be ${nearest[bad]} on trace ${formatCount(before + bad + 1)}, which a 32-bit header word cannot hold.`,
  );
}

/** Seismic Unix's words that hold floats. */
const REAL_KEYS = ["d1", "f1", "d2", "f2", "ungpow", "unscale"];

/** Makes the assignments in turn, so each sees those before it. `delrt` moves each trace's start time, and `dt` relabels the axis. */
export async function assignHeaders(
  input: Traces,
  assignments: readonly Assignment[],
  reporter: Reporter,
): Promise<Traces> {
  const microseconds = assignments.findLast(({ key }) => key === "dt")?.expression.evaluate(() => 0, 1)[0];
  const source = microseconds ? { ...input, time: { ...input.time, step: microseconds / 1e6 } } : input;
  const assigned = mapBatches(source, (batch, before) => {
    let headers: Headers = batch.headers;
    for (const { key, expression, added } of assignments) {
      if (added && !Object.hasOwn(headers, key))
        reporter.warn(
          `${key} is no standard header, so it becomes a new column. SEG-Y and SU cannot hold it.`,
        );
      const values = evaluateOnHeaders(expression, source, { ...batch, headers }, before);
      if (key === "delrt")
        headers = { ...headers, [START_SHIFT]: values.map((delay) => delay / 1e3 - source.time.first) };
      else if (key !== "dt")
        headers = {
          ...headers,
          [key]: added || REAL_KEYS.includes(key) ? values : wholeColumn(values, key, input.name, before),
        };
    }
    return { ...batch, headers };
  });
  return assignments.some(({ key }) => key === "delrt") ? startingWithFirstTrace(assigned) : assigned;
}
