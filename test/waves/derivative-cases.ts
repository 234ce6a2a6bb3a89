/** Small experiments in which to test the gradient and the Born operator. */
import { silent } from "../../src/messages/reporter.js";
import { planWaves } from "../../src/waves/scheme/plan.js";
import { createSolver } from "../../src/waves/solver.js";
import { at, earthOf, machineOf, ricker } from "./cases.js";

export const grid = { nx: 45, nz: 37, dx: 5 };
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

export const CASES = {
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
    // On the floor. In the water, an adjoint force of white noise starts a steady flow, whose rounding reaches 1e-5 of a dot test.
    geophoneDepth: 42.5,
  },
  "a solid under a flat surface": {
    rock: ROCK,
    request: { qLaw: "sls", freeSurface: true },
    source: { x: 61, z: 7 },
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
export function earthFrom(rock, parameter = "vp", change = () => 0) {
  const { ap0, as0, aph, apn, ...elastic } = {
    ...rock,
    [parameter]: (x, z) => rock[parameter](x, z) + change(x, z),
  };
  if (!ap0) return earthOf(grid, elastic);
  const fields = { ...elastic, qp: (x, z) => 0.5 / ap0(x, z) };
  const ratio = (other) => (x, z) => other(x, z) / ap0(x, z) - 1;
  return earthOf(
    grid,
    as0 ? { ...fields, qs: (x, z) => 0.5 / as0(x, z), epsilon_q: ratio(aph), delta_q: ratio(apn) } : fields,
  );
}

export function setUp(
  { rock, request, source, samples = 100, storeEvery, geophoneDepth = 26.5 },
  compiler,
  memory = undefined,
) {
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
  const places = (depth) => [
    [203, 161],
    [20, 150],
    [190, depth],
    [220, 100],
  ];
  const shot = {
    source,
    receivers: [...at(places(geophoneDepth), "vx", "vz"), ...at(places(26.5), "p")],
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
  const born = (perturbation) => {
    const { traces, scattered } = solver(start).born(shot, wavelet, perturbation);
    const weighted = (values) => values.map((value, i) => value * weights[i]);
    return { traces: weighted(traces), scattered: weighted(scattered) };
  };
  return { plan, start, model, gradient, born };
}

/** A rough change of one parameter, which reaches every edge of the grid. */
export const changeOf = (rock, parameter, size) => (x, z) =>
  size *
  ({ vp: 0.002, vs: 0.002, rho: 0.004, epsilon: 0.02, delta: 0.04 }[parameter] ?? 0.2) *
  rock[parameter](x, z) *
  (0.6 + Math.sin(0.7 * x + 0.31 * z) * Math.cos(0.023 * x * z));
