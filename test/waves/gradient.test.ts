import { describe, expect, it, vi } from "vitest";
import { silent } from "../../src/messages/reporter.js";
import { ForwardRun } from "../../src/waves/run/forward.js";
import { Propagator } from "../../src/waves/run/propagator.js";
import { planWaves } from "../../src/waves/scheme/plan.js";
import { createSolver } from "../../src/waves/solver.js";
import { BACK_ENDS, bestCompiler } from "../support/compilers.js";
import { dot, noise } from "../support/numbers.js";
import { at, earthOf, machineOf, ricker } from "./cases.js";

const grid = { nx: 45, nz: 37, dx: 5 };
const ripple = (mean, share, phase) => (x, z) =>
  mean * (1 + share * Math.sin(0.05 * x + phase) * Math.cos(0.04 * z + 2 * phase));
const ROCK = {
  vp: ripple(3000, 0.1, 1),
  vs: ripple(1600, 0.1, 2),
  rho: ripple(2200, 0.1, 3),
  epsilon: ripple(0.15, 0.2, 4),
  delta: ripple(0.08, 0.2, 5),
  ap0: ripple(0.012, 0.3, 6),
  as0: ripple(0.015, 0.3, 7),
  aph: ripple(0.014, 0.2, 6),
  apn: ripple(0.01, 0.2, 6),
};
const underWater = (rock, water) => (x, z) => (z < 42 ? water : rock(x, z));
const hill = Float64Array.from({ length: grid.nx }, (_, i) => 12 + 10 * Math.sin(0.15 * i));

const CASES = {
  "a VTI solid with one relaxation mechanism": {
    rock: ROCK,
    request: { qLaw: "sls", spaceOrder: 4 },
    source: { x: 61, z: 33, angle: 40 },
  },
  "constant Q under water, from a distant reference frequency": {
    rock: {
      ...ROCK,
      vp: underWater(ROCK.vp, 1500),
      vs: underWater(ROCK.vs, 0),
      rho: underWater(ROCK.rho, 1000),
    },
    request: { referenceFrequency: 300 },
    source: { x: 61, z: 22 },
  },
  "a solid under a hill": {
    rock: ROCK,
    request: { qLaw: "sls", topography: hill },
    source: { x: 61, z: 24, angle: 0 },
  },
  "a fluid with a free surface": {
    rock: { vp: ROCK.vp, rho: ROCK.rho, ap0: ROCK.ap0 },
    request: { freeSurface: true },
    source: { x: 61, z: 8 },
  },
};

/** The earth of a rock, with one parameter moved and the others held. */
function earthFrom(rock, parameter = "vp", change = () => 0) {
  const { ap0, as0, aph, apn, ...elastic } = {
    ...rock,
    [parameter]: (x, z) => rock[parameter](x, z) + change(x, z),
  };
  const fields = { ...elastic, qp: (x, z) => 0.5 / ap0(x, z) };
  const ratio = (other) => (x, z) => other(x, z) / ap0(x, z) - 1;
  return earthOf(
    grid,
    as0 ? { ...fields, qs: (x, z) => 0.5 / as0(x, z), epsilon_q: ratio(aph), delta_q: ratio(apn) } : fields,
  );
}

function setUp({ rock, request, source, samples = 100, storeEvery }, compiler, memory = undefined) {
  const wavelet = ricker(30);
  const start = earthFrom(rock);
  const planned = planWaves(
    start,
    {
      time: { count: samples, step: 0.002, first: 0 },
      wavelet,
      referenceFrequency: 30,
      cflMargin: { velocity: 1.03 },
      ...request,
    },
    silent,
  );
  const plan = { ...planned, storeEvery: storeEvery ?? planned.storeEvery };
  const shot = {
    source,
    receivers: at(
      [
        [203, 161],
        [20, 150],
        [190, 26.5],
        [220, 100],
      ],
      "vx",
      "vz",
      "p",
    ),
  };
  const solver = (earth) => createSolver(plan, earth, machineOf(compiler, memory), start);
  // Pressure is weighted by an impedance, so that it counts about as much as velocity.
  const weights = Float32Array.from({ length: 12 * samples }, (_, i) => (i < 8 * samples ? 1 : 2e-7));
  const model = (earth) =>
    solver(earth)
      .model(shot, wavelet)
      .map((value, i) => value * weights[i]);
  const gradient = (parameters, residual) =>
    solver(start).gradient(shot, wavelet, parameters, () => residual.map((value, i) => value * weights[i]));
  return { plan, start, model, gradient };
}

describe.each(BACK_ENDS)("$name gradients", ({ compiler, missing }) => {
  describe.each(Object.entries(CASES))("in %s", (_, experiment) => {
    const { rock } = experiment;
    const parameters = Object.keys(rock);
    /** Rough, and reaching every edge of the grid. */
    const direction = (parameter, size) => (x, z) =>
      size *
      ({ vp: 0.002, vs: 0.002, rho: 0.004, epsilon: 0.02, delta: 0.04 }[parameter] ?? 0.2) *
      rock[parameter](x, z) *
      (0.6 + Math.sin(0.7 * x + 0.31 * z) * Math.cos(0.023 * x * z));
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
