import { expect, it } from "vitest";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { madeSac } from "../made-recordings.js";
import { read } from "../reading.js";

const VALUES = [1.5, -2, 3];
const DATE = { 70: 2001, 71: 100, 72: 0, 73: 23, 74: 0, 75: 465 };

it.each([true, false])("samples start at b, and nulls are not values, little-endian %s", async (little) => {
  const found = await read(madeSac(VALUES, { little, words: { 5: -1.25 } }));
  expect(found.values).toEqual(VALUES);
  expect(found.time).toEqual({ count: 3, step: 0.01, first: -1.25 });
  expect(["trid", "gx", "gelev", "offset", "year"].flatMap(found.column)).toEqual([12, 0, 0, 0, 0]);
  expect(found.warnings).toBe("");
});

it("time counts from the origin where there is one", async () => {
  const found = await read(madeSac(VALUES, { words: { ...DATE, 5: 9.5, 7: -41.5 } }));
  expect(found.time.first).toBe(51);
  expect(found.metadata.storage?.timeZero).toBe("2001-04-10T00:22:18.965000Z");
  expect(["minute", "sec"].flatMap(found.column)).toEqual([22, 18]);
});

it("the station and the event have their places, with depths in metres", async () => {
  const words = { 31: 10.01, 32: 20, 33: 5.4, 34: 300, 35: 10, 36: 20, 38: 13, 50: 1.112 };
  const found = await read(madeSac(VALUES, { words }));
  const { offset, sourceZ, receiverZ } = positionsOf(found);
  expect(Math.abs(offset[0] - 1112)).toBeLessThan(10);
  expect([sourceZ[0], receiverZ[0]]).toEqual([13000, 294.6]);
});

it("version 7's doubles refine the header, unless they are stale", async () => {
  const words = { 0: 1 / 3, 5: 86400.1 };
  expect((await read(madeSac(VALUES, { words, footer: { 0: 1 / 3, 1: 86400.101 } }))).time).toMatchObject({
    step: 1 / 3,
    first: 86400.101,
  });
  expect((await read(madeSac(VALUES, { words, footer: { 1: 5 } }))).time.first).toBe(86400.1);
});

it.each([
  [madeSac(VALUES, { words: { 105: 0 } }), /unevenly sampled.*INTERPOLATE/],
  [madeSac(VALUES, { words: { 85: 3 } }), /a spectrum/],
  [madeSac(VALUES).subarray(0, -2), /after 10 of 12 bytes; the file is cut short/],
  [Buffer.concat([madeSac(VALUES), madeSac(VALUES)]), /several SAC files/],
])("what is not one evenly sampled trace is refused (%#)", async (bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});
