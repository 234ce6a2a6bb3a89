/**
 * The routines of the batched FFT. A complex number is two vectors, the real parts of four traces and then their
 * imaginary parts, so an interleaved real trace already is the half-length sequence u[2j] + i·u[2j+1].
 */
import { constant, load, type Operand, type Value } from "../../kernel/expression.js";
import type { Code, Program } from "../../kernel/program.js";
import { LANES } from "../lanes.js";

/** The words in a complex number. */
export const COMPLEX = 2 * LANES;

export interface Pair {
  readonly re: Value;
  readonly im: Value;
}

export const conjugate = ({ re, im }: Pair): Pair => ({ re, im: im.times(-1) });

/** Complex arithmetic in which every result is evaluated once. */
export function complexArithmetic(code: Code): {
  read(address: Value, offset?: number): Pair;
  write(address: Value, value: Pair): void;
  scaled(a: Pair, factor: Operand): Pair;
  /** A real constant, in a variable that `assign` may change. */
  uniform(re: number): Pair;
  assign(variable: Pair, value: Pair): void;
} & Record<
  "plus" | "minus" | "plusI" | "minusI" | "plusConjugate" | "minusConjugate" | "times",
  (a: Pair, b: Pair) => Pair
> {
  const pair = (re: Value, im: Value): Pair => ({ re: code.let(re), im: code.let(im) });
  return {
    read: (address, offset = 0) =>
      pair(load("floats", address, offset), load("floats", address, offset + LANES)),
    write: (address, { re, im }) => [re, im].forEach((part, i) => code.store(address, i * LANES, part)),
    scaled: (a, factor) => pair(a.re.times(factor), a.im.times(factor)),
    uniform: (re) => pair(constant("floats", re), constant("floats", 0)),
    assign: (variable, { re, im }) => (code.set(variable.re, re), code.set(variable.im, im)),
    plus: (a, b) => pair(a.re.plus(b.re), a.im.plus(b.im)),
    minus: (a, b) => pair(a.re.minus(b.re), a.im.minus(b.im)),
    plusI: (a, b) => pair(a.re.minus(b.im), a.im.plus(b.re)),
    minusI: (a, b) => pair(a.re.plus(b.im), a.im.minus(b.re)),
    plusConjugate: (a, b) => pair(a.re.plus(b.re), a.im.minus(b.im)),
    minusConjugate: (a, b) => pair(a.re.minus(b.re), a.im.plus(b.im)),
    times: (a, b) => pair(a.re.times(b.re).minus(a.im.times(b.im)), a.re.times(b.im).plus(a.im.times(b.re))),
  };
}

/** The Fourier sum of two to five points. */
function butterfly(code: Code, x: readonly Pair[]): Pair[] {
  const { plus, minus, plusI, minusI, scaled } = complexArithmetic(code);
  const radix = x.length;
  if (radix === 2) return [plus(x[0], x[1]), minus(x[0], x[1])];
  if (radix === 4) {
    const [even, odd] = [butterfly(code, [x[0], x[2]]), butterfly(code, [x[1], x[3]])];
    return [plus(even[0], odd[0]), minusI(even[1], odd[1]), minus(even[0], odd[0]), plusI(even[1], odd[1])];
  }
  // Points j and radix − j share a cosine, and a sine but for its sign; so do results k and radix − k.
  const half = radix === 3 ? [1] : [1, 2];
  const sums = half.map((j) => plus(x[j], x[radix - j]));
  const differences = half.map((j) => minus(x[j], x[radix - j]));
  const results = [sums.reduce(plus, x[0])];
  for (const k of half) {
    const angle = (i: number): number => (2 * Math.PI * half[i] * k) / radix;
    const cosines = sums.map((sum, i) => scaled(sum, Math.cos(angle(i)))).reduce(plus, x[0]);
    const sines = differences.map((difference, i) => scaled(difference, Math.sin(angle(i)))).reduce(plus);
    results[k] = minusI(cosines, sines);
    results[radix - k] = plusI(cosines, sines);
  }
  return results;
}

