import { expect, it } from "vitest";
import { leastSquares } from "../../src/math/least-squares.js";

const line = (points) => points.map(([x, value, weight = 1]) => ({ row: [1, x], value, weight }));

it("a weighted line has the textbook's coefficients and covariance", () => {
  // Σw = 4, Σwx = 5, Σwx² = 9, Σwy = 11 and Σwxy = 18, so the determinant is 11.
  const fit = leastSquares(
    line([
      [0, 1],
      [1, 2],
      [2, 4, 2],
    ]),
  );
  const close = (values) => values.map((value) => expect.closeTo(value / 11, 12));
  expect([...fit.solution]).toEqual(close([9, 17]));
  expect([...fit.covariance()]).toEqual(close([9, -5, -5, 4]));
});

it("points at one x give no line, or with damping an enormous variance", () => {
  const observations = line([
    [3, 1],
    [3, 2],
  ]);
  expect(leastSquares(observations)).toBeUndefined();
  expect(leastSquares(observations, 1e-12).covariance()[3]).toBeGreaterThan(1e9);
});
