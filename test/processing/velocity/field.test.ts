import { expect, it } from "vitest";
import { tableFrom } from "../../../src/data/table.js";
import { relativeError } from "../../support/numbers.js";
import { made, run } from "../running.js";
import { earthOf, GRID, pulses } from "./earths.js";

/** In v = v0 + kz, the rms velocity at the two-way time t. */
const gradientRms = (v0: number, k: number, t: number): number => v0 * Math.sqrt(Math.expm1(k * t) / (k * t));

it("an earth flattens the hyperbola of its rms velocity under each midpoint", async () => {
  const midpoints = [250, 750];
  const input = made(
    midpoints.map((x) => pulses([Math.hypot(1, 1000 / gradientRms(1500 + x, 0.6, 1))])),
    { sx: midpoints.map((x) => x - 500), gx: midpoints.map((x) => x + 500) },
  );
  const flat = await run("nmo", input, { velocity: earthOf({ vp: (x, z) => 1500 + x + 0.6 * z }) });
  for (const row of flat.rows) expect(row[250]).toBeCloseTo(1, 3);
  expect(flat.warnings).toEqual([]);
});

it("a 3D earth is read at the midpoint's x and y, and delta raises the moveout velocity", async () => {
  const grid = { ...GRID, y: { count: 3, step: 100, first: 0 } };
  const velocity = earthOf(
    { vp: (x, _, y) => 1 / (1 / 2000 - 1e-7 * x - 5e-7 * y), epsilon: () => 0.2, delta: () => 0.105 },
    grid,
  );
  const moveoutVelocity = 1.1 / (1 / 2000 - 1e-7 * 600 - 5e-7 * 130);
  const input = made([pulses([Math.hypot(0.8, 1000 / moveoutVelocity)])], {
    sx: [100],
    gx: [1100],
    sy: [130],
    gy: [130],
  });
  expect((await run("nmo", input, { velocity })).rows[0][200]).toBeCloseTo(1, 3);
});

it("an earth's Q filters each trace as the table of its own two-way times does", async () => {
  // The interface lies midway between two nodes, at 502.5 m below z = 0.
  const q = earthOf({ vp: (x) => 2000 + x, qp: (x, z) => (z < 501 ? 200 : 30 + x / 25) });
  const [settings, trace] = [{ referenceFrequency: 30 }, pulses([0.3, 0.9, 1.4])];
  const headers = {
    sx: [0, 500, 500],
    gx: [0, 1000, 1000],
    sdel: [0, 0, 100],
    gdel: [0, 0, 100],
    tstat: [0, 0, 1],
  };
  const { rows } = await run("qfilter", made([trace, trace, trace], headers), { q, ...settings });
  const cases = [
    [1005 / 2000, 30],
    [1005 / 2750, 60],
    [1205 / 2750, 60],
  ];
  for (const [row, [top, below]] of cases.entries()) {
    const table = tableFrom({ time: [0, top], q: [200, below] });
    expect(
      relativeError(rows[row], (await run("qfilter", made([trace]), { q: table, ...settings })).rows[0]),
    ).toBeLessThan(1e-3);
  }
});

it("traces need coordinates on an earth that varies, and none on one that does not", async () => {
  const varied = earthOf({ vp: (x) => 2000 + x, qp: () => 50 });
  const traces = (headers: object): unknown => made([pulses([0.5]), pulses([0.5])], headers);
  await expect(run("nmo", traces({ offset: [100, 200] }), { velocity: varied })).rejects.toThrow(
    /trace 1 has no coordinates/,
  );
  await expect(
    run("qfilter", traces({ cdp: [1, 2] }), { q: varied, referenceFrequency: 30 }),
  ).rejects.toThrow(/no coordinates/);
  await expect(
    run("nmo", traces({ sx: [9000, 9000], gx: [9100, 9200] }), { velocity: varied }),
  ).rejects.toThrow(/every midpoint lies outside/);
  const partly = await run("nmo", traces({ sx: [10, 9000], gx: [100, 9200], gelev: [300, 300] }), {
    velocity: varied,
  });
  expect(partly.warnings).toEqual([
    expect.stringContaining("1 of 2 midpoints"),
    expect.stringContaining("150 m above the datum"),
  ]);
  const [fromEarth, fromNumber] = await Promise.all(
    [earthOf({ vp: () => 2000 }), 2000].map((velocity) =>
      run("nmo", traces({ offset: [100, 200] }), { velocity }),
    ),
  );
  expect(relativeError(fromEarth.samples, fromNumber.samples)).toBeLessThan(1e-5);
});

it("qfilter refuses an earth without qp, or one that is stated for another frequency", async () => {
  const filter = (q: object): Promise<unknown> =>
    run("qfilter", made([pulses([0.5])]), { q, referenceFrequency: 30 });
  await expect(filter(earthOf({ vp: () => 2000 }))).rejects.toThrow(/has no qp/);
  await expect(filter(earthOf({ qp: () => 50 }))).rejects.toThrow(/has no vp/);
  await expect(
    filter({ ...earthOf({ vp: () => 2000, qp: () => 50 }), referenceFrequency: 10 }),
  ).rejects.toThrow(/stated for/);
});
