import { expect, it } from "vitest";
import { silent } from "../../../../src/messages/reporter.js";
import { penaltyOf } from "../../../../src/methods/fwi/schedule/penalty.js";
import { poseJointProblem } from "../../../../src/methods/fwi/schedule/problem.js";
import { startingVector } from "../../../../src/methods/fwi/schedule/runner.js";
import { poseScheduledStage } from "../../../../src/methods/fwi/schedule/stage.js";
import { dotTestError } from "../../../support/dot-test.js";
import { dot, noise, relativeError } from "../../../support/numbers.js";
import { cube, FLUID, mirroredBack, recordings, ROCK, WAVES } from "../cases-3d.js";

const SETTINGS = { constraints: {}, weighting: {}, waves: WAVES };
const joint = (fields, settings = {}) =>
  poseJointProblem(recordings(fields), cube(fields), { ...SETTINGS, ...settings }, silent);

it("in 3D the penalty has the gradient of its value, and the way to a coarser grid its transpose", () => {
  const problem = joint(ROCK);
  expect(problem.parameterisation.unknowns).toContain("gamma");
  const start = startingVector(problem);
  const penalty = penaltyOf(problem, { qs: 2, vs: 0.2, gamma: 1 }, start);
  const x = Float64Array.from(noise(start.length, 1), (value, i) => start[i] + 0.003 * value);
  const step = Float64Array.from(noise(start.length, 2), (value) => 1e-8 * value);
  const [before, after] = [-1, 1].map(
    (sign) => penalty.at(x.map((value, i) => value + sign * step[i])).value,
  );
  expect((after - before) / 2 / dot(step, penalty.at(x).gradient)).toBeCloseTo(1, 5);

  const band = { low: 10, high: 25, spacing: 14 };
  const { restriction, posed } = poseScheduledStage(problem, band, { x: start, delay: 0.05 }, problem.data);
  expect(posed.start.grid.y).toEqual({ count: 21, step: 81 / 8, first: (-6 * 81) / 8 });
  const [forward, adjoint] = [restriction.forward, restriction.adjoint].map(
    (move) => (values) => move(Float64Array.from(values)),
  );
  expect(dotTestError({ forward, adjoint }, start.length)).toBeLessThan(1e-12);
});

it("the surveyed nodes, the held-out traces, the penalty and a coarse stage treat y as they do x", () => {
  const [one, other] = [false, true].map((mirrored) => {
    const data = recordings(FLUID, { shots: 2, mirrored });
    // With so short a wavelength, the survey spans only part of the grid.
    const problem = poseJointProblem(data, cube({ ...FLUID, vp: 200 }, mirrored), SETTINGS, silent);
    const start = startingVector(problem);
    const { rho: bump } = cube(
      { rho: (x, y, z) => 0.01 * Math.sin(x / 30 + y / 11 + z / 20) },
      mirrored,
    ).fields;
    const x = start.map((value, i) => value + bump[i % bump.length]);
    const penalty = penaltyOf(problem, { qp: 2, vp: 0.2, rho: 1 }, start);
    const step = penalty.inverseAt(
      x,
      start.map(() => 0.1),
    )(penalty.at(x).gradient);
    const band = { low: 10, high: 25, spacing: 14 };
    const { restriction } = poseScheduledStage(problem, band, { x: start, delay: 0.05 }, data);
    const back = mirrored ? mirroredBack : (values) => values;
    const ofVp = (vector) => back(problem.parameterisation.blockOf(vector, "vp"));
    return {
      surveyed: back(problem.surveyed),
      blocks: problem.blocks,
      fields: [step, restriction.adjoint(restriction.forward(x))].map(ofVp),
    };
  });
  expect(one.surveyed).toContain(0);
  expect([other.surveyed, other.blocks]).toEqual([one.surveyed, one.blocks]);
  one.fields.forEach((field, k) => expect(relativeError(other.fields[k], field)).toBeLessThan(1e-9));
});

it("a 3D earth takes no correction for point sources", () => {
  expect(() => joint(FLUID, { pointSource: true })).toThrow("sources are points already");
});
