import { DataError } from "../messages/errors.js";
import { formatBytes } from "../messages/words.js";

const PAGE_WORDS = 16384;
/** The words in a cache line. Every allocation starts on one. */
export const LINE_WORDS = 16;
/** WebAssembly addresses 4 GiB. */
export const MAX_HEAP_WORDS = 2 ** 30 - PAGE_WORDS;

export const roundUp = (count: number, multiple: number): number => Math.ceil(count / multiple) * multiple;

/**
 * The memory that kernels work in, for both back ends. It is a WebAssembly.Memory because that is aligned to cache
 * lines, which a large typed array is not, and can be shared between threads. It starts as zeros, and pages that
 * are never touched cost nothing. Addresses count 4-byte words.
 */
export class Heap {
  readonly memory: WebAssembly.Memory;
  readonly floats: Float32Array;
  readonly ints: Int32Array;
  /** The first free word. Set it back to free what was allocated since. */
  used = 0;

  /**
   * Takes a size in words, which should allow LINE_WORDS extra for each allocation, or another thread's memory.
   * Ask for `shared` only if other threads will work in it: copies to and from shared memory are slower.
   */
  constructor(words: number | WebAssembly.Memory, { shared = false } = {}) {
    if (typeof words === "number" && words > MAX_HEAP_WORDS) {
      throw new DataError(
        `the work needs ${formatBytes(4 * words)} in one piece, and the limit is 4G. Use a smaller grid or record.`,
      );
    }
    const pages = typeof words === "number" ? Math.ceil(words / PAGE_WORDS) + 1 : 0;
    this.memory =
      typeof words === "number" ? new WebAssembly.Memory({ initial: pages, maximum: pages, shared }) : words;
    this.floats = new Float32Array(this.memory.buffer);
    this.ints = new Int32Array(this.memory.buffer);
  }

  allocate(words: number): number {
    const address = this.used;
    this.used += roundUp(words, LINE_WORDS);
    if (this.used > this.floats.length)
      throw new Error(`a kernel heap of ${this.floats.length} words is too small`);
    return address;
  }

  /** Allocates a copy of the values. */
  put(values: Float32Array | Int32Array): number {
    const address = this.allocate(values.length);
    (values instanceof Int32Array ? this.ints : this.floats).set(values, address);
    return address;
  }
}
