import { expect, it } from "vitest";
import {
  cellVolume,
  describeGrid,
  nodeCount,
  placeOfNode,
  sameGrid,
  stridesOf,
} from "../../src/data/earth.js";

const flat = { x: { count: 4, step: 10, first: 100 }, z: { count: 5, step: 2, first: 0 } };
const cube = { ...flat, y: { count: 3, step: 5, first: -5 } };

it("a 2D grid is [nx, nz]", () => {
  expect([nodeCount(flat), cellVolume(flat), stridesOf(flat).x]).toEqual([20, 20, 5]);
  expect(placeOfNode(flat, 2 * 5 + 3)).toBe("x = 120 m, z = 6 m");
  expect(describeGrid(flat)).toBe("4 × 5 nodes at 10 × 2 m from (100, 0)");
});

it("a 3D grid is [nx, ny, nz]", () => {
  expect([nodeCount(cube), cellVolume(cube), stridesOf(cube)]).toEqual([60, 100, { x: 15, y: 5, z: 1 }]);
  expect(placeOfNode(cube, (2 * 3 + 2) * 5 + 3)).toBe("x = 120 m, y = 5 m, z = 6 m");
  expect(describeGrid(cube)).toBe("4 × 3 × 5 nodes at 10 × 5 × 2 m from (100, -5, 0)");
});

it("grids that differ only in y are not the same", () => {
  const others = [cube, flat, { ...cube, y: { ...cube.y, first: 0 } }];
  expect(others.map((other) => sameGrid(cube, other))).toEqual([true, false, false]);
});
