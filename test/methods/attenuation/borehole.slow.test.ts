import { describe, expect, it } from "vitest";
import { silent } from "../../../src/messages/reporter.js";
import { estimateFromVsp } from "../../../src/methods/attenuation/vsp.js";
import {
  coloured,
  evenly,
  humming,
  noisy,
  recordOf,
  REFLECTORS,
  ROCKS,
  threeComponents,
  trialCases,
  wellShot,
} from "./wells.js";

const TOPS = ROCKS.map(([top]) => top);
const shot = (settings = {}) =>
  wellShot({ depths: evenly(100, 25, 45), peak: 25, dt: 0.004, count: 260, ...settings });
const withHeaders = (levels, change) =>
  levels.map((level, i) => ({ ...level, headers: { ...level.headers, ...change(i) } }));

async function estimate(levels, settings = {}) {
  const warnings = [];
  const reporter = { ...silent, warn: (text) => warnings.push(text) };
  const { intervals } = await estimateFromVsp(
    recordOf(levels),
    { method: "ratio", layers: TOPS, ...settings },
    reporter,
  );
  const worst = Math.max(...intervals.map(({ inverseQ }, k) => Math.abs(1 / inverseQ / ROCKS[k]?.[2] - 1)));
  return { intervals, worst, warnings: warnings.join("\n") };
}

describe("interval Q", () => {
  const graded = evenly(0, 10, 130).map((z) => [z, 1800 + z, ROCKS.findLast(([top]) => top <= z)[2]]);
  const reversed = (level, i) => (i % 4 ? level : { ...level, trace: level.trace.map((value) => -value) });

  it.each([
    ["a source 600 m from the well", 0.02, () => shot({ source: [600, 0] })],
    ["an offset source over a velocity gradient", 0.08, () => shot({ source: [800, 0], rocks: graded })],
    [
      "a deviated well",
      0.02,
      () => shot({ source: [-300, 0], wellX: (z) => Math.max(0, z - 300) ** 2 / 1000 }),
    ],
    ["a source below and to one side", 0.02, () => shot({ source: [300, 1500] })],
    [
      "shots of other spectra and delays",
      0.02,
      () => [...shot(), ...shot({ peak: 35, delay: 0.15, source: [400, 0], fldr: 2 })],
    ],
    ["two shots under one fldr", 0.02, () => [...shot(), ...shot({ peak: 35 })]],
    ["one fldr for each level", 0.02, () => withHeaders(shot(), (fldr) => ({ fldr }))],
    ["three components of a turning tool", 0.02, () => threeComponents(shot({ source: [600, 0] }), 1)],
    ["geophones wired in reverse", 0.02, () => shot().map(reversed)],
    ["hum as strong as the arrivals", 0.02, () => humming(shot(), 59.7, 1, 1)],
    [
      "a constant as large as the deepest arrival",
      0.02,
      () => shot().map((level) => ({ ...level, trace: level.trace.map((value) => value + 0.5) })),
    ],
    ["strong reflections", 0.05, () => shot({ reflectors: REFLECTORS })],
  ])("is right for %s, within %d", async (_, limit, levels) => {
    expect((await estimate(levels())).worst).toBeLessThan(limit);
  });

  it("comes from an earthquake's P wave, though S is larger and no source is given", async () => {
    const slow = ROCKS.map(([top, v, q]) => [top, v / 1.7, q / 1.5]);
    const [p, s] = [ROCKS, slow].map((rocks, k) =>
      shot({ source: [0, 1500], rocks, count: 600, delay: 0.3 + 0.3 * k }),
    );
    const both = p.map((level, i) => ({
      ...level,
      trace: level.trace.map((value, n) => value + 30 * s[i].trace[n]),
    }));
    const { worst, warnings } = await estimate(withHeaders(both, () => ({ sdepth: 0 })));
    expect(worst).toBeLessThan(0.03);
    expect(warnings).toMatch(/taken to rise vertically/);
  });

  it("comes with a warning if it is that of a tube wave which drowns P", async () => {
    const well = { depths: evenly(400, 15, 40), count: 300 };
    const [p, tube] = [shot(well), shot({ ...well, rocks: [[0, 1400, 200]] })];
    const both = p.map((level, i) => ({
      ...level,
      trace: level.trace.map((value, n) => value + 8 * tube[i].trace[n]),
    }));
    expect((await estimate(both)).warnings).toMatch(/about 1,?[34]\d\d m.s, and a weaker one comes before/);
    expect((await estimate(p)).warnings).toBe("");
  });

  it("comes from a fibre whose single channels are too noisy to pick", async () => {
    const { intervals } = await estimate(
      noisy(shot({ depths: evenly(100, 1, 600), rocks: [[0, 2500, 30]], count: 150 }), 0.5, 1),
      { layers: [0] },
    );
    expect(intervals[0].status).toBe("ok");
    expect(Math.abs(intervals[0].inverseQ - 1 / 30)).toBeLessThan(2.5 * intervals[0].error);
  });

  it("is refused for traces that were aligned", async () => {
    const levels = shot();
    await expect(estimate(levels.map((level) => ({ ...level, trace: levels[0].trace })))).rejects.toThrow(
      /one time at every depth/,
    );
  });
});

