/** The onset of energy in one trace. Positions and the dominant `period` are in samples. */
import { peakOf } from "./gain.js";
import { median } from "./statistics.js";
import { smoothAxis } from "./smoothing.js";

export interface Onset {
  readonly position: number;
  /** How far the position could move and still explain the trace about as well. */
  readonly error: number;
  /** The root mean square just after it over that before it. */
  readonly ratio: number;
}

/** Below this share of the trace's peak nothing counts as an arrival, however quiet the trace is before it. */
const FAINTEST_ARRIVAL = 1e-3;
/** The same within one wavelet, which may rise from zero with no sharp start. */
const FAINTEST_RISE = 0.02;
/** A rise in amplitude that noise hardly ever makes. */
const SURE_RATIO = 4;

export class OnsetFinder {
  /** The energy before each sample. */
  private readonly energy: Float64Array;
  private readonly trace: Float32Array;
  private readonly floor: number;
  private readonly window: number;

  constructor(samples: Float32Array, private readonly period: number) {
    const bias = median(samples);
    this.trace = samples.map((value) => value - bias);
    // This takes off noise far above the band, and moves an onset by less than its radius.
    smoothAxis(this.trace, samples.length, 1, period / 24);
    this.energy = new Float64Array(samples.length + 1);
    this.trace.forEach((value, i) => (this.energy[i + 1] = this.energy[i] + value * value));
    this.floor = (FAINTEST_ARRIVAL * peakOf(this.trace)) ** 2;
    this.window = Math.max(3, Math.round(period / 2));
  }

  private power(from: number, to: number): number {
    const [first, end] = [Math.max(0, from), Math.min(this.trace.length, to)];
    return (this.energy[end] - this.energy[first]) / Math.max(1, end - first);
  }

  /** Coppens's ratio: the next half period against what came before. */
  private ratioAt(i: number): number {
    return Math.sqrt((this.power(i, i + this.window) + this.floor) / (this.power(i - 8 * this.window, i) + this.floor));
  }

  /** The first sure rise from `from` up to `to`, or failing that the largest. Undefined for a dead trace. */
  first(from: number, to: number): Onset | undefined {
    if (this.floor === 0) return undefined;
    // A few samples say too little about the noise, unless what follows dwarfs them.
    const sureness = (i: number): number => this.ratioAt(i) / (1 + this.window / i);
    let best = Math.max(1, from);
    for (let i = best, end = to; i < end; i++) {
      if (sureness(i) > sureness(best)) best = i;
      if (sureness(i) > SURE_RATIO) end = Math.min(end, i + this.window);
    }
    return this.within(Math.max(from, best - this.window), Math.min(to, best + this.window));
  }

  /** Where the trace is best split into a quiet part and a loud one, by Akaike's criterion in Maeda's form. */
  within(from: number, to: number): Onset | undefined {
    const start = Math.max(0, Math.round(from) - 2 * this.window);
    const end = Math.min(this.trace.length, Math.round(to) + (this.window >> 1));
    const [first, last] = [Math.max(start + 1, Math.round(from)), Math.min(end - 2, Math.round(to))];
    if (this.floor === 0 || last < first) return undefined;
    const floor = (FAINTEST_RISE * peakOf(this.trace.subarray(start, end))) ** 2 + this.floor * 1e-6;
    const cost = Float64Array.from({ length: last - first + 1 }, (_, k) => {
      const [before, after] = [this.power(start, first + k) + floor, this.power(first + k, end) + floor];
      const whole = (end - start) * Math.log(this.power(start, end) + floor);
      return after > before ? (first + k - start) * Math.log(before) + (end - first - k) * Math.log(after) : whole;
    });
    const least = cost.reduce((a, b) => Math.min(a, b));
    const best = cost.indexOf(least);
    // The criterion is −2 ln(likelihood) for independent samples, and band-limited ones come about eight to a period.
    const weights = cost.map((value) => Math.exp((least - value) / (2 * Math.max(1, this.period / 8))));
    const spread = weights.reduce((sum, weight, k) => sum + weight * (k - best) ** 2, 0) / weights.reduce((a, b) => a + b);
    // The split lies between the last quiet sample and the first loud one.
    return { position: first + best - 0.5, error: Math.sqrt(spread + 1 / 12), ratio: this.ratioAt(first + best) };
  }
}
