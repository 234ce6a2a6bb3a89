import { expect, it } from "vitest";
import { cholesky, choleskySolve } from "../../src/math/dense.js";
import { parabolicRadon } from "../../src/signal/radon/parabolic.js";
import { added, decibelsBelow, draws, DT, gatherOf, withMultiples, type Rows } from "../support/gathers.js";
import { made, run, times } from "./running.js";

const FLAGS = { moveout: "-0.1,0.4", cut: 0.05, threads: 1 };
const even: number[] = times(30, (i) => 80 * (i + 1));
const radon = (rows: Rows, offset: number[], options = {}, headers = {}) =>
  run("radon", made(rows, { offset, ...headers }), { ...FLAGS, ...options });

it("at one frequency the plain panel solves the damped normal equations, and its late half makes the multiples", () => {
  const [parabola, moveouts, length, damping] = [
    [0, 0.1, 0.3, 0.35, 0.7, 1],
    [-0.008, 0, 0.008, 0.016, 0.024],
    400,
    0.1,
  ];
  const rows = gatherOf(
    [{ peak: 25, time: (u) => 0.8 + 0.012 * u, amplitude: (u) => 1 - u * u }],
    parabola,
    length,
  );
  const settings = {
    lowest: -0.008,
    highest: 0.024,
    cut: 0.012,
    step: 0.008,
    fmax: 125,
    damping,
    plain: true,
  };
  const found = parabolicRadon(
    Float32Array.from(rows.flat()),
    parabola,
    { count: length, step: DT, first: 0 },
    settings,
  );
  const omega = 2 * Math.PI * 27;
  /** Real parts and then imaginary parts. */
  const atFrequency = (samples: ArrayLike<number>): number[] =>
    [Math.cos, (phase: number) => -Math.sin(phase)].flatMap((part) =>
      times(samples.length / length, (row) =>
        times(length, (i) => samples[row * length + i] * part(omega * i * DT)).reduce((a, b) => a + b),
      ),
    );
  const phases = parabola.map((u) => moveouts.map((moveout) => omega * moveout * u));
  const operator = [
    ...phases.map((row) => [...row.map(Math.cos), ...row.map(Math.sin)]),
    ...phases.map((row) => [...row.map((phase) => -Math.sin(phase)), ...row.map(Math.cos)]),
  ];
  const data = atFrequency(rows.flat());
  const normal = times(100, (i) =>
    operator.reduce((sum, row) => sum + row[i % 10] * row[Math.floor(i / 10)], i % 11 ? 0 : 6 * damping),
  );
  const right = times(10, (j) => operator.reduce((sum, row, i) => sum + row[j] * data[i], 0));
  const model = [...choleskySolve(cholesky(normal) as Float64Array, right)];
  const multiples = operator.map((row) =>
    row.reduce((sum, entry, j) => sum + (j % 5 > 2 ? entry * model[j] : 0), 0),
  );
  expect(decibelsBelow([model], [model], [atFrequency(found.panel())])).toBeGreaterThan(80);
  expect(decibelsBelow([multiples], [multiples], [atFrequency(found.multiples)])).toBeGreaterThan(80);
});

const between = draws(2);
it.each([
  ["even", even],
  ["irregular, split and unsorted", times(36, () => Math.round(between(-2400, 2400)))],
])("multiples fall by 18 dB and primaries with AVO stay, on offsets that are %s", async (_, offsets) => {
  const { signal, noise } = withMultiples(offsets, 3);
  const found = await radon(added(signal, noise), offsets);
  expect(decibelsBelow(noise, found.rows, signal)).toBeGreaterThan(18);
  expect(decibelsBelow(signal, (await radon(signal, offsets)).rows, signal)).toBeGreaterThan(22);
  expect(found.warnings).toEqual([]);
});

it("gathers that have had no NMO are warned of", async () => {
  const events = [0.4, 0.7, 1].map((t0) => ({
    peak: 25,
    time: (x: number) => Math.hypot(t0, x / 2000),
    amplitude: () => 1,
  }));
  expect((await radon(gatherOf(events, even, 400), even)).warnings).toEqual([
    expect.stringContaining("after seisq nmo"),
  ]);
});

it("mutes stay, a dead trace is left out, and the multiples are what was taken", async () => {
  const muted = (rows: Rows): Rows =>
    rows.map((row, i) => row.map((value, j) => (j * DT < even[i] / 2500 ? 0 : value)));
  const { signal, noise } = withMultiples(even, 4, 40);
  const rows = muted(added(signal, noise));
  const dead = rows.map((row, i) => (i === 29 ? row.map(() => between(-50, 50)) : row));
  const trid = (row: number): number => (row === 29 ? 2 : 1);
  const [kept, taken] = [
    await radon(dead, even, {}, { trid }),
    await radon(dead, even, { write: "multiples" }, { trid }),
  ];
  expect(decibelsBelow(muted(noise).slice(0, 29), kept.rows.slice(0, 29), muted(signal))).toBeGreaterThan(15);
  expect(decibelsBelow(dead, added(kept.rows, taken.rows), dead)).toBeGreaterThan(120);
  expect(muted(kept.rows).slice(0, 29)).toEqual(kept.rows.slice(0, 29));
  expect(taken.rows[29].some(Boolean)).toBe(false);
  const late = await radon(rows, even, { write: "multiples", tmin: 1 });
  expect(late.rows[0].findIndex(Boolean)).toBe(251);
});

it("the panel peaks at an event's time and moveout, which is stated at the reference offset", async () => {
  const rows = gatherOf(
    [{ peak: 25, time: (x) => 0.6 + 0.2 * (x / 2400) ** 2, amplitude: () => 1 }],
    even,
    300,
  );
  for (const [referenceOffset, milliseconds] of [
    [undefined, 200],
    [1200, 50],
  ]) {
    const panel = await radon(rows, even, { write: "panel", cut: undefined, step: 0.005, referenceOffset });
    const peak = panel.samples.indexOf(panel.samples.reduce((a, b) => Math.max(a, b)));
    expect([panel.header("offset")[Math.floor(peak / 300)], peak % 300]).toEqual([milliseconds, 150]);
  }
});

it("a gather too thin to tell moveouts apart passes unchanged, with a warning, and so do unlike farthest offsets", async () => {
  const offsets = [...even.slice(-3), ...even, ...even.slice(0, 15)];
  const { signal } = withMultiples(offsets, 5, 3, 200);
  const { rows, warnings } = await radon(
    signal,
    offsets,
    {},
    { cdp: (row) => (row < 3 ? 7 : row < 33 ? 8 : 9) },
  );
  expect(rows[0]).toEqual(signal[0].map(Math.fround));
  expect(warnings).toEqual([
    expect.stringContaining("cdp 7: too few"),
    expect.stringContaining("from 1200 to 2400 m"),
  ]);
});

it.each([
  [{ moveout: "-100,400", cut: 50 }, even, /milliseconds/],
  [{ cut: 0.5 }, even, /must lie inside/],
  [{ cut: undefined }, even, /give --cut/],
  [{ step: 0.0001 }, even, /cdp 0: .*5,001 parabolae/],
  [{}, even.map(() => 0), /no gather has the live traces/],
])("radon refuses %j", async (options, offsets, message) => {
  await expect(radon(withMultiples(even, 6, 2, 200).signal, offsets, options)).rejects.toThrow(message);
});
