/** Memory in which SIMD kernels convert whole batches between float32 and SEG-Y's 4-byte samples. */
import { constant, load, type Value } from "../../src/kernel/expression.js";
import { LINE_WORDS, type Heap } from "../../src/kernel/heap.js";
import { Program, type Code } from "../../src/kernel/program.js";
import { tiered } from "../../src/kernel/tiering.js";
import { wasmCompiler } from "../../src/kernel/wasm.js";

const INFINITY_BITS = 0x7f800000;
/** The heap starts with the largest magnitude that a kernel met, and then each constant, in a cache line each. */
const LARGEST = 0;
const CONSTANTS = [
  0x80000000,
  0x7fffffff,
  0x7f000000,
  0xffffff,
  0x7fffff,
  13 << 23,
  1 << 23,
  133 << 23,
  3 << 23,
].concat([147 << 23, 0x4b000000, 0x4a800000]);

/** Gives a constant as a variable: V8 would rebuild a literal vector at every use. */
type Constant = (bits: number) => Value;
type Conversion = (word: Value, code: Code, fixed: Constant, watch: (floatBits: Value) => void) => Value;

/** The fraction times 2^(4e − 280). That power is outside float32's range, so it is applied as two equal factors. */
const fromIbm: Conversion = (word, code, fixed, watch) => {
  const half = code.let(
    word
      .and(fixed(0x7f000000))
      .minus(fixed(13 << 23))
      .max(fixed(1 << 23))
      .reinterpret(),
  );
  const magnitude = code.let(word.and(fixed(0xffffff)).convert().times(half).times(half).reinterpret());
  watch(magnitude);
  return code.let(magnitude.or(word.and(fixed(0x80000000))));
};

/** Rounds to the nearest IBM float. With b the biased exponent, e = (b + 133) / 4, and the remainder scales the fraction. */
const toIbm: Conversion = (word, code, fixed, watch) => {
  const magnitude = code.let(word.and(fixed(0x7fffffff)));
  watch(magnitude);
  const shifted = code.let(magnitude.plus(fixed(133 << 23)));
  const fraction = code.let(
    magnitude.and(fixed(0x7fffff)).or(shifted.and(fixed(3 << 23)).plus(fixed(147 << 23))),
  );
  // Adding 2²³ leaves a smaller float's nearest integer in the low bits.
  const small = code.let(fraction.less(fixed(0x4b000000)));
  const lifted = fraction
    .reinterpret()
    .plus(small.and(fixed(0x4b000000)).reinterpret())
    .reinterpret();
  const rounded = lifted.minus(fixed(0x4a800000)).minus(small.and(fixed(1 << 23)));
  const normal = fixed(0x7fffff).less(magnitude);
  return code.let(
    shifted
      .shiftRight(1)
      .and(fixed(0x7f000000))
      .or(rounded)
      .and(normal)
      .or(word.and(fixed(0x80000000))),
  );
};

const CONVERSIONS = {
  swap: (word) => word.swapBytes(),
  fromLittleIbm: fromIbm,
  fromBigIbm: (word, code, fixed, watch) => fromIbm(code.let(word.swapBytes()), code, fixed, watch),
  toBigIbm: (word, code, fixed, watch) => toIbm(word, code, fixed, watch).swapBytes(),
} satisfies Record<string, Conversion>;
type KernelName = keyof typeof CONVERSIONS;
/** `copy` is for samples that are already this machine's floats, and needs no kernel. */
type ConversionName = KernelName | "copy";

/** A row's last vector overlaps the one before. Only a row shorter than a vector is read and overwritten past its end. */
function conversionProgram(name: KernelName, lanes: number): Program {
  const program = new Program(lanes);
  program.routine(name, 6, (code, [from, fromStride, to, toStride, rows, length]) => {
    const vectors = CONSTANTS.map((_, i) => code.let(load("ints", LINE_WORDS * (i + 1))));
    const largest = code.let(constant("ints", 0));
    const watch = (bits: Value): void => code.set(largest, largest.max(bits));
    const last = code.let(length.minus(lanes));
    code.when(last.less(0), () => code.set(last, 0));
    code.loop(0, rows, 1, (row) => {
      const [source, target] = [
        code.let(from.plus(row.times(fromStride))),
        code.let(to.plus(row.times(toStride))),
      ];
      const convert = (i: Value): void => {
        const word = code.let(load("ints", source.plus(i)));
        code.store(
          target.plus(i),
          0,
          (CONVERSIONS[name] as Conversion)(word, code, (bits) => vectors[CONSTANTS.indexOf(bits)], watch),
        );
      };
      code.loop(0, last, lanes, convert);
      convert(last);
    });
    code.store(LARGEST, 0, largest);
  });
  return program;
}

