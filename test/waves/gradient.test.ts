import { describe, expect, it, vi } from "vitest";
import { ForwardRun } from "../../src/waves/run/forward.js";
import { Propagator } from "../../src/waves/run/propagator.js";
import { BACK_ENDS, bestCompiler } from "../support/compilers.js";
import { dot, noise } from "../support/numbers.js";
import { earthOf } from "./cases.js";
import { CASES, changeOf, earthFrom, grid, setUp } from "./derivative-cases.js";

describe.each(BACK_ENDS)("$name gradients", ({ compiler, missing }) => {
  describe.each(Object.entries(CASES))("in %s", (_, experiment) => {
    const { rock } = experiment;
    const parameters = Object.keys(rock);
    const direction = (parameter, size) => changeOf(rock, parameter, size);
    const slopeAlong = (parameter, gradient) =>
      dot(gradient, earthOf(grid, { change: direction(parameter, 1) }).fields.change);

    it.skipIf(missing).each(parameters)("the adjoint for %s passes the dot test", (parameter) => {
      const { model, gradient } = setUp(experiment, compiler);
      const [more, less] = [1, -1].map((size) =>
        model(earthFrom(rock, parameter, direction(parameter, size))),
      );
      const born = more.map((value, i) => (value - less[i]) / 2);
      const random = noise(born.length);
      const probe = born.map((value, i) => value * (1 + 0.5 * random[i]));
      const slope = slopeAlong(parameter, gradient([parameter], probe).gradient[parameter]);
      expect(Math.abs(slope / dot(born, probe) - 1)).toBeLessThan(0.005);
    });

    it.skipIf(missing).each(parameters)(
      "the misfit's remainder along %s falls as the square of the step",
      (parameter) => {
        const { start, model, gradient } = setUp(experiment, compiler);
        const observed = model(earthFrom(rock, parameter, direction(parameter, 3)));
        const residual = (earth) => model(earth).map((value, i) => value - observed[i]);
        const misfit = (values) => dot(values, values) / 2;
        const here = residual(start);
        const slope = slopeAlong(parameter, gradient([parameter], here).gradient[parameter]);
        const remainder = (size) =>
          misfit(residual(earthFrom(rock, parameter, direction(parameter, size)))) -
          misfit(here) -
          size * slope;
        expect(Math.abs(remainder(1) / remainder(0.5) - 4)).toBeLessThan(0.15);
      },
    );
  });
});

it.each([
  // With a checkpoint for each segment no step is done more than twice; with fewer, some are done more often.
  { memory: 6.3e6, passes: [1.5, 2] },
  { memory: 4.95e6, passes: [2, 4] },
])(
  "a gradient checkpointed within $memory bytes recomputes the field and has the same bits",
  ({ memory, passes }) => {
    const experiment = {
      ...CASES["a VTI solid with one relaxation mechanism"],
      request: { qLaw: "sls", spaceOrder: 4, timeStep: 0.0007 },
      samples: 400,
    };
    const [whole, checkpointed] = [undefined, memory].map((limit) => {
      const { plan, gradient } = setUp(experiment, bestCompiler, limit);
      const advance = vi.spyOn(ForwardRun.prototype, "advance");
      try {
        const result = gradient(["as0", "vp"], noise(12 * experiment.samples));
        const steps = advance.mock.calls.reduce((sum, [from, to]) => sum + to - from, 0);
        return { result, passes: steps / plan.steps.count };
      } finally {
        advance.mockRestore();
      }
    });
    expect(whole.passes).toBe(1);
    expect(checkpointed.passes).toBeGreaterThan(passes[0]);
    expect(checkpointed.passes).toBeLessThan(passes[1]);
    expect(dot(whole.result.gradient.as0, whole.result.illumination)).not.toBe(0);
    expect(checkpointed.result).toEqual(whole.result);
  },
);

it.each([1, 2, 3])(
  "the density's gradient from every %i steps has the same bits when it is checkpointed",
  (storeEvery) => {
    const experiment = { ...CASES["a solid under a hill"], storeEvery };
    const [whole, checkpointed] = [undefined, 5e6].map((limit) => {
      const restore = vi.spyOn(Propagator.prototype, "restore");
      try {
        const result = setUp(experiment, bestCompiler, limit).gradient(["rho", "vp"], noise(1200));
        return { result, restores: restore.mock.calls.length };
      } finally {
        restore.mockRestore();
      }
    });
    expect(checkpointed.restores).toBeGreaterThan(whole.restores + 2);
    expect(checkpointed.result).toEqual(whole.result);
  },
);

it("asking for the density changes no bit of another gradient", () => {
  const { gradient } = setUp(CASES["a fluid with a free surface"], bestCompiler);
  const [alone, together] = [["vp"], ["vp", "rho"]].map((parameters) => gradient(parameters, noise(1200)));
  expect(together.gradient.vp).toEqual(alone.gradient.vp);
});
