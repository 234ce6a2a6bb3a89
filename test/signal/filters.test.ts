import { expect, it } from "vitest";
import { minimumPhaseFilter, selfAdjointFilter, zeroPhaseFilter } from "../../src/signal/butterworth.js";
import { muteWeights, zoneBeside } from "../../src/signal/mute.js";
import { resampler } from "../../src/signal/resampling.js";
import { dot, noise, relativeError } from "../support/numbers.js";

/** The response to a spike in the middle of a trace, as a function of frequency. */
function responseOf(design, band, dt, length = 4001) {
  const middle = length >> 1;
  const trace = new Float32Array(length).fill(1, middle, middle + 1);
  design(band, length, dt)(trace);
  const sum = (wave, frequency) =>
    trace.reduce((total, u, i) => total + u * wave(-2 * Math.PI * frequency * (i - middle) * dt), 0);
  return { trace, at: (frequency) => ({ re: sum(Math.cos, frequency), im: sum(Math.sin, frequency) }) };
}

it.each([
  [10, 40, 3],
  [20, 24, 4],
  [5, 120, 1],
  [30, 60, 12],
  [80, 124, 4],
])(
  "a zero-phase band of %f to %f Hz with %i poles has half amplitude at both corners",
  (low, high, poles) => {
    const { at } = responseOf(zeroPhaseFilter, { low, high, poles }, 0.004);
    for (const corner of [low, high])
      expect(Math.hypot(at(corner).re - 0.5, at(corner).im)).toBeLessThan(1e-5);
  },
);

it("a 1 Hz low cut at 0.125 ms keeps Butterworth's response in single precision", () => {
  const { at } = responseOf(zeroPhaseFilter, { low: 1, poles: 4 }, 0.000125, 100001);
  for (const frequency of [0.5, 1, 2]) expect(at(frequency).re).toBeCloseTo(1 / (1 + frequency ** -8), 4);
});

it("a minimum-phase filter is causal and has half the power at its corner", () => {
  const { trace, at } = responseOf(minimumPhaseFilter, { high: 30, poles: 5 }, 0.002);
  expect(trace.subarray(0, 2000).some(Boolean)).toBe(false);
  expect(at(30).re ** 2 + at(30).im ** 2).toBeCloseTo(0.5, 5);
});

it("a notch removes its frequency, halves it a half-width away and leaves the rest", () => {
  const { at } = responseOf(zeroPhaseFilter, { poles: 3, notches: [50, 100], notchWidth: 2 }, 0.004);
  for (const [frequency, gain] of [
    [50, 0],
    [100, 0],
    [49, 0.5],
    [101, 0.5],
    [10, 1],
  ])
    expect(at(frequency).re).toBeCloseTo(gain, 1);
  expect(Math.abs(at(50).re)).toBeLessThan(1e-6);
});

it("the self-adjoint filter passes the dot test, on any number of traces", () => {
  const filter = selfAdjointFilter({ low: 5, high: 40, poles: 4 }, 131, 0.004);
  const [a, b, filteredA, filteredB] = [1, 2, 1, 2].map((seed) => noise(11 * 131, seed));
  [filteredA, filteredB].forEach(filter);
  expect(dot(filteredA, b) / dot(a, filteredB)).toBeCloseTo(1, 4);
  const alone = a.slice(10 * 131);
  filter(alone);
  expect(alone).toEqual(filteredA.slice(10 * 131));
});

it("a mute is zero up to its time, a half in mid-ramp and one from the ramp's end", () => {
  const weights = muteWeights(
    { count: 6, step: 0.1, first: 1 },
    [zoneBeside(1.1), zoneBeside(1.4, true), zoneBeside(9), zoneBeside(0, true)],
    0.2,
  );
  expect(relativeError(weights, [0, 0, 0.5, 1, 1, 1, 1, 1, 1, 0.5, 0, 0, ...Array(12).fill(0)])).toBeLessThan(
    1e-7,
  );
});

it.each([
  [0.001, 95, 1],
  [0.003, 95, 1],
  [0.008, 48, 1],
  [0.008, 63, 0],
  [0.011, 46, 0],
])("resampled from 4 ms to %f s, %f Hz has the amplitude %i", (step, frequency, gain) => {
  const from = { count: 500, step: 0.004, first: 0 };
  const to = { count: 70, step, first: 0.5013 };
  const wave = (axis) =>
    Float32Array.from({ length: axis.count }, (_, i) =>
      Math.sin(2 * Math.PI * frequency * (axis.first + i * axis.step)),
    );
  const exact = wave(to);
  resampler(
    from,
    to,
  )(wave(from)).forEach((value, i) => expect(Math.abs(value - gain * exact[i])).toBeLessThan(1e-3));
});
