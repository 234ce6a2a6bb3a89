/** Scores a Q-interface image against a box of low Q:  score.ts IMAGE LEFT RIGHT TOP BASE PEAK_FREQUENCY VELOCITY */
import { openDataset } from "../../formats/read.js";
import type { Earth } from "../../src/data/earth.js";
import { median } from "../../src/math/statistics.js";
import { interpolate } from "../../src/signal/interpolation.js";

const [left, right, top, base, frequency, velocity] = process.argv.slice(3).map(Number);
const { grid, fields } = (await openDataset(process.argv[2], { warn: console.warn })).value as Earth;
const wavelength = velocity / frequency;
const columns = Array.from({ length: grid.x.count }, (_, i) => ({
  x: grid.x.first + i * grid.x.step,
  values: (fields.image as Float32Array).subarray(i * grid.z.count, (i + 1) * grid.z.count),
}));
const depths = Array.from({ length: (grid.z.count - 1) * grid.z.step }, (_, k) => grid.z.first + k);

type Event = { x: number; z: number; value: number };
const stronger = (a: Event, b: Event): Event => (Math.abs(b.value) > Math.abs(a.value) ? b : a);
const strongest = ({ x, values }: (typeof columns)[number], wanted: (z: number) => boolean): Event =>
  depths
    .filter(wanted)
    .map((z) => ({ x, z, value: interpolate(values, (z - grid.z.first) / grid.z.step) }))
    .reduce(stronger, { x, z: NaN, value: 0 });

// The image of an edge is about a wavelength wide.
const inside = columns.filter(({ x }) => x > left + wavelength && x < right - wavelength);
const [tops, bases] = [true, false].map((upper) =>
  inside.map((column) => strongest(column, (z) => z < (top + base) / 2 === upper)),
);
const signed = (value: number): string => `${value > 0 ? "+" : ""}${value}`;
for (const [name, events, depth, sign] of [
  ["top", tops, top, 1],
  ["base", bases, base, -1],
] as const) {
  const errors = events.map(({ z }) => z - depth);
  const share = (test: (event: Event) => boolean): string =>
    `${Math.round((100 * events.filter(test).length) / events.length)}%`;
  console.log(
    `  ${name} at ${depth} m: right polarity on ${share(({ value }) => sign * value > 0)} of its width, within 10 m on ` +
      `${share(({ z }) => Math.abs(z - depth) <= 10)}; error ${signed(median(errors))} m, from ${signed(Math.min(...errors))} to ${signed(Math.max(...errors))}`,
  );
}

// An image's wavelet reaches about three quarters of a wavelength up and down.
const level = (z: number): boolean => [top, base].some((depth) => Math.abs(z - depth) < 0.75 * wavelength);
const strength = median(tops.map(({ value }) => Math.abs(value)));
const beyond = columns.filter(({ x }) => x < left - wavelength || x > right + wavelength);
for (const [name, events] of [
  ["false event, at any other depth", columns.map((column) => strongest(column, (z) => !level(z)))],
  ["tail, a wavelength or more beyond the box's sides", beyond.map((column) => strongest(column, level))],
] as const) {
  const { x, z, value } = events.reduce(stronger);
  console.log(
    `  strongest ${name}: ${(Math.abs(value) / strength).toFixed(2)} of the top, at x = ${x} m, z = ${z} m`,
  );
}
