/**
 * The heap that a thread's wave runs share, one after another, and the kernels bound to it. The garbage collector does
 * not count a heap's size, so a new one for each shot would pile up; and fresh pages are slow to touch.
 */
import type { Compiler, Kernel } from "../../kernel/compiler.js";
import { Heap, MAX_HEAP_WORDS } from "../../kernel/heap.js";
import type { Program } from "../../kernel/program.js";

let heap: Heap | undefined;
let heapName = "";
const kernels = new Map<string, Record<string, Kernel>>();

/** An empty heap of at least that many words, with whatever the last run left in it. */
export function borrowHeap(words: number): Heap {
  if (!heap || heap.floats.length < words) {
    // Untouched pages cost nothing, so leave room for the next shot to be larger.
    heap = new Heap(Math.max(words, Math.min(MAX_HEAP_WORDS, Math.ceil(1.5 * words))), { shared: true });
    heapName = crypto.randomUUID();
    kernels.clear();
  }
  heap.used = 0;
  return heap;
}

/** The routines of the program that `key` names, bound to the borrowed heap. */
export function kernelsFor(compiler: Compiler, key: string, write: () => Program): Record<string, Kernel> {
  const found = kernels.get(compiler.name + key) ?? compiler.load(write(), heap as Heap);
  kernels.set(compiler.name + key, found);
  return found;
}

/** The borrowed heap as another thread can take it. A memory loses its identity on the way, so it has a name. */
export const lentHeap = (): { memory: WebAssembly.Memory; heapName: string } => ({
  memory: (heap as Heap).memory,
  heapName,
});
