import { expect, it } from "vitest";
import { median } from "../../../src/math/statistics.js";
import { silent } from "../../../src/messages/reporter.js";
import { findLayers } from "../../../src/methods/attenuation/interfaces/layers.js";
import { measurePsi, regressTraces } from "../../../src/methods/attenuation/interfaces/stages.js";
import { reflectionCase, streamOf, withNoise } from "./cases.js";

const PSI = { method: "joint", neighbours: 20, smoothing: "adaptive", threshold: 0.003 } as const;
const LAYERS = { referenceFrequency: 25, interfaces: "auto", onReflector: 0.5 } as const;
const BOX = { peak: 25, dt: 0.004, q: [100, 30, 120], breaks: [2.5, 5] };

async function interfacesOf(stream, psi = {}, layers = {}) {
  const measured = await measurePsi(stream, { ...PSI, ...psi }, silent);
  return regressTraces(measured, { ...LAYERS, ...layers }, "case", silent).map(
    (each) => each.layers?.interfaces,
  );
}

it.each([
  { name: "a box whose top is between reflectors", ...BOX },
  {
    name: "a reference frequency of 1000 Hz",
    peak: 15,
    dt: 0.004,
    q: [120, 40, 90],
    breaks: [2.5, 5],
    reference: 1000,
  },
  {
    name: "a rotated wavelet and three interfaces",
    peak: 35,
    dt: 0.002,
    q: [100, 30, 120, 40],
    breaks: [2.5, 5, 8.5],
    reflectors: 12,
    phase: -60,
  },
  { name: "a Q of 8", ...BOX, q: [60, 8, 60], breaks: [2.5, 4] },
  { name: "reflectors 1.7 periods apart", ...BOX, breaks: [4.5, 10], reflectors: 16, spacing: 1.7 },
  { name: "one Q throughout", ...BOX, q: [60], breaks: [] },
])("$name: the count is found, and each interface within 4 ms", async (settings) => {
  const { stream, truth } = reflectionCase({ ...settings, traces: 1 });
  const [found] = await interfacesOf(
    stream(),
    {},
    { referenceFrequency: settings.reference ?? settings.peak },
  );
  expect(found).toHaveLength(truth[0].length);
  found.forEach(({ time, qAbove, reflectivity }, k) => {
    expect(Math.abs(time - truth[0][k])).toBeLessThan(0.004);
    expect(qAbove / settings.q[k]).toBeCloseTo(1, 1);
    expect(reflectivity > 0).toBe(settings.q[k + 1] < settings.q[k]);
  });
});

it("the paper's single pass leaves Q several per cent off, and the joint fit does not", async () => {
  const { stream } = reflectionCase({ ...BOX, traces: 1 });
  const errorOf = async (method) =>
    Math.abs((await interfacesOf(stream(), { method }))[0][0].qBelow / 30 - 1);
  expect(await errorOf("paper")).toBeGreaterThan(0.02);
  expect(await errorOf("joint")).toBeLessThan(0.002);
  expect(await errorOf("free-phase")).toBeLessThan(0.002);
});

it("at 20 dB each Ψ's error is honest, and neighbours together put the interfaces within 15 ms", async () => {
  const { stream, truth } = reflectionCase({ ...BOX, dt: 0.002, traces: 31 });
  const [clean, noisy] = await Promise.all(
    [Infinity, 20].map((snr) => measurePsi(stream(snr), { ...PSI, neighbours: 0 }, silent)),
  );
  const misses = noisy.flatMap(({ reflections }, i) =>
    reflections.length === 9
      ? reflections.map(({ psi, psiError }, k) => Math.abs(psi - clean[i].reflections[k].psi) / psiError)
      : [],
  );
  expect(misses.length).toBeGreaterThan(250);
  expect(Math.abs(misses.filter((miss) => miss < 1).length / misses.length - 0.68)).toBeLessThan(0.1);

  const right = (await interfacesOf(stream(20))).flatMap((found, i) =>
    found.length === 2 ? [found.map(({ time }, k) => Math.abs(time - truth[i][k]))] : [],
  );
  expect(right.length).toBeGreaterThan(0.8 * 31);
  for (const k of [0, 1]) expect(median(right.map((errors) => errors[k]))).toBeLessThan(0.015);
});

it("smoothing along reflectors keeps the edge of an anomaly", async () => {
  const [inside, outside] = [BOX.q, [100, 100, 100]].map(
    (q) => reflectionCase({ ...BOX, q, traces: 1 }).rows[0],
  );
  const found = await interfacesOf(
    streamOf(withNoise([...Array(10).fill(inside), ...Array(10).fill(outside)], 2e-4, 1), BOX.dt),
  );
  expect(found.map((each) => each.length)).toEqual([...Array(10).fill(2), ...Array(10).fill(0)]);
});

it("one spoilt reflection makes no false interfaces", () => {
  const times = [0.2, 0.35, 0.5, 0.65, 0.8, 0.95, 1.1, 1.25];
  const reflections = times.map((time, k) => ({
    time,
    psi: 0.003 * time + (k === 3 ? 0.0012 : 0),
    psiError: 2e-5,
    amplitude: 1,
  }));
  expect(findLayers({ trace: 1, directTime: 0, frequency: 25, reflections }, LAYERS).interfaces).toEqual([]);
});
