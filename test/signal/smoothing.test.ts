import fc from "fast-check";
import { expect, it } from "vitest";
import { smoothTriangle } from "../../src/signal/smoothing.js";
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
