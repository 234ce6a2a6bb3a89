import fc from "fast-check";
import { expect, it } from "vitest";
import { smoothGrid, smoothTriangle } from "../../src/signal/smoothing.js";
import { dot, noise, relativeError } from "../support/numbers.js";

it("a spike becomes a triangle, which a near end folds back", () => {
  expect(
    relativeError(smoothTriangle(Float64Array.of(0, 0, 0, 9, 0, 0, 0), 7, 3), [0, 1, 2, 3, 2, 1, 0]),
  ).toBeLessThan(1e-15);
  expect(relativeError(smoothTriangle(Float64Array.of(9, 0, 0, 0), 1, 1, 3), [5, 3, 1, 0])).toBeLessThan(
    1e-15,
  );
});

it("smoothing is its own adjoint and keeps a constant, even with a radius longer than the data", () => {
  const size = fc.integer({ min: 1, max: 12 });
  fc.assert(
    fc.property(size, size, size, size, (length, rows, along, across) => {
      const [a, b] = [1, 2].map((seed) => Float64Array.from(noise(length * rows, seed)));
      const smooth = (values) => smoothTriangle(values.slice(), length, along, across);
      expect(dot(smooth(a), b)).toBeCloseTo(dot(a, smooth(b)), 12);
      smooth(a.fill(1)).forEach((value) => expect(value).toBeCloseTo(1, 13));
    }),
  );
});

it("on a 3D grid a spike becomes the product of one triangle for each axis, with radii in metres", () => {
  const axis = (count, step) => ({ count, step, first: 0 });
  const grid = { x: axis(3, 10), y: axis(5, 4), z: axis(3, 1) };
  const product = (x, y, z) => x.flatMap((a) => y.flatMap((b) => z.map((c) => a * b * c)));
  const spike = Float64Array.from(product([0, 4, 0], [0, 0, 9, 0, 0], [0, 1, 0]));
  const smooth = smoothGrid(spike, grid, { x: 20, y: 12, z: 1 });
  expect(relativeError(smooth, product([1, 2, 1], [1, 2, 3, 2, 1], [0, 1, 0]))).toBeLessThan(1e-15);
});

it.each([11, 20, 37, 1e9])(
  "a radius of %d on five values gives the triangle over their mirror images",
  (radius) => {
    const values = [4, -1, 0, 7, 2];
    const image = (i) => [...values, ...values.toReversed()][((i % 10) + 10) % 10];
    const lags = Array.from({ length: 199 }, (_, k) => k - 99);
    const weighted = (i) =>
      lags.reduce((sum, lag) => sum + Math.max(0, radius - Math.abs(lag)) * image(i + lag), 0) / radius ** 2;
    const expected = values.map((_, i) => (radius > 99 ? 2.4 : weighted(i)));
    expect(relativeError(smoothTriangle(Float64Array.from(values), 5, radius), expected)).toBeLessThan(1e-14);
  },
);
