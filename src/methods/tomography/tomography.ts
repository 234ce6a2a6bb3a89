/**
 * First-break tomography by Gauss-Newton steps in the logarithm of slowness. The weight of smoothness is halved at each
 * step until the picks are fitted to their errors, which gives about the smoothest earth that explains them.
 */
import { valueAt } from "../../data/axis.js";
import { nodeCount, type Earth, type Grid } from "../../data/earth.js";
import type { Point } from "../../data/survey.js";
import { iterate, type History, type Iterate } from "../../inversion/iterate.js";
import { coverageOf, inversionResult } from "../../inversion/result.js";
import { clamp } from "../../math/range.js";
import { addScaled, dot } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { conjugateGradients } from "../../optimize/conjugate-gradients.js";
import { radiiInCells, smoothGrid } from "../../signal/smoothing.js";
import { distanceOf, type Pick } from "./picks.js";
import { rayOperator, rayTracer, travelTime, type Ray } from "./shortest-paths.js";
import { surfaceDepth } from "./starting-earth.js";

interface TomographySettings {
  readonly iterations: number;
  /** How many times longer than thick the features are expected to be. */
  readonly aspect: number;
  readonly bounds?: readonly number[];
  /** No ray goes above it. */
  readonly surface?: readonly Point[];
}

interface State {
  /** The logarithm of the slowness over the start's. */
  readonly change: Float64Array;
  readonly slowness: Float64Array;
  readonly rays: readonly Ray[];
  /** Picked less predicted time, in units of the pick's error. */
  readonly residuals: Float64Array;
  readonly smoothness: number;
}

/**
 * For each column, the first node that rays may use. It may be just above the ground, if points on the ground
 * interpolate from it.
 */
function firstGroundNodes({ x, z }: Grid, surface: readonly Point[] | undefined): number[] {
  const depth = surface ? surfaceDepth(surface) : () => z.first;
  return Array.from({ length: x.count }, (_, ix) => {
    const highest = Math.min(...[-1, -0.5, 0, 0.5, 1].map((side) => depth(valueAt(x, ix + side))));
    return clamp(Math.floor((highest - z.first) / z.step), 0, z.count - 1);
  });
}

/** The gradient of half the roughness ∫ (aspect²·(∂x m)² + (∂z m)²) / aspect. */
function roughnessGradient(m: Float64Array, { x, z }: Grid, aspect: number): Float64Array {
  const along = (aspect * z.step) / x.step;
  const result = new Float64Array(m.length);
  for (let i = 0; i < m.length; i++) {
    const right = i + z.count < m.length ? i + z.count : i;
    const below = (i + 1) % z.count ? i + 1 : i;
    const dx = along * (m[right] - m[i]);
    const dz = (m[below] - m[i]) / along;
    result[right] += dx;
    result[below] += dz;
    result[i] -= dx + dz;
  }
  return result;
}

