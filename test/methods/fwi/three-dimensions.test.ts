import { expect, it } from "vitest";
import { coordinateAlong } from "../../../src/data/earth.js";
import { penalise, runShots } from "../../../src/methods/fwi/objective.js";
import { checkUnknowns } from "../../../src/methods/fwi/parameterisation.js";
import { historyLength } from "../../../src/methods/fwi/preconditioner.js";
import { poseStage } from "../../../src/methods/fwi/problem.js";
import { blocksOf } from "../../../src/methods/fwi/schedule/held-out.js";
import { UNKNOWN_NAMES } from "../../../src/methods/fwi/unknowns.js";
import { dot } from "../../support/numbers.js";
import { at3d } from "../../waves/cases-3d.js";
import { earthOf } from "../../waves/cases.js";
import { cube, executor, FLUID, problemIn3d, recordings, ROCK } from "./cases-3d.js";

const data = recordings(ROCK);

it.each([...UNKNOWN_NAMES.map((name) => [[name], 0]), [UNKNOWN_NAMES, 0.1]])(
  "in 3D the gradient for %j matches a central difference",
  async (unknowns, totalVariation) => {
    const stage = { unknowns, misfit: "waveform" };
    const problem = poseStage(problemIn3d(data, cube(ROCK), stage, { totalVariation }), 0);
    const { start } = problem.parameterisation;
    const [x, y, z] = ["x", "y", "z"].map((axis) => coordinateAlong(problem.start.grid, axis));
    const direction = start.map((_, k) =>
      Math.exp(-((x(k) - 35) ** 2 + (y(k) - 45) ** 2 + (z(k) - 30) ** 2) / 900),
    );
    async function objective(step) {
      const at = start.map((value, k) => value + (0.003 + step) * direction[k]);
      return penalise(problem, at, await runShots(problem, executor, at, [{}], () => {}), 0.01);
    }
    const difference = ((await objective(3e-4)).value - (await objective(-3e-4)).value) / 6e-4;
    expect(Math.abs(dot((await objective(0)).gradient, direction) / difference - 1)).toBeLessThan(0.005);
  },
);

it("a carpet of receivers is held out in patches, not in strips", () => {
  const places = Array.from({ length: 400 }, (_, i) => [i % 20, Math.floor(i / 20), 0]);
  const receivers = at3d(places, "vx", "vz");
  const [blocks] = blocksOf([{ source: { x: 0, y: 0, z: 0 }, receivers }]);
  for (let block = 0; block < 10; block++) {
    const patch = receivers.filter((_, trace) => blocks[trace] === block);
    expect(patch).toHaveLength(80);
    for (const axis of ["x", "y"]) expect(new Set(patch.map((point) => point[axis])).size).toBeGreaterThan(3);
  }
});

it("gamma is no unknown of a 2D earth, nor gamma_q of one without qs", () => {
  expect(() => checkUnknowns(earthOf({ nx: 2, nz: 2, dx: 5 }, ROCK), ["gamma"])).toThrow("it is 2D");
  expect(() => checkUnknowns(cube({ vp: 3000, vs: 1700 }), ["gamma_q"])).toThrow("relative to qs");
});

it("L-BFGS keeps fewer steps of a large 3D earth, and all of a 2D one", () => {
  const length = (values, grid) =>
    historyLength({ start: { grid }, parameterisation: { start: { byteLength: 8 * values } } });
  const { grid } = cube(FLUID);
  expect([1e6, 2 ** 24, 1e8].map((values) => length(values, grid))).toEqual([20, 8, 4]);
  expect(length(1e8, { ...grid, y: undefined })).toBe(20);
});