/** A table holds exp(−iθ) as two scalars, which all lanes share. */
const twiddleAt = (address: Value, offset = 0): Pair => ({
  re: load("float", address, offset),
  im: load("float", address, offset + 1),
});

/** One pass of Stockham's self-sorting transform: `groups` groups of butterflies, each group `stride` words wide. */
function addPass(program: Program, radix: number, twiddled: boolean): void {
  program.routine(
    `${twiddled ? "pass" : "lastPass"}${radix}`,
    5,
    (code, [from, to, twiddles, groups, stride]) => {
      const { read, write, times } = complexArithmetic(code);
      const span = code.let(groups.times(stride));
      code.loop(0, groups, 1, () => {
        code.loop(0, stride, COMPLEX, (offset) => {
          const points = Array.from({ length: radix }, (_, j) => read(from.plus(offset).plus(span.times(j))));
          butterfly(code, points).forEach((result, k) => {
            const turned = twiddled && k > 0 ? times(result, twiddleAt(twiddles, 2 * (k - 1))) : result;
            write(to.plus(offset).plus(stride.times(k)), turned);
          });
        });
        code.set(from, from.plus(stride));
        code.set(to, to.plus(stride.times(radix)));
        code.set(twiddles, twiddles.plus(2 * (radix - 1)));
      });
    },
  );
}

/**
 * Between the transform Z of the half-length sequence (m points, with Z[m] = Z[0]) and the spectrum U of the real
 * trace (m + 1 points), in place: U[k] = E − i·w^k·O, with E and O the conjugate-even and -odd parts of Z. Going back
 * is the same step on the reversed spectrum, and the reversal also turns the next forward transform into an inverse.
 */
function addUnfolding(program: Program, name: string, reversed: boolean): void {
  program.routine(name, 4, (code, [data, half, twiddles, scaleAt]) => {
    const { read, write, plusConjugate, minusConjugate, times, minusI, plusI, scaled } =
      complexArithmetic(code);
    const scale = code.let(load("floats", scaleAt));
    code.loop(0, half.shiftRight(1).plus(1), 1, (k) => {
      const [near, far] = [k, half.minus(k)].map((index) => code.let(data.plus(index.times(COMPLEX))));
      const [a, b] = (reversed ? [far, near] : [near, far]).map((address) => read(address));
      const even = scaled(plusConjugate(a, b), scale);
      const odd = times(scaled(minusConjugate(a, b), scale), twiddleAt(twiddles.plus(k.times(2))));
      const mirror = plusI(even, odd);
      write(far, conjugate(mirror));
      write(near, minusI(even, odd));
    });
  });
}

/** Writing routines is much of a short run's time, so only the passes of these radices are added. */
export function addFftRoutines(program: Program, radices: readonly number[]): void {
  for (const radix of new Set(radices)) addPass(program, radix, true);
  addPass(program, 4, false);
  addUnfolding(program, "unfold", false);
  addUnfolding(program, "fold", true);
  // Real parts are `stride` words apart, and so are imaginary parts. Nothing is squared that could leave the range of floats.
  program.routine("modulus", 6, (code, [to, re, im, stride, words, scaleAt]) => {
    const [scale, one, tiny] = [
      load("floats", scaleAt),
      constant("floats", 1),
      constant("floats", 2 ** -126),
    ].map((value) => code.let(value));
    const size = (address: Value): Value => code.let(load("ints", address).and(0x7fffffff).reinterpret());
    code.loop(0, words, LANES, (offset) => {
      const [a, b] = [size(re), size(im)];
      const larger = code.let(a.max(b));
      const ratio = code.let(b.min(a).over(larger.max(tiny)));
      code.store(to.plus(offset), 0, larger.times(scale).times(ratio.times(ratio).plus(one).sqrt()));
      for (const address of [re, im]) code.set(address, address.plus(stride));
    });
  });
  program.routine("multiply", 3, (code, [data, other, words]) => {
    const { read, write, times } = complexArithmetic(code);
    code.loop(0, words, COMPLEX, (offset) =>
      write(data.plus(offset), times(read(data.plus(offset)), read(other.plus(offset)))),
    );
  });
}
