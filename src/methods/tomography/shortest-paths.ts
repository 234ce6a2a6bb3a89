/**
 * First arrivals as shortest paths through a network (Moser, 1991). Each node is joined to those up to STAR_RADIUS cells away,
 * so a time is at most 0.5% too long; head waves, shadows and topography need no special case.
 */
import { commonDivisor } from "../../math/integers.js";
import { indexOf } from "../../data/axis.js";
import { nodeCount, type Grid } from "../../data/earth.js";
import type { Point } from "../../data/survey.js";
import type { LinearOperator } from "../../math/linear-operator.js";
import { clamp } from "../../math/range.js";
import { rayBender, type Place } from "./bending.js";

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

/** Rays share blocks of so many values, since a buffer for each would keep the garbage collector busy. */
const BLOCK = 2 ** 15;

/** Adds up lengths by node. `take` gives them as a ray, in the order in which the nodes were met, and starts afresh. */
export class RayBuilder {
  private readonly sums: Float64Array;
  private met: number[] = [];
  private nodes = new Int32Array();
  private lengths = new Float64Array();
  private used = 0;

  constructor(count: number) {
    this.sums = new Float64Array(count);
  }

  add(node: number, length: number): void {
    if (!(length > 0)) return;
    if (this.sums[node] === 0) this.met.push(node);
    this.sums[node] += length;
  }

  addRay({ nodes, lengths }: Ray, shift = 0): void {
    for (let k = 0; k < nodes.length; k++) this.add(nodes[k] + shift, lengths[k]);
  }

  take(): Ray {
    const count = this.met.length;
    if (this.used + count > this.nodes.length) {
      const size = Math.max(count, BLOCK);
      [this.nodes, this.lengths, this.used] = [new Int32Array(size), new Float64Array(size), 0];
    }
    const nodes = this.nodes.subarray(this.used, this.used + count);
    const lengths = this.lengths.subarray(this.used, (this.used += count));
    for (let k = 0; k < count; k++) {
      nodes[k] = this.met[k];
      lengths[k] = this.sums[nodes[k]];
      this.sums[nodes[k]] = 0;
    }
    this.met = [];
    return { nodes, lengths };
  }
}

/** Visits the nodes of a straight piece through bilinear slowness, with their lengths by the midpoint rule. */
function alongStraight(
  grid: Grid,
  [ax, az]: Place,
  [bx, bz]: Place,
  visit: (node: number, length: number) => void,
): void {
  const pieces = Math.max(1, Math.ceil(2 * Math.max(Math.abs(bx - ax), Math.abs(bz - az))));
  const length = Math.hypot((bx - ax) * grid.x.step, (bz - az) * grid.z.step) / pieces;
  for (let k = 0.5; k < pieces; k++) {
    const x = ax + ((bx - ax) * k) / pieces;
    const z = az + ((bz - az) * k) / pieces;
    for (let corner = 0; corner < 4; corner++) {
      const ix = Math.floor(x) + (corner >> 1);
      const iz = Math.floor(z) + (corner & 1);
      const share = length * (1 - Math.abs(x - ix)) * (1 - Math.abs(z - iz));
      if (share > 0) visit(ix * grid.z.count + iz, share);
    }
  }
}

/** A step from node 0, whose nodes may have negative numbers. */
function edgeTo(grid: Grid, end: Place): Ray {
  const lengths = new Map<number, number>();
  alongStraight(grid, [0, 0], end, (node, length) => lengths.set(node, (lengths.get(node) ?? 0) + length));
  return { nodes: Int32Array.from(lengths.keys()), lengths: Float64Array.from(lengths.values()) };
}

/** So many stations keep their links to the network. A streamer's receivers are somewhere new at every shot. */
const KEPT_STATIONS = 10_000;

const SPAN = Array.from({ length: 2 * STAR_RADIUS + 1 }, (_, i) => i - STAR_RADIUS);
/** The forward star: the steps from a node to its neighbours, one in each direction. */
const STAR = SPAN.flatMap((x) => SPAN.map((z): Place => [x, z])).filter(
  ([x, z]) => commonDivisor(x, z) === 1,
);

