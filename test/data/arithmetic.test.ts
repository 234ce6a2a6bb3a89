import { expect, it } from "vitest";
import { parseArithmetic } from "../../src/data/arithmetic.js";
import { UsageError } from "../../src/messages/errors.js";

const columns = { a: Int32Array.of(1, 2, 3), b: 10 };
const valueOf = (text) => [...parseArithmetic(text, "--set").evaluate((name) => columns[name], 3)];

it.each([
  ["1 + 2 * 3 - 4 / 8", 6.5],
  ["-2^2", -4],
  ["2^3^2", 512],
  ["2**-1", 0.5],
  ["10 - 3 - 2", 5],
  ["-7 % 3", 2],
  ["round(-2.5) + .5e1", 2],
  ["max(1, 7, 3) + hypot(3, 4) + clip(9, 0, 1)", 13],
  ["1 < 2 && !(3 <= 2) || 0", 1],
  ["0 ? 1 : 0 ? 2 : 3", 3],
  ["if(cos(pi) == -1, 4, 5)", 4],
])("%s is %f", (text, value) => expect(valueOf(text)).toEqual([value, value, value]));

it("columns are combined row by row and left as they were", () => {
  expect(valueOf("a > 1 ? a * b : -a")).toEqual([-1, 20, 30]);
  expect([...columns.a]).toEqual([1, 2, 3]);
  expect(parseArithmetic("a + sqrt(b) * a * pi", "--set").names).toEqual(["a", "b"]);
});

it.each([
  ["", "at the end"],
  ["a +* b", 'character 4, not "*"'],
  ["(a", 'expected ")"'],
  ["a b", "an operator"],
  ["a = 1", '"=="'],
  ["1 < a < 3", "do not chain"],
  ["constructor(1)", "none of the functions"],
  ["a.length", "an operator"],
  ["sqrt(1, 2)", "takes 1 value"],
  ["(".repeat(999), "nesting"],
  ["-".repeat(999), "nesting"],
  ["1+".repeat(3000), "longer than"],
])("bad expression %# is refused with its cause", (text, cause) => {
  expect(() => valueOf(text)).toThrow(UsageError);
  expect(() => valueOf(text)).toThrow(cause);
});

it("the longest sum allowed does not exhaust the stack", () =>
  expect(valueOf(`${"1+".repeat(1999)}1`)[0]).toBe(2000));
