import { expect, it } from "vitest";
import { minimise, stepLbfgs } from "../../src/optimize/lbfgs.js";
import { noise, relativeError } from "../support/numbers.js";

const rosenbrock = ([a, b]) => ({
  value: (1 - a) ** 2 + 100 * (b - a * a) ** 2,
  gradient: Float64Array.of(-2 * (1 - a) - 400 * a * (b - a * a), 200 * (b - a * a)),
});

it("Rosenbrock's valley is followed to (1, 1) in under 60 evaluations", async () => {
  const state = await minimise(rosenbrock, [-1.2, 1], { iterations: 40, firstChange: 0.1 });
  expect(relativeError(state.x, [1, 1])).toBeLessThan(1e-5);
  expect(state.evaluations).toBeLessThan(60);
});

it("a bound across the valley holds the minimum on it", async () => {
  const { x } = await minimise(rosenbrock, [-1.2, 1], { iterations: 60, upper: [0.5, 9], lower: [-9, -9] });
  expect(relativeError(x, [0.5, 0.25])).toBeLessThan(1e-7);
});

it("with many bounds active the result meets the Karush-Kuhn-Tucker conditions", async () => {
  const target = noise(200).map((value) => 9 * value);
  const chain = (x) => {
    const pull = x.map((value, i) => 11 * value - 5 * ((x[i - 1] ?? 0) + (x[i + 1] ?? 0)));
    return {
      value: x.reduce((sum, value, i) => sum + value * (pull[i] / 2 - target[i]), 0),
      gradient: pull.map((value, i) => value - target[i]),
    };
  };
  const bounds = { lower: Array(200).fill(-0.5), upper: Array(200).fill(0.5) };
  const { x, at } = await minimise(chain, new Float64Array(200), { iterations: 60, ...bounds });
  expect(x.filter((value) => Math.abs(value) === 0.5).length).toBeGreaterThan(50);
  x.forEach((value, i) =>
    expect(Math.min(0.5, Math.max(-0.5, value - at.gradient[i]))).toBeCloseTo(value, 5),
  );
});

it("the exact inverse Hessian as preconditioner solves a quadratic of any scale in a few iterations", async () => {
  const curvature = Float64Array.from({ length: 30 }, (_, i) => 1e-30 * 2 ** i);
  const bowl = (x) => ({
    value: x.reduce((sum, value, i) => sum + (curvature[i] * (value - 1) ** 2) / 2, 0),
    gradient: x.map((value, i) => curvature[i] * (value - 1)),
  });
  const precondition = (gradient) => gradient.map((value, i) => value / curvature[i]);
  const { x } = await minimise(bowl, new Float64Array(30), {
    iterations: 2,
    firstChange: 0.01,
    precondition,
  });
  expect(relativeError(x, Array(30).fill(1))).toBeLessThan(1e-9);
});

it("a run that goes on from a copy of its state gives the same bits", async () => {
  let state = structuredClone(await minimise(rosenbrock, [-1.2, 1], { iterations: 7 }));
  while (state.iterations < 15) state = await stepLbfgs(rosenbrock, state);
  expect(state).toEqual(await minimise(rosenbrock, [-1.2, 1], { iterations: 15 }));
});

it("a step into a region where the objective fails is shortened", async () => {
  const barrier = ([x]) => ({ value: x - Math.log(x), gradient: Float64Array.of(1 - 1 / x) });
  expect((await minimise(barrier, [3], { iterations: 20, firstChange: 100 })).x[0]).toBeCloseTo(1, 5);
});
