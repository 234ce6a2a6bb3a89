/** Sums runs of traces as they pass, so that no gather is held. */
import { isDead } from "../data/survey.js";
import { finiteTraces } from "../data/traces/finite.js";
import { headerColumn, START_SHIFT, type Headers } from "../data/traces/headers.js";
import { joinBatches, selectTraces, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import type { Reporter } from "../messages/reporter.js";
import { readFrom } from "./alignment.js";
import { typedColumn } from "./headers/header-arithmetic.js";

export const NORMALISATIONS = ["fold", "root", "none"] as const;
type Normalisation = (typeof NORMALISATIONS)[number];

/** So many gathers are remembered, to notice a stream that is not sorted. */
const MAX_REMEMBERED = 100_000;

/** The first trace's headers, with source and receiver at their midpoint and the number of traces in `nhs`. */
function stackedHeaders(first: TraceBatch, fold: number, trid: number): Headers {
  const midpoint = (keys: string[]): Headers => {
    const [source, receiver] = keys.map((key) => headerColumn(first, key));
    const exact = source instanceof Float64Array || receiver instanceof Float64Array;
    const middle = (source[0] + receiver[0]) / 2;
    return Object.fromEntries(
      keys.map((key) => [key, exact ? Float64Array.of(middle) : Int32Array.of(Math.round(middle))]),
    );
  };
  const counts = {
    offset: Int32Array.of(0),
    nhs: Int32Array.of(Math.min(fold, 32767)),
    trid: Int32Array.of(trid),
  };
  return { ...first.headers, ...midpoint(["sx", "gx"]), ...midpoint(["sy", "gy"]), ...counts };
}

class Stack {
  private readonly sum: Float64Array;
  private readonly live: Int32Array;
  private readonly shift: number;
  private fold = 0;
  private trid: number;

  constructor(private readonly first: TraceBatch) {
    this.sum = new Float64Array(first.samples.length);
    this.live = new Int32Array(first.samples.length);
    [this.shift] = headerColumn(first, START_SHIFT);
    [this.trid] = headerColumn(first, "trid");
  }

  /** Says whether the trace is of the same component as those before it. */
  add(trace: Float32Array, shift: number, dt: number, trid: number): boolean {
    if (shift !== this.shift) readFrom(trace.slice(), (this.shift - shift) / dt, trace);
    const { sum, live } = this;
    for (let i = 0; i < trace.length; i++) {
      sum[i] += trace[i];
      live[i] += trace[i] === 0 ? 0 : 1;
    }
    if (this.fold++ === 0) this.trid = trid;
    return (trid || 1) === (this.trid || 1);
  }

  result(normalise: Normalisation, keys: readonly string[]): TraceBatch {
    const { samples, headers } = this.first;
    const { sum, live } = this;
    for (let i = 0; i < sum.length; i++)
      samples[i] =
        sum[i] / (normalise === "none" ? 1 : (normalise === "fold" ? live[i] : Math.sqrt(live[i])) || 1);
    // What the traces have in common stays, so a common-offset stack keeps its offset.
    const keepsPlace = keys.some((key) => /^(offset|[sg][xy])$/.test(key));
    const stacked = stackedHeaders(this.first, this.fold, this.trid);
    return {
      count: 1,
      samples,
      headers: keepsPlace ? { ...headers, nhs: stacked.nhs, trid: stacked.trid } : stacked,
    };
  }
}

/** One trace for each run that agrees in all `keys`. It starts when the run's first trace does. Dead traces are left out. */
export function stackTraces(
  input: Traces,
  keys: readonly string[],
  normalise: Normalisation,
  reporter: Reporter,
): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    const seen = new Set<string>();
    let current: { label: string; stack: Stack } | undefined;
    let before = 0;
    for await (const batch of finiteTraces(input).batches) {
      const columns = keys.map((key) => typedColumn(input, batch, before, key));
      const [shifts, trid] = [START_SHIFT, "trid"].map((key) => headerColumn(batch, key));
      const finished: TraceBatch[] = [];
      for (let row = 0; row < batch.count; row++) {
        const label = columns.map((column) => column[row]).join();
        if (current?.label !== label) {
          if (current) finished.push(current.stack.result(normalise, keys));
          if (seen.has(label))
            reporter.warn(
              `${input.name}: equal values of ${keys} are not together, so they give several traces. Run seisq sort --key ${keys} first.`,
            );
          if (seen.size < MAX_REMEMBERED) seen.add(label);
          current = { label, stack: new Stack(selectTraces(batch, [row])) };
        }
        if (
          isDead(trid[row]) ||
          current.stack.add(traceOf(batch, row), shifts[row], input.time.step, trid[row])
        )
          continue;
        reporter.warn(
          `${input.name}: traces that differ in trid are summed. Pick one component with seisq window --key trid, or add trid to --key.`,
        );
      }
      before += batch.count;
      if (finished.length > 0) yield joinBatches(finished);
    }
    if (current) yield current.stack.result(normalise, keys);
  }
  return { ...input, batches: batches() };
}
