import { expect, it } from "vitest";
import { conjugateGradients } from "../../src/optimize/conjugate-gradients.js";
import { relativeError } from "../support/numbers.js";

const secondDifference = (x) => x.map((value, i) => 2 * value - (x[i - 1] ?? 0) - (x[i + 1] ?? 0));

it("a uniformly loaded string of n nodes takes its parabola in n iterations", () => {
  const parabola = Array.from({ length: 20 }, (_, i) => ((i + 1) * (20 - i)) / 2);
  expect(
    relativeError(conjugateGradients(secondDifference, Array(20).fill(1), { iterations: 20 }), parabola),
  ).toBeLessThan(1e-10);
});

it("the inverse as preconditioner needs one iteration, and no load gives no displacement", () => {
  const precondition = (r) => r.map((value, i) => value / (i + 1));
  const x = conjugateGradients((v) => v.map((value, i) => value * (i + 1)), [1, 2, 3], {
    iterations: 1,
    precondition,
  });
  expect([...x]).toEqual([1, 1, 1]);
  expect([...conjugateGradients(secondDifference, [0, 0], { iterations: 5 })]).toEqual([0, 0]);
});
