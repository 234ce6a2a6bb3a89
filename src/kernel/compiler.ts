import type { Heap } from "./heap.js";
import type { Program } from "./program.js";

/** A compiled routine. Its arguments are integers, usually addresses in the heap and counts. */
export type Kernel = (...integers: number[]) => void;

export interface Compiler {
  readonly name: "native" | "wasm";
  /** The floats in one vector. Build the program with this many. */
  readonly lanes: number;
  /** Compiles the program, or finds it compiled, and binds its routines to the heap. */
  load(program: Program, heap: Heap): Record<string, Kernel>;
}
