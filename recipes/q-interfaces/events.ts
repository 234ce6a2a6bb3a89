/** The events of a Q-interface image, against a box of low Q. */
import type { Earth } from "../../src/data/earth.js";
import { median } from "../../src/math/statistics.js";
import { interpolate } from "../../src/signal/interpolation.js";

/** In metres. */
type Box = Record<"left" | "right" | "top" | "base" | "wavelength", number>;
type Event = { x: number; z: number; value: number };

const stronger = (a: Event, b: Event): Event => (Math.abs(b.value) > Math.abs(a.value) ? b : a);

/** The top and the base in each column inside the box, and the strongest false event and tail as shares of the top. */
export function eventsOf(
  { grid, fields }: Earth,
  { left, right, top, base, wavelength }: Box,
): { tops: Event[]; bases: Event[]; falseEvent: Event; tail: Event } {
  const columns = Array.from({ length: grid.x.count }, (_, i) => ({
    x: grid.x.first + i * grid.x.step,
    values: (fields.image as Float32Array).subarray(i * grid.z.count, (i + 1) * grid.z.count),
  }));
  const depths = Array.from({ length: (grid.z.count - 1) * grid.z.step }, (_, k) => grid.z.first + k);
  const strongest = ({ x, values }: (typeof columns)[number], wanted: (z: number) => boolean): Event =>
    depths
      .filter(wanted)
      .map((z) => ({ x, z, value: interpolate(values, (z - grid.z.first) / grid.z.step) }))
      .reduce(stronger, { x, z: NaN, value: 0 });

  // The image of an edge is about a wavelength wide.
  const inside = columns.filter(({ x }) => x > left + wavelength && x < right - wavelength);
  const beyond = columns.filter(({ x }) => x < left - wavelength || x > right + wavelength);
  const [tops, bases] = [true, false].map((upper) =>
    inside.map((column) => strongest(column, (z) => z < (top + base) / 2 === upper)),
  );
  // An image's wavelet reaches about three quarters of a wavelength up and down.
  const level = (z: number): boolean => [top, base].some((depth) => Math.abs(z - depth) < 0.75 * wavelength);
  const strength = median(tops.map(({ value }) => Math.abs(value)));
  const [falseEvent, tail] = [
    columns.map((column) => strongest(column, (z) => !level(z))),
    beyond.map((column) => strongest(column, level)),
  ]
    .map((events) => events.reduce(stronger))
    .map((event) => ({ ...event, value: Math.abs(event.value) / strength }));
  return { tops, bases, falseEvent, tail };
}
