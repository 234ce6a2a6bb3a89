/**
 * Kernels for streams of any size. They start as WebAssembly, which is ready in milliseconds, and go on as native code
 * once the stream has proved long enough to repay loading it. Both give the same bits, so the change cannot be seen.
 */
import type { Compiler, Kernel } from "./compiler.js";
import type { Heap } from "./heap.js";
import type { Program } from "./program.js";
import { wasmCompiler } from "./wasm.js";

/** WebAssembly does this many samples in about the time that it takes to load native code from the cache. */
const WORTHWHILE_SAMPLES = 2 ** 23;

let findNative: (() => Promise<Compiler>) | undefined;

/** The host says how to get a native compiler. Without that, or if it fails, all stays WebAssembly. */
export function offerNative(find: typeof findNative): void {
  findNative = find;
}

export interface Tier {
  readonly lanes: number;
  readonly kernels: Record<string, Kernel>;
  /** Where the kernels can work on an array without a copy of it in the heap. They must then keep within its ends. */
  addressOf(values: Float32Array): number | undefined;
}

/** `heap` is WebAssembly's. The result is told how many samples are about to be done, and gives the kernels to use. */
export function tiered(write: (lanes: number) => Program, heap: Heap): (samples: number) => Tier {
  const tierOf = (compiler: Compiler): Tier => ({
    lanes: compiler.lanes,
    kernels: compiler.load(write(compiler.lanes), heap, { portable: true }),
    addressOf: (values) => compiler.addressOf?.(values, heap),
  });
  let tier = tierOf(wasmCompiler);
  let untilNative = WORTHWHILE_SAMPLES;
  return (samples) => {
    if ((untilNative -= samples) <= 0) {
      untilNative = Infinity;
      findNative?.()
        .then((compiler) => (tier = tierOf(compiler)))
        .catch(() => undefined);
    }
    return tier;
  };
}
