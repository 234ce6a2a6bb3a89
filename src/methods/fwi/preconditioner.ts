/** A guess at the inverse Hessian: it evens out the illumination, smooths the updates, and puts the gains on the earth's scale. */
import { sumOf } from "../../math/statistics.js";
import { dot, largestMagnitude } from "../../math/vectors.js";
import type { LbfgsSettings } from "../../optimize/lbfgs.js";
import { smoothTriangle } from "../../signal/smoothing.js";
import type { Pass } from "./objective.js";
import { isVelocity } from "./parameterisation.js";
import type { Problem } from "./problem.js";
import { GAIN_SCALE } from "./receiver-gains.js";

/** Plain data, fixed for a stage. */
export interface Scaling {
  /** Applied before and again after the smoothing. */
  readonly ofNodes: Float64Array;
  readonly ofGains: Float64Array;
}

/** As a share of the mean illumination. It stops nodes that no wave reaches from taking large steps. */
const WATER_LEVEL = 0.01;
/** The default radii of smoothing, in wavelengths. Waves sense loss along their paths, but velocity also where they reflect. */
const SMOOTHING = { loss: 0.5, velocity: 0.25 };

const firstChangeOf = ({ settings }: Problem): number => (settings.unknowns.some(isVelocity) ? 0.01 : 0.002);

function preconditioner(
  problem: Problem,
  { ofNodes, ofGains }: Scaling,
): (gradient: Float64Array) => Float64Array {
  const { x, z } = problem.start.grid;
  const { unknowns, smoothing } = problem.settings;
  const radii = unknowns.map(
    (unknown) =>
      smoothing ??
      [0, 1].map(() => SMOOTHING[isVelocity(unknown) ? "velocity" : "loss"] * problem.wavelength),
  );
  const count = ofNodes.length;
  const earthSize = problem.parameterisation.start.length;
  return (gradient) => {
    for (const [k, [across, down]] of radii.entries()) {
      const block = gradient.subarray(k * count, (k + 1) * count);
      for (let i = 0; i < count; i++) block[i] *= ofNodes[i];
      smoothTriangle(block, z.count, down / z.step, across / x.step);
      for (let i = 0; i < count; i++) block[i] *= ofNodes[i];
    }
    ofGains.forEach((scale, station) => (gradient[earthSize + station] *= scale));
    return gradient;
  };
}

/** The second derivative of the misfit for each gain, were the data fitted. */
function gainCurvatures({ stations }: Problem, { openings, shares }: Pass): Float64Array {
  const curvatures = new Float64Array(stations?.count ?? 0);
  stations?.ofTraces.forEach((row, shot) => {
    const energies = openings[shot]?.observedEnergies;
    const total = sumOf(energies ?? []);
    energies?.forEach(
      (energy, trace) => (curvatures[row[trace]] += (2 * GAIN_SCALE ** 2 * shares[shot] * energy) / total),
    );
  });
  return curvatures;
}

export function scalingFor(problem: Problem, pass: Pass): Scaling {
  // Sources in water that is held would otherwise make all the rock look dark.
  const { lower, upper } = problem.parameterisation;
  const free = pass.illumination.filter((_, node) => lower[node] < upper[node]);
  const mean = sumOf(free) / free.length;
  const ofNodes = pass.illumination.map((lit) =>
    problem.settings.illumination && mean > 0 ? (lit / mean + WATER_LEVEL) ** -0.5 : 1,
  );
  // The weights come after the smoothing too, and would print the illumination's detail on an update that was asked to be smooth.
  const { x, z } = problem.start.grid;
  const [across, down] = problem.settings.smoothing ?? [0, 0];
  smoothTriangle(ofNodes, z.count, down / z.step, across / x.step);
  const curvatures = gainCurvatures(problem, pass);
  // The earth's part of a full step should promise about what there is to gain, and stay within a first change or two.
  const step = preconditioner(problem, { ofNodes, ofGains: curvatures.map(() => 0) })(pass.gradient.slice());
  const length = Math.min(
    pass.value / dot(step, pass.gradient),
    (2 * firstChangeOf(problem)) / largestMagnitude(step),
  );
  const floor = (0.01 * sumOf(curvatures)) / curvatures.length;
  return {
    ofNodes,
    ofGains: curvatures.map(
      (curvature) => 1 / ((curvature + floor) * (length > 0 && length < Infinity ? length : 1)),
    ),
  };
}

/** A gain stays within this factor of 1. */
const GAIN_RANGE = 100;

export function optimiserSettings(problem: Problem, scaling?: Scaling): LbfgsSettings {
  const withGains = (bounds: Float64Array, sign: number): Float64Array => {
    const all = new Float64Array(bounds.length + (problem.stations?.count ?? 0)).fill(
      (sign * Math.log(GAIN_RANGE)) / GAIN_SCALE,
    );
    all.set(bounds);
    return all;
  };
  return {
    lower: withGains(problem.parameterisation.lower, -1),
    upper: withGains(problem.parameterisation.upper, 1),
    firstChange: firstChangeOf(problem),
    largestChange: 20 * firstChangeOf(problem),
    precondition: scaling && preconditioner(problem, scaling),
  };
}
