import { expect, it } from "vitest";
import {
  interpolate,
  interpolateAll,
  interpolateLinearly,
  lagrangeWeights,
} from "../../src/signal/interpolation.js";
import { noise } from "../support/numbers.js";

it.each([0, 0.2, 0.5, 0.7])(
  "a sinusoid at %f of the Nyquist frequency is right to 0.1% between its samples",
  (share) => {
    const wave = (position) => Math.cos(Math.PI * share * position + 0.4);
    const samples = Array.from({ length: 60 }, (_, i) => wave(i));
    for (let at = 20; at < 40; at += 0.137)
      expect(Math.abs(interpolate(samples, at) - wave(at))).toBeLessThan(1e-3);
  },
);

it("whole positions give the samples themselves, and far ones zero", () => {
  const samples = noise(5);
  expect([...interpolateAll(samples, [0, 1, 4, -20, 1e12, NaN])]).toEqual([
    samples[0],
    samples[1],
    samples[4],
    0,
    0,
    0,
  ]);
});

it("linear interpolation holds its end values", () => {
  expect([-1, 0.5, 2, 9].map((at) => interpolateLinearly([0, 1, 3], [10, 20, 0], at))).toEqual([
    10, 15, 10, 0,
  ]);
});

it("Lagrange's weights of four nodes give a cubic and its slope exactly", () => {
  const { value, slope } = lagrangeWeights(3.3, 2, 4);
  const apply = (weights) => weights.reduce((sum, weight, k) => sum + weight * (2 + k) ** 3, 0);
  expect(apply(value)).toBeCloseTo(3.3 ** 3, 11);
  expect(apply(slope)).toBeCloseTo(3 * 3.3 ** 2, 11);
});
