/**
 * Vectors across traces: sample j of four traces makes one vector, so a recursion or a transform along time runs on
 * all four at once, and no trace affects another. The back end is WebAssembly, which is ready in milliseconds.
 */
import type { Kernel } from "../kernel/compiler.js";
import { load, type Value } from "../kernel/expression.js";
import { LINE_WORDS, roundUp, type Heap } from "../kernel/heap.js";
import { Program, type Code } from "../kernel/program.js";
import { wasmCompiler } from "../kernel/wasm.js";

export const LANES = 4;
const MAX_ALLOCATIONS = 32;

function transpose(code: Code, vectors: readonly Value[]): Value[] {
  const [a, b, c, d] = vectors.map((vector) => code.let(vector));
  return [
    [0, 4, 1, 5],
    [2, 6, 3, 7],
  ].flatMap((lanes) => {
    const upper = code.let(a.shuffle(b, lanes));
    const lower = code.let(c.shuffle(d, lanes));
    return [upper.shuffle(lower, [0, 1, 4, 5]), upper.shuffle(lower, [2, 3, 6, 7])];
  });
}

function addTransposes(program: Program): void {
  const four = [0, 1, 2, 3];
  program.routine("interleave", 4, (code, [rows, length, to, stride]) => {
    const starts = four.map((row) => code.let(rows.plus(length.times(row))));
    code.loop(0, length, LANES, (j) => {
      const vectors = transpose(
        code,
        starts.map((start) => load("floats", start.plus(j))),
      );
      vectors.forEach((vector, i) => code.store(to.plus(j.plus(i).times(stride)), 0, vector));
    });
  });
  // Backwards, so that what the last block of a row spills into the next row is overwritten.
  program.routine("separate", 5, (code, [from, length, lastBlock, rows, stride]) => {
    const starts = four.map((row) => code.let(rows.plus(length.times(row))));
    code.loop(0, length, LANES, (done) => {
      const j = code.let(lastBlock.minus(done));
      const vectors = transpose(
        code,
        four.map((i) => load("floats", from.plus(j.plus(i).times(stride)))),
      );
      vectors.forEach((vector, row) => code.store(starts[row].plus(j), 0, vector));
    });
  });
}

/**
 * The routines `toBlock` and `fromBlock`, of (rows, length, block). They move LINE_WORDS rows to a block that holds them
 * sample by sample, and back. The rows are at least a vector long, and nothing outside them is touched.
 */
export function addBlockTransposes(program: Program): void {
  const { lanes } = program;
  const each = Array.from({ length: lanes }, (_, lane) => lane);
  for (const name of ["toBlock", "fromBlock"])
    program.routine(name, 3, (code, [rows, length, block]) =>
      code.loop(0, LINE_WORDS, lanes, (first) =>
        code.loop(0, length, lanes, (next) => {
          const j = code.let(next);
          code.when(length.less(j.plus(lanes)), () => code.set(j, length.minus(lanes)));
          const inRows = each.map((i) => rows.plus(first.plus(i).times(length)).plus(j));
          const inBlock = each.map((i) => block.plus(j.plus(i).times(LINE_WORDS)).plus(first));
          const [from, to] = name === "toBlock" ? [inRows, inBlock] : [inBlock, inRows];
          let vectors = from.map((address) => code.let(load("floats", address)));
          // Each pass exchanges the off-diagonal squares of one size.
          for (let size = 1; size < lanes; size *= 2) {
            const before = vectors;
            vectors = each.map((i) =>
              code.let(
                before[i & ~size].shuffle(
                  before[i | size],
                  each.map((lane) => (lane & size ? lanes : 0) + (lane & ~size) + (i & size)),
                ),
              ),
            );
          }
          vectors.forEach((vector, i) => code.store(to[i], 0, vector));
        }),
      ),
    );
}

/** The words that four interleaved traces take. */
export const laneWords = (length: number): number => LANES * roundUp(length, LANES);

/** Compiled routines, with their memory and a way to move traces in and out of it. */
export class LaneMachine {
  readonly heap: Heap;
  /** The whole heap. */
  readonly floats: Float32Array;
  readonly kernels: Record<string, Kernel>;
  private readonly rows: number;

  /**
   * `longest` is the most samples in a trace, and `words` is what the caller will allocate. `stride` is the words from
   * one sample of the interleaved traces to the next.
   */
  constructor(
    longest: number,
    words: number,
    addRoutines: (program: Program) => void,
    private readonly stride = LANES,
  ) {
    const program = new Program(LANES);
    addTransposes(program);
    addRoutines(program);
    this.heap = wasmCompiler.createHeap(laneWords(longest + 1) + words + MAX_ALLOCATIONS * LINE_WORDS);
    this.floats = this.heap.view(0, this.heap.words);
    this.rows = this.heap.allocate(laneWords(longest + 1));
    this.kernels = wasmCompiler.load(program, this.heap);
  }

  /** Interleaves four traces from `row` on at the address `to`. Missing traces, and samples up to `padded`, are zeros. */
  put(samples: Float32Array | Float64Array, length: number, row: number, to: number, padded = length): void {
    const { floats } = this;
    const traces = samples.subarray(row * length, (row + LANES) * length);
    floats.set(traces, this.rows);
    if (traces.length < LANES * length) floats.fill(0, this.rows + traces.length, this.rows + LANES * length);
    this.kernels.interleave(this.rows, length, to, this.stride);
    if (padded > length) floats.fill(0, to + LANES * length, to + LANES * padded);
  }

  /** The reverse of `put`. */
  take(from: number, samples: Float32Array, length: number, row: number): void {
    const words = Math.min(LANES * length, samples.length - row * length);
    if (words <= 0) return;
    this.kernels.separate(from, length, roundUp(length, LANES) - LANES, this.rows, this.stride);
    samples.set(this.floats.subarray(this.rows, this.rows + words), row * length);
  }
}
