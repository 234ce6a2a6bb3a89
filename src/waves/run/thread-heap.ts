/**
 * The heap that a thread's wave runs reuse, one after another, and the kernels bound to it. The garbage collector does
 * not count a shared heap's size, so a new one for each shot would pile up; and fresh pages are slow to touch.
 */
import type { Compiler, Kernel } from "../../kernel/compiler.js";
import type { Heap } from "../../kernel/heap.js";
import type { Program } from "../../kernel/program.js";
import { DataError } from "../../messages/errors.js";
import { formatBytes } from "../../messages/words.js";

/** The most that is reserved beyond what a run asks for: 1 GiB. The system may refuse far more than it has. */
const MAX_SPARE_WORDS = 2 ** 28;

export class ThreadHeap {
  /** Identifies it to other threads, which get a new clone of its memory with every job. */
  readonly name = crypto.randomUUID();
  /** Names the coefficients that its last run put in it. Undefined while it is still all zeros. */
  contents?: WeakRef<object>;
  private readonly kernels = new Map<string, Record<string, Kernel>>();

  constructor(
    private readonly compiler: Compiler,
    readonly heap: Heap,
  ) {}

  /** The routines of the program that `key` names, bound to this heap. */
  kernelsFor(key: string, write: () => Program): Record<string, Kernel> {
    const found = this.kernels.get(key) ?? this.compiler.load(write(), this.heap);
    this.kernels.set(key, found);
    return found;
  }
}

/** Refuses a shot that the back end cannot address. Only WebAssembly has a limit that a machine's memory can pass. */
export function checkHeapSize(compiler: Pick<Compiler, "maxHeapWords">, words: number): void {
  if (words <= compiler.maxHeapWords) return;
  throw new DataError(
    `one shot needs ${formatBytes(4 * words)} in one piece, and WebAssembly's limit is 4G. ` +
      "Use --kernel native, which needs a C compiler, or a smaller grid or record.",
  );
}

const heaps = new Map<Compiler, ThreadHeap>();

/** A heap of at least that many words, all free, which still holds the last run's values. */
export function borrowHeap(compiler: Compiler, words: number): ThreadHeap {
  checkHeapSize(compiler, words);
  let found = heaps.get(compiler);
  if (!found || found.heap.words < words) {
    // Untouched pages cost nothing, so leave room for the next shot to be larger.
    const size = Math.min(compiler.maxHeapWords, words + Math.min(MAX_SPARE_WORDS, Math.ceil(words / 2)));
    found = new ThreadHeap(compiler, compiler.createHeap(size, { shared: true }));
    heaps.set(compiler, found);
  }
  found.heap.used = 0;
  return found;
}
