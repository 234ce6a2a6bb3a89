import { expect, it } from "vitest";
import { added, decibelsBelow, draws, DT, gatherOf, withGroundRoll, type Rows } from "../support/gathers.js";
import { made, run, times } from "./running.js";

const between = draws(7);
const even: number[] = times(48, (i) => 10 + 5 * i);
const placed = (offsets: number[], bearing = 0) => ({
  scalco: () => -100,
  sx: () => 50000,
  sy: () => 70000,
  gx: offsets.map((x) => Math.round(50000 + 100 * x * Math.cos(bearing))),
  gy: offsets.map((x) => Math.round(70000 + 100 * x * Math.sin(bearing))),
});
const fk = (rows: Rows, headers: object, options: object = { rejectBelow: 1000 }) =>
  run("fk", made(rows, headers), { threads: 1, ...options });

const split: number[] = [...even.map((x) => -x - 2.5), ...even.slice(0, 30)];
const close: number[] = times(48, (i) => 10 + 2.5 * i);
const jittered = even.map((x) => x + between(-1.2, 1.2));
const gapped = even.filter((_, i) => ![3, 11, 20, 21, 22, 37].includes(i));
const shuffled = even.map((_, i) => even[(i * 29) % 48]);
it.each([
  ["one-sided", even, { offset: even }],
  ["split, with a gap, on an oblique line", split, placed(split, 1)],
  ["given by rounded offsets", close, { offset: close.map(Math.round) }],
  ["uneven", jittered, placed(jittered)],
  ["missing traces", gapped, { offset: gapped }],
  ["unsorted", shuffled, { offset: shuffled }],
  ["down a well", even, { gelev: even.map((z) => -z), gx: () => 3 }],
])("ground roll falls by 20 dB and reflections stay, on a spread that is %s", async (_, offsets, headers) => {
  const { signal, noise } = withGroundRoll(offsets, 8, 350);
  const found = await fk(added(signal, noise), headers);
  expect(decibelsBelow(noise, found.rows, signal)).toBeGreaterThan(20);
  expect(decibelsBelow(signal, (await fk(signal, headers)).rows, signal)).toBeGreaterThan(30);
  expect(found.warnings).toEqual([]);
});

const wave = (velocity: number, offsets = even, peak = 20): Rows =>
  gatherOf([{ peak, time: (x) => 0.7 + (x - 130) / velocity, amplitude: () => 1 }], offsets, 350);

it.each([
  [{ rejectBelow: 1000 }, [0, 0, 1, 1]],
  [{ rejectBelow: 1000, direction: "positive" }, [0, 1, 1, 1]],
  [{ rejectBelow: 1000, direction: "negative", write: "removed" }, [0, 1, 0, 0]],
  [{ rejectBelow: 800, rejectAbove: 4000 }, [0, 0, 1, 0]],
  [{ rejectBetween: "900,4000" }, [1, 1, 0, 1]],
])("%j keeps %j of plane waves of 500, −500, 1600 and infinite m/s", async (options, kept) => {
  for (const [i, velocity] of [500, -500, 1600, Infinity].entries()) {
    const rows = wave(velocity);
    const wanted = added(rows, rows, kept[i] - 1);
    expect(decibelsBelow(rows, (await fk(rows, { offset: even }, options)).rows, wanted)).toBeGreaterThan(15);
  }
});

it("the plain filter halves a plane wave in the middle of its ramp, at any scale", async () => {
  const offsets = times(240, (i) => 5 * i);
  for (const scale of [1e-25, 1e25]) {
    const rows = gatherOf([{ peak: 30, time: (x) => 0.2 + x / 2000, amplitude: () => scale }], offsets, 250);
    const found = await fk(rows, { offset: offsets }, { rejectBelow: 1000, transition: 100, plain: true });
    expect(found.rows[120][125] / scale).toBeCloseTo(0.5, 2);
  }
});

it("components are filtered apart, and dead traces and mutes stay, by the headers or by --dx", async () => {
  const [vertical, inline] = [9, 10].map((seed) => withGroundRoll(even, seed, 350));
  const both = (part: "signal" | "noise"): Rows => vertical[part].flatMap((row, i) => [row, inline[part][i]]);
  const rows = added(both("signal"), both("noise")).map((row, i) =>
    i === 30 ? row.map(() => between(-99, 99)) : row.fill(0, 0, 10),
  );
  const headers = { offset: (row) => even[row >> 1], trid: (row) => (row === 30 ? 2 : row % 2 ? 14 : 12) };
  const live = (all: Rows): Rows => all.filter((_, i) => i !== 30);
  for (const dx of [undefined, 5]) {
    const found = await fk(rows, headers, { rejectBelow: 1000, dx });
    expect(decibelsBelow(live(both("noise")), live(found.rows), live(both("signal")))).toBeGreaterThan(20);
    expect(found.rows[30]).toEqual(rows[30].map(Math.fround));
    expect(live(found.rows).some((row) => row.slice(0, 10).some(Boolean))).toBe(false);
  }
});

it("the spectrum is the double Fourier integral, also where the two sides are out of step", async () => {
  const offsets = [-32.5, -27.5, -22.5, -12.5, 10, 15, 20, 25, 30];
  const rows = offsets.map(() => times(40, () => between(-1, 1)));
  const found = await fk(rows, placed(offsets), { write: "spectrum" });
  const exact = found.header("offset").map((wavenumber) =>
    times(found.time.count, (j) => {
      const sum = (part: (phase: number) => number): number =>
        rows
          .flatMap((row, x) =>
            row.map(
              (value, i) =>
                value * part(2 * Math.PI * (j * found.time.step * i * DT - 1e-6 * wavenumber * offsets[x])),
            ),
          )
          .reduce((a, b) => a + b);
      return 5 * DT * Math.hypot(sum(Math.cos), sum(Math.sin));
    }),
  );
  expect(found.time).toMatchObject({ count: 21, step: 6.25, unit: "Hz" });
  expect(found.header("offset")).toEqual(times(16, (k) => 12500 * (k - 8)));
  expect(decibelsBelow(exact, found.rows, exact)).toBeGreaterThan(100);
});

it("aliased ground roll is warned of, and so is a fan that the spacing puts out of reach", async () => {
  const wide = even.map((x) => 4 * x);
  expect((await fk(wave(600, wide, 15), { offset: wide })).warnings).toEqual([
    expect.stringContaining("aliased or incoherent"),
  ]);
  expect((await fk(wave(5000, wide, 30), { offset: wide }, { rejectBelow: 300 })).warnings).toEqual([
    expect.stringContaining("aliased above 9.3"),
  ]);
});

it.each([
  [{}, /all its traces in one place/],
  [{ offset: even.map((x) => Math.abs(x - 100)) }, /two live traces/],
  [{ offset: even.map((x) => Math.round(x ** 1.5)) }, /unevenly spaced|under a quarter/],
  [{ offset: even, fldr: even }, /--key/],
  [{ offset: even, start_shift: even.map((x) => x / 1000) }, /start at different times/],
])("fk refuses traces that it cannot place (%#)", async (headers, message) => {
  await expect(fk(wave(500), headers)).rejects.toThrow(message);
});
