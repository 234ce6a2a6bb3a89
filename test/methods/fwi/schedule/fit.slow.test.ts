import { expect, it } from "vitest";
import { fitterOf } from "../../../../src/methods/fwi/schedule/fit.js";
import { emphasisOf } from "../../../../src/methods/fwi/schedule/held-out.js";
import { hessianTimes } from "../../../../src/methods/fwi/schedule/hessian.js";
import { prepareBand } from "../../../../src/methods/fwi/schedule/preparation.js";
import { startingVector } from "../../../../src/methods/fwi/schedule/runner.js";
import { poseScheduledStage } from "../../../../src/methods/fwi/schedule/stage.js";
import { dot } from "../../../support/numbers.js";
import { FLUID, ROCK } from "../cases.js";
import { context, jointProblem } from "./cases.js";

async function posed(problem, spacing, weight, guess = 0.05) {
  const x = startingVector(problem);
  const weights = Object.fromEntries(problem.parameterisation.unknowns.map((name) => [name, weight]));
  const stage = { low: 10, high: 40, spacing, iterations: 1, optimiser: "l-bfgs", holdOut: true, weights };
  const { data, delay } = await prepareBand(problem, stage, { x, delay: guess }, context);
  const own = poseScheduledStage(problem, stage, { x, delay }, data);
  const scheduled = { ...own, posed: { ...own.posed, emphasis: emphasisOf(problem.blocks, true) } };
  const fitter = fitterOf(problem, stage, scheduled, x, context);
  const { curvature } = await fitter.begin(x);
  const along = async (step, size) =>
    (
      await fitter.begin(
        x.map((value, i) => value + size * step[i]),
        curvature,
      )
    ).optimiser.at;
  // Smooth, and different for each unknown.
  const nz = problem.start.grid.z.count;
  const step = x.map((_, i) => 0.002 * Math.sin(0.31 * Math.floor(i / nz)) * Math.cos(0.2 * (i % nz)));
  return { x, step, scheduled, along, delay };
}

it.each([
  ["a fluid on a coarse grid", FLUID, 11, {}],
  ["VTI rock under a free surface", ROCK, undefined, { freeSurface: true }],
])("in %s a stage's gradient passes the Taylor test", async (_, fields, spacing, waves) => {
  const { step, along } = await posed(
    jointProblem(fields, { ...fields, vp: 3100, qp: 25 }, { waves }),
    spacing,
    0.01,
  );
  const [before, here, after] = [await along(step, -0.3), await along(step, 0), await along(step, 0.3)];
  expect(Math.abs((after.value - before.value) / 0.6 / dot(step, here.gradient) - 1)).toBeLessThan(0.01);
});

it("in the true earth the Gauss-Newton Hessian is the misfit's own", async () => {
  const { x, step, scheduled, along } = await posed(jointProblem(FLUID), undefined, 0);
  const [before, here, after] = [await along(step, -2), await along(step, 0), await along(step, 2)];
  const second = (after.misfit + before.misfit - 2 * here.misfit) / 4;
  const product = await hessianTimes(scheduled, context.executor, x, step);
  expect(Math.abs(dot(step, product) / second - 1)).toBeLessThan(0.025);
});

it("the wavelet's delay is found from a wrong guess, and a coarse grid leaves no misfit in a true layered earth", async () => {
  const layered = { ...FLUID, vp: (_, z) => (z < 70 ? 2200 : 3000), rho: (_, z) => (z < 70 ? 1500 : 2400) };
  const { step, along, delay } = await posed(jointProblem(layered), 16, 0, 0);
  expect(Math.abs(delay - 1.5 / 30)).toBeLessThan(0.004);
  expect((await along(step, 0)).misfit).toBeLessThan(1e-4);
});
