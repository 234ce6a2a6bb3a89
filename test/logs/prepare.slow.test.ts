import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { parseLas } from "../../formats/las/read.js";
import { parseTable } from "../../formats/table/read.js";
import { wellLogsOf } from "../../src/logs/well-log.js";
import { silent } from "../../src/messages/reporter.js";
import { relativeError } from "../support/numbers.js";
import { hasShared, shared } from "../support/outside.js";

it.skipIf(!hasShared).each([
  ["qsi_well_2.las", 4117, 2013.2528, [2294.7, 876.9, 1997.2]],
  ["15_9-19.csv", 4101, 3500.0183, [304800 / 76.7292, 304800 / 157.1754, 2460.2]],
])("%s has %i rows, and its first is read right", (file, rows, depth, first) => {
  const [log] = wellLogsOf(
    (file.endsWith(".las") ? parseLas : parseTable)(readFileSync(shared(`data/wells/${file}`)), file),
    {},
    silent,
  );
  expect([log.index.length, log.index[0]]).toEqual([rows, depth]);
  expect(
    relativeError(
      ["vp", "vs", "rho"].map((name) => log.curves[name][0]),
      first,
    ),
  ).toBeLessThan(1e-12);
});

it.skipIf(!hasShared)("the Johan Sverdrup well has shear velocity from 1669 to 2194 m", () => {
  const table = parseLas(readFileSync(shared("data/wells/16_2-16.las")), "well");
  const [{ index, curves }] = wellLogsOf(table, {}, silent);
  expect([index.length, table.columns.length]).toEqual([13637, 19]);
  expect(Math.abs(index[curves.vs.findIndex(Number.isFinite)] - 1669)).toBeLessThan(1);
  expect(Math.abs(index[curves.vs.findLastIndex(Number.isFinite)] - 2194)).toBeLessThan(1);
});
