import { expect, it } from "vitest";
import { stepTruncatedNewton } from "../../src/optimize/truncated-newton.js";
import { dot } from "../support/numbers.js";

it("truncated Newton finds the minimum of a quadratic within bounds", async () => {
  const times = ([a, b]) => Float64Array.of(4 * a + b, a + 2 * b);
  const objective = (x) => {
    const gradient = times(x).map((value, i) => value - [6, 5][i]);
    return { value: dot(x, times(x)) / 2 - dot(x, [6, 5]), gradient };
  };
  const x = new Float64Array(2);
  let state = { x, at: objective(x), steps: [], gradientChanges: [], iterations: 0, evaluations: 1 };
  // Without the bound the minimum is at (1, 2).
  for (let step = 0; step < 5; step++)
    state = (await stepTruncatedNewton(objective, { times, products: 2 }, state, { upper: [9, 1] })) ?? state;
  expect([...state.x]).toEqual([expect.closeTo(1.25, 9), 1]);
});
