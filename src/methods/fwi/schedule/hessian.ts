/** The Gauss-Newton Hessian of a stage's misfit F, for the whole vector: its products, and an estimate of its diagonal. */
import { stepsOf } from "../../../data/earth.js";
import { meanOf } from "../../../math/statistics.js";
import { addScaled } from "../../../math/vectors.js";
import { smoothGrid } from "../../../signal/smoothing.js";
import type { Executor } from "../../../parallel/executor.js";
import { jobsAt, settingAt, type Pass } from "../objective.js";
import { gainCurvatures, WATER_LEVEL } from "../preconditioner.js";
import type { ShotData } from "../shot-data.js";
import { shotHessian } from "./hessian-tasks.js";
import { toDepartures } from "./penalty.js";
import type { JointProblem } from "./problem.js";
import type { PosedStage } from "./stage.js";

/** The result of each shot that has data, for the whole vector. Its part for the gains is 0. */
async function* byShot(
  { posed, restriction, vectorAt }: PosedStage,
  executor: Executor,
  x: Float64Array,
  direction?: Float64Array,
): AsyncGenerator<Float64Array> {
  const { parameterisation } = posed;
  const own = vectorAt(x);
  const perturbation = direction && parameterisation.perturbationOf(own, restriction.forward(direction));
  function* jobs(): Generator<ShotData & { seed: number }> {
    let seed = 0;
    for (const job of jobsAt(posed, own)) yield { ...job, seed: ++seed };
  }
  for await (const part of executor.map(shotHessian, { ...settingAt(posed, own), perturbation }, jobs())) {
    if (Object.keys(part).length === 0) continue;
    const vector = new Float64Array(own.length);
    vector.set(parameterisation.chainRule(own, part));
    yield restriction.adjoint(vector);
  }
}

async function meanOver(
  parts: AsyncIterable<Float64Array>,
  size: number,
  each = (part: Float64Array) => part,
): Promise<Float64Array> {
  const sum = new Float64Array(size);
  let count = 0;
  for await (const part of parts) {
    addScaled(sum, 1, each(part));
    count++;
  }
  return sum.map((value) => value / count);
}

export const hessianTimes = (
  stage: PosedStage,
  executor: Executor,
  x: Float64Array,
  direction: Float64Array,
): Promise<Float64Array> => meanOver(byShot(stage, executor, x, direction), x.length);

/** The radius of a bump, in wavelengths of the stage. */
const BUMP = 0.25;

/**
 * The curvature of F along a small bump in each unknown at each node, from one gradient of white noise. Unlike the
 * sources' illumination it knows the receivers, the weights, and how differently the unknowns scatter.
 */
export async function curvatureAt(
  problem: JointProblem,
  stage: PosedStage,
  executor: Executor,
  x: Float64Array,
  pass: Pass,
): Promise<Float64Array> {
  const { parameterisation, band, surveyed } = problem;
  const { grid } = problem.start;
  const radius = (BUMP * problem.wavelength * band.peak) / stage.posed.dataSettings.peak;
  // The sum of the squared weights of a triangle of r cells.
  const norm = stepsOf(grid)
    .map((step) => Math.max(1, Math.round(radius / step)))
    .reduce((product, r) => (product * (2 * r * r + 1)) / (3 * r ** 3), 1);
  const blocksOf = (vector: Float64Array): Float64Array[] =>
    parameterisation.unknowns.map((unknown) => parameterisation.blockOf(vector, unknown)!);
  const curvature = await meanOver(byShot(stage, executor, x), x.length, (gradient) => {
    for (const block of blocksOf(toDepartures(problem, gradient))) smoothGrid(block, grid, radius);
    return gradient.map((value) => value ** 2 / norm);
  });
  for (const block of blocksOf(curvature)) {
    smoothGrid(block, grid, 2 * radius);
    const floor = WATER_LEVEL * meanOf(block.filter((_, node) => surveyed[node])) || 1;
    block.set(block.map((value) => Math.max(0, value) + floor));
  }
  const ofGains = gainCurvatures(stage.posed, pass);
  const floor = WATER_LEVEL * meanOf(ofGains);
  curvature.set(
    ofGains.map((value) => value + floor),
    parameterisation.start.length,
  );
  return curvature;
}
