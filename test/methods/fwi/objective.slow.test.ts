import { expect, it } from "vitest";
import { penalise, runShots } from "../../../src/methods/fwi/objective.js";
import { parameterise } from "../../../src/methods/fwi/parameterisation.js";
import { poseStage } from "../../../src/methods/fwi/problem.js";
import { dot } from "../../support/numbers.js";
import { earthOf } from "../../waves/cases.js";
import { executor, FLUID, GRID, problemFor, ROCK } from "./cases.js";

it.each([
  ["qp with its anisotropy held", ROCK, ["qp"], {}],
  ["the anisotropy of Q alone", ROCK, ["delta_q", "epsilon_q"], { misfit: "waveform", warp: true }],
  [
    "all six unknowns and the receivers' gains",
    ROCK,
    ["vs", "qp", "qs", "epsilon_q", "delta_q", "vp"],
    { receiverGains: true },
  ],
  ["the density of a fluid that gives none", { vp: 3000, qp: 60 }, ["rho", "vp"], {}],
  ["the density and Thomsen's parameters", ROCK, ["rho", "epsilon", "delta"], {}],
  [
    "delta at its limit against epsilon",
    { ...ROCK, epsilon: 0, delta: 0.35 },
    ["vp", "vs", "epsilon", "delta"],
    {},
  ],
  ["vs at its limit against vp", { ...ROCK, vs: 2101 }, ["vp", "vs"], {}],
  ["qp after a stage that changed its anisotropy", ROCK, ["qp"], { earlier: { epsilon_q: 0.6, vp: 3100 } }],
  ["delta_q after a stage that changed qp", ROCK, ["delta_q"], { earlier: { qp: 35 } }],
  ["vp and qp in a fluid", FLUID, ["vp", "qp"], { misfit: "source-independent", band: { low: 5, high: 60 } }],
])(
  "the gradient for %s matches a central difference of the whole objective",
  async (_, fields, unknowns, { misfit = "matching", band, earlier = {}, ...settings }) => {
    const problem = poseStage(
      problemFor(fields, [{ unknowns, misfit, band }], settings),
      0,
      earthOf(GRID, earlier).fields,
    );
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