describe("the errors", () => {
  it("do not shrink when a shot is copied", async () => {
    const levels = noisy(coloured(shot(), 0.02, 1, 1), 0.02, 1);
    const copies = [1, 2, 3, 4].flatMap((fldr) => withHeaders(levels, () => ({ fldr })));
    const [one, four] = [await estimate(levels), await estimate(copies)];
    expect(four.intervals[1].error / one.intervals[1].error).toBeCloseTo(1, 1);
  });

  it("cover the change with the band where the loss is not linear in frequency", async () => {
    // Each pass of this smoother multiplies the spectrum by cos²(πf dt), a loss that grows as f².
    const smoothed = (trace, passes) =>
      passes === 0
        ? trace
        : smoothed(
            trace.map((value, n) => value / 2 + ((trace[n - 1] + trace[n + 1]) / 4 || 0)),
            passes - 1,
          );
    const levels = shot({ rocks: [[0, 2500, 1e4]], dt: 0.002, count: 400, depths: evenly(100, 30, 30) }).map(
      (level, i) => ({ ...level, trace: smoothed(level.trace, i) }),
    );
    const [low, high] = await Promise.all(
      [
        [8, 30],
        [30, 60],
      ].map(async (band) => (await estimate(levels, { layers: [0], band })).intervals[0]),
    );
    expect(high.inverseQ / low.inverseQ).toBeGreaterThan(1.5);
    expect(high.inverseQ - low.inverseQ).toBeLessThan(2.5 * Math.hypot(low.error, high.error));
  });

  it("cover the truth when a fibre's channels share their errors", async () => {
    const { levelsFor } = trialCases()["fibre, correlated over 40 m"];
    const misses = [];
    for (let seed = 1; seed <= 10; seed++)
      (await estimate(levelsFor(seed))).intervals.forEach(({ inverseQ, error }, k) =>
        misses.push(Math.abs(inverseQ - 1 / ROCKS[k][2]) / error),
      );
    expect(misses.filter((miss) => miss < 2).length / misses.length).toBeGreaterThan(0.85);
    expect(misses.filter((miss) => miss < 1).length / misses.length).toBeLessThan(0.9);
  });
});

describe("the search for layers", () => {
  it.each([0, 400])("finds their tops from a source %d m away", async (x) => {
    const { intervals, worst } = await estimate(noisy(shot({ source: [x, 0] }), 0.003, 1), {
      layers: "auto",
    });
    expect(intervals).toHaveLength(3);
    for (const k of [1, 2]) expect(Math.abs(intervals[k].from - TOPS[k])).toBeLessThan(30);
    expect(worst).toBeLessThan(0.1);
  });

  it("finds none where only the velocity changes", async () => {
    const levels = shot({ rocks: ROCKS.map(([top, v]) => [top, v, 50]) });
    for (const share of [0, 0.02])
      expect(
        (await estimate(noisy(coloured(levels, share, 2, 1), share, 1), { layers: "auto" })).intervals,
      ).toHaveLength(1);
  });
});
