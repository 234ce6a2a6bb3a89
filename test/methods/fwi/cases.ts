import { silent } from "../../../src/messages/reporter.js";
import { poseProblem } from "../../../src/methods/fwi/problem.js";
import { serialExecutor } from "../../../src/parallel/executor.js";
import { bestCompiler } from "../../support/compilers.js";
import { at, earthOf, experiment, ricker } from "../../waves/cases.js";

export const GRID = { nx: 25, nz: 19, dx: 8 };
export const FLUID = { vp: 3000, rho: 2000, qp: 60 };
export const ROCK = { ...FLUID, vs: 1700, epsilon: 0.15, delta: 0.1, qs: 50, epsilon_q: -0.2, delta_q: -0.4 };
export const executor = serialExecutor(bestCompiler);

/** Two shots from the earth with these fields, but a vp of 3050 and a qp of 25. */
export function problemFor(fields, stages, settings = {}) {
  const receivers = at(
    [
      [20, 130],
      [90, 130],
      [170, 130],
    ],
    "vx",
    "vz",
    "p",
  );
  const { solver, wavelet, plan } = experiment(earthOf(GRID, { ...fields, vp: 3050, qp: 25 }), {
    frequency: 30,
    dt: 0.002,
    nt: 110,
    qLaw: "sls",
  });
  const shots = [
    { x: 40, z: 10, angle: 30 },
    { x: 150, z: 10 },
  ].map((source, number) => {
    const samples = solver.model({ source, receivers }, wavelet);
    return { number, shot: { source, receivers }, headers: {}, samples: () => samples.slice() };
  });
  return poseProblem(
    { name: "data", time: plan.time, shown: plan.time, metadata: {}, shots },
    earthOf(GRID, fields),
    {
      wavelet: ricker(30),
      waves: { referenceFrequency: 30, qLaw: "sls" },
      stages,
      constraints: {},
      totalVariation: 0.1,
      reference: {},
      weighting: {},
      ...settings,
    },
    silent,
  );
}
