import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { dot } from "../support/numbers.js";

const draw = (random, count = 40000) => Float64Array.from({ length: count }, random.gaussian);

/** xoshiro128** as Blackman and Vigna publish it, in exact arithmetic. It shares no code with the generator under test. */
function xoshiro([a, b, c, d], count) {
  const word = (value) => BigInt.asUintN(32, value);
  const rotate = (value, bits) => word(value << bits) | (value >> (32n - bits));
  return Array.from({ length: count }, () => {
    const output = word(rotate(word(b * 5n), 7n) * 9n);
    [a, b, c, d] = [a ^ b ^ d, a ^ b ^ c, a ^ c ^ word(b << 9n), rotate(b ^ d, 11n)];
    return Number(output);
  });
}

it("the reference generator gives the known outputs for the state 1, 2, 3, 4", () => {
  expect(xoshiro([1n, 2n, 3n, 4n], 10)).toEqual([
    11520, 0, 5927040, 70819200, 2031721883, 1637235492, 1287239034, 3734860849, 3729100597, 4258142804,
  ]);
});

it.each([
  [0, 0, [0x562ff0a0n, 0x84079304n, 0x63294597n, 0x54f2b35bn]],
  [1, 0, [0x7415b84en, 0xf1f01cebn, 0x086d5979n, 0x68bdf935n]],
  [1, 7, [0x2ce3e274n, 0x69a1bf4en, 0xa1a0de3fn, 0xab511d93n]],
  [2 ** 40 + 5, 0, [0xc6ba486en, 0xba915f0an, 0x90df72b5n, 0x64c284b7n]],
])("seed %d, stream %d is xoshiro128** from the same state in every release", (seed, stream, state) => {
  const { uniform } = seededRandom(seed, stream);
  const expected = xoshiro(state, 1000).map((word) => (word + 0.5) / 2 ** 32);
  expect(expected.map(() => uniform())).toEqual(expected);
});

it("a seed gives the same Gaussian numbers in every release", () => {
  // The last bit of a logarithm may depend on the processor.
  expect([...draw(seededRandom(1), 5)]).toEqual(
    [
      2.285520947717815, 0.8879656428695653, 0.09966564181198533, 0.13412334091929948, -1.7651179064667957,
    ].map((value) => expect.closeTo(value, 14)),
  );
});

it("Gaussian numbers have the moments 0, 1, 0 and 3", () => {
  const values = draw(seededRandom(1));
  const moment = (power) => values.reduce((sum, value) => sum + value ** power, 0) / values.length;
  [
    [0, 0.02],
    [1, 0.03],
    [0, 0.06],
    [3, 0.15],
  ].forEach(([exact, slack], i) => expect(Math.abs(moment(i + 1) - exact)).toBeLessThan(slack));
});

it("a seed repeats, and neighbouring seeds and streams are unrelated", () => {
  const values = draw(seededRandom(7));
  expect(draw(seededRandom(7), 9)).toEqual(values.slice(0, 9));
  for (const other of [seededRandom(8), seededRandom(7, 1)])
    expect(Math.abs(dot(values, draw(other))) / values.length).toBeLessThan(0.02);
});
