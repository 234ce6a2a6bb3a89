/**
 * A worker's factored operator at one frequency, with the transfers between its wavefields and sources, receivers
 * and the earth's grid.
 */
import type { Receiver, Source } from "../data/survey.js";
import type { Compiler } from "../kernel/compiler.js";
import type { Medium } from "./medium.js";
import { meshNodes, nearestEarthNodes, type Mesh } from "./mesh.js";
import { Solver, type Block } from "./multifrontal/solver.js";
import { fillOperator, squaredWavenumbers, type Coefficients } from "./operator.js";
import { receiverStencil, sourceStencil, type PointStencil } from "./point-stencils.js";

function sameValues(a: Float32Array | undefined, b: Float32Array | undefined): boolean {
  if (!a || !b) return a === b;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

const sameMedium = (a: Medium, b: Medium): boolean =>
  a.qLaw === b.qLaw &&
  a.referenceFrequency === b.referenceFrequency &&
  (["velocity", "attenuation", "density"] as const).every((field) => sameValues(a[field], b[field]));

export class Wavefields {
  readonly solver: Solver;
  /** For each node of the earth, its node in the solver, or −1. */
  readonly solverNodes: Int32Array;
  medium!: Medium;
  coefficients!: Coefficients;
  private readonly nearest: Int32Array;
  private receiverStencils = new WeakMap<readonly Receiver[], PointStencil[]>();

  constructor(
    readonly mesh: Mesh,
    compiler: Compiler,
  ) {
    this.solver = new Solver(mesh.nx, mesh.nz, compiler);
    this.solverNodes = meshNodes(mesh);
    this.nearest = nearestEarthNodes(mesh);
  }

  /** Factors the operator, unless that is the one it holds. A medium's arrays must never be written to. */
  factorise(medium: Medium, frequency: number): this {
    if (this.coefficients?.frequency === frequency && sameMedium(this.medium, medium)) return this;
    this.medium = medium;
    this.coefficients = {
      frequency,
      wavenumbers: squaredWavenumbers(this.mesh, medium, frequency),
      density: medium.density,
    };
    this.receiverStencils = new WeakMap();
    fillOperator(this.solver.matrix, this.mesh, this.nearest, this.coefficients);
    this.solver.factorise();
    return this;
  }

  /** Splits shots, or anything else that takes a lane each, into blocks. */
  inBlocks<T>(items: readonly T[]): T[][] {
    const { lanes } = this.solver;
    return Array.from({ length: Math.ceil(items.length / lanes) }, (_, i) =>
      items.slice(i * lanes, (i + 1) * lanes),
    );
  }

  /** Puts the field of one unit source in each lane of `field`, and overwrites `scratch`. */
  radiate(field: Block, scratch: Block, sources: readonly Source[]): void {
    this.solver.clear(scratch);
    sources.forEach((source, lane) =>
      this.inject(scratch + lane, sourceStencil(this.mesh, this.nearest, this.coefficients, source), 1, 0),
    );
    this.solver.solve(field, scratch);
  }

  /** What the receivers record of one lane: interleaved complex numbers. */
  record(field: Block, lane: number, receivers: readonly Receiver[]): Float64Array {
    const { floats, lanes } = this.solver;
    const values = new Float64Array(2 * receivers.length);
    this.stencilsOf(receivers).forEach(({ nodes, weights }, i) => {
      for (let k = 0; k < nodes.length; k++) {
        const word = field + 2 * lanes * nodes[k] + lane;
        values[2 * i] += weights[2 * k] * floats[word] - weights[2 * k + 1] * floats[word + lanes];
        values[2 * i + 1] += weights[2 * k] * floats[word + lanes] + weights[2 * k + 1] * floats[word];
      }
    });
    return values;
  }

  /**
   * The conjugate of the adjoint of solving and recording: the field of the conjugate values, back-propagated from each lane's
   * receivers. The matrix is symmetric, so the same factor serves. It overwrites `scratch`.
   */
  backPropagate(
    field: Block,
    scratch: Block,
    lanes: readonly { receivers: readonly Receiver[]; values: ArrayLike<number> }[],
  ): void {
    this.solver.clear(scratch);
    lanes.forEach(({ receivers, values }, lane) =>
      this.stencilsOf(receivers).forEach((stencil, i) =>
        this.inject(scratch + lane, stencil, values[2 * i], -values[2 * i + 1]),
      ),
    );
    this.solver.solve(field, scratch);
  }

  /** Fills one of the solver's maps from interleaved complex values on the earth's grid, or real ones; the PML is zero. */
  toMap(map: Float32Array, values: ArrayLike<number>): Float32Array {
    const { solverNodes } = this;
    const parts = values.length / solverNodes.length;
    map.fill(0);
    for (let node = 0; node < solverNodes.length; node++) {
      for (let part = 0; part < parts && solverNodes[node] >= 0; part++)
        map[2 * solverNodes[node] + part] = values[parts * node + part];
    }
    return map;
  }

  /** A map's values on the earth's grid: interleaved complex numbers, or with one part only the real ones. */
  fromMap(map: Float32Array, parts: 1 | 2 = 2): Float32Array {
    const { solverNodes } = this;
    const values = new Float32Array(parts * solverNodes.length);
    for (let node = 0; node < solverNodes.length; node++) {
      for (let part = 0; part < parts && solverNodes[node] >= 0; part++)
        values[parts * node + part] = map[2 * solverNodes[node] + part];
    }
    return values;
  }

  private stencilsOf(receivers: readonly Receiver[]): PointStencil[] {
    const stencils =
      this.receiverStencils.get(receivers) ??
      receivers.map((receiver) => receiverStencil(this.mesh, this.nearest, this.coefficients, receiver));
    this.receiverStencils.set(receivers, stencils);
    return stencils;
  }

  private inject(lane: number, { nodes, weights }: PointStencil, re: number, im: number): void {
    const { floats, lanes } = this.solver;
    for (let k = 0; k < nodes.length; k++) {
      const word = lane + 2 * lanes * nodes[k];
      floats[word] += weights[2 * k] * re - weights[2 * k + 1] * im;
      floats[word + lanes] += weights[2 * k] * im + weights[2 * k + 1] * re;
    }
  }
}

let cached: { key: string; wavefields: Wavefields } | undefined;

/** An inversion maps thousands of small tasks over one mesh, so a worker keeps its last dissection, memory and factor. */
export function wavefieldsOn(mesh: Mesh, compiler: Compiler): Wavefields {
  const key = JSON.stringify([mesh, compiler.name, compiler.lanes]);
  if (cached?.key !== key) cached = { key, wavefields: new Wavefields(mesh, compiler) };
  return cached.wavefields;
}
