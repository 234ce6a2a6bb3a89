import { expect, it } from "vitest";
import { conjugateGradients } from "../../src/optimize/conjugate-gradients.js";
import { diffusionInverse } from "../../src/optimize/diffusion.js";
import { dot, noise, relativeError } from "../support/numbers.js";

function system(nx, nz) {
  const positive = (seed) => Float64Array.from(noise(nx * nz, seed), (value) => 1.5 + value);
  const diagonal = positive(1).map((value) => value / 100);
  const right = positive(2).map((value, i) => (i + nz < nx * nz ? value : 0));
  const below = positive(3).map((value, i) => ((i + 1) % nz ? value : 0));
  const times = (x) =>
    x.map(
      (value, i) =>
        diagonal[i] * value +
        [
          [right[i], i + nz],
          [right[i - nz], i - nz],
          [below[i], i + 1],
          [below[i - 1], i - 1],
        ].reduce((sum, [link, other]) => sum + (link ? link * (value - x[other]) : 0), 0),
    );
  return { times, inverse: (most) => diffusionInverse({ nx, nz }, diagonal, { right, below }, most) };
}

it.each([
  [9, 5],
  [4, 11],
])("on %i × %i nodes the inverse is exact", (nx, nz) => {
  const { times, inverse } = system(nx, nz);
  const x = Float64Array.from(noise(nx * nz, 4));
  expect(relativeError(inverse()(times(x)), x)).toBeLessThan(1e-10);
});

it("in 3D it is exact on a small grid, and on groups of nodes still speeds conjugate gradients up", () => {
  const [nx, ny, nz] = [12, 16, 10];
  const strides = [ny * nz, nz, 1];
  const links = [nx, ny, nz].map((count, axis) =>
    Float64Array.from(noise(nx * ny * nz, axis + 1), (value, i) =>
      (Math.floor(i / strides[axis]) + 1) % count ? 1.5 + value : 0,
    ),
  );
  const flow = (x, i, axis) => (links[axis][i] ? links[axis][i] * (x[i] - x[i + strides[axis]]) : 0);
  const times = (x) =>
    x.map((value, i) =>
      strides.reduce((sum, stride, axis) => sum + flow(x, i, axis) - flow(x, i - stride, axis), value / 1000),
    );
  const [right, beyond, below] = links;
  const inverse = (most) =>
    diffusionInverse(
      { nx, ny, nz },
      right.map(() => 1e-3),
      { right, beyond, below },
      most,
    );
  const x = Float64Array.from(noise(nx * ny * nz, 4));
  expect(relativeError(inverse()(times(x)), x)).toBeLessThan(1e-10);
  const error = (settings) =>
    relativeError(conjugateGradients(times, times(x), { iterations: 20, ...settings }), x);
  expect(error({ precondition: inverse(10_000) })).toBeLessThan(error({}) / 30);
});

it("on groups of nodes it is symmetric, and still speeds conjugate gradients up", () => {
  const { times, inverse } = system(40, 30);
  const precondition = inverse(2000);
  const [a, b] = [5, 6].map((seed) => Float64Array.from(noise(1200, seed)));
  expect(dot(a, precondition(b)) / dot(b, precondition(a))).toBeCloseTo(1, 9);
  const error = (settings) =>
    relativeError(conjugateGradients(times, times(a), { iterations: 20, ...settings }), a);
  expect(error({ precondition })).toBeLessThan(error({}) / 30);
});
