/**
 * The order in which rows and steps are done. Steps go in blocks, each moving through the domain as one skewed front.
 * A block may start as soon as the one before has left its first rows, so several threads can follow one another
 * through one shot. Every schedule, on any number of threads, gives the same bits.
 */
import type { Compiler, Kernel } from "../../kernel/compiler.js";
import { Heap, type HeapMemory } from "../../kernel/heap.js";
import type { Program } from "../../kernel/program.js";
import { clamp } from "../../math/range.js";
import type { Machine, Task } from "../../parallel/executor.js";
import type { Layout } from "../codegen/layout.js";
import { STEP } from "../codegen/step-table.js";
import { waveProgram, type Variant } from "../codegen/wave-program.js";
import type { ThreadHeap } from "./thread-heap.js";

export interface Schedule {
  /** The steps in a block. */
  readonly depth: number;
  /** The rows by which its front advances: an even number. */
  readonly stride: number;
}

/** One core's share of the last-level cache. Sizing for its own L2 cache is slower, since the blocks get too few steps. */
const CACHE_BYTES = 6 * 2 ** 20;

/** As many steps at once as keep their rows in the cache. */
export function skewedSchedule(layout: Layout): Schedule {
  const cachedRows = CACHE_BYTES / (4 * layout.columns * (Object.keys(layout.planes).length - 1));
  const stride = cachedRows > 160 ? 16 : 8;
  return {
    depth: clamp(Math.floor((cachedRows - stride) / layout.spaceOrder), 4, 192 / layout.spaceOrder),
    stride,
  };
}

/** `count` rows of the step table at the address `table`. */
interface Steps {
  readonly variant: Variant;
  readonly schedule: Schedule;
  readonly table: number;
  readonly count: number;
}

const programFor = (variant: Variant, compiler: Compiler): Program =>
  waveProgram(variant, compiler.lanes, compiler.name === "wasm");

/** Word 0 counts the blocks that have been taken; word b + 1 is the row that block b's front has passed. */
type BlockProgress = Int32Array<SharedArrayBuffer>;
const FINISHED = 2 ** 30;

function waitFor(blockProgress: BlockProgress, block: number, row: number): void {
  for (let passed; (passed = Atomics.load(blockProgress, block + 1)) < row;)
    Atomics.wait(blockProgress, block + 1, passed);
}

/** Takes blocks until none is left. */
function takeBlocks(
  sweep: Kernel,
  { variant, schedule, table, count }: Steps,
  blockProgress: BlockProgress,
  onProgress?: (done: number) => void,
): void {
  const { rows, spaceOrder } = variant.layout;
  const { depth, stride } = schedule;
  for (let block; (block = Atomics.add(blockProgress, 0, 1)) * depth < count;) {
    const [first, end] = [block * depth, Math.min(count, (block + 1) * depth)];
    const lastFront = rows + (end - first) * spaceOrder;
    for (let front = 0; front < lastFront; front += stride) {
      if (block > 0) waitFor(blockProgress, block - 1, front + stride + depth * spaceOrder);
      sweep(table + first * STEP.words, table + end * STEP.words, front, stride);
      Atomics.store(blockProgress, block + 1, front + stride < lastFront ? front + stride : FINISHED);
      Atomics.notify(blockProgress, block + 1);
    }
    onProgress?.(end);
  }
}

/** What an idle thread does to help with a shot: it takes blocks of steps in the same heap. */
export const followFront: Task<
  undefined,
  Steps & { blockProgress: BlockProgress; memory: HeapMemory; heapName: string },
  void
> = {
  name: "follow-front",
  prepare(_, { compiler }) {
    let bound: { key: string; sweep: Kernel } | undefined;
    return ({ blockProgress, memory, heapName, ...steps }) => {
      const key = heapName + JSON.stringify(steps.variant);
      if (bound?.key !== key)
        bound = { key, sweep: compiler.load(programFor(steps.variant, compiler), new Heap(memory)).sweep };
      takeBlocks(bound.sweep, steps, blockProgress);
    };
  },
};

/** A run of fewer cell steps than this ends before another thread could join it. */
const MIN_SHARED_CELL_STEPS = 3e7;

/** Runs the steps in this thread's heap, with the help of any idle threads. */
export function runSteps(
  steps: Steps,
  threadHeap: ThreadHeap,
  machine: Machine,
  onProgress: (done: number) => void,
): void {
  const { variant, schedule, count } = steps;
  const { sweep } = threadHeap.kernelsFor(JSON.stringify(variant), () =>
    programFor(variant, machine.compiler),
  );
  const blocks = Math.ceil(count / schedule.depth);
  const blockProgress = new Int32Array(new SharedArrayBuffer(4 * (blocks + 1)));
  if (variant.layout.rows * variant.layout.columns * count >= MIN_SHARED_CELL_STEPS)
    machine.shareWork?.(followFront, {
      ...steps,
      blockProgress,
      memory: threadHeap.heap.memory,
      heapName: threadHeap.name,
    });
  takeBlocks(sweep, steps, blockProgress, onProgress);
  waitFor(blockProgress, blocks - 1, FINISHED);
}
