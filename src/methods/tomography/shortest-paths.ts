/**
 * First arrivals as shortest paths through a network (Moser, 1991). Each node is joined to those up to STAR_RADIUS cells away,
 * so a time is at most 0.5% too long; head waves, shadows and topography need no special case.
 */
import { indexOf } from "../../data/axis.js";
import { nodeCount, type Grid } from "../../data/earth.js";
import type { Point } from "../../data/survey.js";
import type { LinearOperator } from "../../math/linear-operator.js";
import { clamp } from "../../math/range.js";

const STAR_RADIUS = 5;

/** A path as the length, in metres, over which each node's slowness counts: its time is Σ length · slowness. */
export interface Ray {
  readonly nodes: Int32Array;
  readonly lengths: Float64Array;
}

export function travelTime({ nodes, lengths }: Ray, slowness: ArrayLike<number>, shift = 0): number {
  let time = 0;
  for (let k = 0; k < nodes.length; k++) time += lengths[k] * slowness[nodes[k] + shift];
  return time;
}

/** From the slowness at `count` nodes to the time along each ray. Its adjoint is back-projection. */
export const rayOperator = (rays: readonly Ray[], count: number): LinearOperator<Float64Array> => ({
  forward: (slowness) => Float64Array.from(rays, (ray) => travelTime(ray, slowness)),
  adjoint(times) {
    const sums = new Float64Array(count);
    rays.forEach(({ nodes, lengths }, ray) => {
      for (let k = 0; k < nodes.length; k++) sums[nodes[k]] += times[ray] * lengths[k];
    });
    return sums;
  },
});

/** A position counted in cells. */
type Place = readonly [x: number, z: number];

const rayFrom = (lengths: Map<number, number>): Ray => ({
  nodes: Int32Array.from(lengths.keys()),
  lengths: Float64Array.from(lengths.values()),
});

/** A straight piece through bilinear slowness, by the midpoint rule. */
function straight(grid: Grid, [ax, az]: Place, [bx, bz]: Place): Ray {
  const pieces = Math.max(1, Math.ceil(2 * Math.max(Math.abs(bx - ax), Math.abs(bz - az))));
  const length = Math.hypot((bx - ax) * grid.x.step, (bz - az) * grid.z.step) / pieces;
  const lengths = new Map<number, number>();
  for (let k = 0.5; k < pieces; k++) {
    const [x, z] = [ax + ((bx - ax) * k) / pieces, az + ((bz - az) * k) / pieces];
    for (let corner = 0; corner < 4; corner++) {
      const [ix, iz] = [Math.floor(x) + (corner >> 1), Math.floor(z) + (corner & 1)];
      const share = length * (1 - Math.abs(x - ix)) * (1 - Math.abs(z - iz));
      if (share > 0) lengths.set(ix * grid.z.count + iz, (lengths.get(ix * grid.z.count + iz) ?? 0) + share);
    }
  }
  return rayFrom(lengths);
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? Math.abs(a) : commonDivisor(b, a % b));
const SPAN = Array.from({ length: 2 * STAR_RADIUS + 1 }, (_, i) => i - STAR_RADIUS);
/** The forward star: the steps from a node to its neighbours, one in each direction. */
const STAR = SPAN.flatMap((x) => SPAN.map((z): Place => [x, z])).filter(
  ([x, z]) => commonDivisor(x, z) === 1,
);

/** A binary heap of nodes by time. A node may be in it several times; the earliest comes out first. */
function queue(): { push(node: number, time: number): void; pop(): number | undefined } {
  const nodes: number[] = [];
  const times: number[] = [];
  return {
    push(node, time) {
      let i = nodes.length;
      for (; i > 0 && times[(i - 1) >> 1] > time; i = (i - 1) >> 1)
        [nodes[i], times[i]] = [nodes[(i - 1) >> 1], times[(i - 1) >> 1]];
      [nodes[i], times[i]] = [node, time];
    },
    pop() {
      const first = nodes[0];
      const [node, time] = [nodes.pop() as number, times.pop() as number];
      let i = 0;
      for (let child = 1; child < nodes.length; i = child, child = 2 * i + 1) {
        if (times[child + 1] < times[child]) child++;
        if (times[child] >= time) break;
        [nodes[i], times[i]] = [nodes[child], times[child]];
      }
      if (nodes.length > 0) [nodes[i], times[i]] = [node, time];
      return first;
    },
  };
}

