/** A direct solver for complex symmetric nine-point matrices, in single precision, for blocks of right-hand sides. */
import type { Compiler, Kernel } from "../../kernel/compiler.js";
import { LINE_WORDS, type Heap } from "../../kernel/heap.js";
import { Program } from "../../kernel/program.js";
import { sumOf } from "../../math/statistics.js";
import { DataError } from "../../messages/errors.js";
import { WIDEST_LANES } from "../mesh.js";
import { dissect, dissectionSize, MATRIX_WORDS } from "./dissection.js";
import { addFieldKernels } from "./field-kernels.js";
import { addFrontKernels } from "./front-kernels.js";

/** The address of `lanes` wavefields, in the layout of field-kernels.ts. */
export type Block = number;

/** The blocks that a caller may use, and the maps. The solver keeps one more block for refinement. */
const BLOCKS = 3;
const MAPS = 4;
/** ‖right − A·solution‖ / ‖right‖ above which a solution is refined, and above which it is refused when refining stalls. */
const GOOD_RESIDUAL = 5e-4;
const MAX_RESIDUAL = 5e-3;
const MAX_REFINEMENTS = 20;
/**
 * Added to the diagonal as loss, if a resonance of a lossless subdomain has given a zero pivot. Iterative
 * refinement removes its effect.
 */
const DIAGONAL_SHIFT = 1e-4;

function layout(
  nx: number,
  nz: number,
  lanes: number,
): Record<"table" | "work" | "plane" | "matrix" | "block" | "map" | "fronts", number> {
  const { fronts, factorEntries, frontWords, tableWords } = dissectionSize(nx, nz, lanes);
  // Blocks and the matrix have a margin of zeros at each end, so that a stencil needs no test for the edge.
  const guarded = nx * nz + 2 * (nz + 1);
  const work = 2 * sumOf(frontWords) + lanes;
  return {
    fronts,
    table: tableWords,
    work,
    plane: factorEntries + lanes,
    matrix: MATRIX_WORDS * guarded,
    block: 2 * lanes * guarded,
    map: 2 * nx * nz,
  };
}

/** All that a solver holds. */
export function solverBytes(nx: number, nz: number, lanes: number): number {
  const words = layout(nx, nz, lanes);
  return (
    4 *
    (words.table +
      words.work +
      2 * words.plane +
      words.matrix +
      (BLOCKS + WIDEST_LANES / lanes) * words.block +
      MAPS * words.map +
      32 * LINE_WORDS)
  );
}

export class Solver {
  readonly lanes: number;
  readonly nodes: number;
  /** The memory that blocks are in. */
  readonly floats: Float32Array;
  /** For the caller to fill before `factorise`: see LINKS. Links that leave the grid must stay zero. */
  readonly matrix: Float32Array;
  readonly blocks: readonly Block[];
  /** Room for the fields of a whole job, however narrow the vectors. It begins with the first of `blocks`. */
  readonly jobBlocks: readonly Block[];
  /** Interleaved complex numbers, one for each node, for `scale` and `correlate`. */
  readonly maps: readonly Float32Array[];
  private readonly heap: Heap;
  private readonly kernels: Record<string, Kernel>;
  private readonly at: Record<
    "fronts" | "work" | "factors" | "plane" | "masks" | "perLane" | "correction",
    number
  >;
  private shifted = false;

  constructor(
    readonly nx: number,
    readonly nz: number,
    compiler: Compiler,
  ) {
    const lanes = (this.lanes = compiler.lanes);
    const words = layout(nx, nz, lanes);
    const heap = (this.heap = compiler.createHeap(solverBytes(nx, nz, lanes) / 4));
    const block = (): Block => heap.allocate(words.block) + 2 * lanes * (nz + 1);
    dissect(nx, nz, lanes, heap.intView(heap.allocate(words.table), words.table));
    this.nodes = nx * nz;
    this.floats = heap.view(0, heap.words);
    this.at = {
      fronts: words.fronts,
      work: heap.allocate(words.work),
      factors: heap.allocate(2 * words.plane),
      plane: words.plane,
      masks: heap.put(new Int32Array(2 * lanes).fill(-1, 0, lanes)),
      perLane: heap.allocate(2 * lanes),
      correction: block(),
    };
    this.matrix = heap.view(heap.allocate(words.matrix) + MATRIX_WORDS * (nz + 1), MATRIX_WORDS * this.nodes);
    // The spare node that pads the fronts is an equation of its own.
    this.floats[this.heap.addressOf(this.matrix) + this.matrix.length] = 1;
    this.blocks = Array.from({ length: BLOCKS }, block);
    this.jobBlocks = [this.blocks[0], ...Array.from({ length: WIDEST_LANES / lanes - 1 }, block)];
    this.maps = Array.from({ length: MAPS }, () => heap.view(heap.allocate(words.map), words.map));
    const program = new Program(lanes);
    addFrontKernels(program);
    addFieldKernels(program);
    this.kernels = compiler.load(program, heap);
  }

