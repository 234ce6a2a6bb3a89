import { expect, it } from "vitest";
import { blocksOf, emphasisOf, improvement } from "../../../../src/methods/fwi/schedule/held-out.js";
import { penaltyOf } from "../../../../src/methods/fwi/schedule/penalty.js";
import { startingVector } from "../../../../src/methods/fwi/schedule/runner.js";
import { poseScheduledStage } from "../../../../src/methods/fwi/schedule/stage.js";
import { dotTestError } from "../../../support/dot-test.js";
import { dot, noise } from "../../../support/numbers.js";
import { at } from "../../../waves/cases.js";
import { ROCK } from "../cases.js";
import { jointProblem } from "./cases.js";

const wet = (water, rock) => (_, z) => (z < 30 ? water : rock);
const problem = jointProblem({ ...ROCK, vp: wet(1500, 3000), vs: wet(0, 1700) });
const start = startingVector(problem);
const random = (seed, size) =>
  Float64Array.from(
    noise(start.length, seed),
    (value, i) => size * value * problem.free[i % problem.free.length],
  );

it("a 30 Hz Ricker's band is found, and the water is held", () => {
  // Its amplitude is an eighth of the peak's at 6.6 and 66 Hz. Spreading in 2D and loss tilt that a little.
  expect(problem.band.peak).toBeGreaterThan(25);
  expect(problem.band.peak).toBeLessThan(36);
  expect(problem.band.low).toBeLessThan(13);
  expect(problem.band.high).toBeGreaterThan(55);
  expect(problem.band.high).toBeLessThan(75);
  expect([...problem.free.subarray(0, 7)]).toEqual([0, 0, 0, 0, 0, 1, 1]);
});

it("the penalty has the gradient of its value, and a symmetric positive preconditioner", () => {
  const penalty = penaltyOf(problem, { qp: 3, qs: 2, vp: 0.3, vs: 0.2, rho: 0.5, epsilon: Infinity }, start);
  const x = random(1, 0.003).map((value, i) => value + start[i]);
  const step = random(2, 1e-8);
  const [before, after] = [-1, 1].map(
    (sign) => penalty.at(x.map((value, i) => value + sign * step[i])).value,
  );
  expect((after - before) / 2 / dot(step, penalty.at(x).gradient)).toBeCloseTo(1, 5);
  const inverse = penalty.inverseAt(
    x,
    start.map(() => 0.1),
  );
  const [a, b] = [random(3, 1), random(4, 1)];
  expect(dot(a, inverse(b.slice())) / dot(b, inverse(a.slice()))).toBeCloseTo(1, 8);
  expect(dot(a, inverse(a.slice()))).toBeGreaterThan(0);
});

it.each([undefined, 14, 4])("the way to a grid of %s m has its transpose", (spacing) => {
  const { restriction } = poseScheduledStage(
    problem,
    { low: 10, high: 25, spacing },
    { x: start, delay: 0.05 },
    problem.data,
  );
  const inDouble = (move) => (values) => move(Float64Array.from(values));
  expect(
    dotTestError(
      { forward: inDouble(restriction.forward), adjoint: inDouble(restriction.adjoint) },
      start.length,
    ),
  ).toBeLessThan(1e-12);
});

it("a fifth of the receivers are held out, in runs, whatever the order of the traces", () => {
  const depths = Array.from({ length: 40 }, (_, i) => (i * 17) % 40);
  const shot = {
    source: { x: 0, z: 0 },
    receivers: at(
      depths.map((z) => [100, z]),
      "vx",
      "vz",
    ),
  };
  const held = emphasisOf(blocksOf(Array(5).fill(shot)), true).map((row) =>
    shot.receivers.flatMap(({ z }, trace) => (row[trace] ? [] : z)).sort((a, b) => a - b),
  );
  expect(held[0]).toEqual([8, 9, 10, 11, 28, 29, 30, 31].flatMap((z) => [z, z]));
  expect(new Set(held.flat()).size).toBe(40);
});

it("an improvement is a mean of logarithms, with its standard error", () =>
  expect(improvement([1, 1], [Math.exp(-0.1), Math.exp(-0.3)])).toEqual({
    gain: expect.closeTo(0.2),
    error: expect.closeTo(0.1),
  }));