/**
 * Gives a function from a source and its receivers to their rays, by Dijkstra's algorithm. An infinite slowness
 * (air) is never crossed.
 */
export function rayTracer(
  grid: Grid,
  slowness: Float64Array,
): (source: Point, receivers: readonly Point[]) => (Ray | undefined)[] {
  const [nx, nz, count] = [grid.x.count, grid.z.count, nodeCount(grid)];
  const edges = STAR.map((end) => straight(grid, [0, 0], end));
  const jumps = Int32Array.from(STAR, ([x, z]) => x * nz + z);
  const edgeTimes = new Float32Array(count * STAR.length).fill(Infinity);
  STAR.forEach(([x, z], way) => {
    for (let ix = Math.max(0, -x); ix < Math.min(nx, nx - x); ix++) {
      for (let iz = Math.max(0, -z); iz < Math.min(nz, nz - z); iz++) {
        edgeTimes[(ix * nz + iz) * STAR.length + way] = travelTime(edges[way], slowness, ix * nz + iz);
      }
    }
  });

  const within = (index: number, size: number): number => clamp(index, 0, size - 1);
  const placeOf = ({ x, z }: Point): Place => [
    within(indexOf(grid.x, x), nx),
    within(indexOf(grid.z, z), nz),
  ];
  /** The straight pieces from a place to the nodes around it. */
  const links = (place: Place): Map<number, Ray> => {
    const around = SPAN.flatMap((x) =>
      SPAN.map((z): Place => [within(Math.round(place[0]) + x, nx), within(Math.round(place[1]) + z, nz)]),
    );
    return new Map(around.map((node) => [node[0] * nz + node[1], straight(grid, place, node)]));
  };
  const known = new Map<string, Map<number, Ray>>();
  const linksOf = (place: Place): Map<number, Ray> =>
    known.get(String(place)) ?? known.set(String(place), links(place)).get(String(place))!;

  return (source, receivers) => {
    const from = placeOf(source);
    const times = new Float64Array(count).fill(Infinity);
    const ways = new Int8Array(count).fill(-1);
    const settled = new Uint8Array(count);
    const waiting = queue();
    for (const [node, ray] of linksOf(from)) waiting.push(node, (times[node] = travelTime(ray, slowness)));
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      if (settled[node]) continue;
      settled[node] = 1;
      for (let way = 0; way < jumps.length; way++) {
        const time = times[node] + edgeTimes[node * jumps.length + way];
        const next = node + jumps[way];
        if (time === Infinity || time >= times[next]) continue;
        times[next] = time;
        ways[next] = way;
        waiting.push(next, time);
      }
    }

    return receivers.map((receiver) => {
      const to = placeOf(receiver);
      const direct =
        Math.hypot(to[0] - from[0], to[1] - from[1]) <= 2 * STAR_RADIUS
          ? straight(grid, from, to)
          : undefined;
      let [last, earliest] = [-1, direct ? travelTime(direct, slowness) : Infinity];
      for (const [node, ray] of linksOf(to)) {
        const time = times[node] + travelTime(ray, slowness);
        if (time < earliest) [last, earliest] = [node, time];
      }
      if (last < 0) return earliest < Infinity ? direct : undefined;
      const lengths = new Map<number, number>();
      const add = (piece: Ray, shift = 0): void =>
        piece.nodes.forEach((node, k) =>
          lengths.set(node + shift, (lengths.get(node + shift) ?? 0) + piece.lengths[k]),
        );
      add(linksOf(to).get(last)!);
      for (; ways[last] >= 0; last -= jumps[ways[last]]) add(edges[ways[last]], last - jumps[ways[last]]);
      add(linksOf(from).get(last)!);
      return rayFrom(lengths);
    });
  };
}
