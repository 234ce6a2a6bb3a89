/** The 2D solver's boundaries are held to exact solutions. Point sources summed along a line are a line source. */
import { expect, it } from "vitest";
import { BACK_ENDS } from "../support/compilers.js";
import { relativeError } from "../support/numbers.js";
import { at3d, cubeOf } from "./cases-3d.js";
import { at, earthOf, experiment } from "./cases.js";

// Compiling C would take longer than these runs.
const [{ compiler }] = BACK_ENDS;
const RUN = {
  frequency: 25,
  dt: 0.002,
  nt: 100,
  qLaw: "sls",
  freeSurface: true,
  spaceOrder: 4,
  border: 10,
  compiler,
};
const ROCK = { vp: 2600, vs: 1500, rho: 2100, qp: 30, qs: 20, epsilon: 0.1, delta: 0.05 };
const WATER = { vp: 1500, vs: 0, rho: 1000, qp: 1e4, qs: 20, epsilon: 0, delta: 0 };
const [CELL, NODES, DEEP, HALF_LINE] = [7, 17, 16, 44];

it.each([
  { name: "a free surface", floor: -1, source: { z: 3, angle: 30 }, depth: 0, axis: "x" },
  { name: "a sea floor", floor: 45, source: { z: 31 }, depth: 45.5, axis: "y" },
])(
  "under $name, waves along $axis summed over the other axis are the 2D ones",
  ({ floor, source, depth, axis }) => {
    const fieldsOf = (depthOf) =>
      Object.fromEntries(
        Object.keys(ROCK).map((name) => [name, (...place) => (depthOf(place) < floor ? WATER : ROCK)[name]]),
      );
    const flat = earthOf(
      { nx: NODES, nz: DEEP, dx: CELL },
      fieldsOf(([, z]) => z),
    );
    const expected = experiment(flat, RUN).traces({ ...source, x: 9 }, at([[101, depth]], "vx", "vz"));

    // The waves are even about the source's plane, so receivers on one side of it are enough.
    const placed = (along, aside) => (axis === "x" ? [along, aside] : [aside, along]);
    const [nx, ny] = placed(NODES, HALF_LINE + 3);
    const cube = cubeOf(
      { nx, ny, nz: DEEP, dx: CELL },
      { ...fieldsOf(([, , z]) => z), gamma: 0.1, gamma_q: 0.3 },
    );
    const [x, y] = placed(9, 2 * CELL);
    const line = Array.from({ length: HALF_LINE }, (_, i) => [...placed(101, (2 + i) * CELL), depth]);
    const traces = experiment(cube, RUN).traces(
      { ...source, x, y, azimuth: axis === "x" ? 0 : 90 },
      at3d(line, `v${axis}`, "vz"),
    );
    expected.forEach((trace, k) => {
      const own = traces.slice(k * HALF_LINE, (k + 1) * HALF_LINE);
      const summed = trace.map((_, t) => CELL * own.reduce((sum, each, i) => sum + (i ? 2 : 1) * each[t], 0));
      // Later, waves would arrive from beyond the end of the line.
      expect(relativeError(summed.subarray(0, 85), trace.subarray(0, 85))).toBeLessThan(0.005);
    });
  },
);

it("a Rayleigh wave is the same along x as along a diagonal, where C12 and C66 carry it", () => {
  const cube = cubeOf({ nx: 21, ny: 16, nz: 12, dx: CELL }, { ...ROCK, gamma: 0.15, gamma_q: 0.4 });
  const places = [0, Math.PI / 4].map((azimuth) => [
    11 + 125 * Math.cos(azimuth),
    12 + 125 * Math.sin(azimuth),
    0,
  ]);
  const { traces } = experiment(cube, { ...RUN, frequency: 17, nt: 120, spaceOrder: 8 });
  const [alongX, diagonal] = traces({ x: 11, y: 12, z: 0, angle: 0 }, at3d(places, "vz"));
  expect(relativeError(diagonal, alongX)).toBeLessThan(0.01);
});
