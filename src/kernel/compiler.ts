import type { Heap } from "./heap.js";
import type { Program } from "./program.js";

/** A compiled routine. Its arguments are addresses in the heap, or counts. */
export type Kernel = (...integers: number[]) => void;

export interface Compiler {
  readonly name: "native" | "wasm";
  /** The floats in one vector. Build the program with this many. */
  readonly lanes: number;
  /** The largest heap that its code can address. */
  readonly maxHeapWords: number;
  /**
   * `words` should allow LINE_WORDS extra for each allocation. Ask for `shared` only if other threads will work in
   * the heap: copies to and from shared memory are slower.
   */
  createHeap(words: number, options?: { shared?: boolean }): Heap;
  /**
   * Compiles the program, or finds it compiled, and binds its routines to a heap that this back end or WebAssembly's made.
   * `portable` code gives WebAssembly's bits: it fuses no multiplication with an addition, and keeps denormal numbers.
   */
  load(program: Program, heap: Heap, options?: { portable?: boolean }): Record<string, Kernel>;
  /** Native code can reach an array outside the heap, at this address. Nothing guards its ends. */
  addressOf?(values: Float32Array, heap: Heap): number;
}
