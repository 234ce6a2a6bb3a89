/** Spikes to a trace: elastic contrasts convolved with the pulse, plus Q contrasts convolved with the pulse times g. */
import { modulus } from "../../math/complex.js";
import { largestMagnitude } from "../../math/vectors.js";
import { inverseRealFft, realFft, type ComplexArray } from "../../signal/fft/fft.js";
import {
  attenuated,
  lossRate,
  powerOf,
  qContrastPulse,
  transformSize,
  type WaveletSpectrum,
} from "./wavelet-spectrum.js";

/** The elastic spikes, and then the Q spikes if there are any. */
export type Spikes = readonly Float64Array[];

export interface Convolution {
  apply(spikes: Spikes): Float64Array;
  /** `kinds` is 1 for the elastic spikes alone, and 2 for both. */
  transpose(trace: Float64Array, kinds: number): Spikes;
}

/** One stationary part of the work: the share of each spike that it takes, and its two pulses. */
interface Node {
  readonly shares?: Float64Array;
  readonly pulses: readonly WaveletSpectrum[];
}

const LOSS_ACCURACY = 1e-7;

/** How many Chebyshev nodes follow exp(rate·T) across a range of T, at every frequency that the pulse has. */
function nodeCount(pulse: WaveletSpectrum, range: number): number {
  const power = powerOf(pulse);
  const strongest = largestMagnitude(power);
  let count = 1;
  for (let k = 1; k < power.length; k++) {
    const quarterTurn = (modulus(lossRate(pulse, k * pulse.step)) * range) / 4;
    let terms = 0;
    for (let error = Math.log((4 * power[k]) / strongest) / 2; error > Math.log(LOSS_ACCURACY);)
      error += Math.log(quarterTurn / ++terms);
    count = Math.max(count, terms);
  }
  return count;
}

/**
 * With loss each spike has a pulse of its own. That pulse is a smooth function of the loss time, so a polynomial
 * through a few fixed loss times gives it, and the work stays a few stationary convolutions.
 */
function lossNodes(pulse: WaveletSpectrum, lossTimes: Float64Array): Node[] {
  const low = lossTimes.reduce((least, each) => Math.min(least, each));
  const range = lossTimes.reduce((most, each) => Math.max(most, each)) - low;
  const count = nodeCount(pulse, range);
  const turns = Array.from({ length: count }, (_, k) => ((k + 0.5) * Math.PI) / count);
  const places = turns.map((turn) => low + (range * (1 + Math.cos(turn))) / 2);
  // Lagrange's polynomials in barycentric form.
  const terms = turns.map((turn, k) =>
    lossTimes.map((time) => ((k % 2 ? -1 : 1) * Math.sin(turn)) / (time - places[k] || 1e-100)),
  );
  const totals = lossTimes.map((_, row) => terms.reduce((sum, term) => sum + term[row], 0));
  const both = [pulse, qContrastPulse(pulse)];
  return places.map((place, k) => ({
    shares: terms[k].map((term, row) => term / totals[row]),
    pulses: both.map((each) => attenuated(each, place)),
  }));
}

/** sum += a·b, with b conjugated if `sign` is −1. */
function addProduct(sum: ComplexArray, a: ComplexArray, b: ComplexArray, sign: number): ComplexArray {
  for (let k = 0; k < sum.re.length; k++) {
    sum.re[k] += a.re[k] * b.re[k] - sign * a.im[k] * b.im[k];
    sum.im[k] += a.im[k] * b.re[k] + sign * a.re[k] * b.im[k];
  }
  return sum;
}

/** For traces of `count` samples. `lossTimes` is ∫ dt/Qp down to each spike. */
export function convolution(pulse: WaveletSpectrum, count: number, lossTimes?: Float64Array): Convolution {
  const size = transformSize(pulse);
  const nodes = lossTimes ? lossNodes(pulse, lossTimes) : [{ pulses: [pulse, qContrastPulse(pulse)] }];
  const sum = { re: new Float64Array(size / 2 + 1), im: new Float64Array(size / 2 + 1) };
  const cleared = (): ComplexArray => ({ re: sum.re.fill(0), im: sum.im.fill(0) });
  const share = new Float64Array(count);
  return {
    apply(spikes) {
      cleared();
      for (const { shares, pulses } of nodes) {
        spikes.forEach((series, kind) => {
          if (shares) for (let row = 0; row < count; row++) share[row] = shares[row] * series[row];
          addProduct(sum, realFft(shares ? share : series, size), pulses[kind], 1);
        });
      }
      return inverseRealFft(sum).subarray(0, count);
    },
    transpose(trace, kinds) {
      const spectrum = realFft(trace, size);
      return Array.from({ length: kinds }, (_, kind) => {
        const series = new Float64Array(count);
        for (const { shares, pulses } of nodes) {
          const part = inverseRealFft(addProduct(cleared(), spectrum, pulses[kind], -1));
          for (let row = 0; row < count; row++) series[row] += shares ? shares[row] * part[row] : part[row];
        }
        return series;
      });
    },
  };
}
