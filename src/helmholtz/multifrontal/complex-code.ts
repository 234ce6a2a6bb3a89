/** Complex arithmetic in generated code. Real and imaginary parts lie apart, so that vectors need no shuffling. */
import { load, type Operand, type Value, type ValueType } from "../../kernel/expression.js";
import type { Code } from "../../kernel/program.js";

export interface Pair {
  readonly re: Value;
  readonly im: Value;
}

/** Where a complex value is: the imaginary part lies `gap` words after the real one. */
export interface Place {
  readonly address: Value;
  readonly gap: Operand;
  readonly offset?: number;
}

const imaginaryAt = ({ address, gap, offset = 0 }: Place): [Value, number] =>
  typeof gap === "number" ? [address, offset + gap] : [address.plus(gap), offset];

export const hold = (code: Code, { re, im }: Pair): Pair => ({ re: code.let(re), im: code.let(im) });

export const read = (code: Code, type: ValueType, place: Place): Pair =>
  hold(code, { re: load(type, place.address, place.offset), im: load(type, ...imaginaryAt(place)) });

/** The value must not read the place itself. */
export function write(code: Code, place: Place, { re, im }: Pair): void {
  code.store(place.address, place.offset ?? 0, re);
  code.store(...imaginaryAt(place), im);
}

export const product = (a: Pair, b: Pair): Pair => ({
  re: a.re.times(b.re).minus(a.im.times(b.im)),
  im: a.re.times(b.im).plus(a.im.times(b.re)),
});

export const squaredModulus = ({ re, im }: Pair): Value => re.times(re).plus(im.times(im));

/** sum −= a·b, in the order that fuses into four multiply-adds. */
export function subtractProduct(code: Code, sum: Pair, a: Pair, b: Pair): void {
  code.set(sum.re, sum.re.minus(a.re.times(b.re)).plus(a.im.times(b.im)));
  code.set(sum.im, sum.im.minus(a.re.times(b.im)).minus(a.im.times(b.re)));
}

/** Combines all the lanes of a vector into a scalar. */
export function acrossLanes(code: Code, vector: Value, lanes: number, combine: "plus" | "or"): Value {
  const all = code.let(vector);
  for (let half = lanes / 2; half >= 1; half /= 2) {
    code.set(
      all,
      all[combine](
        all.shuffle(
          all,
          Array.from({ length: lanes }, (_, lane) => lane ^ half),
        ),
      ),
    );
  }
  return all.lane(0);
}
