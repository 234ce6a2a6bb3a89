import { expect, it } from "vitest";
import { smoothGaussian } from "../../../src/logs/smoothing.js";
import { seededRandom } from "../../../src/math/random.js";
import { drawStart, variabilityOf } from "../../../src/methods/avo/inversion/ensemble.js";
import { USUAL_DEVIATIONS } from "../../../src/methods/avo/parameters.js";
import { measureLevels } from "../../../src/methods/avo/inversion/levels.js";
import { observe } from "../../../src/methods/avo/inversion/observation.js";
import { ANGLES, layered } from "./cases.js";

const { traces, physics, model } = layered(400);
const white = (stream, level) =>
  ((random) => traces[0].map(() => level * random.gaussian()))(seededRandom(1, stream));
const measured = (rows, added) => {
  const gather = {
    angles: rows.map((k) => ANGLES[k]),
    traces: rows.map((k) => added(k).map((value, t) => value + traces[k][t])),
  };
  return measureLevels(observe(gather), physics.wavelet, model, USUAL_DEVIATIONS, 0.67).noise;
};

it.each([[[0, 1, 2, 3, 4]], [[0, 2, 4]], [[1]]])(
  "white noise is measured to a fifth from the traces %o",
  (rows) => {
    expect(Math.abs(measured(rows, (k) => white(k, 1e-3)) / 1e-3 - 1)).toBeLessThan(0.2);
  },
);

it("noise that was filtered counts by its strength in the wavelet's band, not by its RMS", () => {
  // This smoother passes about 0.8 of the amplitude at the wavelet's frequencies, and 0.53 overall.
  expect(
    Math.abs(measured([0, 1, 2, 3, 4], (k) => smoothGaussian(white(k, 1e-3), 1)) / 1e-3 - 0.8),
  ).toBeLessThan(0.099);
});

it("noise that is smooth from angle to angle is still found", () => {
  const curved = white(0, 1e-2);
  expect(
    measured([0, 1, 2, 3, 4], (k) => curved.map((value) => value * [1, 0.6, -0.3, -0.9, 0.4][k])),
  ).toBeGreaterThan(5e-3);
});

it("random starts have the covariance and the correlation that were asked for", () => {
  const covariance = Float64Array.from({ length: 25 }, (_, at) =>
    at % 6 === 0 ? 1 : at === 1 || at === 5 ? 0.8 : 0,
  );
  const start = new Float64Array(5 * 8000);
  const found = variabilityOf(
    drawStart(start, { covariance, correlation: 0.6 }, [0, 1, 2, 3, 4], 7, 0),
    start,
  );
  expect(found.correlation).toBeCloseTo(0.6, 1);
  expect(Math.max(...found.covariance.map((value, at) => Math.abs(value - covariance[at])))).toBeLessThan(
    0.07,
  );
});
