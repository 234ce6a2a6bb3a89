import { expect, it } from "vitest";
import { parseTable } from "../../formats/table/read.js";
import { tableFrom } from "../../src/data/table.js";
import { prepareLog } from "../../src/logs/prepare.js";
import { smoothGaussian, smoothingWidth } from "../../src/logs/smoothing.js";
import { wellLogsOf } from "../../src/logs/well-log.js";
import { silent } from "../../src/messages/reporter.js";
import { noise, relativeError } from "../support/numbers.js";

const csv = (text) => parseTable(new TextEncoder().encode(text), "log.csv");
const read = (text, hints = {}) => wellLogsOf(csv(text), hints, silent)[0];
const prepared = (columns, steps) => prepareLog(wellLogsOf(tableFrom(columns), {}, silent)[0], steps, silent);
const run = (count, value) => Array.from({ length: count }, (_, k) => value(k));

it("slowness, feet, g/cm³, per cent and nulls become SI values and gaps, top down", () => {
  const log = read(
    "DEPT,DTCO,DTSM,RHOZ,PHIE\nft,us/ft,usec/m,g/cc,%\n1010,100,-999.25,2.5,25\n1000,-999,500,,20\n",
  );
  expect(relativeError(log.index, [304.8, 307.848])).toBeLessThan(1e-14);
  const rounded = Object.entries(log.curves).map(([name, values]) => [
    name,
    [...values].map((value) => Number(value.toFixed(6))),
  ]);
  expect(Object.fromEntries(rounded)).toEqual({
    vp: [NaN, 3048],
    vs: [2000, NaN],
    rho: [NaN, 2500],
    porosity: [0.2, 0.25],
  });
});

it("km/s, g/cm³ and milliseconds are known by their size when no unit is stated", () => {
  const { index, curves } = read("time,vp,rho\n1000,2.5,2.2\n1002,2.6,2.3\n");
  expect([index[1], curves.vp[0], curves.rho[0]]).toEqual([1.002, 2500, 2200]);
});

it.each([
  ["depth,dt\n1,100\n", /DT has no unit.*--unit vp=/],
  ["depth,vp (furlongs)\n1,100\n", /"furlongs".*--unit vp=/],
  ["depth,vp\n1,11000\n", /no rock has 11000 m\/s/],
  ["depth,vp (m/s)\n1,2.5\n", /no rock has 2.5 m\/s/],
  ["depth,vp\n1,2000\n3,2000\n2,2000\n4,2000\n", /line 4: the depth turns back/],
  ["x,z\n1,2\n", /no column named "vp"/],
])("%j is refused with its cause", (text, message) => expect(() => read(text)).toThrow(message));

it("a stated unit and column overrule the file", () => {
  expect(
    read("depth,vp,sonic2\n1,2000,250\n", { curves: { vp: "sonic2" }, units: { vp: "us/m" } }).curves.vp[0],
  ).toBeCloseTo(4000, 9);
});

it("thin layers average to Backus's medium, slower than their time average, with their loss weighted by compliance", () => {
  const alternate = (a, b) => run(4001, (k) => (k % 2 ? a : b));
  const columns = {
    depth: run(4001, (k) => k / 100),
    vp: alternate(2000, 4000),
    vs: alternate(800, 2400),
    rho: alternate(2000, 2600),
    qp: alternate(20, 200),
  };
  const { curves } = prepared(columns, { dt: 0.006 });
  const [soft, stiff] = [1 / (2000 * 2000 ** 2), 1 / (2600 * 4000 ** 2)];
  expect(Math.abs(curves.vp[2] / Math.sqrt(2 / (soft + stiff) / 2300) - 1)).toBeLessThan(0.0015);
  expect(
    Math.abs(curves.vs[2] / Math.sqrt(2 / (1 / (2000 * 800 ** 2) + 1 / (2600 * 2400 ** 2)) / 2300) - 1),
  ).toBeLessThan(0.0015);
  expect(Math.abs(curves.qp[2] / ((soft + stiff) / (soft / 20 + stiff / 200)) - 1)).toBeLessThan(0.0015);
});

it("a boundary 100 m down in 2000 m/s lies just below the row at 0.1 s, where it reflects", () => {
  const { index, curves } = prepared(
    { depth: run(2000, (k) => k / 10 + 0.05), vp: run(2000, (k) => (k < 1000 ? 2000 : 3000)) },
    { dt: 0.004, t0: 0.00005 },
  );
  const row = index.indexOf(0.1);
  expect(relativeError(curves.vp.slice(row, row + 2), [2000, 3000])).toBeLessThan(1e-4);
});

it("in a well at 60° the log meets its check shots at half its measured depth", () => {
  const path = csv("0 60 10\n3000 60 10\n");
  const checkShots = csv("tvd,twt (ms)\n0,0\n550,600\n750,810\n");
  const { index, curves } = prepared(
    { depth: run(801, (k) => 1000 + k), vp: run(801, () => 2000) },
    { path, checkShots },
  );
  expect(
    relativeError(
      [1100, 1300, 1500, 1800].map((depth) => curves.time[index.indexOf(depth)]),
      [0.6, 0.705, 0.81, 0.96],
    ),
  ).toBeLessThan(1e-9);
});

it("a well that turns level on a circle goes down by the radius", () => {
  const path = csv(`md,inc,azi\n0,0,0\n${500 * Math.PI},90,0\n`);
  expect(prepared({ depth: [0, 500 * Math.PI], vp: [2000, 2000] }, { path }).curves.tvd[1]).toBeCloseTo(
    1000,
    6,
  );
});

it("inner gaps are bridged and unlogged ends cut, or else filled from vp", () => {
  const columns = { depth: [1, 2, 3, 4], vp: [3000, 3000, 3000, 3000], vs: [NaN, 1000, NaN, 1210] };
  expect(
    relativeError(prepared(columns, { gaps: "interpolate" }).curves.vs, [1000, 1100, 1210]),
  ).toBeLessThan(1e-12);
  const { vs, rho } = prepared(columns, { gaps: "estimate" }).curves;
  expect([vs[0], vs[1], rho[0]].map(Math.round)).toEqual([1414, 1000, 2294]);
});

it("the width of a smoother is read back from the smoothed log", () => {
  let level = 0;
  const walk = Float64Array.from(noise(6000), (step) => (level += step));
  expect(Math.abs(smoothingWidth([smoothGaussian(walk, 16)], 4) / 16 - 1)).toBeLessThan(0.15);
  expect(smoothingWidth([walk], 4)).toBeLessThan(4);
});
