import { expect, it } from "vitest";
import { tableFrom } from "../../../src/data/table.js";
import { silent } from "../../../src/messages/reporter.js";
import { readPicks } from "../../../src/methods/tomography/picks.js";
import { rayOperator, rayTracer, travelTime } from "../../../src/methods/tomography/shortest-paths.js";
import { startingEarth, surfaceThrough } from "../../../src/methods/tomography/starting-earth.js";
import { invertFirstBreaks } from "../../../src/methods/tomography/tomography.js";
import { dotTestError } from "../../support/dot-test.js";
import { earthOf } from "../../waves/cases.js";

const range = (from, step, to) => Array.from({ length: (to - from) / step + 1 }, (_, i) => from + i * step);

function picksFor(sources, receivers, timeOf, error) {
  const pairs = sources.flatMap((source) => receivers.map((receiver) => [source, receiver]));
  const column = (end, axis) => pairs.map((pair) => pair[end][axis]);
  const time = pairs.map(([source, receiver]) => timeOf(source, receiver));
  return readPicks(
    tableFrom({
      source_x: column(0, "x"),
      source_z: column(0, "z"),
      receiver_x: column(1, "x"),
      receiver_z: column(1, "z"),
      time,
    }),
    undefined,
    error,
  );
}

async function invert(picks, spacing, bounds = undefined) {
  const surface = surfaceThrough(picks);
  const { earth } = await invertFirstBreaks(
    startingEarth(picks, surface, { spacing }),
    picks,
    { iterations: 20, aspect: 3, surface, bounds },
    silent,
  );
  const { x, z } = earth.grid;
  const at = (field, across, down) =>
    earth.fields[field][
      Math.round((across - x.first) / x.step) * z.count + Math.round((down - z.first) / z.step)
    ];
  return { at, misfit: earth.attachments["history/misfit"].values };
}

it("times through a velocity gradient are within 0.6% of the exact ones, between points off the grid", () => {
  const speed = (z) => 500 + 20 * z;
  const { grid, fields } = earthOf({ nx: 61, nz: 41, dx: 2, dz: 1.5 }, { vp: (_, z) => speed(z) });
  const slowness = Float64Array.from(fields.vp, (vp) => 1 / vp);
  const source = { x: 3.3, z: 0.4 };
  const receivers = [
    [4, 1],
    [17.7, 0],
    [60.1, 0.3],
    [120, 0],
    [80.5, 44.4],
    [3.3, 60],
  ].map(([x, z]) => ({ x, z }));
  rayTracer(grid, slowness)(source, receivers).forEach((ray, i) => {
    const { x, z } = receivers[i];
    const exact =
      Math.acosh(1 + (400 * ((x - source.x) ** 2 + (z - source.z) ** 2)) / (2 * speed(source.z) * speed(z))) /
      20;
    expect(Math.abs(travelTime(ray, slowness) / exact - 1)).toBeLessThan(0.006);
  });
});

it("back-projection along rays is the adjoint of their traveltimes", () => {
  const { grid, fields } = earthOf({ nx: 31, nz: 21, dx: 2 }, { vp: (_, z) => 500 + 20 * z });
  const slowness = Float64Array.from(fields.vp, (vp) => 1 / vp);
  const rays = rayTracer(grid, slowness)(
    { x: 3.3, z: 0.4 },
    range(5, 5, 60).map((x) => ({ x, z: x / 7 })),
  );
  expect(dotTestError(rayOperator(rays, slowness.length), slowness.length)).toBeLessThan(1e-12);
});

function twoLayers() {
  const along = (step) => range(0, step, 96).map((x) => ({ x, z: 0 }));
  const head = 2 * 8 * Math.sqrt(1 / 400 ** 2 - 1 / 1600 ** 2);
  const timeOf = (a, b) => Math.min(Math.abs(a.x - b.x) / 400, Math.abs(a.x - b.x) / 1600 + head);
  return picksFor(along(24), along(4), timeOf, 0.0005);
}

it("direct and head waves give back a slow layer over a fast one", async () => {
  const { at, misfit } = await invert(await twoLayers(), 2);
  expect(misfit[0]).toBeGreaterThan(10);
  expect(misfit.at(-1)).toBeLessThan(1.5);
  expect(Math.abs(at("vp", 48, 0) / 400 - 1)).toBeLessThan(0.15);
  expect(Math.abs(at("vp", 48, 14) / 1600 - 1)).toBeLessThan(0.15);
  expect([at("coverage", 48, 2) > 0.3, at("coverage", -8, 32)]).toEqual([true, 0]);
});

it("bounds at the layers' own velocities are kept, and do not stop the fit", async () => {
  const { at, misfit } = await invert(await twoLayers(), 2, [400, 1600]);
  expect([at("vp", 48, 0) > 399.9, at("vp", 48, 25) < 1600.1, misfit.at(-1) < 1.5]).toEqual([
    true,
    true,
    true,
  ]);
});

it("rays go round a valley, not through the air", async () => {
  const along = (step) => range(-48, step, 48).map((x) => ({ x, z: 0.6 * (48 - Math.abs(x)) }));
  const path = (a, b) => Math.hypot(1, 0.6) * Math.abs(a.x - b.x);
  const { at } = await invert(await picksFor(along(24), along(4), (a, b) => path(a, b) / 1000, 0.0003), 1);
  for (const x of [-24, 0, 24])
    expect(Math.abs(at("vp", x, 0.6 * (48 - Math.abs(x)) + 1) / 1000 - 1)).toBeLessThan(0.03);
});

it("milliseconds taken for seconds are refused", async () => {
  const stations = range(0, 10, 40).map((x) => ({ x, z: 0 }));
  await expect(picksFor(stations, stations, (a, b) => Math.abs(a.x - b.x))).rejects.toThrow(
    /about 1 m\/s.*time_ms/,
  );
});

it("a slow body is found although cautious errors let the starting gradient pass, unless the user states them", async () => {
  const well = (x) => range(0, 10, 100).map((z) => ({ x, z }));
  const timeOf = (a, b) => {
    const extra = range(0.5, 1, 59.5).map(
      (x) => 0.05 * Math.exp(-((x - 30) ** 2 + (a.z + ((b.z - a.z) * x) / 60 - 50) ** 2) / 450),
    );
    return (Math.hypot(60, b.z - a.z) / 2000) * (1 + extra.reduce((sum, each) => sum + each) / 60);
  };
  const picks = await picksFor(well(0), well(60), timeOf, 0.0006);
  const { at, misfit } = await invert(picks, 5);
  expect(misfit[0]).toBeLessThan(1);
  expect(at("vp", 30, 50) / at("vp", 30, 10)).toBeLessThan(0.98);

  const warnings = [];
  const settings = { iterations: 20, aspect: 3, error: 0.0006 };
  const reporter = { ...silent, warn: (message) => warnings.push(message) };
  await invertFirstBreaks(startingEarth(picks, undefined, { spacing: 5 }), picks, settings, reporter);
  expect(warnings).toEqual([expect.stringMatching(/already fits the picks.*smaller --error/)]);
});
