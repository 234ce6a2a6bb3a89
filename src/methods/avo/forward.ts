/**
 * The linear gather of a model, as three traces, with its derivative. A trace at any angle is the sum of the three,
 * weighted by `angleTerms`. The boundary between rows i and i + 1 reflects at the time of row i.
 */
import { addScaled } from "../../math/vectors.js";
import { convolution, type Convolution, type Spikes } from "./convolution.js";
import { QP, QS, RHO, ROW, seriesOf, VP, VS, type Model } from "./parameters.js";
import { lossDerivativeWavelet, type WaveletSpectrum } from "./wavelet-spectrum.js";

export interface Physics {
  readonly wavelet: WaveletSpectrum;
  /** Whether waves lose amplitude on their way down from the first row and back. */
  readonly loss: boolean;
}

export const TERMS = 3;
/** One trace for each angle term. */
export type Terms = readonly Float64Array[];

/** A boundary has five spikes: an elastic one for each term, then a Q one for each of the first two. */
export const SPIKES = 5;
export const termOfSpike = (spike: number): number => spike % TERMS;
export const isQSpike = (spike: number): boolean => spike >= TERMS;
const spikesOfTerm = (spikes: Spikes, term: number): Spikes =>
  spikes.filter((_, spike) => termOfSpike(spike) === term);

/** The derivatives of one spike with respect to the five unknowns of the row above, then those of the row below. */
export const slopesAt = (row: number, spike: number): number => (row * SPIKES + spike) * 2 * ROW;

export interface Linearisation {
  readonly terms: Terms;
  readonly spikes: Spikes;
  readonly slopes: Float64Array;
  readonly lossTimes?: Float64Array;
  /** The change of the terms for a small change of the model. */
  apply(change: Model): Terms;
  transpose(terms: Terms): Model;
}

function boundaries(model: Model, printed: boolean): { spikes: Spikes; slopes: Float64Array } {
  const count = model.length / ROW;
  const spikes = Array.from({ length: SPIKES }, () => new Float64Array(count));
  const slopes = new Float64Array(slopesAt(count, 0));
  const [contrast, byUpper, byLower] = [new Float64Array(ROW), new Float64Array(ROW), new Float64Array(ROW)];
  const [vp, vs] = [VP, VS].map((p) => seriesOf(model, p).map(Math.exp));
  const add = (row: number, spike: number, factor: number, p: number): void => {
    spikes[spike][row] += factor * contrast[p];
    slopes[slopesAt(row, spike) + p] += factor * byUpper[p];
    slopes[slopesAt(row, spike) + ROW + p] += factor * byLower[p];
  };
  for (let row = 0, at = 0; row < count - 1; row++, at += ROW) {
    for (let p = 0; p < ROW; p++) {
      const upper = model[at + p];
      const lower = model[at + ROW + p];
      // The difference over the mean of two values is 2·tanh of half the difference of their logarithms.
      const mean = printed ? 1 + (upper + lower) / 2 : 1;
      contrast[p] = p < QP ? 2 * Math.tanh((lower - upper) / 2) : (lower - upper) / mean;
      byLower[p] = p < QP ? 1 - contrast[p] ** 2 / 4 : printed ? (1 + upper) / mean ** 2 : 1;
      byUpper[p] = p >= QP && printed ? -(1 + lower) / mean ** 2 : -byLower[p];
    }
    const shear = -4 * ((vs[row] + vs[row + 1]) / (vp[row] + vp[row + 1])) ** 2;
    add(row, 0, 1, VP);
    add(row, 1, shear, VS);
    add(row, 1, shear / 2, RHO);
    add(row, 2, 1 / 2, RHO);
    add(row, 3, 1, QP);
    add(row, 4, shear, QS);
    // The factor (Vs/Vp)² moves with the model too.
    for (let spike = 1; spike < SPIKES; spike += TERMS) {
      const first = slopesAt(row, spike);
      const value = spikes[spike][row];
      slopes[first + VP] -= value * (1 - contrast[VP] / 2);
      slopes[first + VS] += value * (1 - contrast[VS] / 2);
      slopes[first + ROW + VP] -= value * (1 + contrast[VP] / 2);
      slopes[first + ROW + VS] += value * (1 + contrast[VS] / 2);
    }
  }
  return { spikes, slopes };
}

