/** Small 3D experiments. */
import { silent } from "../../src/messages/reporter.js";
import { planWaves } from "../../src/waves/scheme/plan.js";
import { createSolver } from "../../src/waves/solver.js";
import { machineOf, ricker } from "./cases.js";

/** Each field is a number or a function of x, y and z. */
export function cubeOf({ nx, ny, nz, dx, dy = dx, dz = dx, oy = 0 }, fields) {
  const fill = (field) =>
    Float32Array.from({ length: nx * ny * nz }, (_, i) =>
      typeof field === "number"
        ? field
        : field(Math.floor(i / (ny * nz)) * dx, oy + (Math.floor(i / nz) % ny) * dy, (i % nz) * dz),
    );
  const axis = (count, step, first = 0) => ({ count, step, first });
  return {
    kind: "earth",
    name: "cube",
    grid: { x: axis(nx, dx), y: axis(ny, dy, oy), z: axis(nz, dz) },
    fields: Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, fill(field)])),
  };
}

export const at3d = (points, ...components) =>
  components.flatMap((component) => points.map(([x, y, z]) => ({ x, y, z, component })));

export const grid = { nx: 10, ny: 9, nz: 14, dx: 8, dy: 9, dz: 7 };
const ripple = (mean, share, phase) => (x, y, z) =>
  mean * (1 + share * Math.sin(0.05 * x + phase) * Math.cos(0.04 * z + 0.03 * y + 2 * phase));
export const ROCK = {
  vp: ripple(3000, 0.05, 1),
  vs: ripple(1600, 0.05, 2),
  rho: ripple(2200, 0.1, 3),
  epsilon: ripple(0.15, 0.2, 4),
  delta: ripple(0.08, 0.2, 5),
  gamma: ripple(0.1, 0.2, 8),
  ap0: ripple(0.012, 0.3, 6),
  as0: ripple(0.015, 0.3, 7),
  aph: ripple(0.014, 0.2, 6),
  apn: ripple(0.01, 0.2, 6),
  ash: ripple(0.018, 0.2, 9),
};
/** The floor slopes along both x and y. */
const underWater = (rock, water) => (x, y, z) => (z < 22 + 0.1 * x + 0.15 * y ? water : rock(x, y, z));

export const CASES = {
  "a VTI solid under a free surface": {
    rock: ROCK,
    request: { freeSurface: true },
    source: { x: 21, y: 17, z: 10, angle: 40, azimuth: 25 },
  },
  "a VTI solid under water": {
    rock: {
      ...ROCK,
      vp: underWater(ROCK.vp, 1500),
      vs: underWater(ROCK.vs, 0),
      rho: underWater(ROCK.rho, 1000),
    },
    request: { freeSurface: true },
    source: { x: 21, y: 17, z: 12 },
  },
  "a fluid with constant Q": {
    rock: { vp: ROCK.vp, rho: ROCK.rho, ap0: ROCK.ap0 },
    request: { qLaw: "constant", referenceFrequency: 300 },
    source: { x: 21, y: 17, z: 12 },
  },
};

/** The earth of a rock, with one parameter moved and the others held. */
export function earthFrom(rock, parameter = "vp", change = () => 0) {
  const { ap0, as0, aph, apn, ash, ...elastic } = {
    ...rock,
    [parameter]: (...place) => rock[parameter](...place) + change(...place),
  };
  const q = (attenuation) => (x, y, z) => 0.5 / attenuation(x, y, z);
  const excess = (one, other) => (x, y, z) => one(x, y, z) / other(x, y, z) - 1;
  const shear = as0 && {
    qs: q(as0),
    epsilon_q: excess(aph, ap0),
    delta_q: excess(apn, ap0),
    gamma_q: excess(ash, as0),
  };
  return cubeOf(grid, { ...elastic, qp: q(ap0), ...shear });
}

/** A rough change of one parameter, which reaches every face of the grid. */
export const changeOf = (rock, parameter, size) => (x, y, z) =>
  size *
  ({ vp: 0.002, vs: 0.002, rho: 0.004, epsilon: 0.02, delta: 0.04, gamma: 0.04 }[parameter] ?? 0.1) *
  rock[parameter](x, y, z) *
  (0.6 + Math.sin(0.7 * x + 0.31 * z) * Math.cos(0.023 * x * z + 0.4 * y));

const SAMPLES = 60;
const PLACES = [
  [67, 61, 81],
  [5, 70, 66],
  [70, 3, 55],
];

export function setUp({ rock, request, source, storeEvery }, compiler, memory = undefined) {
  const wavelet = ricker(40);
  const start = earthFrom(rock);
  const time = { count: SAMPLES, step: 0.002, first: 0 };
  const numerics = { qLaw: "sls", spaceOrder: 4, border: 3, cflMargin: { velocity: 1.03 } };
  const planned = planWaves(
    start,
    { time, wavelet, referenceFrequency: 40, ...numerics, ...request },
    silent,
  );
  const plan = { ...planned, storeEvery: storeEvery ?? planned.storeEvery };
  const shot = { source, receivers: at3d(PLACES, "vx", "vy", "vz", "p") };
  const solver = (earth) => createSolver(plan, earth, machineOf(compiler, memory), start);
  // Pressure is weighted by an impedance, so that it counts about as much as velocity.
  const weighted = (traces) => traces.map((value, i) => (i < 9 * SAMPLES ? value : 2e-7 * value));
  return {
    plan,
    start,
    shot,
    wavelet,
    model: (earth) => weighted(solver(earth).model(shot, wavelet)),
    gradient: (parameters, residual) =>
      solver(start).gradient(shot, wavelet, parameters, () => weighted(residual)),
    born: (perturbation) => weighted(solver(start).born(shot, wavelet, perturbation).scattered),
  };
}
