/**
 * Compares pressure traces from an explosion in a uniform fluid with the exact solution for Kjartansson's law, and
 * fails beyond 2%. Arguments: FILE VP Q REFERENCE_FREQUENCY RICKER.
 */
import { openDataset } from "../../formats/read.js";
import { positionsOf } from "../../src/data/traces/geometry.js";
import { collect, traceOf, type Traces } from "../../src/data/traces/traces.js";
import { kjartanssonGamma } from "../../src/earth/q-law.js";
import {
  complex,
  exponential,
  over,
  plus,
  polar,
  scaled,
  squareRoot,
  times,
  type Complex,
} from "../../src/math/complex.js";
import { dot } from "../../src/math/vectors.js";
import { fftFrequencies, fftSize, inverseRealFft, realFft } from "../../src/signal/fft/fft.js";
import { rickerWavelet } from "../../src/signal/wavelets.js";

/** H₀⁽²⁾(z) = √2 / (π √z) · exp(−i(z − π/4)) ∫ exp(−s²) / √(1 − is²/2z) ds, over the whole real line. */
function hankel(z: Complex): Complex {
  const step = 0.02;
  let integral = complex(0, 0);
  for (let s = -6; s <= 6; s += step) {
    const root = squareRoot(plus(complex(1, 0), over(complex(0, (-s * s) / 2), z)));
    integral = plus(integral, over(complex(step * Math.exp(-s * s), 0), root));
  }
  return scaled(
    over(times(exponential(complex(z.im, Math.PI / 4 - z.re)), integral), squareRoot(z)),
    Math.SQRT2 / Math.PI,
  );
}

const [vp, q, referenceFrequency, peak] = process.argv.slice(3).map(Number);
const gather = await collect((await openDataset(process.argv[2], { warn: console.warn })).value as Traces);
const size = fftSize(8 * gather.time.count);
const wavelet = realFft(rickerWavelet(peak, gather.time).samples, size);
const gamma = kjartanssonGamma(1 / q);

const errors = Array.from(positionsOf(gather).offset, (distance, i) => {
  // The pressure is (ω / 4c²) H₀⁽²⁾(ωr/c) times the wavelet. vp² is the real part of c² at the reference frequency.
  const spectrum = Array.from(fftFrequencies(size, gather.time.step), (frequency, k) => {
    if (frequency === 0 || frequency > 5 * peak) return complex(0, 0);
    const velocity = polar(
      (vp / Math.sqrt(Math.cos(Math.PI * gamma))) * (frequency / referenceFrequency) ** gamma,
      (Math.PI * gamma) / 2,
    );
    const wavenumber = over(complex(2 * Math.PI * frequency, 0), velocity);
    return times(
      over(times(wavenumber, hankel(scaled(wavenumber, distance))), scaled(velocity, 4)),
      complex(wavelet.re[k], wavelet.im[k]),
    );
  });
  const exact = inverseRealFft({
    re: Float64Array.from(spectrum, ({ re }) => re),
    im: Float64Array.from(spectrum, ({ im }) => im),
  }).subarray(0, gather.time.count);
  const difference = exact.map((value, j) => traceOf(gather, i)[j] - value);
  return Math.sqrt(dot(difference, difference) / dot(exact, exact));
});
console.log(`  Q = ${q}: ${errors.map((error) => `${(100 * error).toFixed(2)}%`).join(", ")}`);
if (!errors.every((error) => error <= 0.02)) process.exitCode = 1;
