import { expect, it } from "vitest";
import { median } from "../../../src/math/statistics.js";
import { silent } from "../../../src/messages/reporter.js";
import { smoothAlongReflectors } from "../../../src/methods/attenuation/interfaces/lateral.js";
import { findLayers } from "../../../src/methods/attenuation/interfaces/layers.js";
import { measurePsi, regressTraces } from "../../../src/methods/attenuation/interfaces/stages.js";
import { interfacesTable, readInterfaces } from "../../../src/methods/attenuation/interfaces/tables.js";
import { attenuatedTrace, reflectionCase, streamOf, withNoise } from "./cases.js";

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
  const measured = await measurePsi(stream(), PSI, silent);
  const { interfaces: found, doubt } = findLayers(measured[0], {
    ...LAYERS,
    referenceFrequency: settings.reference ?? settings.peak,
  });
  expect(doubt).toBeUndefined();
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

it.each([
  [25, 0.06],
  [25, -0.15],
  [1000, 0.1],
])(
  "at %d Hz, with R = %d at the base, the reflections of the Q contrasts themselves move neither interface",
  async (reference, base) => {
    const jump = (Math.atan(1 / 20) - Math.atan(1 / 100)) / Math.PI;
    const plain = [0.26, 0.38, 0.5, 0.74, 0.87, 1.14, 1.28, 1.42].map((time, k) => [
      time,
      k % 3 ? 0.08 : -0.07,
    ]);
    const trace = attenuatedTrace({
      dt: 0.004,
      count: 420,
      peak: 25,
      reference,
      layers: [
        [0, 100],
        [0.62, 20],
        [1, 100],
      ],
      events: [[0.1, 1], ...plain, [0.62, 0, jump], [1, base, -jump]],
    });
    const [found] = await interfacesOf(streamOf([trace], 0.004), {}, { referenceFrequency: reference });
    expect(found).toHaveLength(2);
    expect(Math.abs(found[0].time - 0.62)).toBeLessThan(0.004);
    expect(Math.abs(found[1].time - 1)).toBeLessThan(0.004);
    expect(Math.abs(found[0].qBelow / 20 - 1)).toBeLessThan(0.02);
  },
);

it("two Q interfaces on strong reflectors, whose biases are small, are counted as two", () => {
  const [usual, lossy] = [100, 30].map((q) => Math.atan(1 / q) / Math.PI);
  const biases = { 0.42: -1e-4, 0.84: 1.8e-4 };
  const reflections = [0.16, 0.29, 0.42, 0.56, 0.7, 0.84, 0.98, 1.12, 1.27, 1.41].map((time) => ({
    time,
    psi: usual * time + (lossy - usual) * Math.max(0, Math.min(time, 0.84) - 0.42) + (biases[time] ?? 0),
    psiError: 1e-6,
    amplitude: 1,
    bias: { psi: biases[time] ?? 0, psiError: 1e-6 },
  }));
  const { interfaces, doubt } = findLayers({ trace: 1, directTime: 0, frequency: 25, reflections }, LAYERS);
  expect(interfaces.map(({ time }) => time)).toEqual([expect.closeTo(0.42, 2), expect.closeTo(0.84, 2)]);
  expect([interfaces[0].qBelow, doubt]).toEqual([expect.closeTo(30, 0), undefined]);
});

it("biased reflections do not make it sure that a trace has no interface", () => {
  // In milliseconds, from modelled shots over a layer of Q = 30 between the second reflector and the fourth.
  const biases = [-0.31, 0.51, -0.03, -0.92, 0.15, 0.47];
  const reflections = [0.9, 1.36, 2.56, 3.37, 4.22, 4.57].map((psi, k) => ({
    time: 0.19 + 0.116 * k,
    psi: psi / 1000,
    psiError: 3e-5,
    amplitude: 1,
    bias: { psi: biases[k] / 1000, psiError: 5e-5 },
  }));
  const trace = { trace: 1, directTime: 0, frequency: 27, reflections };
  const layers = findLayers(trace, { ...LAYERS, freeIntercept: true, psiError: 1e-4 });
  expect(layers.interfaces.length === 2 || layers.doubt !== undefined).toBe(true);
});

it("fringes that all the reflectors below an edge share make no false interface, and the edge stays", () => {
  const times = [0.16, 0.26, 0.36, 0.54, 0.64, 0.74, 0.86, 0.98];
  const traces = Array.from({ length: 90 }, (_, i) => {
    const reflections = times.map((time, k) => {
      const inside = Math.max(0, i - 30);
      const cover = inside ? 1 + 0.35 * Math.sin(inside * (0.5 + 0.002 * k)) : 0;
      const anomaly = 0.0127 * Math.max(0, Math.min(time, 0.74) - 0.44);
      return { time, psi: 0.0032 * time + cover * anomaly, psiError: 5e-5, amplitude: 1 };
    });
    return { trace: i + 1, directTime: 0, frequency: 25, reflections };
  });
  const warnings = [];
  const reporter = { ...silent, warn: (text) => warnings.push(text) };
  const smoothed = smoothAlongReflectors(
    traces,
    traces.map((_, i) => [i, 0]),
    PSI,
    "case",
    reporter,
  );
  expect(warnings).toEqual([expect.stringMatching(/swings to and fro.*--smoothing fixed/)]);
  const found = smoothed.map((each) => findLayers(each, LAYERS).interfaces.map(({ time }) => time));
  expect(found.slice(0, 31).flat()).toEqual([]);
  for (const pair of found.slice(33)) {
    expect(pair).toHaveLength(2);
    expect(Math.max(Math.abs(pair[0] - 0.44), Math.abs(pair[1] - 0.74))).toBeLessThan(0.008);
  }
});

it("below a layer of Q = 8 a stack finds what one trace loses in the noise, and without it the count is marked unsure", async () => {
  const { stream, truth } = reflectionCase({ ...BOX, q: [100, 8, 120], traces: 31, seed: 2 });
  const tableWith = async (neighbours) => {
    const warnings = [];
    const reporter = { ...silent, warn: (text) => warnings.push(text) };
    const layered = regressTraces(
      await measurePsi(stream(20), { ...PSI, neighbours }, silent),
      LAYERS,
      "case",
      reporter,
    );
    return { layered, table: interfacesTable(layered, "auto"), warnings };
  };
  const stacked = await tableWith(20);
  const bases = stacked.layered.filter(
    ({ layers }, i) =>
      layers.interfaces.length === 2 && Math.abs(layers.interfaces[1].time - truth[i][1]) < 0.04,
  );
  expect(bases.length).toBeGreaterThan(0.9 * 31);

  const { layered, table, warnings } = await tableWith(0);
  const wrong = layered.filter(({ layers }) => layers.interfaces.length !== 2);
  expect(wrong.length).toBeGreaterThan(20);
  expect(wrong.filter(({ layers }) => !layers.doubt).length).toBeLessThan(0.15 * wrong.length);
  expect(warnings).toEqual([expect.stringMatching(/cannot tell how many Q interfaces.*fade into the noise/)]);
  const [traces, counts] = [table.columns[0].values, table.columns.at(-1).values];
  expect([...counts]).toEqual(
    Array.from(traces, (trace) => (layered[trace - 1].layers.doubt ? "unsure" : "sure")),
  );
  expect(layered.filter(({ trace, layers }) => layers.doubt && !traces.includes(trace))).toEqual([]);
  const [sure, all] = [false, true].map(
    (unsure) => [...readInterfaces(table, { unsure }, silent).values()].flat().length,
  );
  expect(sure).toBeLessThan(all / 2);
});