export async function invertFirstBreaks(
  start: Earth,
  picks: readonly Pick[],
  settings: TomographySettings,
  reporter: Reporter,
): Promise<{ earth: Earth; predicted: Float64Array }> {
  const { grid } = start;
  const [count, nz] = [nodeCount(grid), grid.z.count];
  const [slowest, fastest] = settings.bounds ?? [0, Infinity];
  const startVelocity = (start.fields.vp as Float32Array).map((vp) => clamp(vp, slowest, fastest));
  const firstGround = firstGroundNodes(grid, settings.surface);
  const shots = new Map<string, number[]>();
  picks.forEach(({ source: { x, z } }, i) =>
    (shots.get(`${x},${z}`) ?? shots.set(`${x},${z}`, []).get(`${x},${z}`))?.push(i),
  );

  function trace(wanted: Float64Array, smoothness: number): State {
    const slowness = wanted.map((value, i) =>
      clamp(Math.exp(value) / startVelocity[i], 1 / fastest, 1 / slowest),
    );
    const tracer = rayTracer(
      grid,
      slowness.map((value, i) => (i % nz < firstGround[Math.floor(i / nz)] ? Infinity : value)),
    );
    const rays: Ray[] = [];
    for (const rows of shots.values()) {
      tracer(
        picks[rows[0]].source,
        rows.map((row) => picks[row].receiver),
      ).forEach((ray, k) => {
        if (!ray)
          throw new DataError(
            `${picks[rows[k]].place}: its source or receiver is above the ground. Check the topography.`,
          );
        rays[rows[k]] = ray;
      });
    }
    const residuals = Float64Array.from(
      picks,
      ({ time, error }, i) => (time - travelTime(rays[i], slowness)) / error,
    );
    return {
      change: slowness.map((value, i) => Math.log(value * startVelocity[i])),
      slowness,
      rays,
      residuals,
      smoothness,
    };
  }

  const rough = (m: Float64Array): Float64Array => roughnessGradient(m, grid, settings.aspect);
  const chiSquared = ({ residuals }: State): number => dot(residuals, residuals) / picks.length;
  const cost = (state: State, smoothness: number): number =>
    picks.length * chiSquared(state) + smoothness * dot(state.change, rough(state.change));
  const iterateOf = (state: State): Iterate<State> => {
    const squares = picks.reduce((sum, { error }, i) => sum + (error * state.residuals[i]) ** 2, 0);
    return { state, figures: { misfit: chiSquared(state), time_error: Math.sqrt(squares / picks.length) } };
  };

  function advance(state: State): Iterate<State> | undefined {
    if (chiSquared(state) <= 1) return undefined;
    const { rays, slowness } = state;
    const smoothness = state.smoothness / 2;
    // The Jacobian's rows: the time that each ray spends at each node, in units of its pick's error.
    const rows = rays.map(({ nodes, lengths }, pick) => ({
      nodes,
      lengths: lengths.map((length, k) => (length * slowness[nodes[k]]) / picks[pick].error),
    }));
    const jacobian = rayOperator(rows, count);
    const right = jacobian.adjoint(state.residuals);
    addScaled(right, -smoothness, rough(state.change));
    // Nodes on a bound, which the gradient would push beyond it, take no part in the step.
    const held = Array.from(right.keys()).filter((i) =>
      right[i] > 0 ? slowness[i] * slowest > 0.999 : slowness[i] * fastest < 1.001,
    );
    for (const i of held) right[i] = 0;
    const normal = (m: Float64Array): Float64Array => {
      const product = jacobian.adjoint(jacobian.forward(m));
      addScaled(product, smoothness, rough(m));
      for (const i of held) product[i] = 0;
      return product;
    };
    const step = conjugateGradients(normal, right, { iterations: 300, tolerance: 3e-3 });
    for (let share = 1; share > 0.05; share /= 2) {
      const next = trace(
        state.change.map((value, i) => value + share * step[i]),
        smoothness,
      );
      if (cost(next, smoothness) < cost(state, smoothness)) return iterateOf(next);
    }
    return iterateOf({ ...state, smoothness });
  }

  function earth({ slowness, rays }: State, history: History): Earth {
    // The air takes the velocity of the ground below it, so that the earth serves as a start whatever surface is used.
    const vp = Float32Array.from(
      slowness,
      (_, i) => 1 / slowness[i - (i % nz) + Math.max(i % nz, firstGround[Math.floor(i / nz)])],
    );
    const rayLengths = rayOperator(rays, count).adjoint(new Float64Array(rays.length).fill(1));
    const coverage = coverageOf(smoothGrid(rayLengths, grid, radiiInCells(grid, 3)));
    const fit = {
      rows: 1,
      observed: Float32Array.from(picks, ({ time }) => time),
      modelled: Float32Array.from(rays, (ray) => travelTime(ray, slowness)),
      offsets: Float32Array.from(picks, distanceOf),
    };
    return inversionResult(start, { fields: { vp }, history, coverage, fit });
  }

  // At this weight a unit of roughness costs as much as a tenth of the misfit that a unit change of all slowness would add.
  const firstSmoothness = picks.reduce((sum, { time, error }) => sum + (time / error) ** 2, 0) / 10;
  const method = { start: () => iterateOf(trace(new Float64Array(count), firstSmoothness)), advance, earth };
  const { state, history } = await iterate(method, settings.iterations, reporter);
  if (chiSquared(state) > 2) {
    const times = formatNumber(Math.sqrt(chiSquared(state)), 2);
    reporter.warn(
      `the picks are fitted only to ${times} times their errors. Look for bad picks with --residuals, or raise --error or --iterations.`,
    );
  }
  return {
    earth: earth(state, history),
    predicted: rayOperator(state.rays, count).forward(state.slowness),
  };
}
