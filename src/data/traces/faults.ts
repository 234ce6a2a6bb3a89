/** Which traces hold no usable record of the ground. Every tool that estimates something asks here. */
import { largestMagnitude } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import { isDead } from "../survey.js";
import { holdsExtreme, sharedLimit, type Span } from "./clipping.js";
import { headerColumn } from "./headers.js";
import { traceOf, type TraceBatch } from "./traces.js";

export type TraceFault = "dead" | "auxiliary" | "not finite" | "constant" | "clipped";

/**
 * SEG-Y's codes 4 to 10 are the time break, uphole, sweep, timing, water break and the gun's two signatures; 18 to 21
 * are a vibrator's signals, and 22 to 24 hold pairs of times, depths and velocities.
 */
export const isAuxiliary = (trid: number): boolean => (trid >= 4 && trid <= 10) || (trid >= 18 && trid <= 24);

/** For a tool that keeps clipped traces, as one does that needs only the times of onsets. */
export const KEEP_CLIPPED: Span = [0, 0];

/** Fewer equal samples than this say nothing of the channel. */
const MIN_CONSTANT = 8;

/** What the samples alone show. Clipping counts only within `used`. */
export function faultOfSamples(trace: Float32Array, used: Span = [0, Infinity]): TraceFault | undefined {
  let [sum, low, high] = [0, Infinity, -Infinity];
  for (let i = 0; i < trace.length; i++) {
    const value = trace[i];
    sum += value;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  if (!Number.isFinite(sum)) return "not finite";
  if (low === high) return low === 0 || trace.length >= MIN_CONSTANT ? "constant" : undefined;
  return used[1] > used[0] && holdsExtreme(trace, low, high, used) ? "clipped" : undefined;
}

export function faultOfTrace(trace: Float32Array, trid: number, used?: Span): TraceFault | undefined {
  if (isDead(trid)) return "dead";
  const fault = faultOfSamples(trace, used);
  return isAuxiliary(trid) && fault !== "not finite" ? "auxiliary" : fault;
}

/** The fault of each trace of a gather, in which the traces that clip plainly also give away those that barely do. */
export function faultsOf(
  gather: TraceBatch,
  used: Span | ((row: number) => Span) = [0, Infinity],
): (TraceFault | undefined)[] {
  const spanOf = typeof used === "function" ? used : (): Span => used;
  const faults = Array.from(headerColumn(gather, "trid"), (trid, row) =>
    faultOfTrace(traceOf(gather, row), trid, spanOf(row)),
  );
  if (used === KEEP_CLIPPED) return faults;
  const limit = sharedLimit(
    faults.flatMap((fault, row) => (!fault || fault === "clipped" ? [traceOf(gather, row)] : [])),
  );
  if (limit === undefined) return faults;
  return faults.map((fault, row) => {
    const [first, end] = spanOf(row);
    const reaches =
      largestMagnitude(traceOf(gather, row).subarray(Math.max(0, first), Math.max(0, end))) >= limit;
    return fault ?? (reaches ? "clipped" : undefined);
  });
}

/** How many traces a tool that has no gathers takes together, so that its result does not depend on a reader's batches. */
export const SCREENED_TOGETHER = 256;

/**
 * Best first. A tool that only sums or selects traces takes the best kind that a gather has, so that it still gives the
 * spectrum of a sweep, or of a record that saturates on every trace.
 */
export const PREFERENCE: readonly (TraceFault | undefined)[] = [
  undefined,
  "clipped",
  "constant",
  "auxiliary",
];

/** The rows of the best kind among these. There are none if all are dead or not finite. */
export function bestRows(faults: readonly (TraceFault | undefined)[]): number[] {
  const best = PREFERENCE.findIndex((kind) => faults.includes(kind));
  return best < 0 ? [] : [...faults.keys()].filter((row) => faults[row] === PREFERENCE[best]);
}

const WORDS: Readonly<Record<TraceFault, string>> = {
  dead: "marked dead",
  auxiliary: "auxiliary",
  "not finite": "not finite",
  constant: "dead or constant",
  clipped: "clipped",
};

/** Counts the traces that a tool leaves out, and says so in one line. */
export class Omissions {
  private readonly counts = new Map<TraceFault, { count: number; first: number }>();
  private total = 0;
  private clippedKept = 0;

  /** `name` is the file's. */
  constructor(private readonly name: string) {}

  /** `trace` is its number in the file, from 1. By default a trace with a fault is left out. */
  add(fault: TraceFault | undefined, trace: number, kept = !fault): void {
    this.total++;
    if (kept && fault === "clipped") this.clippedKept++;
    if (kept || !fault) return;
    const { count, first } = this.counts.get(fault) ?? { count: 0, first: trace };
    this.counts.set(fault, { count: count + 1, first: Math.min(first, trace) });
  }

  /** Counts a batch, and gives its rows that have no fault. `numberOf` gives a row's number in the file. */
  soundRows(batch: TraceBatch, numberOf: (row: number) => number, used?: Span): number[] {
    const faults = faultsOf(batch, used);
    faults.forEach((fault, row) => this.add(fault, numberOf(row)));
    return [...faults.keys()].filter((row) => !faults[row]);
  }

  get count(): number {
    return [...this.counts.values()].reduce((sum, { count }) => sum + count, 0);
  }

  private get causes(): string {
    const cause = ([fault, { count, first }]: [TraceFault, { count: number; first: number }]): string =>
      `${formatCount(count)} ${WORDS[fault]} (${count > 1 ? "first " : ""}trace ${formatCount(first)})`;
    return [...this.counts].map(cause).join(", ");
  }

  /** Refuses if no trace is left. */
  requireSome(): void {
    if (this.total === 0 || this.count < this.total) return;
    const fix = this.counts.has("clipped")
      ? "Clipping spoils spectra and amplitudes: keep times that are not clipped, with seisq window"
      : "Check the samples, and trid with seisq headers --keys trid";
    throw new DataError(`${this.name}: every trace is dead or unusable: ${this.causes}. ${fix}.`);
  }

  /** `outcome` says what becomes of the traces, if they stay in the output. */
  report(reporter: Reporter, outcome?: string): void {
    const share = (count: number): string => `${formatCount(count)} of ${formatCount(this.total)} traces`;
    if (this.count > 0)
      reporter.warn(
        `${this.name}: leaving out ${share(this.count)}: ${this.causes}.${outcome ? ` ${outcome}.` : ""}`,
      );
    if (this.clippedKept > 0)
      reporter.warn(
        `${this.name}: ${share(this.clippedKept)} are clipped, and are used because there are no better ones.`,
      );
  }
}