/** Each spike with each unknown that it depends on. All other slopes are zero. */
const CAUSES = [[VP], [VP, VS, RHO], [RHO], [QP], [VP, VS, QS]].flatMap((unknowns, spike) =>
  unknowns.map((p) => [spike, p]),
);

/** Adds what a change of the unknown p does to one series of spikes, whose first slope is at `first`. */
function addChanges(
  series: Float64Array,
  slopes: Float64Array,
  first: number,
  change: Model,
  p: number,
): void {
  const next = ROW;
  const stride = slopesAt(1, 0);
  for (let row = 0, at = first, i = p; row < series.length - 1; row++, at += stride, i += next)
    series[row] += slopes[at] * change[i] + slopes[at + next] * change[i + next];
}

/** The transpose of `addChanges`. */
function addSlopes(
  series: Float64Array,
  slopes: Float64Array,
  first: number,
  change: Model,
  p: number,
): void {
  const next = ROW;
  const stride = slopesAt(1, 0);
  for (let row = 0, at = first, i = p; row < series.length - 1; row++, at += stride, i += next) {
    change[i] += slopes[at] * series[row];
    change[i + next] += slopes[at + next] * series[row];
  }
}

/** ∫ dt/Qp from the first row to each row. */
export function lossTimesOf(model: Model, dt: number): Float64Array {
  const times = new Float64Array(model.length / ROW);
  for (let row = 1; row < times.length; row++) times[row] = times[row - 1] + dt * model[ROW * row + QP];
  return times;
}

const convolveTerms = (operator: Convolution, spikes: Spikes): Float64Array[] =>
  Array.from({ length: TERMS }, (_, term) => operator.apply(spikesOfTerm(spikes, term)));

function correlateTerms(operator: Convolution, terms: Terms): Spikes {
  const [first, second, third] = terms.map((trace, term) => operator.transpose(trace, term < 2 ? 2 : 1));
  return [first[0], second[0], third[0], first[1], second[1]];
}

/** Gives the function that models, and linearises about, any model of `count` rows. */
export function forwardModel({ wavelet, loss }: Physics, count: number): (model: Model) => Linearisation {
  const lossless = convolution(wavelet, count);
  return (model) => {
    const { spikes, slopes } = boundaries(model, wavelet.printed);
    const lossTimes = loss ? lossTimesOf(model, wavelet.dt) : undefined;
    const reflect = loss ? convolution(wavelet, count, lossTimes) : lossless;
    let fading: Convolution | undefined;
    const fade = (): Convolution =>
      (fading ??= convolution(lossDerivativeWavelet(wavelet), count, lossTimes));

    function apply(change: Model): Terms {
      const changes = spikes.map(() => new Float64Array(count));
      for (const [spike, p] of CAUSES) addChanges(changes[spike], slopes, slopesAt(0, spike) + p, change, p);
      const terms = convolveTerms(reflect, changes);
      if (!loss) return terms;
      const later = lossTimesOf(change, wavelet.dt);
      const faded = convolveTerms(
        fade(),
        spikes.map((series) => series.map((value, row) => value * later[row])),
      );
      terms.forEach((trace, term) => addScaled(trace, 1, faded[term]));
      return terms;
    }

    function transpose(terms: Terms): Model {
      const change = new Float64Array(model.length);
      const series = correlateTerms(reflect, terms);
      for (const [spike, p] of CAUSES) addSlopes(series[spike], slopes, slopesAt(0, spike) + p, change, p);
      if (!loss) return change;
      const faded = correlateTerms(fade(), terms);
      for (let row = count - 1, below = 0; row > 0; row--) {
        for (let spike = 0; spike < SPIKES; spike++) below += faded[spike][row] * spikes[spike][row];
        change[ROW * row + QP] += wavelet.dt * below;
      }
      return change;
    }
    return { terms: convolveTerms(reflect, spikes), spikes, slopes, lossTimes, apply, transpose };
  };
}