/** A binary heap of nodes by time. A node may be in it several times; the earliest comes out first. */
function queue(): { push(node: number, time: number): void; pop(): number | undefined } {
  const nodes: number[] = [];
  const times: number[] = [];
  function put(i: number, node: number, time: number): void {
    nodes[i] = node;
    times[i] = time;
  }
  return {
    push(node, time) {
      let i = nodes.length;
      for (; i > 0 && times[(i - 1) >> 1] > time; i = (i - 1) >> 1)
        put(i, nodes[(i - 1) >> 1], times[(i - 1) >> 1]);
      put(i, node, time);
    },
    pop() {
      const first = nodes[0];
      const node = nodes.pop() as number;
      const time = times.pop() as number;
      let i = 0;
      for (let child = 1; child < nodes.length; i = child, child = 2 * i + 1) {
        if (times[child + 1] < times[child]) child++;
        if (times[child] >= time) break;
        put(i, nodes[child], times[child]);
      }
      if (nodes.length > 0) put(i, node, time);
      return first;
    },
  };
}

/**
 * Gives a function from a source and its receivers to their rays, by Dijkstra's algorithm. An infinite slowness
 * (air) is never crossed. A path is `bent` where that shortens its time.
 */
export function rayTracer(
  grid: Grid,
  slowness: Float64Array,
  { bent = false } = {},
): (source: Point, receivers: readonly Point[]) => (Ray | undefined)[] {
  const [nx, nz, count] = [grid.x.count, grid.z.count, nodeCount(grid)];
  const edges = STAR.map((end) => edgeTo(grid, end));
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
  const placeOfNode = (node: number): Place => [Math.floor(node / nz), node % nz];
  function timeBetween(from: Place, to: Place): number {
    let time = 0;
    alongStraight(grid, from, to, (node, length) => (time += length * slowness[node]));
    return time;
  }
  const known = new Map<string, { nodes: number[]; times: number[] }>();
  /** The nodes around a place, and the times of the straight pieces to them. */
  function linksOf(place: Place): { nodes: number[]; times: number[] } {
    const kept = known.get(String(place));
    if (kept) return kept;
    const around = SPAN.flatMap((x) =>
      SPAN.map((z) => within(Math.round(place[0]) + x, nx) * nz + within(Math.round(place[1]) + z, nz)),
    );
    const nodes = [...new Set(around)];
    const links = { nodes, times: nodes.map((node) => timeBetween(place, placeOfNode(node))) };
    if (known.size < KEPT_STATIONS) known.set(String(place), links);
    return links;
  }
  const builder = new RayBuilder(count);
  const addStraight = (from: Place, to: Place): void =>
    alongStraight(grid, from, to, (node, length) => builder.add(node, length));

  const bend = bent ? rayBender(grid, slowness) : undefined;

  return (source, receivers) => {
    const from = placeOf(source);
    const times = new Float64Array(count).fill(Infinity);
    const ways = new Int8Array(count).fill(-1);
    const settled = new Uint8Array(count);
    const waiting = queue();
    const first = linksOf(from);
    first.nodes.forEach((node, k) => waiting.push(node, (times[node] = first.times[k])));
    for (let node = waiting.pop(); node !== undefined; node = waiting.pop()) {
      if (settled[node]) continue;
      settled[node] = 1;
      const reached = times[node];
      for (let way = 0, count = jumps.length, at = node * count; way < count; way++) {
        const time = reached + edgeTimes[at + way];
        const next = node + jumps[way];
        if (time === Infinity || time >= times[next]) continue;
        times[next] = time;
        ways[next] = way;
        waiting.push(next, time);
      }
    }

    return receivers.map((receiver) => {
      const to = placeOf(receiver);
      const near = Math.hypot(to[0] - from[0], to[1] - from[1]) <= 2 * STAR_RADIUS;
      let [last, earliest] = [-1, near ? timeBetween(from, to) : Infinity];
      const links = linksOf(to);
      links.nodes.forEach((node, k) => {
        if (times[node] + links.times[k] < earliest) [last, earliest] = [node, times[node] + links.times[k]];
      });
      if (earliest === Infinity) return undefined;
      if (bend) {
        const path = [to];
        for (let node = last; node >= 0; node = ways[node] < 0 ? -1 : node - jumps[ways[node]])
          path.push(placeOfNode(node));
        const points = bend([...path, from]);
        for (let k = 1; k < points.length; k++) addStraight(points[k - 1], points[k]);
        const ray = builder.take();
        if (travelTime(ray, slowness) < earliest) return ray;
      }
      if (last < 0) addStraight(from, to);
      else {
        addStraight(to, placeOfNode(last));
        for (; ways[last] >= 0; last -= jumps[ways[last]])
          builder.addRay(edges[ways[last]], last - jumps[ways[last]]);
        addStraight(from, placeOfNode(last));
      }
      return builder.take();
    });
  };
}
