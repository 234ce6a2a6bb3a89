import { describe, expect, it, vi } from "vitest";
import { Propagator } from "../../src/waves/run/propagator.js";
import { BACK_ENDS } from "../support/compilers.js";
import { dot, noise } from "../support/numbers.js";
import { CASES, changeOf, cubeOf, earthFrom, grid, setUp } from "./cases-3d.js";

const [{ compiler }] = BACK_ENDS;
const valuesOf = (change) => cubeOf(grid, { change }).fields.change;

// Compiling C takes longer than these runs, so gradient-3d.slow.test.ts holds the back ends to each other.
describe.each(Object.entries(CASES))("in %s", (_, experiment) => {
  const { rock } = experiment;
  const parameters = Object.keys(rock);

  it("the misfit's remainder along each parameter falls as the square of the step", () => {
    const { start, model, gradient } = setUp({ ...experiment, storeEvery: 1 }, compiler);
    const here = model(start);
    const random = noise(here.length);
    const probe = here.map((value, i) => 0.01 * value * (1 + random[i]));
    const slopes = gradient(parameters, probe).gradient;
    // The misfit is ½‖u − d‖², for the data d whose residual is the probe.
    const misfit = (traces) =>
      traces.reduce((sum, value, i) => sum + (value - here[i] + probe[i]) ** 2 / 2, 0);
    for (const parameter of parameters) {
      const slope = dot(slopes[parameter], valuesOf(changeOf(rock, parameter, 1)));
      const [more, less] = [1, -1].map((size) =>
        model(earthFrom(rock, parameter, changeOf(rock, parameter, size))),
      );
      const difference = more.map((value, i) => (value - less[i]) / 2);
      const size = Math.sqrt(dot(difference, difference) * dot(probe, probe));
      expect(Math.abs(slope - dot(difference, probe)) / size, parameter).toBeLessThan(0.001);
      const half = model(earthFrom(rock, parameter, changeOf(rock, parameter, 0.5)));
      const remainder = (traces, step) => misfit(traces) - misfit(here) - step * slope;
      expect(Math.abs(remainder(more, 1) / remainder(half, 0.5) - 4), parameter).toBeLessThan(0.2);
    }
  });

  it("the Born operator has the gradient as its transpose, for each parameter", () => {
    const { born, gradient } = setUp({ ...experiment, storeEvery: 3 }, compiler);
    const data = noise(12 * 60, 4);
    const adjoint = gradient(parameters, data).gradient;
    for (const parameter of parameters) {
      const change = noise(adjoint[parameter].length, 3);
      const scattered = born({ [parameter]: change });
      const size = Math.sqrt((dot(scattered, scattered) * dot(data, data)) / data.length);
      expect(Math.abs(dot(scattered, data) - dot(change, adjoint[parameter])) / size, parameter).toBeLessThan(
        1e-4,
      );
    }
  });
});

it("a checkpointed 3D gradient has the same bits", () => {
  const [whole, checkpointed] = [undefined, 9.8e6].map((memory) => {
    const restore = vi.spyOn(Propagator.prototype, "restore");
    try {
      const { gradient, start, model } = setUp(
        {
          ...CASES["a fluid with constant Q"],
          request: { qLaw: "constant", timeStep: 0.0003 },
          storeEvery: 1,
        },
        compiler,
        memory,
      );
      return { result: gradient(["vp", "rho", "ap0"], model(start)), restores: restore.mock.calls.length };
    } finally {
      restore.mockRestore();
    }
  });
  expect(checkpointed.restores).toBeGreaterThan(whole.restores + 2);
  expect(checkpointed.result).toEqual(whole.result);
});
