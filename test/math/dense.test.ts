import { expect, it } from "vitest";
import { cholesky, choleskyInverse, choleskySolve, symmetricEigen } from "../../src/math/dense.js";
import { dot, relativeError } from "../support/numbers.js";

const n = 7;
const secondDifference = Float64Array.from(
  { length: n * n },
  (_, at) => [2, -1][Math.abs(Math.floor(at / n) - (at % n))] ?? 0,
);

it("the inverse of the second difference is the Green's function of a string", () => {
  const green = secondDifference.map((_, at) => {
    const [low, high] = [Math.floor(at / n) + 1, (at % n) + 1].sort();
    return (low * (n + 1 - high)) / (n + 1);
  });
  expect(relativeError(choleskyInverse(cholesky(secondDifference)), green)).toBeLessThan(1e-14);
  expect(
    relativeError(choleskySolve(cholesky(secondDifference), [1, 0, 0, 0, 0, 0, 1]), Array(n).fill(1)),
  ).toBeLessThan(1e-14);
});

it("a singular or indefinite matrix has no Cholesky factor", () => {
  for (const matrix of [
    [1, 1, 1, 1],
    [1, 2, 2, 1],
    [NaN, 0, 0, 1],
  ])
    expect(cholesky(matrix)).toBeUndefined();
});

it("the modes of a string are sines, with the eigenvalues 2 − 2cos(kπ/(n + 1))", () => {
  const { values, vectors } = symmetricEigen(secondDifference);
  for (let k = 0; k < n; k++) {
    const turn = ((n - k) * Math.PI) / (n + 1);
    const sine = Array.from({ length: n }, (_, i) => Math.sqrt(2 / (n + 1)) * Math.sin((i + 1) * turn));
    expect(values[k]).toBeCloseTo(2 - 2 * Math.cos(turn), 13);
    expect(Math.abs(dot(sine, vectors.subarray(k * n, (k + 1) * n)))).toBeCloseTo(1, 13);
  }
});
