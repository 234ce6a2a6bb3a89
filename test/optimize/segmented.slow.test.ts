import fc from "fast-check";
import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { fitAt, fitSegments } from "../../src/optimize/segmented.js";

const SETTINGS = { segments: "auto", maxSegments: 15, throughOrigin: false, knownErrors: false } as const;

function sample({ count, breaks, slopes, sigma, seed = 1, intercept = 1 }) {
  const random = seededRandom(seed);
  const x = Float64Array.from({ length: count }, () => 10 * random.uniform());
  const line = (at) =>
    slopes.reduce(
      (y, slope, k) => y + slope * Math.max(0, Math.min(at, breaks[k] ?? Infinity) - (breaks[k - 1] ?? 0)),
      intercept,
    );
  return { x, y: x.map((at) => line(at) + sigma * random.gaussian()), weight: x.map(() => 1) };
}
const THREE_BREAKS = { breaks: [2.6, 5.15, 7.7], slopes: [0.5, 2, -1, 0.4] };

it("exact data give their own count, breaks and slopes, whatever the units and the origin", () => {
  const { x, y, weight } = sample({ count: 40, ...THREE_BREAKS, sigma: 0 });
  const fit = fitSegments(
    { x: x.map((at) => 1e6 + 1e3 * at), y: y.map((value) => 5e-4 + 1e-9 * value), weight },
    SETTINGS,
  );
  expect(fit.breaks).toHaveLength(3);
  fit.breaks.forEach((place, k) => expect((place - 1e6) / 1e3).toBeCloseTo(THREE_BREAKS.breaks[k], 5));
  fit.slopes.forEach((slope, k) => expect(slope * 1e12).toBeCloseTo(THREE_BREAKS.slopes[k], 5));
});

it("no pair of breaks on a fine grid fits weighted noise better", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1e6 }), fc.boolean(), (seed, throughOrigin) => {
      const random = seededRandom(seed);
      const x = Float64Array.from({ length: 10 }, (_, k) => k + 0.2 + 0.6 * random.uniform());
      const points = { x, y: x.map(() => random.gaussian()), weight: x.map(() => 0.2 + random.uniform()) };
      const settings = { ...SETTINGS, segments: 3, throughOrigin };
      const grid = [...x, ...Array.from({ length: 28 }, (_, k) => x[0] + 0.013 + k / 3)].filter(
        (at) => at > x[0] && at < x[9],
      );
      const costs = grid.flatMap((a) =>
        grid
          .filter((b) => b > a)
          .map(
            (b) =>
              fitAt(points, [throughOrigin ? 0 : x[0], a, b, x[9]], settings)?.residualSumOfSquares ??
              Infinity,
          ),
      );
      expect(fitSegments(points, settings).residualSumOfSquares).toBeLessThan(
        Math.min(...costs) * (1 + 1e-6),
      );
    }),
    { numRuns: 15 },
  );
});

it("the count is found, and the standard errors cover the truth about two times in three", () => {
  let [right, covered, total] = [0, 0, 0];
  for (let seed = 1; seed <= 40; seed++) {
    const fit = fitSegments(sample({ count: 80, ...THREE_BREAKS, sigma: 0.12, seed }), {
      ...SETTINGS,
      candidates: 40,
    });
    if (fit.breaks.length !== 3) continue;
    right++;
    const misses = [
      ...fit.breaks.map((place, k) => (place - THREE_BREAKS.breaks[k]) / fit.breakErrors[k]),
      ...fit.slopes.map((slope, k) => (slope - THREE_BREAKS.slopes[k]) / fit.slopeErrors[k]),
      (fit.intercept - 1) / fit.interceptError,
    ];
    covered += misses.filter((miss) => Math.abs(miss) < 1).length;
    total += misses.length;
  }
  expect(right).toBeGreaterThanOrEqual(37);
  expect(Math.abs(covered / total - 0.68)).toBeLessThan(0.1);
});

it("a straight line in noise is nearly always one segment, and a zigzag all of its own", () => {
  const settings = { ...SETTINGS, candidates: 60 };
  const lines = Array.from({ length: 20 }, (_, seed) =>
    fitSegments(sample({ count: 300, breaks: [], slopes: [2], sigma: 1, seed }), settings),
  );
  expect(lines.filter(({ breaks }) => breaks.length === 0).length).toBeGreaterThanOrEqual(19);
  const zigzag = { breaks: [1, 2, 3, 4, 5, 6, 7, 8, 9], slopes: [1, -1, 1, -1, 1, -1, 1, -1, 1, -1] };
  expect(fitSegments(sample({ count: 300, ...zigzag, sigma: 0.03 }), settings).breaks).toHaveLength(9);
});

it("a fit through the origin has no intercept, and a weight counts as a repeated point", () => {
  const { x, y, weight } = sample({ count: 12, breaks: [5], slopes: [1, 3], sigma: 0.3 });
  const settings = { ...SETTINGS, segments: 2, throughOrigin: true };
  const weighted = fitSegments({ x, y, weight: weight.with(3, 2) }, settings);
  const repeated = fitSegments(
    { x: Float64Array.of(...x, x[3]), y: Float64Array.of(...y, y[3]), weight: Float64Array.of(...weight, 1) },
    settings,
  );
  expect(weighted.intercept).toBe(0);
  expect(weighted.breaks[0]).toBeCloseTo(repeated.breaks[0], 5);
});

it("three places cannot carry two segments", () => {
  const x = Float64Array.of(1, 1, 2, 3);
  expect(fitSegments({ x, y: x, weight: x }, { ...SETTINGS, segments: 2 })).toBeUndefined();
});
