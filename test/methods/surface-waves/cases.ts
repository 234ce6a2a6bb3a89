/** Hammer lines over flat layers, made from the modes' wavenumbers. */
import { tracesFrom } from "../../../src/data/traces/traces.js";
import { seededRandom } from "../../../src/math/random.js";
import { largestMagnitude } from "../../../src/math/vectors.js";
import { silent } from "../../../src/messages/reporter.js";
import { measureDispersion } from "../../../src/methods/surface-waves/curve/measure.js";
import { fundamentalMode } from "../../../src/methods/surface-waves/layers/rayleigh.js";
import { fftFrequencies, inverseRealFft } from "../../../src/signal/fft/fft.js";

export const REFERENCE = 25;

/** From rows of top, vp, vs, rho and one Q for P and S. */
export const layersFrom = (rows) =>
  rows.map(([top, vp, vs, rho, q = Infinity]) => ({ top, vp, vs, rho, inverseQp: 1 / q, inverseQs: 1 / q }));

export const SOIL = layersFrom([
  [0, 320, 160, 1900, 12],
  [3, 440, 220, 1900, 20],
  [8, 640, 320, 1900, 35],
]);

/** Two to four layers, each up to half as fast again as the last, with any Q from 10 to 50. */
export function randomLayers(seed) {
  const { uniform } = seededRandom(seed, 1);
  let [top, vs] = [0, 140 + 60 * uniform()];
  return layersFrom(
    Array.from({ length: 2 + Math.floor(3 * uniform()) }, () => {
      const row = [top, 2 * vs, vs, 1900, 10 * 5 ** uniform()];
      [top, vs] = [top + 1.5 + 4 * uniform(), vs * (1.1 + 0.4 * uniform())];
      return row;
    }),
  );
}

/** The wavenumber at any frequency. */
export function wavenumbersOf(layers) {
  const known = new Map();
  let last;
  return (f) => {
    if (!known.has(f)) known.set(f, (last = fundamentalMode(layers, f, REFERENCE, last).wavenumber));
    return known.get(f);
  };
}

export const BOTH_ENDS = [-5, -10, -20, 57.5, 62.5, 72.5];
const [DT, SIZE] = [0.004, 256];

/**
 * Every blow has its own wavelet and trigger, and every geophone its own gain. Noise is `decibels` below each trace's
 * peak. `waves` are [amplitude, wavenumber at a frequency], and `spoil` may change each trace and its headers.
 */
export function hammerLine(waves, seed, options = {}) {
  const {
    shots = BOTH_ENDS,
    count = 36,
    spacing = 1.5,
    decibels = 43,
    trend = 0,
    samples = SIZE,
    spoil,
  } = options;
  const { uniform, gaussian } = seededRandom(seed);
  const gains = Array.from({ length: count }, (_, j) => Math.exp(0.25 * gaussian() + trend * j * spacing));
  const frequencies = fftFrequencies(SIZE, DT);
  const gathers = shots.map((sx, shot) => {
    const [size, peak, skew, delay] = [
      0.5 + 1.5 * uniform(),
      26 + 8 * uniform(),
      2 * uniform() - 1,
      0.05 + 0.03 * uniform(),
    ];
    const column = (value) => Float64Array.from(gains, (_, j) => value(j));
    const headers = {
      fldr: column(() => shot + 1),
      tracf: column((j) => j + 1),
      trid: column(() => 12),
      sx: column(() => sx),
      gx: column((j) => j * spacing),
    };
    const all = new Float32Array(count * samples);
    gains.forEach((gain, j) => {
      const r = Math.abs(j * spacing - sx);
      const [re, im] = [new Float64Array(frequencies.length), new Float64Array(frequencies.length)];
      frequencies.forEach((f, i) => {
        if (f < 2 || f > 100) return;
        for (const [share, wavenumberAt] of waves) {
          const k = wavenumberAt(f);
          const amplitude =
            (share * gain * size * (f / peak) ** 2 * Math.exp(k.im * r - (f / peak) ** 2)) / Math.sqrt(r);
          const phase = -k.re * r - 2 * Math.PI * f * delay - skew;
          re[i] += amplitude * Math.cos(phase);
          im[i] += amplitude * Math.sin(phase);
        }
      });
      const clean = inverseRealFft({ re, im }).subarray(0, samples);
      const deviation = (largestMagnitude(clean) || 1) * 10 ** (-decibels / 20);
      const trace = clean.map((value) => value + deviation * gaussian());
      spoil?.(trace, shot, j, headers);
      all.set(trace, j * samples);
    });
    return { count, samples: all, headers };
  });
  return tracesFrom({ count: samples, step: DT, first: 0 }, gathers, "line");
}

export const measure = (line, settings = {}, reporter = silent) =>
  measureDispersion(line, { band: [10, 50], velocities: [80, 600], step: 2, ...settings }, reporter);

/** What a point of the curve should hold. */
export function truthAt(wavenumberAt, f) {
  const k = wavenumberAt(f);
  const group = (2 * Math.PI * 0.02) / (wavenumberAt(f + 0.01).re - wavenumberAt(f - 0.01).re);
  return { velocity: (2 * Math.PI * f) / k.re, alpha: -k.im, inverseQ: (-k.im * group) / (Math.PI * f) };
}

/** The mean of a layer's value between two depths. */
export const meanBetween = (layers, from, to, value) =>
  layers.reduce(
    (sum, layer, i) =>
      sum +
      Math.max(0, Math.min(to, layers[i + 1]?.top ?? Infinity) - Math.max(from, layer.top)) * value(layer),
    0,
  ) /
  (to - from);

/** The shares of these errors, in deviations, that lie within one and two. */
export const sharesWithin = (scores) =>
  [1, 2].map((limit) => scores.filter((z) => Math.abs(z) <= limit).length / scores.length);
