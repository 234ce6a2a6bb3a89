/** Which traces hold no usable record of the ground. Every tool that estimates something asks here. */
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import { isDead } from "../survey.js";
import { headerColumn } from "./headers.js";
import { traceOf, type TraceBatch } from "./traces.js";

export type TraceFault = "dead" | "auxiliary" | "not finite" | "constant" | "clipped";

/**
 * SEG-Y's codes 4 to 10 are the time break, uphole, sweep, timing, water break and the gun's two signatures; 18 to 21
 * are a vibrator's signals, and 22 to 24 hold pairs of times, depths and velocities.
 */
export const isAuxiliary = (trid: number): boolean => (trid >= 4 && trid <= 10) || (trid >= 18 && trid <= 24);

/** The samples that a tool uses: the first, and one past the last. */
export type Span = readonly [number, number];

/** For a tool that needs only the times of onsets, which clipping does not move. */
export const ONSETS_ONLY: Span = [0, 0];

/** The smallest change from one sample to the next: one count, in data that were integers. */
function quantumOf(trace: Float32Array): number {
  let least = Infinity;
  for (let i = 1; i < trace.length; i++) {
    const step = Math.abs(trace[i] - trace[i - 1]);
    if (step > 0 && step < least) least = step;
  }
  return least;
}

/** The runs of two or more samples at one value. A long run at an end is a level, as in a velocity function, and no peak. */
function plateausAt(trace: Float32Array, level: number): Span[] {
  const plateaus: Span[] = [];
  for (let from = trace.indexOf(level), to = from; from >= 0; from = to = trace.indexOf(level, to)) {
    while (trace[to] === level) to++;
    const inside = from > 0 && to < trace.length;
    if (to - from > 1 && (inside || to - from < trace.length / 20)) plateaus.push([from, to]);
  }
  return plateaus;
}

/**
 * Clipping shows as an extreme that is held for three samples, or twice for two. Rounding flattens a peak too, but the
 * trace then leaves it by a few counts. A symmetric peak midway between two samples gives two equal ones, but then the
 * next two are equal as well.
 */
function holdsExtreme(trace: Float32Array, low: number, high: number, [first, end]: Span): boolean {
  const range = high - low;
  const rails = [low, high].filter((level) => Math.abs(level) > range / 4);
  const plateaus = rails.flatMap((level) => plateausAt(trace, level));
  if (plateaus.length === 0) return false;
  const quantum = quantumOf(trace);
  const abrupt = plateaus.filter(([from, to]) => {
    const [rise, fall] = [from - 1, to].map((beside) => Math.abs(trace[beside] - trace[from]) || 0);
    const symmetric = to - from === 2 && Math.abs(rise - fall) <= Math.max(1.5 * quantum, 1e-4 * range);
    // The longer that rounding holds a peak, the more gently the trace must leave it.
    const counts = to - from < 5 ? 6.5 : 3.5;
    return !symmetric && Math.max(rise, fall) > Math.max(counts * quantum, 1e-3 * range);
  });
  const held = abrupt.reduce((sum, [from, to]) => sum + to - from - 1, 0);
  return held >= 2 && plateaus.some(([from, to]) => to > first && from < end);
}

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

export const faultsOf = (batch: TraceBatch, used?: Span): (TraceFault | undefined)[] =>
  Array.from(headerColumn(batch, "trid"), (trid, row) => faultOfTrace(traceOf(batch, row), trid, used));

/**
 * Best first. A tool that only sums or selects traces takes the best kind that a gather has, so that it still gives the
 * spectrum of a sweep, or the stack of a record that saturates on every trace.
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
