import { silent } from "../../../../src/messages/reporter.js";
import { poseJointProblem } from "../../../../src/methods/fwi/schedule/problem.js";
import { at, earthOf, experiment } from "../../../waves/cases.js";
import { executor } from "../cases.js";

export const context = { executor, reporter: silent, store: (samples) => () => samples.slice() };

const GRID = { nx: 33, nz: 25, dx: 6 };

/** Two 30 Hz shots from the earth `truth`, to be inverted from `start`. */
export function jointProblem(start, truth = start, settings = {}) {
  const line = Array.from({ length: 12 }, (_, i) => [15 + 14 * i, 125]);
  const receivers = at(line, ...(start.vs ? ["vx", "vz"] : ["p"]));
  const { solver, wavelet, plan } = experiment(earthOf(GRID, truth), {
    frequency: 30,
    dt: 0.002,
    nt: 130,
    qLaw: "sls",
    ...settings.waves,
  });
  const shots = [40, 150].map((x, number) => {
    const shot = { source: { x, z: 14 }, receivers };
    const samples = solver.model(shot, wavelet);
    return { number, shot, headers: {}, samples: () => samples.slice() };
  });
  const data = { name: "data", time: plan.time, shown: plan.time, metadata: {}, shots };
  const waves = { referenceFrequency: 30, qLaw: "sls", ...settings.waves };
  return poseJointProblem(
    data,
    earthOf(GRID, start),
    { constraints: {}, weighting: {}, ...settings, waves },
    silent,
  );
}
