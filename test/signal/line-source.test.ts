import { expect, it } from "vitest";
import { toLineSource } from "../../src/signal/line-source.js";
import { ricker } from "../../src/signal/wavelets.js";
import { relativeError } from "../support/numbers.js";

const time = { count: 700, step: 0.001, first: 0 };
const [VELOCITY, PEAK] = [1500, 0.05];
const wavelet = (t) => ricker(30)(t - PEAK);
const trace = (at) => Float32Array.from({ length: time.count }, (_, i) => at(i * time.step));

const point = (r) => trace((t) => wavelet(t - r / VELOCITY) / (4 * Math.PI * r));
/** The exact 2D solution, ∫ w(t − (r/v)·cosh θ) dθ / 2π. */
const line = (r) =>
  trace((t) => {
    let sum = 0;
    for (let angle = 0.001; (r / VELOCITY) * Math.cosh(angle) < t; angle += 0.002)
      sum += wavelet(t - (r / VELOCITY) * Math.cosh(angle));
    return (sum * 0.002) / (2 * Math.PI);
  });

const error = (r, spreading) => relativeError(toLineSource(point(r), time, [r], [PEAK], spreading), line(r));

it("a point source's exact 3D wave becomes the exact 2D one, with an error that falls as 1/(8·k·r)", () => {
  const spreading = { method: "single-velocity", velocity: VELOCITY };
  expect(error(50, spreading)).toBeLessThan(0.035);
  expect(error(500, spreading)).toBeLessThan(0.004);
});

it("ten wavelengths out, the corrections that take distance or speed from the time are within 3%", () => {
  expect(error(500, { method: "direct" })).toBeLessThan(0.03);
  expect(error(500, { method: "reflected", velocity: VELOCITY })).toBeLessThan(0.03);
});
