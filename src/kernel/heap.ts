/** The words in a cache line. Every allocation starts on one. */
export const LINE_WORDS = 16;
/** The words that an address takes in the heap, on every back end. WebAssembly reads only the first. */
export const ADDRESS_WORDS = 2;
/** The words in a page of WebAssembly's memory. */
export const PAGE_WORDS = 16384;
/** A typed array has at most 2³² elements on Node 20, so a longer range is handled in pieces of this size. */
const PIECE_WORDS = 2 ** 30;

export const roundUp = (count: number, multiple: number): number => Math.ceil(count / multiple) * multiple;

/** The pages of a heap for this many words. One is spare, for vectors that pass the end of the last array. */
export const pagesFor = (words: number): number => Math.ceil(words / PAGE_WORDS) + 1;

/** Writes an address into a table that a kernel will read, low word first. */
export function writeAddress(table: Int32Array, index: number, address: number): void {
  table[index] = address % 2 ** 32;
  table[index + 1] = address / 2 ** 32;
}

/** What a heap is made of. If the storage is shared, another thread can make the same heap from a clone of this. */
export interface HeapMemory {
  readonly storage: WebAssembly.Memory | ArrayBufferLike;
  /** Where address 0 is in the storage: at the start of a cache line. */
  readonly byteOffset: number;
}

/**
 * The memory that kernels work in; `Compiler.createHeap` makes one. It starts as zeros, and pages that are never
 * touched cost nothing. Addresses count 4-byte words. It may be too long for one typed array, so JavaScript reaches
 * it through views of its parts.
 */
export class Heap {
  /** Its size. */
  readonly words: number;
  /** The first free word. Set it back to free what was allocated since. */
  used = 0;
  private readonly buffer: ArrayBufferLike;

  constructor(readonly memory: HeapMemory) {
    const { storage, byteOffset } = memory;
    this.buffer = "buffer" in storage ? storage.buffer : storage;
    this.words = (this.buffer.byteLength - byteOffset) / 4;
  }

  allocate(words: number): number {
    const address = this.used;
    this.used += roundUp(words, LINE_WORDS);
    if (this.used > this.words) throw new Error(`a kernel heap of ${this.words} words is too small`);
    return address;
  }

  /** Allocates a copy of the values. */
  put(values: Float32Array | Int32Array): number {
    const address = this.allocate(values.length);
    this[values instanceof Int32Array ? "intView" : "view"](address, values.length).set(values);
    return address;
  }

  view(address: number, count: number): Float32Array {
    return new Float32Array(this.buffer, this.memory.byteOffset + 4 * address, count);
  }

  /** `count` doubles, of two words each. */
  doubleView(address: number, count: number): Float64Array {
    return new Float64Array(this.buffer, this.memory.byteOffset + 4 * address, count);
  }

  intView(address: number, count: number): Int32Array {
    return new Int32Array(this.buffer, this.memory.byteOffset + 4 * address, count);
  }

  /** Consecutive views that cover a range of any length. */
  views(address: number, count: number): Float32Array[] {
    return Array.from({ length: Math.ceil(count / PIECE_WORDS) }, (_, i) =>
      this.view(address + i * PIECE_WORDS, Math.min(PIECE_WORDS, count - i * PIECE_WORDS)),
    );
  }

  clear(address: number, count: number): void {
    for (const piece of this.views(address, count)) piece.fill(0);
  }

  /** The address at which one of this heap's views starts. */
  addressOf(view: Float32Array): number {
    return (view.byteOffset - this.memory.byteOffset) / 4;
  }
}
