/**
 * The order in which rows and steps are done. Steps go in blocks, each moving through the domain as one skewed front.
 * A block may start as soon as the one before has left its first rows, so several threads can follow one another
 * through one shot. Every schedule, on any number of threads, gives the fields the same bits.
 *
 * In 3D a block goes through the domain once for each tile of lines. A receiver that spans two tiles is summed tile by
 * tile, so blocks start at fixed steps, and its bits depend neither on the threads nor on where a run was cut.
 */
import type { Compiler, Kernel } from "../../kernel/compiler.js";
import { Heap, type HeapMemory } from "../../kernel/heap.js";
import type { Program } from "../../kernel/program.js";
import { clamp } from "../../math/range.js";
import type { Machine, Task } from "../../parallel/executor.js";
import type { Layout } from "../codegen/layout.js";
import { STEP } from "../codegen/step-table.js";
import { waveProgram, type Variant } from "../codegen/wave-program.js";
import { cellCount, is3d } from "../scheme/domain.js";
import type { ThreadHeap } from "./thread-heap.js";

export interface Schedule {
  /** The steps in a block. */
  readonly depth: number;
  /** The rows by which its front advances: an even number. */
  readonly stride: number;
  /** In 3D, the lines in a tile. */
  readonly width?: number;
}

/** One core's share of the last-level cache. Sizing for its own L2 cache is slower, since the blocks get too few steps. */
const CACHE_BYTES = 6 * 2 ** 20;

/** In 3D the window is used more evenly, and gains from twice as much. */
const TILE_BYTES = 2 * CACHE_BYTES;
/** A tile's width over its lag. A square window would move the least data, but narrow tiles reread the stencil's edges. */
const TILE_SHAPE = 1.6;

function tiledSchedule({ lines, pitch, planes, spaceOrder }: Layout): Schedule {
  const pillars = TILE_BYTES / (4 * pitch * (Object.keys(planes).length - 1));
  const depth = clamp(Math.round(Math.sqrt(pillars / TILE_SHAPE) / spaceOrder), 1, 6);
  const [lag, stride] = [depth * spaceOrder, 2];
  const tiles = Math.ceil((lines + lag) / Math.max(lag, 8, pillars / (lag + stride + spaceOrder)));
  return { depth, stride, width: Math.ceil((lines + lag) / tiles) };
}

/** As many steps at once as keep their rows in the cache. */
export function skewedSchedule(layout: Layout): Schedule {
  if (is3d(layout)) return tiledSchedule(layout);
  const cachedRows = CACHE_BYTES / (4 * layout.columns * (Object.keys(layout.planes).length - 1));
  // The next step finds most of a stride's rows in the L2 cache, if they fit there.
  const stride = cachedRows > 400 ? 32 : cachedRows > 160 ? 16 : 8;
  return {
    depth: clamp(Math.floor((cachedRows - stride) / layout.spaceOrder), 4, 192 / layout.spaceOrder),
    stride,
  };
}

/** `count` rows of the step table at the address `table`. The first block lacks its first `skipped` steps. */
interface Steps {
  readonly variant: Variant;
  readonly schedule: Schedule;
  readonly table: number;
  readonly count: number;
  readonly skipped: number;
}

const programFor = (variant: Variant, compiler: Compiler): Program =>
  waveProgram(variant, compiler.lanes, compiler.name === "wasm");

/** Word 0 counts the blocks that have been taken; word b + 1 is the row that block b's front has passed, counting on from tile to tile. */
type BlockProgress = Int32Array<SharedArrayBuffer>;
const FINISHED = 2 ** 30;

function waitFor(blockProgress: BlockProgress, block: number, row: number): void {
  for (let passed; (passed = Atomics.load(blockProgress, block + 1)) < row;)
    Atomics.wait(blockProgress, block + 1, passed);
}

/** Takes blocks until none is left. */
function takeBlocks(
  sweep: Kernel,
  { variant, schedule, table, count, skipped }: Steps,
  blockProgress: BlockProgress,
  onProgress?: (done: number) => void,
): void {
  const { rows, lines, spaceOrder } = variant.layout;
  const { depth, stride, width } = schedule;
  const lag = depth * spaceOrder;
  // A block's last step lags its first, so a tile needs this many later ones of the block before.
  const [tiles, ahead] = width ? [Math.ceil((lines + lag) / width), Math.ceil(lag / width)] : [1, 0];
  const tileRows = rows + 2 * (lag + stride);
  const publish = (block: number, passed: number): void => {
    Atomics.store(blockProgress, block + 1, passed);
    Atomics.notify(blockProgress, block + 1);
  };
  for (let block; (block = Atomics.add(blockProgress, 0, 1)) * depth - skipped < count;) {
    const [first, end] = [
      Math.max(0, block * depth - skipped),
      Math.min(count, (block + 1) * depth - skipped),
    ];
    const lastFront = rows + (end - first) * spaceOrder;
    for (let tile = 0; tile < tiles; tile++) {
      const line = tile * (width ?? 0) - (block === 0 ? skipped * spaceOrder : 0);
      const needed = Math.min(tile + ahead, tiles - 1) * tileRows;
      for (let front = 0; front < lastFront; front += stride) {
        if (block > 0) waitFor(blockProgress, block - 1, needed + front + stride + lag);
        sweep(table + first * STEP.words, table + end * STEP.words, front, stride, line, width ?? 1);
        publish(block, tile * tileRows + front + stride);
      }
    }
    publish(block, FINISHED);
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
  const { variant, schedule, count, skipped } = steps;
  const { sweep } = threadHeap.kernelsFor(JSON.stringify(variant), () =>
    programFor(variant, machine.compiler),
  );
  const blocks = Math.ceil((skipped + count) / schedule.depth);
  const blockProgress = new Int32Array(new SharedArrayBuffer(4 * (blocks + 1)));
  if (cellCount(variant.layout) * count >= MIN_SHARED_CELL_STEPS)
    machine.shareWork?.(followFront, {
      ...steps,
      blockProgress,
      memory: threadHeap.heap.memory,
      heapName: threadHeap.name,
    });
  takeBlocks(sweep, steps, blockProgress, onProgress);
  waitFor(blockProgress, blocks - 1, FINISHED);
}
