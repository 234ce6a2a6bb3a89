import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { dot } from "../support/numbers.js";

const draw = (random, count = 40000) => Float64Array.from({ length: count }, random.gaussian);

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
