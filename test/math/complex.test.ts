import fc from "fast-check";
import { expect, it } from "vitest";
import { complex, exponential, minus, modulus, over, squareRoot, times } from "../../src/math/complex.js";

const part = fc.integer({ min: -1000, max: 1000 });
const nonzero = fc
  .tuple(part, part)
  .filter(([re, im]) => re || im)
  .map(([re, im]) => complex(re / 7, im / 7));

it("division undoes multiplication, and squaring the principal root", () => {
  fc.assert(
    fc.property(nonzero, nonzero, (a, b) => {
      expect(modulus(minus(over(times(a, b), b), a))).toBeLessThan(1e-12);
      expect(modulus(minus(times(squareRoot(a), squareRoot(a)), a))).toBeLessThan(1e-12);
      expect(squareRoot(a).re).toBeGreaterThanOrEqual(0);
    }),
  );
});

it("the root of −4 is 2i, and exp(iπ) is −1", () => {
  expect(squareRoot(complex(-4))).toEqual(complex(0, 2));
  expect(modulus(minus(exponential(complex(0, Math.PI)), complex(-1)))).toBeLessThan(1e-15);
});
