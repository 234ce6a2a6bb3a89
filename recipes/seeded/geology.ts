/** A random earth: folded, dipping layers with thin beds, two velocity anomalies, and one lossy body elsewhere. */
import { lastValue } from "../../src/data/axis.js";
import { coordinateAlong, nodeCount, type Earth, type Grid } from "../../src/data/earth.js";
import { averagedAs, withQuantity } from "../../src/earth/quantities.js";
import type { Random } from "../../src/math/random.js";
import { meanOf } from "../../src/math/statistics.js";
import type { Kind, Range } from "./kinds.js";

/** The values of an earth's fields at one point. */
export type Rock = Readonly<Record<string, number>>;
type Weight = (x: number, z: number) => number;

export interface Geology {
  readonly rockAt: (x: number, z: number) => Rock;
  /** 1 inside the lossy body, falling to 0 across its edge. */
  readonly body: Weight;
}

const WATER: Rock = { vp: 1500, rho: 1000, qp: 1000 };
/** The points down each cell that are averaged, so that a dipping bed is not a staircase. */
const POINTS_IN_CELL = 8;

export const within = (random: Random, [low, high]: Range): number => low + (high - low) * random.uniform();
export const eitherSign = (random: Random, range: Range): number =>
  within(random, range) * (random.uniform() < 0.5 ? -1 : 1);

/** Beds of random thickness, as a function of depth. They cover the grid however the folds shift them. */
function beds<Bed>(
  random: Random,
  bottom: number,
  thickness: Range,
  draw: () => Bed,
): (depth: number) => Bed {
  const stack: { base: number; bed: Bed }[] = [];
  for (let base = -bottom; base < 2 * bottom;) {
    base += within(random, thickness);
    stack.push({ base, bed: draw() });
  }
  return (depth) => stack.find(({ base }) => depth < base)!.bed;
}

/** A tilted ellipse, as the distance from its centre in half-axes. */
function ellipse(random: Random, x: number, z: number, { body }: Kind): Weight {
  const [halfWidth, halfHeight] = [within(random, body.halfWidth), within(random, body.halfHeight)];
  const tilt = (within(random, [-0.4, 0.4]) * halfHeight) / halfWidth;
  return (atX, atZ) => Math.hypot((atX - x) / halfWidth, (atZ - z - tilt * (atX - x)) / halfHeight);
}

/** A slow and a fast anomaly in the lit region. Each may touch the body, but is centred well outside it. */
function velocityAnomalies(random: Random, kind: Kind, fromBody: Weight): Weight {
  const taken = [fromBody];
  const anomalies = [-1, 1].map((sign) => {
    for (;;) {
      const [x, z] = [kind.grid.x, kind.grid.z].map((axis) => within(random, [0, lastValue(axis)]));
      if (!kind.lit(x, z) || taken.some((distance) => distance(x, z) < 1.5)) continue;
      const distance = ellipse(random, x, z, kind);
      taken.push(distance);
      return { distance, size: sign * within(random, [0.04, 0.08]) };
    }
  });
  return (x, z) =>
    anomalies.reduce((sum, { distance, size }) => sum + size * Math.exp(-1.5 * distance(x, z) ** 2), 0);
}

export function randomGeology(random: Random, kind: Kind): Geology {
  const [width, bottom, top] = [lastValue(kind.grid.x), lastValue(kind.grid.z), kind.waterDepth ?? 0];
  const relief = Math.min(width, bottom - top);
  const [dip, fold] = [eitherSign(random, [0.05, 0.15]) * relief, within(random, [0.02, 0.05]) * relief];
  const [folds, phase] = [within(random, [0.7, 1.8]), within(random, [0, 2 * Math.PI])];
  const uplift = (x: number): number =>
    dip * (x / width - 0.5) + fold * Math.sin((2 * Math.PI * folds * x) / width + phase);

  const layerAt = beds(random, bottom, kind.thickness, () => ({
    velocity: within(random, [-0.05, 0.05]),
    density: within(random, [-0.07, 0.07]),
    q: 1 / within(random, [1 / kind.q[1], 1 / kind.q[0]]),
    qpOverQs: within(random, [1.2, 1.8]),
    vpOverVs: within(random, kind.vpOverVs ?? [0, 0]),
  }));
  const { step } = kind.grid.z;
  const thinBedAt = beds(random, bottom, [0.5 * step, 2 * step], () => ({
    velocity: within(random, [-0.03, 0.03]),
    density: within(random, [-0.03, 0.03]),
  }));

  const fromBody = ellipse(random, within(random, kind.body.x), within(random, kind.body.z), kind);
  const body: Weight = (x, z) => 1 / (1 + fromBody(x, z) ** 8);
  const bodyQ = within(random, kind.bodyQ);
  const anomaly = velocityAnomalies(random, kind, fromBody);

  function rockAt(x: number, z: number): Rock {
    if (z < top && kind.waterDepth) return WATER;
    const [layer, thinBed] = [layerAt(z + uplift(x)), thinBedAt(z + uplift(x))];
    const trend = kind.vp[0] + ((kind.vp[1] - kind.vp[0]) * (z - top)) / (bottom - top);
    const vp = trend * (1 + layer.velocity + thinBed.velocity + anomaly(x, z));
    // Gardner's law, kept above the density of loose soil, with departures of each bed's own.
    const rho = Math.max(1700, 310 * vp ** 0.25) * (1 + layer.density + thinBed.density);
    const q = 1 / (1 / layer.q + body(x, z) * (1 / bodyQ - 1 / layer.q));
    return kind.vpOverVs
      ? { vp, vs: vp / layer.vpOverVs, rho, qp: q * layer.qpOverQs, qs: q }
      : { vp, rho, qp: q };
  }
  return { rockAt, body };
}

/** Each node takes the mean of slowness, density and 1/Q down its cell. */
export function earthOn(grid: Grid, rockAt: Geology["rockAt"], referenceFrequency: number): Earth {
  const [x, z] = [coordinateAlong(grid, "x"), coordinateAlong(grid, "z")];
  const cells = Array.from({ length: nodeCount(grid) }, (_, node) =>
    Array.from({ length: POINTS_IN_CELL }, (_, i) =>
      rockAt(x(node), Math.max(0, z(node) + ((i + 0.5) / POINTS_IN_CELL - 0.5) * grid.z.step)),
    ),
  );
  const empty: Earth = {
    kind: "earth",
    name: "earth",
    grid,
    fields: {},
    referenceFrequency,
    qLaw: "constant",
  };
  return Object.keys(cells[0][0]).reduce((earth, field) => {
    const quantity = averagedAs(field);
    const means = Float64Array.from(cells, (cell) =>
      meanOf(cell.map((rock) => (quantity === field ? rock[field] : 1 / rock[field]))),
    );
    return withQuantity(earth, quantity, means);
  }, empty);
}
