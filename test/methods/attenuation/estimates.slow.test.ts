import { describe, expect, it } from "vitest";
import { collect } from "../../../src/data/traces/traces.js";
import { silent } from "../../../src/messages/reporter.js";
import { estimateFromReflections } from "../../../src/methods/attenuation/reflections/estimate.js";
import { LOSS_METHODS } from "../../../src/methods/attenuation/spectral-loss.js";
import { estimateFromVsp } from "../../../src/methods/attenuation/vsp.js";
import { attenuatedTrace, denseCase, reflectionCase, streamOf, vspCase } from "./cases.js";

const worst = ({ intervals }, q) =>
  Math.max(...intervals.map(({ inverseQ }, k) => Math.abs(1 / inverseQ / q[k] - 1)));

/** The shares of all intervals whose truth lies within one error and within two. */
async function expectHonestErrors(trials, q, estimate) {
  const misses = [];
  for (let trial = 0; trial < trials; trial++) {
    (await estimate(trial)).intervals.forEach(({ inverseQ, error }, k) =>
      misses.push(Math.abs(inverseQ - 1 / q[k]) / error),
    );
  }
  const [one, two] = [1, 2].map((limit) => misses.filter((miss) => miss < limit).length / misses.length);
  expect(one).toBeGreaterThan(0.55);
  expect(one).toBeLessThan(0.85);
  expect(two).toBeGreaterThan(0.86);
}

describe.each(LOSS_METHODS)("the %s method", (method) => {
  const rocks = [
    [0, 1800, 20],
    [400, 2300, 60],
    [800, 2700, 35],
  ];
  const depths = Array.from({ length: 24 }, (_, k) => 100 + 48 * k);
  const [layers, q] = [0, 2].map((column) => rocks.map((rock) => rock[column]));

  it.each([
    [20, 0.004],
    [90, 0.0005],
  ])("gives a %d Hz VSP's interval Q within 2%", async (peak, dt) => {
    const vsp = vspCase({ peak, dt, layers: rocks, depths });
    expect(worst(await estimateFromVsp(vsp.stream(), { method, layers }, silent), q)).toBeLessThan(0.02);
  });

  it("has error bars that cover a noisy VSP's truth as often as they claim", async () => {
    const vsp = vspCase({ peak: 30, dt: 0.004, layers: rocks, depths });
    await expectHonestErrors(30, q, (trial) =>
      estimateFromVsp(vsp.stream(25, trial), { method, layers }, silent),
    );
  });

  it("follows dipping reflections, with honest errors from one noisy trace", async () => {
    const settings = {
      peak: 30,
      dt: 0.004,
      q: [120, 40, 90],
      breaks: [3, 6],
      reflectors: 10,
      spacing: 4.5,
      phase: 30,
    };
    const [line, one] = [8, 1].map((traces) => reflectionCase({ ...settings, traces }));
    const times = [0, 3, 6, 9].map((k) => line.times[k]);
    expect(
      worst(await estimateFromReflections(line.stream(), { method, times }, silent), settings.q),
    ).toBeLessThan(0.03);
    await expectHonestErrors(30, settings.q, (trial) =>
      estimateFromReflections(one.stream(26, trial), { method, times }, silent),
    );
  });
});

describe("dense reflectivity", () => {
  const settings = {
    peak: 30,
    dt: 0.004,
    duration: 2,
    layers: [
      [0, 70],
      [1, 35],
    ],
  };
  const times = [0.3, 1, 1.7];

  it("has honest errors from a few traces and from many", async () => {
    const rows = denseCase({ ...settings, traces: 240 });
    await expectHonestErrors(40, [70, 35], (trial) =>
      estimateFromReflections(
        streamOf(rows.slice(6 * trial, 6 * trial + 6), 0.004),
        { method: "ratio", times },
        silent,
      ),
    );
    const { intervals } = await estimateFromReflections(
      streamOf(rows, 0.004),
      { method: "ratio", times },
      silent,
    );
    intervals.forEach(({ inverseQ, error }, k) => {
      expect(error / inverseQ).toBeLessThan(0.08);
      expect(Math.abs(inverseQ - 1 / [70, 35][k])).toBeLessThan(2.5 * error);
    });
  });

  it("is not searched for isolated reflections away from the given times", async () => {
    const warnings = [];
    const reporter = { ...silent, warn: (text) => warnings.push(text) };
    for (const row of denseCase({ ...settings, traces: 40 }))
      await estimateFromReflections(streamOf([row], 0.004), { method: "ratio", times }, reporter);
    expect(warnings).toEqual([]);
  });

  it("copies of one trace do not make the error small", async () => {
    const [row] = denseCase({ ...settings, traces: 1 });
    const errorOf = async (copies) =>
      (
        await estimateFromReflections(
          streamOf(Array(copies).fill(row), 0.004),
          { method: "ratio", times },
          silent,
        )
      ).intervals[0].error;
    expect((await errorOf(50)) / (await errorOf(1))).toBeCloseTo(1, 1);
  });
});

