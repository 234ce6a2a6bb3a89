import { expect, it } from "vitest";
import { alongArc, crosshole, gaussianBody, TIME, VELOCITY } from "../../../recipes/crosshole-trials/case.js";
import { tableFrom } from "../../../src/data/table.js";
import { selectTraces, traceOf, tracesFrom } from "../../../src/data/traces/traces.js";
import { multiplyBanded } from "../../../src/math/banded.js";
import { meanOf, rootMeanSquare } from "../../../src/math/statistics.js";
import { dot } from "../../../src/math/vectors.js";
import { silent } from "../../../src/messages/reporter.js";
import { normalEquations, predict, residualsOf } from "../../../src/methods/tomography/q/equations.js";
import { measureArrivals } from "../../../src/methods/tomography/q/measure.js";
import { rayTracer, travelTime } from "../../../src/methods/tomography/shortest-paths.js";
import { noise } from "../../support/numbers.js";

const BODY = gaussianBody(30, 50, 10, 15, 60);
const small = (decibels = 35) => crosshole(BODY, 1, { shots: 3, decibels });

async function measure({ batch, picks }, settings = {}) {
  const warnings = [];
  const all = await measureArrivals(
    tracesFrom(TIME, [batch], "shots.sgy"),
    picks,
    { method: "ratio", spreading: 1, radiation: "isotropic", ...settings },
    { ...silent, warn: (message) => warnings.push(message) },
  );
  return { all, warnings: warnings.join("\n") };
}

it.each(["ratio", "centroid"])(
  "t* by %s is the true one to within its error, but for a constant in each shot",
  async (method) => {
    const survey = small();
    const { all } = await measure(survey, { method });
    const misses = all.map(({ value }, i) => value - survey.tStars[i]);
    const scaled = misses.map(
      (miss, i) => (miss - meanOf(misses.filter((_, k) => all[k].source === all[i].source))) / all[i].error,
    );
    expect(rootMeanSquare(scaled)).toBeGreaterThan(0.6);
    expect(rootMeanSquare(scaled)).toBeLessThan(1.3);
    expect(meanOf(all.map(({ error }) => error))).toBeLessThan(4e-5);
  },
);

it("between two shots into one receiver, amplitudes give the true difference in t*, but for a constant", async () => {
  const survey = small(60);
  const { all } = await measure(survey, { method: "amplitude" });
  const misses = all.map(({ value }, i) => value - survey.tStars[i]);
  const between = misses.slice(21, 42).map((miss, i) => miss - misses[i]);
  expect(Math.max(...between) - Math.min(...between)).toBeLessThan(1e-5);
});

it("picks find their traces by shot and channel once those are in another order", async () => {
  const survey = small();
  const { fldr: shot, tracf: channel } = survey.batch.headers;
  const picks = tableFrom({ trace: survey.times.map((_, i) => i + 1), shot, channel, time: survey.times });
  const batch = selectTraces(
    survey.batch,
    survey.times.map((_, i) => 62 - i),
  );
  const [plain, turned] = [await measure(survey), await measure({ batch, picks })];
  expect(turned.warnings).toMatch(/go by shot and channel/);
  turned.all.forEach(({ value, trace }, i) => {
    expect(trace).toBe(63 - i);
    expect(value).toBeCloseTo(plain.all[i].value, 9);
  });
});

it("dead and clipped traces, and a pick on noise, are left out and counted", async () => {
  const survey = small();
  traceOf(survey.batch, 4).fill(0);
  const clipped = traceOf(survey.batch, 30);
  const limit = 0.4 * Math.max(...clipped);
  clipped.forEach((value, i) => (clipped[i] = Math.max(-limit, Math.min(limit, value))));
  survey.picks.columns[1].values[50] = 0.02;
  const { all, warnings } = await measure(survey);
  expect([5, 31, 51].filter((number) => all.some(({ trace }) => trace === number))).toEqual([]);
  expect(warnings).toMatch(/1 dead or constant \(trace 5\), 1 clipped \(trace 31\)[^]*1 do not stand out/);
});

