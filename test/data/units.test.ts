import { expect, it } from "vitest";
import { parseUnit } from "../../src/data/units.js";

it.each([
  ["kilometers", "m", 1000],
  ["0.1 in", "m", 0.00254],
  [".1IN", "m", 0.00254],
  ["m s-1", "m/s", 1],
  ["ms-1", "m/s", 1],
  ["km.s^-1", "m/s", 1000],
  ["m·s⁻¹", "m/s", 1],
  ["ft s-1", "m/s", 0.3048],
  ["metres per second", "m/s", 1],
  ["m/ms", "m/s", 1000],
  ["µs/ft", "s/m", 1e-6 / 0.3048],
  ["s km-1", "s/m", 1e-3],
  ["kg m**-3", "kg/m3", 1],
  ["g cm-3", "kg/m3", 1000],
  ["K/M3", "kg/m3", 1],
  ["grams per cubic centimeter", "kg/m3", 1000],
  ["nanoseconds", "s", 1e-9],
  ["1/s", "Hz", 1],
] as const)("%s is known", (written, unit, size) => {
  expect(parseUnit(written)?.unit).toBe(unit);
  expect((parseUnit(written)?.size ?? NaN) / size).toBeCloseTo(1, 12);
});

it.each(["", "furlongs", "degrees_east", "m s-2", "30hz", "0.5hz", "min", "1"])(
  "'%s' is not known",
  (written) => expect(parseUnit(written)).toBeUndefined(),
);