/** Heaps reserve gigabytes of address space each, so a line of a thousand files reuses one. */
const idle: FloatBuffer[] = [];

export class FloatBuffer {
  /** Traces as the file has them: headers and samples. */
  readonly records: Uint8Array;
  private readonly heap: Heap;
  private readonly recordsAt: number;
  private readonly floatsAt: number;
  private readonly kernels: Partial<Record<string, ReturnType<typeof tiered>>> = {};

  private constructor(bytes: number) {
    const words = Math.ceil(bytes / 4);
    this.heap = wasmCompiler.createHeap(2 * words + 32 * LINE_WORDS);
    this.heap.put(Int32Array.from([0, ...CONSTANTS].flatMap((bits) => Array<number>(LINE_WORDS).fill(bits))));
    this.recordsAt = this.heap.allocate(words + LINE_WORDS);
    this.floatsAt = this.heap.allocate(words + LINE_WORDS);
    const { buffer, byteOffset } = this.heap.view(this.recordsAt, words);
    this.records = new Uint8Array(buffer, byteOffset, bytes);
  }

  /** A buffer with at least this many bytes for records. */
  static take(bytes: number): FloatBuffer {
    const spare = idle.pop();
    return spare && spare.records.length >= bytes ? spare : new FloatBuffer(Math.max(bytes, 2 ** 20));
  }

  release(): void {
    idle.push(this);
  }

  /** The samples of `count` records. Undefined if an IBM float may be beyond float32's range. */
  decode(
    conversion: ConversionName,
    count: number,
    headerBytes: number,
    length: number,
  ): Float32Array | undefined {
    const header = headerBytes / 4;
    // All of it is about to be written, so it need not be zeroed first.
    const samples = new Float32Array(Buffer.allocUnsafeSlow(4 * count * length).buffer);
    if (conversion === "copy") {
      for (let row = 0; row < count; row++)
        samples.set(this.heap.view(this.recordsAt + row * (header + length) + header, length), row * length);
      return samples;
    }
    const { direct, run } = this.converter(conversion, samples, length);
    if (!run(this.recordsAt + header, header + length, direct ?? this.floatsAt, length, count, length))
      return undefined;
    if (direct === undefined) samples.set(this.heap.view(this.floatsAt, count * length));
    return samples;
  }

  /** Puts samples into records, whose headers must be written afterwards. False if one may be infinite or NaN. */
  encode(conversion: ConversionName, samples: Float32Array, count: number, headerBytes: number): boolean {
    const [header, length] = [headerBytes / 4, samples.length / count];
    if (conversion === "copy") {
      const records = this.heap.view(this.recordsAt, count * (header + length));
      for (let row = 0; row < count; row++)
        records.set(samples.subarray(row * length, (row + 1) * length), row * (header + length) + header);
      return true;
    }
    const { direct, run } = this.converter(conversion, samples, length);
    if (direct === undefined) this.heap.view(this.floatsAt, samples.length).set(samples);
    return run(direct ?? this.floatsAt, length, this.recordsAt + header, header + length, count, length);
  }

  /** `direct` is the samples' own address, if the kernel can use it. `run` says whether all values were finite. */
  private converter(
    name: KernelName,
    samples: Float32Array,
    length: number,
  ): { direct?: number; run(...integers: number[]): boolean } {
    const tier = (this.kernels[name] ??= tiered((lanes) => conversionProgram(name, lanes), this.heap));
    const { lanes, kernels, addressOf } = tier(samples.length);
    return {
      direct: length >= lanes ? addressOf(samples) : undefined,
      run: (...integers) => {
        kernels[name](...integers);
        return this.heap.intView(LARGEST, lanes).every((bits) => bits < INFINITY_BITS);
      },
    };
  }
}