it("picks on the arrivals' peaks give the same t* as onsets, with a warning", async () => {
  const survey = small(50);
  const time = survey.times.map((_, i) => {
    const sizes = traceOf(survey.batch, i).map(Math.abs);
    return TIME.step * sizes.indexOf(Math.max(...sizes));
  });
  const picks = tableFrom({ trace: time.map((_, i) => i + 1), time });
  const [onsets, peaks] = [await measure(survey), await measure({ ...survey, picks })];
  expect([onsets.warnings, peaks.warnings]).toEqual(["", expect.stringMatching(/before their picks/)]);
  const misses = peaks.all.slice(0, 21).map(({ value }, i) => value - survey.tStars[i]);
  expect(rootMeanSquare(misses.map((miss) => miss - meanOf(misses)))).toBeLessThan(2e-5);
});

it("balanced traces get a warning if their amplitudes are used", async () => {
  const survey = small();
  survey.times.forEach((_, i) => {
    const trace = traceOf(survey.batch, i);
    const size = rootMeanSquare(trace);
    trace.set(trace.map((value) => value / size));
  });
  expect((await measure(survey, { method: "amplitude" })).warnings).toMatch(/were balanced/);
  expect((await measure(survey)).warnings).toBe("");
});

it("picks after the record, a window under a period and a band above Nyquist are refused", async () => {
  const survey = small();
  const late = tableFrom({ trace: [1, 2, 3], time: [0.2, 0.2, 0.2] });
  await expect(measure({ ...survey, picks: late })).rejects.toThrow(/3 have windows outside the record/);
  await expect(measure(survey, { window: 0.001 })).rejects.toThrow(/under one period/);
  await expect(measure(survey, { band: [100, 3000] })).rejects.toThrow(/Nyquist/);
});

it("bent rays follow the arcs of a gradient ten times as closely as the network's paths", () => {
  const slowness = Float64Array.from(VELOCITY.fields.vp, (vp) => 1 / vp);
  // The integral of depth along a ray shows where it runs, and is exact on a bilinear grid.
  const depths = slowness.map((value, i) => value * 5 * (i % 21));
  const receivers = [20, 33, 41, 50, 58, 66, 90].map((z) => ({ x: 60, z }));
  const [network, bent] = [false, true].map((is) =>
    rootMeanSquare(
      rayTracer(VELOCITY.grid, slowness, { bent: is })({ x: 0, z: 47 }, receivers).map((ray, i) => {
        const exact = alongArc(47, receivers[i].z, (_, z) => z);
        return (travelTime(ray, depths) - exact.tStar) / exact.time;
      }),
    ),
  );
  expect(bent).toBeLessThan(Math.min(0.05, network / 10));
});

it("the reduced equations give the misfit that is left once the best terms are taken out", () => {
  const [nodeCount, count, variance] = [6, 24, 0.3];
  const positive = (length, from) =>
    Float64Array.from(noise(from + length).slice(from), (value) => 0.1 + Math.abs(value));
  const rays = Array.from({ length: count }, (_, i) => ({
    nodes: Int32Array.of((i * i) % 3, 5 - (i % 3)),
    lengths: positive(2, 2 * i),
  }));
  const sources = [0, 8, 16].map((first) => Array.from({ length: 8 }, (_, k) => first + k));
  const design = {
    nodeCount,
    rays,
    sources,
    receivers: { of: Int32Array.from(rays, (_, i) => i % 8), count: 8, variance },
  };
  const [weights, values, inverseQ] = [positive(count, 50), positive(count, 80), positive(nodeCount, 110)];
  const equations = normalEquations(design, weights);
  const cost = (map) => {
    const residuals = residualsOf(design, values, predict(design, equations, values, map), weights);
    const terms = equations.receiverTerms(values, map).slice(0, 8);
    return (
      dot(
        weights,
        residuals.map((each) => each ** 2),
      ) +
      dot(terms, terms) / variance
    );
  };
  const quadratic =
    dot(inverseQ, multiplyBanded(equations.matrix, inverseQ)) -
    2 * dot(inverseQ, equations.rightSide(values));
  expect(cost(inverseQ) - cost(inverseQ.map(() => 0))).toBeCloseTo(quadratic, 7);
});
