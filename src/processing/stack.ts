/** Sums runs of traces as they pass, so that no gather is held. */
import { faultOfTrace, KEEP_CLIPPED, Omissions, PREFERENCE, type TraceFault } from "../data/traces/faults.js";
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
export function stackedHeaders(first: TraceBatch, fold: number, trid: number): Headers {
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

  result(normalise: Normalisation, keys: readonly string[], zeros: number): TraceBatch {
    const { samples, headers } = this.first;
    const { sum, live } = this;
    for (let i = 0; i < sum.length; i++)
      samples[i] =
        sum[i] / (normalise === "none" ? 1 : (normalise === "fold" ? live[i] : Math.sqrt(live[i])) || 1);
    // What the traces have in common stays, so a common-offset stack keeps its offset.
    const keepsPlace = keys.some((key) => /^(offset|[sg][xy])$/.test(key));
    const stacked = stackedHeaders(this.first, this.fold + zeros, this.trid);
    return {
      count: 1,
      samples,
      headers: keepsPlace ? { ...headers, nhs: stacked.nhs, trid: stacked.trid } : stacked,
    };
  }
}

/** The sum of the best kind of trace that a run has had so far: see `PREFERENCE`. */
class Run {
  private stack: Stack;
  private rank = Infinity;
  /** Those in the sum that have a fault. */
  private readonly members: { fault: TraceFault | undefined; trace: number }[] = [];
  /** Traces of zeros, as a mute leaves them, change no sum and are no fault. */
  private zeros = 0;
  mixesComponents = false;

  constructor(
    readonly label: string,
    private readonly first: TraceBatch,
    private readonly omissions: Omissions,
  ) {
    this.stack = new Stack(first);
  }

  add(samples: Float32Array, shift: number, dt: number, trid: number, trace: number): void {
    // A sum is often of traces that were clipped on purpose, against spikes, or of an earth's uniform layers.
    const fault = faultOfTrace(samples, trid, KEEP_CLIPPED);
    const rank = PREFERENCE.indexOf(fault);
    if (fault === "constant" && samples[0] === 0) {
      this.zeros++;
      return this.omissions.add(undefined, trace);
    }
    if (rank < 0 || rank > this.rank) return this.omissions.add(fault, trace);
    if (rank < this.rank && this.members.length > 0) {
      for (const member of this.members.splice(0)) this.omissions.add(member.fault, member.trace);
      [this.stack, this.mixesComponents] = [new Stack(this.first), false];
    }
    this.rank = rank;
    if (!this.stack.add(samples, shift, dt, trid)) this.mixesComponents = true;
    if (fault) this.members.push({ fault, trace });
    else this.omissions.add(undefined, trace);
  }

  result(normalise: Normalisation, keys: readonly string[]): TraceBatch {
    for (const { fault, trace } of this.members) this.omissions.add(fault, trace, true);
    return this.stack.result(normalise, keys, this.zeros);
  }
}

/** One trace for each run that agrees in all `keys`. It starts when the run's first trace does. */
export function stackTraces(
  input: Traces,
  keys: readonly string[],
  normalise: Normalisation,
  reporter: Reporter,
): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    const seen = new Set<string>();
    const omissions = new Omissions(input.name);
    function finish(run: Run): TraceBatch {
      if (run.mixesComponents)
        reporter.warn(
          `${input.name}: traces that differ in trid are summed. Pick one component with seisq window --key trid, or add trid to --key.`,
        );
      return run.result(normalise, keys);
    }
    let current: Run | undefined;
    let [before, lastInline] = [0, 0];
    for await (const batch of input.batches) {
      const columns = keys.map((key) => typedColumn(input, batch, before, key));
      const [shifts, trid, iline] = [START_SHIFT, "trid", "iline"].map((key) => headerColumn(batch, key));
      const finished: TraceBatch[] = [];
      for (let row = 0; row < batch.count; row++) {
        const label = columns.map((column) => column[row]).join();
        if (current?.label !== label) {
          if (current) finished.push(finish(current));
          if (seen.has(label))
            reporter.warn(
              `${input.name}: equal values of ${keys} are not together, so they give several traces. Run seisq sort --key ${keys} first.`,
            );
          if (seen.size < MAX_REMEMBERED) seen.add(label);
          current = new Run(label, selectTraces(batch, [row]), omissions);
        } else if (iline[row] !== lastInline && String(keys) === "cdp") {
          reporter.warn(
            `${input.name}: traces of several inlines share a cdp, and are summed. To stack a cube, sort it and give --key iline,xline.`,
          );
        }
        lastInline = iline[row];
        current.add(traceOf(batch, row), shifts[row], input.time.step, trid[row], before + row + 1);
      }
      before += batch.count;
      if (finished.length > 0) yield joinBatches(finished);
    }
    if (current) yield finish(current);
    omissions.requireSome();
    omissions.report(reporter);
  }
  return { ...input, batches: batches() };
}
