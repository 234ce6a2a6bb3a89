/** Exact seismograms of a line source near one flat boundary, by summing plane waves at complex frequencies (Bouchon's method). */
import {
  complex,
  exponential,
  minus,
  over,
  plus,
  polar,
  scaled,
  squareRoot,
  times,
} from "../../src/math/complex.js";
import { inverseRealFft } from "../../src/signal/fft/fft.js";

const real = (value) => complex(value, 0);
const fade = (nu, distance) => exponential(scaled(nu, -distance));

/** ρ·v² under Kjartansson's law, with that real part at f0. `s` is the Laplace variable iω. */
export function modulus(rho, velocity, q, f0, s) {
  const gamma = Math.atan(1 / q) / Math.PI;
  const size = (Math.hypot(s.re, s.im) / (2 * Math.PI * f0)) ** (2 * gamma) / Math.cos(Math.PI * gamma);
  return polar(rho * velocity ** 2 * size, 2 * gamma * Math.atan2(s.im, s.re));
}

/**
 * The responses to a Ricker at several places. `kernel(s)` gives a function from the horizontal wavenumber to one value
 * for each place, which goes with cos(kx), or with sin(kx) if the place is `odd`.
 */
export function seismograms({ frequency, dt, nt, slowest, fastest }, places, kernel) {
  const size = 2 ** Math.ceil(Math.log2(2 * nt));
  const damping = 7 / (size * dt);
  const dk = (2 * Math.PI) / (Math.max(...places.map(({ x }) => Math.abs(x))) + 1.5 * fastest * size * dt);
  const spectra = places.map(() => ({
    re: new Float64Array(size / 2 + 1),
    im: new Float64Array(size / 2 + 1),
  }));
  const w0 = 2 * Math.PI * frequency;
  for (let i = 0; i <= size / 2 && i / (size * dt) < 4 * frequency; i++) {
    const s = complex(damping, (2 * Math.PI * i) / (size * dt));
    const ratio = scaled(times(s, s), w0 ** -2);
    const ricker = times(
      scaled(ratio, (-4 * Math.sqrt(Math.PI)) / w0),
      exponential(minus(ratio, scaled(s, 1.5 / frequency))),
    );
    const response = kernel(s);
    const cut = (2 * Math.max(s.im, w0)) / slowest;
    for (let k = 0; k < 1.5 * cut; k += dk) {
      const weight = scaled(ricker, ((k ? 1 : 0.5) * Math.exp(-((k / cut) ** 12)) * dk) / Math.PI / dt);
      response(k).forEach((value, place) => {
        const { x, odd } = places[place];
        const { re, im } = scaled(times(value, weight), odd ? Math.sin(k * x) : Math.cos(k * x));
        spectra[place].re[i] += re;
        spectra[place].im[i] += im;
      });
    }
  }
  return spectra.map((spectrum) =>
    inverseRealFft(spectrum)
      .slice(0, nt)
      .map((value, i) => value * Math.exp(damping * i * dt)),
  );
}

/** The response at offset x, for a kernel that gives one value and is even. */
export const seismogram = ({ x, ...run }, kernel) =>
  seismograms(run, [{ x }], (s) => {
    const response = kernel(s);
    return (k) => [response(k)];
  })[0];

/** The vertical wavenumbers and Rayleigh's function of a solid. */
function solidAt({ rho, vp, vs, qp = Infinity, qs = Infinity }, f0, s) {
  const mu = modulus(rho, vs, qs, f0, s);
  const [p2, s2] = [modulus(rho, vp, qp, f0, s), mu].map((stiffness) =>
    over(scaled(times(s, s), rho), stiffness),
  );
  return (k) => {
    const [nuP, nuS] = [p2, s2].map((squared) => squareRoot(plus(squared, real(k * k))));
    const bend = plus(s2, real(2 * k * k));
    return { mu, s2, nuP, nuS, bend, rayleigh: minus(times(bend, bend), scaled(times(nuP, nuS), 4 * k * k)) };
  };
}

/** Lamb's problem: vz at a depth, from a vertical force on the free surface. */
export const lamb = (solid, f0, depth) => (s) => {
  const at = solidAt(solid, f0, s);
  return (k) => {
    const { mu, nuP, nuS, bend, rayleigh } = at(k);
    return over(
      times(times(s, nuP), minus(times(bend, fade(nuP, depth)), scaled(fade(nuS, depth), 2 * k * k))),
      times(mu, rayleigh),
    );
  };
};

/** Pressure from an explosion in a fluid, after a vertical path. With `below`, it is the reflection from that solid. */
export const fluidWave =
  ({ rho, vp, qp = Infinity }, f0, path, below = undefined) =>
  (s) => {
    const slowness2 = over(real(rho), modulus(rho, vp, qp, f0, s));
    const at = below && solidAt(below, f0, s);
    return (k) => {
      const nu = squareRoot(plus(times(times(s, s), slowness2), real(k * k)));
      const direct = over(times(times(s, slowness2), fade(nu, path)), scaled(nu, 2));
      if (!at) return direct;
      const { s2, nuP, rayleigh } = at(k);
      const [hard, soft] = [scaled(over(times(rayleigh, nu), times(s2, s2)), below.rho), scaled(nuP, rho)];
      return times(direct, over(minus(hard, soft), plus(hard, soft)));
    };
  };
