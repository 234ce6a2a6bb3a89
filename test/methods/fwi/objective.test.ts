import { expect, it } from "vitest";
import { silent } from "../../../src/messages/reporter.js";
import { penalise, runShots } from "../../../src/methods/fwi/objective.js";
import { parameterise } from "../../../src/methods/fwi/parameterisation.js";
import { poseProblem, poseStage } from "../../../src/methods/fwi/problem.js";
import { serialExecutor } from "../../../src/parallel/executor.js";
import { bestCompiler } from "../../support/compilers.js";
import { dot } from "../../support/numbers.js";
import { at, earthOf, experiment, ricker } from "../../waves/cases.js";

const GRID = { nx: 25, nz: 19, dx: 8 };
const FLUID = { vp: 3000, rho: 2000, qp: 60 };
const ROCK = { ...FLUID, vs: 1700, epsilon: 0.15, delta: 0.1, qs: 50, epsilon_q: -0.2, delta_q: -0.4 };
const executor = serialExecutor(bestCompiler);

function problemFor(fields, stages, settings = {}) {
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
    { name: "data", time: plan.time, metadata: {}, shots },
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

it.each([
  ["qp with its anisotropy held", ROCK, ["qp"], {}],
  ["the anisotropy of Q alone", ROCK, ["delta_q", "epsilon_q"], { misfit: "waveform", warp: true }],
  [
    "all six unknowns and the receivers' gains",
    ROCK,
    ["vs", "qp", "qs", "epsilon_q", "delta_q", "vp"],
    { receiverGains: true },
  ],
  ["vs at its limit against vp", { ...ROCK, vs: 2101 }, ["vp", "vs"], {}],
  ["vp and qp in a fluid", FLUID, ["vp", "qp"], { misfit: "source-independent", band: { low: 5, high: 60 } }],
])(
  "the gradient for %s matches a central difference of the whole objective",
  async (_, fields, unknowns, { misfit = "matching", band, ...settings }) => {
    const problem = poseStage(problemFor(fields, [{ unknowns, misfit, band }], settings), 0);
    const count = GRID.nx * GRID.nz;
    const size = problem.parameterisation.start.length + (problem.stations?.count ?? 0);
    const bump = (k) =>
      Math.exp(-((Math.floor((k % count) / GRID.nz) - 12) ** 2 + (((k % count) % GRID.nz) - 9) ** 2) / 20) *
      (1 + Math.floor(k / count));
    const direction = Float64Array.from({ length: size }, (_, k) =>
      k < unknowns.length * count ? bump(k) : Math.sin(k),
    );
    const along = (step) =>
      direction.map((value, k) => (problem.parameterisation.start[k] ?? 0) + (0.002 + step) * value);
    const constants = (await runShots(problem, executor, along(0), undefined, () => {})).initial.map(
      (shot) => shot.constants,
    );
    const objective = async (x) =>
      penalise(problem, x, await runShots(problem, executor, x, constants, () => {}), 0.01);
    const difference = ((await objective(along(1e-4))).value - (await objective(along(-1e-4))).value) / 2e-4;
    expect(dot((await objective(along(0))).gradient, direction) / difference).toBeCloseTo(1, 2);
  },
);

it("water over rock and fixed nodes keep their values, whatever the vector holds", () => {
  const earth = earthOf(
    { nx: 1, nz: 3, dx: 10 },
    { vp: 2000, vs: (_, z) => (z > 0 ? 1000 : 0), qp: (_, z) => (z > 0 ? 50 : Infinity) },
  );
  const { start, lower, upper, fields } = parameterise(earth, ["qp"], { fixed: [0, 1, 0], q: [20, 200] });
  expect([[...lower], [...upper]]).toEqual([
    [0, 0.01, 0.0025],
    [0, 0.01, 0.025],
  ]);
  expect([...fields(start.map(() => 0.02)).qp]).toEqual([Infinity, 50, 25]);
});
