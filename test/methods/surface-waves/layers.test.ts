import { expect, it } from "vitest";
import { run } from "../../../index.js";
import { tableFrom } from "../../../src/data/table.js";
import { cholesky, choleskySolve } from "../../../src/math/dense.js";
import { dot } from "../../../src/math/vectors.js";
import { whitenerOf } from "../../../src/methods/surface-waves/layers/gaussian.js";
import { layersFrom, REFERENCE, SOIL, wavenumbersOf } from "./cases.js";

function curveOf(layers, frequency = [8, 10, 12, 15, 18, 22, 26, 31, 37, 44, 52, 60]) {
  const k = frequency.map(wavenumbersOf(layers));
  const [velocity, alpha] = [k.map(({ re }, i) => (2 * Math.PI * frequency[i]) / re), k.map(({ im }) => -im)];
  return {
    frequency,
    velocity,
    velocity_error: velocity.map((c) => c / 500),
    alpha,
    alpha_error: alpha.map((a) => a / 50),
  };
}

async function inverted(curve, options = {}) {
  const { columns } = await run("dispersion-invert", tableFrom(curve, "curve"), {
    referenceFrequency: REFERENCE,
    ...options,
  });
  return Object.fromEntries(columns.map(({ name, values }) => [name, Array.from(values)]));
}

const worst = (found, expected) => Math.max(...expected.map((value, i) => Math.abs(found[i] / value - 1)));

it("the right tops give back the layers, with the contract's columns first", async () => {
  const found = await inverted(curveOf(SOIL), { layers: [0, 3, 8] });
  expect(Object.keys(found).slice(0, 6)).toEqual(["top", "vp", "vs", "rho", "qp", "qs"]);
  expect(worst(found.vs, [160, 220, 320])).toBeLessThan(0.003);
  expect(worst(found.qs, [12, 20, 35])).toBeLessThan(0.03);
  expect(found.status).toEqual(["ok", "ok", "ok"]);
});

it("a water table and the ratios of P to S are honoured", async () => {
  const truth = layersFrom([
    [0, 255, 150, 1900, 15],
    [2, 1500, 210, 1900, 25],
  ]).map((layer) => ({ ...layer, inverseQp: layer.inverseQs / 2 }));
  const found = await inverted(curveOf(truth), { layers: [0, 2], waterTable: 2, vpOverVs: 1.7, qpOverQs: 2 });
  expect(worst([...found.vp, ...found.vs], [255, 1500, 150, 210])).toBeLessThan(0.003);
  expect(worst([...found.qp, ...found.qs], [30, 50, 15, 25])).toBeLessThan(0.02);
});

it("a stiff layer over a soft one is found without its depth", async () => {
  const { top, vs } = await inverted(
    curveOf(
      layersFrom([
        [0, 440, 220, 1900, 25],
        [2, 320, 160, 1900, 10],
        [6, 600, 300, 1900, 30],
      ]),
    ),
  );
  const at = (depth) => vs[top.findLastIndex((each) => each <= depth)];
  expect(worst([0.5, 1, 3, 4.5, 12].map(at), [220, 220, 160, 160, 300])).toBeLessThan(0.1);
});

it("one wild row does not bend the layers", async () => {
  const curve = curveOf(SOIL);
  curve.velocity[8] *= 1.15;
  const found = await inverted(curve, { layers: [0, 3, 8] });
  expect(worst(found.vs, [160, 220, 320])).toBeLessThan(0.01);
});

it("Qs is unresolved below the waves' reach, and everywhere if the decay is within its errors", async () => {
  const shallow = await inverted(curveOf(SOIL, [30, 35, 40, 50, 60]), { layers: [0, 3, 8] });
  expect([shallow.status[0], shallow.status[2]]).toEqual(["ok", "unresolved"]);
  const curve = curveOf(SOIL);
  const faint = await inverted(
    { ...curve, alpha_error: curve.alpha.map((a) => 3 * a) },
    { layers: [0, 3, 8] },
  );
  expect(new Set(faint.status)).toEqual(new Set(["unresolved"]));
});

it("a curve that no trapped mode can follow gives no Qs", async () => {
  const found = await inverted({
    ...curveOf(SOIL, [10, 20, 30, 40, 50]),
    velocity: [150, 180, 220, 260, 280],
  });
  expect(new Set(found.status)).toEqual(new Set(["unresolved"]));
});

it("velocities alone give layers without loss", async () => {
  const { frequency, velocity } = curveOf(SOIL.map((layer) => ({ ...layer, inverseQp: 0, inverseQs: 0 })));
  const found = await inverted({ frequency, velocity }, { layers: [0, 3, 8] });
  expect(worst(found.vs, [160, 220, 320])).toBeLessThan(0.02);
  expect(found.qs).toEqual([Infinity, Infinity, Infinity]);
});

it("a curve that is too short or in km/s, and layers that do not begin at the surface, are refused", async () => {
  await expect(inverted({ frequency: [10, 20], velocity: [200, 180] })).rejects.toThrow("3 are needed");
  const curve = { frequency: [10, 20, 30], velocity: [0.2, 0.18, 0.17] };
  await expect(inverted(curve)).rejects.toThrow("look like km/s");
  await expect(inverted(curve, { layers: [1, 2] })).rejects.toThrow("must begin with 0");
});

it("the Kalman filter whitens as the covariance matrix does", () => {
  const series = {
    frequencies: [5, 6, 9, 20],
    errors: [1, 3, 0.5, 2],
    floors: [0.1, 0.2, 0.3, 0],
    values: [1, -2, 0.5, 3],
  };
  const { frequencies: f, errors: e, floors, values } = series;
  const factor = cholesky(
    f.flatMap((_, i) =>
      f.map(
        (_, j) =>
          4 *
          (i === j
            ? e[i] ** 2 + floors[i] ** 2
            : 0.8 * e[i] * e[j] * Math.exp(-2 * Math.abs(Math.log(f[i] / f[j])))),
      ),
    ),
  );
  const whitener = whitenerOf(series, { scale: 2, shared: 0.8 });
  const white = whitener.apply(values);
  expect(dot(white, white)).toBeCloseTo(dot(values, choleskySolve(factor, values)), 10);
  expect(whitener.logSize).toBeCloseTo(Math.log(factor[0] * factor[5] * factor[10] * factor[15]), 10);
});
