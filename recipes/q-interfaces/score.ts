/** Scores a Q-interface image against a box of low Q:  score.ts IMAGE LEFT RIGHT TOP BASE PEAK_FREQUENCY VELOCITY */
import { openDataset } from "../../formats/read.js";
import type { Earth } from "../../src/data/earth.js";
import { median } from "../../src/math/statistics.js";
import { eventsOf } from "./events.js";

const [left, right, top, base, frequency, velocity] = process.argv.slice(3).map(Number);
const image = (await openDataset(process.argv[2], { warn: console.warn })).value as Earth;
const { tops, bases, falseEvent, tail } = eventsOf(image, {
  left,
  right,
  top,
  base,
  wavelength: velocity / frequency,
});

const signed = (value: number): string => `${value > 0 ? "+" : ""}${value}`;
for (const [name, events, depth, sign] of [
  ["top", tops, top, 1],
  ["base", bases, base, -1],
] as const) {
  const errors = events.map(({ z }) => z - depth);
  const share = (test: (event: (typeof events)[number]) => boolean): string =>
    `${Math.round((100 * events.filter(test).length) / events.length)}%`;
  console.log(
    `  ${name} at ${depth} m: right polarity on ${share(({ value }) => sign * value > 0)} of its width, within 10 m on ` +
      `${share(({ z }) => Math.abs(z - depth) <= 10)}; error ${signed(median(errors))} m, from ${signed(Math.min(...errors))} to ${signed(Math.max(...errors))}`,
  );
}

for (const [name, { x, z, value }] of [
  ["false event, at any other depth", falseEvent],
  ["tail, a wavelength or more beyond the box's sides", tail],
] as const)
  console.log(`  strongest ${name}: ${value.toFixed(2)} of the top, at x = ${x} m, z = ${z} m`);