describe("sparse reflections", () => {
  const traceWith = (...times) =>
    attenuatedTrace({
      dt: 0.004,
      count: 450,
      peak: 25,
      layers: [[0, 50]],
      events: times.map((time) => [time, 1]),
    });
  const estimate = (rows, settings, reporter = silent) =>
    estimateFromReflections(streamOf(rows, 0.004), { method: "ratio", ...settings }, reporter);

  it("times between them take the nearest, and say so", async () => {
    const warnings = [];
    const reporter = { ...silent, warn: (text) => warnings.push(text) };
    expect(
      worst(await estimate([traceWith(0.3, 0.7, 1.2)], { times: [0.38, 0.7, 1.1] }, reporter), [50, 50]),
    ).toBeLessThan(0.01);
    expect(warnings).toEqual([expect.stringMatching(/no reflection at 0.38, 1.1 s/)]);
  });

  it("a window that holds only the tail of one gives no Q", async () => {
    for (const window of [undefined, 0.2]) {
      const { intervals } = await estimate([traceWith(0.3, 0.7, 1.2)], { times: [0.3, 0.7, 1.5], window });
      expect(intervals.map(({ status }) => status)).toEqual(["ok", "no signal"]);
    }
  });

  it("traces with nothing in a window have no say", async () => {
    const rows = [traceWith(0.3, 0.9), traceWith(0.3, 0.65), traceWith(0.55, 1.3)];
    expect(worst(await estimate(rows, { times: [0.3, 0.9], window: 0.24 }), [50])).toBeLessThan(0.05);
  });
});

it("a VSP's window must hold two periods", async () => {
  const vsp = vspCase({ peak: 40, dt: 0.002, layers: [[0, 2000, 50]], depths: [100, 200, 300, 400] });
  await expect(
    estimateFromVsp(vsp.stream(), { method: "ratio", layers: [0], window: 0.02 }, silent),
  ).rejects.toThrow(/under two periods/);
});

it("a section follows a change of Q along the line", async () => {
  const rows = [30, 90].flatMap((q) =>
    Array(12).fill(
      attenuatedTrace({
        dt: 0.004,
        count: 300,
        peak: 25,
        layers: [[0, q]],
        events: [
          [0.3, 1],
          [0.9, -1],
        ],
      }),
    ),
  );
  const { section } = await estimateFromReflections(
    streamOf(rows, 0.004),
    { method: "ratio", times: [0.3, 0.9], neighbours: 4 },
    silent,
  );
  const { samples, count } = await collect(section.q());
  expect(count).toBe(24);
  expect(samples[2 * 300 + 150]).toBeCloseTo(30, 0);
  expect(samples[21 * 300 + 150] / 90).toBeCloseTo(1, 1);
});

it("a spectrum that gets richer with time is negative, not a Q", async () => {
  const backwards = attenuatedTrace({
    dt: 0.004,
    count: 301,
    peak: 25,
    layers: [[0, 50]],
    events: [
      [0.3, 1],
      [0.9, 1],
    ],
  }).reverse();
  const { intervals } = await estimateFromReflections(
    streamOf([backwards], 0.004),
    { method: "ratio", times: [0.3, 0.9] },
    silent,
  );
  expect(intervals[0].status).toBe("negative");
});

it("a VSP survives dead, NaN and mistimed traces in any order, and flags a layer without receivers", async () => {
  const depths = Array.from({ length: 30 }, (_, k) => 100 + 20 * k);
  const { rows, headers } = vspCase({ peak: 40, dt: 0.002, layers: [[0, 2000, 50]], depths });
  const spoilt = rows
    .with(
      3,
      rows[3].map(() => 0),
    )
    .with(9, rows[9].with(5, NaN))
    .with(15, rows[0]);
  const warnings = [];
  const stream = streamOf(spoilt.toReversed(), 0.002, { ...headers, gelev: headers.gelev.toReversed() });
  const { intervals } = await estimateFromVsp(
    stream,
    { method: "ratio", layers: [0, 900] },
    { ...silent, warn: (text) => warnings.push(text) },
  );
  expect(1 / intervals[0].inverseQ).toBeCloseTo(50, 0);
  expect(intervals[1].status).toBe("no signal");
  expect(warnings.join()).toMatch(/leaving out 2 of 30 traces.*1 of 28 sound traces were left out/);
});