  factorise(): void {
    const { fronts, work, masks, factors, plane } = this.at;
    this.kernels.factorise(fronts, work, this.heap.addressOf(this.matrix), masks, factors, plane);
    this.shifted = false;
  }

  /** Solves A·solution = right, and gives the largest relative residual. */
  solve(solution: Block, right: Block): number {
    // A shifted factor serves one solution, so that no result depends on what a worker solved before.
    if (this.shifted) this.factorise();
    let residual = this.refinedSolution(solution, right);
    if (!(residual <= MAX_RESIDUAL)) {
      this.factoriseWithLoss();
      residual = this.refinedSolution(solution, right);
    }
    if (residual <= MAX_RESIDUAL) return residual;
    throw new DataError(
      `the direct solver left a residual of ${residual.toPrecision(2)} after refinement, so the matrix is singular or nearly so ` +
        "in single precision. Use a coarser grid for so low a frequency, or give the earth a finite Q.",
    );
  }

  clear(block: Block): void {
    this.floats.fill(0, block, block + 2 * this.lanes * this.nodes);
  }

  /** to = map · from, or map · conj(from). */
  scale(to: Block, map: Float32Array, from: Block, conjugate = false): void {
    this.kernels.scale(this.nodes, to, this.heap.addressOf(map), from, conjugate ? -1 : 1);
  }

  /** to += weight · from, lane by lane. */
  add(to: Block, from: Block, weights?: ArrayLike<number>): void {
    this.kernels.add(this.nodes, to, from, this.perLane(weights));
  }

  /** map += Σ weight · a · b over the lanes, or the same with conj(a). */
  correlate(map: Float32Array, a: Block, b: Block, conjugate = false, weights?: ArrayLike<number>): void {
    this.kernels.correlate(
      this.nodes,
      this.heap.addressOf(map),
      a,
      conjugate ? -1 : 1,
      b,
      this.perLane(weights),
    );
  }

  private perLane(weights?: ArrayLike<number>): number {
    const { perLane } = this.at;
    this.floats.fill(weights ? 0 : 1, perLane, perLane + this.lanes).set(weights ?? [], perLane);
    return perLane;
  }

  private refinedSolution(solution: Block, right: Block): number {
    const { fronts, factors, plane, correction } = this.at;
    this.floats.copyWithin(solution, right, right + 2 * this.lanes * this.nodes);
    this.kernels.substitute(fronts, solution, factors, plane);
    let residual = this.residual(solution, right, false);
    for (
      let step = 0, before = Infinity;
      step < MAX_REFINEMENTS && residual > GOOD_RESIDUAL && residual < 0.8 * before;
      step++
    ) {
      before = this.residual(solution, right, true);
      this.kernels.substitute(fronts, correction, factors, plane);
      this.add(solution, correction);
      residual = this.residual(solution, right, false);
    }
    return residual;
  }

  private residual(solution: Block, right: Block, keep: boolean): number {
    const { perLane, correction } = this.at;
    this.kernels.residual(
      this.nodes,
      this.nz,
      this.heap.addressOf(this.matrix),
      solution,
      right,
      correction,
      Number(keep),
      perLane,
    );
    const norms = this.floats.subarray(perLane, perLane + 2 * this.lanes);
    return Math.sqrt(
      Math.max(
        ...norms
          .subarray(0, this.lanes)
          .map((left, lane) => (left === 0 ? 0 : left / norms[this.lanes + lane])),
      ),
    );
  }

  private factoriseWithLoss(): void {
    const { matrix, floats, lanes, nodes } = this;
    const exact = matrix.slice();
    for (let word = 1; word < matrix.length; word += MATRIX_WORDS) matrix[word] -= DIAGONAL_SHIFT;
    this.factorise();
    matrix.set(exact);
    this.shifted = true;
    // The failed factor may have left infinities at the spare node.
    for (const block of [...this.blocks, ...this.jobBlocks, this.at.correction])
      floats.fill(0, block + 2 * lanes * nodes, block + 2 * lanes * (nodes + 1));
  }
}
