import { expect, it } from "vitest";
import { regridding, regridEarth, smoothEarth } from "../../src/earth/regrid.js";
import { dot, noise, relativeError } from "../support/numbers.js";
import { cubeOf } from "../waves/cases-3d.js";
import { earthOf } from "../waves/cases.js";

const COARSE = { nx: 5, ny: 4, nz: 6, dx: 12, dy: 16, dz: 8, oy: 100 };
const FINE = { nx: 9, ny: 13, nz: 11, dx: 6, dy: 4, dz: 4, oy: 100 };

it("a field that is linear in x, y and z is interpolated exactly", () => {
  const rho = (x, y, z) => 1000 + x + 3 * y + 7 * z;
  const wanted = cubeOf(FINE, { rho });
  expect(regridEarth(cubeOf(COARSE, { rho }), wanted.grid).fields).toEqual(wanted.fields);
});

it("a sea floor that slopes along y keeps its water apart from its rock", () => {
  const floor = (water, rock) => (_, y, z) => (z < (y - 90) / 2 ? water : rock);
  const fields = { vp: floor(1500, 3000), vs: floor(0, 1700) };
  const wanted = cubeOf(COARSE, fields);
  expect(regridEarth(cubeOf(FINE, fields), wanted.grid).fields).toEqual(wanted.fields);
});

it("a 2D earth is the same at every y of a 3D grid, and a 3D earth is not flattened", () => {
  const section = earthOf({ nx: 5, nz: 6, dx: 12 }, { rho: (x, z) => 1000 + x + 7 * z });
  const cube = cubeOf(FINE, { rho: (x, _, z) => 1000 + x + 7 * z });
  expect(relativeError(regridEarth(section, cube.grid).fields.rho, cube.fields.rho)).toBeLessThan(1e-7);
  expect(() => regridEarth(cube, section.grid)).toThrow("cube: it is 3D");
});

it.each([
  [FINE, COARSE],
  [COARSE, FINE],
])("regridding in 3D passes the dot test", (from, to) => {
  const earth = cubeOf(from, { vs: (_, y, z) => (z < (y - 90) / 2 ? 0 : 1700) });
  const { forward, adjoint } = regridding(earth, cubeOf(to, {}).grid);
  const [a, b] = [from, to].map(({ nx, ny, nz }, seed) => Float64Array.from(noise(nx * ny * nz, seed + 1)));
  expect(dot(forward(a), b) / dot(a, adjoint(b))).toBeCloseTo(1, 12);
});

it("smoothing turns a spike into a Gaussian with each axis's own deviation", () => {
  const grid = { nx: 17, ny: 25, nz: 9, dx: 10 };
  const spike = cubeOf(grid, { rho: (x, y, z) => Number(x === 80 && y === 120 && z === 40) });
  const { rho } = smoothEarth(spike, ["rho"], 10, 5, new Uint8Array(17 * 25 * 9).fill(1), 15).fields;
  const bell = (x, y, z) =>
    Math.exp(-(((x - 80) / 10) ** 2 + ((y - 120) / 15) ** 2 + ((z - 40) / 5) ** 2) / 2);
  const peak = Math.max(...rho);
  expect(relativeError(rho, cubeOf(grid, { rho: (...at) => peak * bell(...at) }).fields.rho)).toBeLessThan(
    1e-3,
  );
});
