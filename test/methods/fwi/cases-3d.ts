/** A small 3D experiment, and its mirror image in the plane x = y. What treats y unlike x gives the two different results. */
import { wasmCompiler } from "../../../src/kernel/wasm.js";
import { silent } from "../../../src/messages/reporter.js";
import { poseProblem } from "../../../src/methods/fwi/problem.js";
import { serialExecutor } from "../../../src/parallel/executor.js";
import { planWaves } from "../../../src/waves/scheme/plan.js";
import { createSolver } from "../../../src/waves/solver.js";
import { at3d, cubeOf } from "../../waves/cases-3d.js";
import { machineOf, ricker } from "../../waves/cases.js";

export const executor = serialExecutor(wasmCompiler);
export const context = { executor, reporter: silent, store: (samples) => () => samples.slice() };

const GRID = { nx: 8, ny: 10, nz: 7, dx: 10, dy: 9, dz: 11 };
export const FLUID = { vp: 3000, rho: 2000, qp: 60 };
export const ROCK = {
  ...FLUID,
  ...{ vs: 1700, epsilon: 0.15, delta: 0.1, gamma: 0.1 },
  ...{ qs: 50, epsilon_q: -0.2, delta_q: -0.4, gamma_q: 0.5 },
};
export const WAVES = { referenceFrequency: 30, qLaw: "sls", spaceOrder: 4, border: 3 };

export function cube(fields, mirrored = false) {
  if (!mirrored) return cubeOf(GRID, fields);
  const turned = Object.entries(fields).map(([name, field]) => [
    name,
    typeof field === "number" ? field : (x, y, z) => field(y, x, z),
  ]);
  return cubeOf({ ...GRID, nx: GRID.ny, ny: GRID.nx, dx: GRID.dy, dy: GRID.dx }, Object.fromEntries(turned));
}

/** A field of the mirrored experiment, laid out as the original's. */
export const mirroredBack = (values) =>
  values.map((_, node) => {
    const [pillar, iz] = [Math.floor(node / GRID.nz), node % GRID.nz];
    return values[((pillar % GRID.ny) * GRID.nx + Math.floor(pillar / GRID.ny)) * GRID.nz + iz];
  });

function mirror({ x, y, azimuth, component, ...rest }) {
  return {
    ...rest,
    x: y,
    y: x,
    ...(azimuth !== undefined && { azimuth: 90 - azimuth }),
    ...(component && { component: { vx: "vy", vy: "vx" }[component] ?? component }),
  };
}

/** Receivers share their x with some and their y with others, so that a lost coordinate joins stations. */
const PLACES = [8, 33, 61].flatMap((x) => [6, 27, 52, 76].map((y) => [x, y, 58]));
const SOURCES = [
  { x: 14, y: 22, z: 9, angle: 70, azimuth: 25 },
  { x: 52, y: 63, z: 12, angle: 50, azimuth: 160 },
];

/** Shots from the earth with these fields, but faster and with a lossy body. */
export function recordings(fields, { shots = 1, mirrored = false, waves = WAVES } = {}) {
  const body = (x, y, z) => Math.exp(-((x - 30) ** 2 + (y - 50) ** 2 + (z - 33) ** 2) / 800);
  const lossy = (...place) => 1 / (0.02 + 0.05 * body(...place));
  const truth = cube({ ...fields, vp: 3040, qp: lossy, ...(fields.qs && { qs: lossy }) }, mirrored);
  const time = { count: 40, step: 0.003, first: 0 };
  const plan = planWaves(truth, { ...waves, time, wavelet: ricker(30) }, silent);
  const solver = createSolver(plan, truth, machineOf(wasmCompiler));
  const place = mirrored ? mirror : (point) => point;
  const receivers = at3d(PLACES, ...(fields.vs ? ["vx", "vy", "vz"] : ["p"])).map(place);
  const recorded = SOURCES.slice(0, shots).map((source, number) => {
    const shot = { source: place(source), receivers };
    const samples = solver.model(shot, ricker(30));
    return { number, shot, headers: {}, samples: () => samples.slice() };
  });
  return { name: "data", time, shown: time, metadata: {}, shots: recorded };
}

export const problemIn3d = (data, start, stage, settings = {}) =>
  poseProblem(
    data,
    start,
    {
      wavelet: ricker(30),
      waves: WAVES,
      stages: [stage],
      constraints: {},
      totalVariation: 0,
      reference: {},
      weighting: {},
      ...settings,
    },
    silent,
  );
