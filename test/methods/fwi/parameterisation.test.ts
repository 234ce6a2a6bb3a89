import { expect, it } from "vitest";
import { quantityOf } from "../../../src/earth/quantities.js";
import { silent } from "../../../src/messages/reporter.js";
import { cflMarginOf, parameterise } from "../../../src/methods/fwi/parameterisation.js";
import { UNKNOWN_NAMES } from "../../../src/methods/fwi/unknowns.js";
import { planWaves } from "../../../src/waves/scheme/plan.js";
import { BlowUpError } from "../../../src/waves/scheme/stability.js";
import { createSolver } from "../../../src/waves/solver.js";
import { dotTestError } from "../../support/dot-test.js";
import { dot, noise } from "../../support/numbers.js";
import { earthOf, experiment, machineOf, ricker } from "../../waves/cases.js";

const grid = { nx: 30, nz: 20, dx: 8 };
/** Water over rock that runs from mud to sandstone. */
const start = earthOf(grid, {
  vp: 3000,
  vs: (x, z) => (z < 10 ? 0 : 200 + 8 * x),
  epsilon: (_, z) => z / 1000,
  delta: (x) => (x > 100 ? 0.1 : 0),
  qp: 60,
  qs: 50,
  epsilon_q: -0.2,
  delta_q: 0.3,
});
const earthWith = (fields) => ({ ...start, fields: { ...start.fields, ...fields } });
const SETS = [UNKNOWN_NAMES, ["qp", "rho"], ["epsilon", "vs"], ["delta", "vp"], ["delta"]];

it.each(SETS.map((set) => [set]))(
  "perturbationOf %j is the fields' derivative, and chainRule its transpose",
  (unknowns) => {
    const { parameters, lower, upper, fields, perturbationOf, chainRule } = parameterise(start, unknowns, {});
    // Spread over the bounds, so that many nodes are cut off.
    const x = lower.map((low, k) => low + (upper[k] - low) * (0.5 + 0.45 * Math.sin(k * k)));
    const count = grid.nx * grid.nz;
    const joined = (partOf) => Float64Array.from(parameters.flatMap((name) => [...partOf(name)]));
    const forward = (direction) => {
      const change = perturbationOf(x, direction);
      return joined((name) => change[name]);
    };
    const adjoint = (values) =>
      chainRule(
        x,
        Object.fromEntries(parameters.map((name, i) => [name, values.subarray(i * count, (i + 1) * count)])),
      );
    expect(dotTestError({ forward, adjoint }, x.length)).toBeLessThan(1e-12);

    const direction = Float64Array.from(noise(x.length), (value, k) => 1e-4 * value * (upper[k] - lower[k]));
    const [more, less] = [1, -1].map((sign) =>
      earthWith(fields(x.map((value, k) => value + sign * direction[k]))),
    );
    const change = perturbationOf(x, direction);
    for (const name of parameters) {
      const below = quantityOf(less, name);
      const error = quantityOf(more, name).map((value, i) => (value - below[i]) / 2 - change[name][i]);
      expect(Math.sqrt(dot(error, error) / dot(change[name], change[name])), name).toBeLessThan(0.01);
    }
  },
);

it.each([[["vp", "vs", "epsilon", "delta"]], [["vs", "epsilon"]], [["vp", "delta"]], [["epsilon", "delta"]]])(
  "every corner of the bounds on %j is stable rock, within the planned time step's CFL limit",
  (unknowns) => {
    const parameterisation = parameterise(start, unknowns, {});
    const { lower, upper, fields } = parameterisation;
    const request = {
      time: { count: 10, step: 0.002, first: 0 },
      wavelet: ricker(10),
      referenceFrequency: 10,
      border: 10,
    };
    const { steps } = planWaves(
      start,
      { ...request, cflMargin: cflMarginOf(start, parameterisation) },
      silent,
    );
    for (let corner = 0; corner < 2 ** unknowns.length; corner++) {
      const x = lower.map((low, k) => ((corner >> Math.floor(k / (grid.nx * grid.nz))) & 1 ? upper[k] : low));
      expect(() =>
        planWaves(earthWith(fields(x)), { ...request, timeStep: steps.step }, silent),
      ).not.toThrow();
    }
  },
);

it.each([
  ["C13 is not real", -0.45],
  ["C13² exceeds C11·C33", 2],
])("a trial earth in which %s at one node counts as a blow-up", (_, value) => {
  const { plan, wavelet } = experiment(start, { frequency: 10, dt: 0.002, nt: 10 });
  const delta = start.fields.delta.slice().fill(value, 590, 591);
  const solver = createSolver(plan, earthWith({ delta }), machineOf(), start);
  expect(() => solver.model({ source: { x: 8, z: 8 }, receivers: [] }, wavelet)).toThrow(BlowUpError);
});
