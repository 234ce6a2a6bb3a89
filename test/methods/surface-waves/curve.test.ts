import { expect, it } from "vitest";
import { meanOf } from "../../../src/math/statistics.js";
import { silent } from "../../../src/messages/reporter.js";
import { warnOfDoubts } from "../../../src/methods/surface-waves/curve/tables.js";
import { BOTH_ENDS, hammerLine, measure, SOIL, truthAt, wavenumbersOf } from "./cases.js";

const fundamental = wavenumbersOf(SOIL);
const ONE_MODE = [[1, fundamental]];
const TWO_SHOTS = [-10, 62.5];
const BAND = { band: [16, 44], step: 4 };

/** The largest relative errors. */
function worst({ points }) {
  expect(points.length).toBeGreaterThan(6);
  const of = (name) =>
    Math.max(
      ...points.map((point) => Math.abs(point[name] / truthAt(fundamental, point.frequency)[name] - 1)),
    );
  return { velocity: of("velocity"), alpha: of("alpha"), inverseQ: of("inverseQ") };
}

const marked = ({ points }, doubt) =>
  points.filter(({ doubts }) => doubts.includes(doubt)).map(({ frequency }) => frequency);

function listener() {
  const warnings = [];
  return { ...silent, warn: (text) => warnings.push(text), heard: () => warnings.join("\n") };
}

it("shots from both ends give speed, decay and Q, though the coupling grows along the line", async () => {
  const curve = await measure(hammerLine(ONE_MODE, 1, { trend: 0.02 }), { band: [16, 44] });
  expect(worst(curve).velocity).toBeLessThan(0.002);
  expect(worst(curve).alpha).toBeLessThan(0.03);
  expect(worst(curve).inverseQ).toBeLessThan(0.05);
  expect(curve.points.flatMap(({ doubts }) => doubts)).toEqual([]);
});

it("from one end that trend passes for decay, and the curve says so", async () => {
  const curve = await measure(hammerLine(ONE_MODE, 1, { trend: 0.02, shots: [-5, -20] }), BAND);
  const bias = meanOf(curve.points.map(({ alpha, frequency }) => alpha + fundamental(frequency).im));
  expect(Math.abs(bias + 0.02)).toBeLessThan(0.007);
  const reporter = listener();
  warnOfDoubts(curve, "line", reporter);
  expect(reporter.heard()).toContain("at 16 to 44 Hz the receivers are not shot from both ends");
});

it("traces that were balanced get a warning", async () => {
  const spoil = (trace) => {
    const peak = Math.max(...trace.map(Math.abs));
    trace.set(trace.map((value) => value / peak));
  };
  const reporter = listener();
  await measure(hammerLine(ONE_MODE, 1, { shots: TWO_SHOTS, spoil }), BAND, reporter);
  expect(reporter.heard()).toContain("were balanced");
});

it("shots inside the spread serve as well", async () => {
  const curve = await measure(hammerLine(ONE_MODE, 2, { shots: [-2, 15, 38.25, 55] }), BAND);
  expect(worst(curve).alpha).toBeLessThan(0.05);
  expect(marked(curve, "one end")).toEqual([]);
});

it("four blows, each with its own trigger and wavelet and a dead trace, halve the errors", async () => {
  const spoil = (trace, shot, j) => j === 3 * shot && trace.fill(0);
  const [single, repeated] = await Promise.all(
    [TWO_SHOTS, [0, 1, 2, 3].flatMap(() => TWO_SHOTS)].map((shots) =>
      measure(hammerLine(ONE_MODE, 3, { shots, decibels: 34, spoil }), BAND),
    ),
  );
  const error = ({ points }) => meanOf(points.slice(0, 6).map(({ velocityError }) => velocityError));
  expect(error(repeated) / error(single)).toBeLessThan(0.65);
  expect(worst(repeated).alpha).toBeLessThan(0.1);
});

it("dead, clipped, reversed and horizontal traces do not change the curve", async () => {
  const spoil = (trace, shot, j, headers) => {
    const limit = 0.3 * Math.max(...trace);
    if (j === 1) trace.forEach((value, i) => (trace[i] = Math.max(-limit, Math.min(limit, value))));
    if (j === 4) trace.fill(NaN);
    if (j === 7) trace.forEach((value, i) => (trace[i] = -value));
    if (j === 9) [headers.trid[j]] = [14, trace.reverse()];
  };
  const reporter = listener();
  const curve = await measure(hammerLine(ONE_MODE, 4, { spoil }), BAND, reporter);
  expect(worst(curve).velocity).toBeLessThan(0.002);
  expect(worst(curve).alpha).toBeLessThan(0.04);
  expect(reporter.heard()).toMatch(/6 clipped.*6 not finite/);
  expect(reporter.heard()).toContain("only the vz traces");
});

it("a faster mode is named, and the slower one is followed even where it is the weaker", async () => {
  const faster = (f) => ({ re: 0.62 * fundamental(f).re, im: fundamental(f).im });
  for (const share of [0.6, 1.15]) {
    const curve = await measure(hammerLine([...ONE_MODE, [share, faster]], 5), { band: [20, 48], step: 4 });
    expect(marked(curve, "another mode").length).toBeGreaterThan(6);
    expect(worst(curve).velocity).toBeLessThan(0.02);
    if (share < 1) expect(worst(curve).alpha).toBeLessThan(0.1);
  }
});

it("a weak wave that outlasts the mode does not flatten its decay", async () => {
  const lasting = (f) => ({ re: (2 * Math.PI * f) / 340, im: 0 });
  const curve = await measure(hammerLine([...ONE_MODE, [0.05, lasting]], 6), BAND);
  expect(worst(curve).alpha).toBeLessThan(0.1);
});

it("the near field and aliasing are marked by wavelength, and the ridge is followed through both", async () => {
  const curve = await measure(hammerLine(ONE_MODE, 7, { shots: [-4, 55], count: 18, spacing: 3 }), {
    band: [8, 44],
    velocities: [40, 600],
  });
  const where = (test) =>
    curve.points.map(({ frequency }) => frequency).filter((f) => test((2 * Math.PI) / fundamental(f).re));
  expect(marked(curve, "aliased")).toEqual(where((wavelength) => wavelength < 6));
  expect(marked(curve, "near field")).toEqual(where((wavelength) => wavelength > 15));
  expect(worst(curve).velocity).toBeLessThan(0.01);
});

it("a record that ends before the wave has passed is marked", async () => {
  const curve = await measure(hammerLine(ONE_MODE, 8, { shots: TWO_SHOTS, samples: 80 }), BAND);
  expect(marked(curve, "cut short").length).toBeGreaterThan(3);
});

it("without loss, Q is unresolved", async () => {
  const lossless = (f) => ({ re: fundamental(f).re, im: 0 });
  const curve = await measure(hammerLine([[1, lossless]], 9, { shots: TWO_SHOTS }), BAND);
  expect(marked(curve, "unresolved").length).toBeGreaterThan(6);
});

it("noise alone, too few receivers and a band past Nyquist are refused", async () => {
  await expect(measure(hammerLine([], 10, { shots: BOTH_ENDS.slice(2, 4) }))).rejects.toThrow(
    "no wave lines up",
  );
  await expect(measure(hammerLine(ONE_MODE, 10, { count: 5 }))).rejects.toThrow("6 different offsets");
  await expect(measure(hammerLine([], 10, { count: 6 }), { band: [10, 125] })).rejects.toThrow(
    "Nyquist frequency is 125 Hz",
  );
});
