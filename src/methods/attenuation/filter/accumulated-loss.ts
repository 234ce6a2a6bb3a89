/**
 * The transfer function down to any sample of a trace, at a cost that does not depend on how often Q changes.
 * ln H is linear in each layer's duration and smooth in its γ. So, by polynomial interpolation in γ, any stack of
 * layers equals a few layers at fixed values of γ, whose durations are running sums and may be negative.
 */
import { largestMagnitude } from "../../../math/vectors.js";
import { lagrangeWeights } from "../../../signal/interpolation.js";
import { constantQRates, type LogTransfer, type LossProfile } from "../constant-q.js";

const NODES = 7;

export const largestGamma = ({ before, gammas }: LossProfile): number =>
  Math.max(largestMagnitude(gammas), largestMagnitude(before.map(({ gamma }) => gamma)));

/** The fixed values of γ, which run evenly from 0 to `limit`. */
export class GammaNodes {
  private readonly rates = new Map<Float64Array, LogTransfer[]>();

  constructor(
    private readonly limit: number,
    private readonly referenceFrequency: number,
  ) {}

  /** For every `stride`th sample, the time spent at each node on the way to it. */
  durations({ before, gammas }: LossProfile, dt: number, stride: number): Float64Array[] {
    const total = new Float64Array(NODES);
    let [last, weights] = [NaN, [0]];
    const add = (gamma: number, duration: number): void => {
      if (gamma !== last) weights = lagrangeWeights(((NODES - 1) * gamma) / this.limit, 0, NODES).value;
      last = gamma;
      for (let node = 0; node < NODES; node++) total[node] += weights[node] * duration;
    };
    for (const { gamma, duration } of before) add(gamma, duration);
    const sums: Float64Array[] = [];
    for (let sample = 0; sample < gammas.length; sample++) {
      add(gammas[sample], dt);
      if (sample % stride === 0) sums.push(total.slice());
    }
    return sums;
  }

  /** Pass the same array of frequencies each time, since tables are kept for it. */
  logTransfer(frequencies: Float64Array, durations: Float64Array): LogTransfer {
    const rates = this.rates.get(frequencies) ?? this.ratesAt(frequencies);
    this.rates.set(frequencies, rates);
    const [nepers, lag] = [new Float64Array(frequencies.length), new Float64Array(frequencies.length)];
    // The first node has no loss.
    for (let node = 1; node < NODES; node++) {
      const [rate, duration] = [rates[node], durations[node]];
      for (let k = 0; k < nepers.length; k++) {
        nepers[k] += duration * rate.nepers[k];
        lag[k] += duration * rate.lag[k];
      }
    }
    return { nepers, lag };
  }

  private ratesAt(frequencies: Float64Array): LogTransfer[] {
    return Array.from({ length: NODES }, (_, node) =>
      constantQRates(frequencies, (this.limit * node) / (NODES - 1), this.referenceFrequency),
    );
  }
}
