import { expect, it } from "vitest";
import { minimise } from "../../src/optimize/lbfgs.js";
import { denoiseTotalVariation, smoothTotalVariation } from "../../src/optimize/total-variation.js";
import { noise, relativeError } from "../support/numbers.js";

it("denoising keeps a step sharp and moves each side in by the weight over its length", () => {
  const step = Array.from({ length: 30 }, (_, i) => (i < 10 ? 0 : 1));
  const expected = step.map((value) => (value ? 1 - 0.5 / 20 : 0.5 / 10));
  for (const shape of [
    { nx: 1, nz: 30 },
    { nx: 30, nz: 1 },
  ]) {
    expect(
      relativeError(denoiseTotalVariation(step, shape, 0.5, { iterations: 2000 }), expected),
    ).toBeLessThan(1e-3);
  }
});

it("a step across y in a cube has a total variation of its height times its area", () => {
  const step = Array.from({ length: 3 * 4 * 5 }, (_, i) => (i % 20 < 10 ? 0 : 2));
  expect(smoothTotalVariation(step, { nx: 3, ny: 4, nz: 5 }, 0).value).toBe(2 * 3 * 5);
});

it("the dual method and descent on the smooth penalty reach the same bounded field", async () => {
  const shape = { nx: 7, nz: 5 };
  const field = noise(35);
  const objective = (u) => {
    const { value, gradient } = smoothTotalVariation(u, shape, 1e-4);
    return {
      value: u.reduce((sum, each, i) => sum + (each - field[i]) ** 2 / 2, 0.1 * value),
      gradient: u.map((each, i) => each - field[i] + 0.1 * gradient[i]),
    };
  };
  const { x } = await minimise(objective, field, { iterations: 400, lower: Array(35).fill(-0.3) });
  expect(
    relativeError(denoiseTotalVariation(field, shape, 0.1, { iterations: 500, lower: -0.3 }), x),
  ).toBeLessThan(2e-3);
});
