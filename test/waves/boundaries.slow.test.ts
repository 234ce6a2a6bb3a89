import { describe, expect, it } from "vitest";
import { largestMagnitude } from "../../src/math/vectors.js";
import { relativeError } from "../support/numbers.js";
import { at, earthOf, experiment } from "./cases.js";
import { halfSpace } from "./half-space.js";

/** The surface wave has 20 cells in its wavelength at this peak frequency, and travels for 10 wavelengths. */
const RUN = { frequency: 20, dt: 0.004, nt: 170 };
const WATER = { vp: 1500, vs: 0, rho: 1000 };

const underWater = (rock, floor = () => 0) =>
  Object.fromEntries(
    Object.keys(rock).map((key) => [key, (x, z) => (z < floor(x) ? WATER : rock)[key] ?? 0]),
  );

/** The largest error of any trace. `speed` is the surface wave's, and depths are in cells. */
function worstError(
  { rock, water, speed, source: { depth, angle }, shape: [dx, dz] = [1, 1], spaceOrder },
  receiversAt,
) {
  const cell = speed / RUN.frequency / 20;
  const source = { x: 20.6 * cell, z: depth * cell, angle };
  const receivers = receiversAt(source.x + 200.3 * cell, cell);
  const grid = { nx: 240 / dx, nz: (water ? 100 : 70) / dz, dx: dx * cell, dz: dz * cell };
  const earth = water ? earthOf({ ...grid, oz: -60.5 * grid.dz }, underWater(rock)) : earthOf(grid, rock);
  const traces = experiment(earth, { ...RUN, freeSurface: !water, spaceOrder }).traces(source, receivers);
  const exact = halfSpace(
    { rock, water },
    { ...RUN, slowest: 0.9 * speed, fastest: rock.vp / 2 },
    source,
    receivers,
  );
  return Math.max(...traces.map((trace, i) => relativeError(trace, exact[i])));
}

describe("Lamb's problem is within 3 per cent after 10 wavelengths of 20 cells", () => {
  const solid = (poisson, more = {}) => ({
    rock: { vp: 1000 * Math.sqrt((2 - 2 * poisson) / (1 - 2 * poisson)), vs: 1000, rho: 2000, ...more },
    speed: (1000 * (0.862 + 1.14 * poisson)) / (1 + poisson),
  });
  const [vertical, horizontal] = [0, 90].map((angle) => ({ depth: 0, angle }));

  it.each([
    ["at a Poisson's ratio of 0.1", { ...solid(0.1), source: vertical }],
    ["at 0.45, from a horizontal force", { ...solid(0.45), source: horizontal }],
    ["from a buried force", { ...solid(0.3), source: { depth: 1.8, angle: 0 } }],
    ["from a buried explosion", { ...solid(0.2), source: { depth: 1.4 } }],
    ["in VTI rock", { ...solid(0.28, { epsilon: 0.2, delta: -0.05 }), source: vertical }],
    ["with loss", { ...solid(0.38, { qp: 60, qs: 25 }), source: vertical }],
    ["on flat cells", { ...solid(0.3), source: horizontal, shape: [1, 0.5] }],
    ["on tall cells", { ...solid(0.3), source: vertical, shape: [0.5, 1] }],
    ["at order 4", { ...solid(0.3), source: vertical, spaceOrder: 4 }],
    ["at order 4 on tall cells", { ...solid(0.15), source: vertical, spaceOrder: 4, shape: [0.5, 1] }],
  ])("%s", (_, problem) => {
    const receiversAt = (x, cell) =>
      at(
        [0, 0.6, 1.5, 5.4].map((depth) => [x, depth * cell]),
        "vx",
        "vz",
        "p",
      );
    expect(worstError(problem, receiversAt)).toBeLessThan(0.03);
  });
});

describe("a Scholte wave is within 4 per cent after 10 wavelengths of 20 cells", () => {
  it.each([
    ["on mud", { rock: { vp: 1750, vs: 500, rho: 1800 }, speed: 440, source: { depth: 0, angle: 0 } }],
    [
      "on hard rock",
      { rock: { vp: 3600, vs: 1900, rho: 2400 }, speed: 1430, source: { depth: 0, angle: 90 } },
    ],
    [
      "on shale",
      {
        rock: { vp: 2300, vs: 1000, rho: 2000, epsilon: 0.15, delta: 0.1 },
        speed: 860,
        source: { depth: 1.2 },
      },
    ],
    [
      "at order 4",
      { rock: { vp: 2600, vs: 1300, rho: 2100 }, speed: 1100, source: { depth: 0, angle: 0 }, spaceOrder: 4 },
    ],
  ])("%s", (_, problem) => {
    const receiversAt = (x, cell) => [
      ...at(
        [0, -2.3].map((depth) => [x, depth * cell]),
        "p",
      ),
      ...at(
        [0, 5.4].map((depth) => [x, depth * cell]),
        "vx",
        "vz",
      ),
    ];
    expect(worstError({ ...problem, water: WATER }, receiversAt)).toBeLessThan(0.04);
  });
});

describe.each([4, 8])("at order %d, waves die away in 20,000 steps with no loss to help", (spaceOrder) => {
  const rock = { vp: 3000, vs: 2000, rho: 2000 };
  const shelf = Float64Array.from({ length: 81 }, (_, i) => (i < 60 ? 10 : 40));
  it.each([
    ["under a flat surface", rock, { freeSurface: true }],
    ["on a shelf that ends in a cliff", rock, { topography: shelf }],
    ["on a rough sea floor", underWater(rock, (x) => 50 + 30 * Math.sin(x * x)), { freeSurface: true }],
  ])("%s", (_, fields, request) => {
    const run = { frequency: 30, dt: 0.004, nt: 4500, spaceOrder, ...request };
    const [trace] = experiment(earthOf({ nx: 81, nz: 31, dx: 5 }, fields), run).traces(
      { x: 150, z: 12 },
      at([[100, 15]], "vz"),
    );
    expect(largestMagnitude(trace.subarray(4000))).toBeLessThan(0.01 * largestMagnitude(trace));
  });
});

it("a snapshot of pressure just under a solid's surface agrees with the hydrophones there", () => {
  const { solver, wavelet } = experiment(earthOf({ nx: 101, nz: 41, dx: 2 }, { vp: 2000, vs: 1000 }), {
    ...RUN,
    nt: 60,
    freeSurface: true,
  });
  const shot = { source: { x: 20, z: 0, angle: 0 }, receivers: at([[120, 2]], "p") };
  const { traces, snapshots } = solver.modelWithSnapshots(
    shot,
    wavelet,
    [44, 45, 46, 47].map((sample) => sample * RUN.dt),
    ["p"],
  );
  expect(
    relativeError(
      snapshots.map(({ values }) => values[60 * 41 + 1]),
      traces.subarray(44, 48),
    ),
  ).toBeLessThan(0.05);
});
