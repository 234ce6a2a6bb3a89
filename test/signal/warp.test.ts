import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { dominantPeriod } from "../../src/signal/period.js";
import { findShifts } from "../../src/signal/warp/shifts.js";
import { localSimilarity } from "../../src/signal/warp/similarity.js";
import { applyShifts, applyShiftsAdjoint, inverseShifts } from "../../src/signal/warp/warp.js";
import { ricker } from "../../src/signal/wavelets.js";
import { dotTestError } from "../support/dot-test.js";
import { dot, noise, relativeError } from "../support/numbers.js";

/** Random reflections, evaluated exactly at t and at t − s(t). Times are in periods of the Ricker. */
function pair({ samplesPerPeriod, noiseLevel = 0, seed = 1, periods = 50 }) {
  const random = seededRandom(seed);
  const wavelet = ricker(1);
  const events = Array.from({ length: 3 * periods }, () => [periods * random.uniform(), random.gaussian()]);
  const signal = (t) =>
    events.reduce((sum, [time, size]) => (Math.abs(t - time) < 2 ? sum + size * wavelet(t - time) : sum), 0);
  const dt = 1 / samplesPerPeriod;
  const times = Float32Array.from({ length: Math.round(periods / dt) }, (_, i) => i * dt);
  const shifts = times.map((t) => 0.5 + Math.sin(t / 9 + seed));
  const input = times.map(signal);
  const level = noiseLevel * Math.sqrt(dot(input, input) / input.length);
  const target = times.map(
    (t, i) => (1 + 0.4 * Math.sin(t / 7)) * signal(t - shifts[i]) + level * random.gaussian(),
  );
  return { input, target, shifts, dt, length: times.length };
}
const inner = (values) => values.subarray(Math.round(0.08 * values.length), Math.round(0.92 * values.length));
const rms = (a, b) => Math.sqrt(a.reduce((sum, value, i) => sum + (value - b[i]) ** 2, 0) / a.length);

describe("applying shifts", () => {
  it("has an exact adjoint, even where shifts fold time or leave the trace", () => {
    const shifts = noise(600, 5).map((value) => 0.3 * value);
    const warp = {
      forward: (samples) => applyShifts(samples, shifts, 200, 0.002),
      adjoint: (samples) => applyShiftsAdjoint(samples, shifts, 200, 0.002),
    };
    expect(dotTestError(warp, 600)).toBeLessThan(1e-6);
  });

  it("a positive shift delays", () => {
    expect([...applyShifts(Float32Array.of(0, 1, 0, 0), Array(4).fill(0.5), 4, 0.25)]).toEqual([0, 0, 0, 1]);
  });

  it("is undone by the inverse map and not by the negated shifts", () => {
    const { input, shifts, length, dt } = pair({ samplesPerPeriod: 20 });
    const back = (others) =>
      relativeError(
        inner(applyShifts(applyShifts(input, shifts, length, dt), others, length, dt)),
        inner(input),
      );
    expect(back(inverseShifts(shifts, length, dt))).toBeLessThan(0.002);
    expect(back(shifts.map((shift) => -shift))).toBeGreaterThan(0.2);
  });
});

describe("finding shifts", () => {
  it.each([
    [6, 0, 0.004],
    [10, 0.1, 0.008],
    [20, 0.1, 0.006],
    [80, 0.1, 0.005],
    [20, 0.5, 0.02],
  ])(
    "at %d samples a period and noise of %d, shifts of 1.5 periods are right to %d periods",
    (samplesPerPeriod, noiseLevel, limit) => {
      for (const seed of [1, 2, 3]) {
        const { input, target, shifts, length, dt } = pair({ samplesPerPeriod, noiseLevel, seed });
        expect(
          rms(inner(findShifts(target, input, { length, dt, maxShift: 2 })), inner(shifts)),
        ).toBeLessThan(limit);
      }
    },
  );

  it("a faint late arrival gets its own shift, and a dead trace none", () => {
    const wavelet = ricker(30);
    const trace = (early, late) =>
      Array.from({ length: 800 }, (_, i) => wavelet(i / 1000 - early) + 0.05 * wavelet(i / 1000 - late));
    const [target, input] = [trace(0.21, 0.63), trace(0.2, 0.6)].map((live) =>
      Float32Array.from([...live, ...Array(800).fill(0)], (v) => 1e-20 * v),
    );
    const shifts = findShifts(target, input, { length: 800, dt: 0.001, maxShift: 0.05 });
    expect(Math.abs(shifts[210] - 0.01)).toBeLessThan(3e-4);
    expect(Math.abs(shifts[630] - 0.03)).toBeLessThan(3e-4);
    expect(shifts.subarray(800).every((shift) => shift === 0)).toBe(true);
  });

  it("neighbouring traces together beat noise that each alone cannot", () => {
    const { input, shifts, length, dt, target } = pair({ samplesPerPeriod: 12 });
    const random = seededRandom(5);
    const repeat = (trace, level) =>
      Float32Array.from({ length: 12 * length }, (_, i) => trace[i % length] + level * random.gaussian());
    const [targets, inputs, truth] = [repeat(target, 1), repeat(input, 0), repeat(shifts, 0)];
    const error = (traceRadius) => {
      const found = findShifts(targets, inputs, { length, dt, maxShift: 2, traceRadius });
      return rms(inner(found.subarray(5 * length, 6 * length)), inner(truth.subarray(0, length)));
    };
    expect(error(6)).toBeLessThan(0.8 * error(1));
  });
});

describe("local similarity", () => {
  const { input, length } = pair({ samplesPerPeriod: 20 });
  const settings = { length, radius: 40, traceRadius: 1, iterations: 50, scale: "signed" } as const;

  it("is 1 for a scaled copy and −1 where the polarity is reversed", () => {
    const similarity = localSimilarity(
      input,
      input.map((value, i) => (i < 500 ? 3 : -0.5) * value),
      settings,
    );
    expect(similarity[200]).toBeGreaterThan(0.97);
    expect(similarity[800]).toBeLessThan(-0.97);
  });

  it("is near 0 for unrelated traces", () => {
    const similarity = localSimilarity(input, pair({ samplesPerPeriod: 20, seed: 2 }).input, settings);
    expect(Math.abs(similarity.reduce((sum, value) => sum + value) / length)).toBeLessThan(0.2);
  });
});

it("white noise does not move the dominant period", () => {
  for (const noiseLevel of [0, 1]) {
    const { input, length } = pair({ samplesPerPeriod: 25, periods: 200 });
    const random = seededRandom(9);
    const noisy = input.map((value) => value + noiseLevel * random.gaussian());
    expect(Math.abs(dominantPeriod(noisy, length) / 25 - 1)).toBeLessThan(0.099);
  }
});
