import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/table.js";
import { rootMeanSquare } from "../../src/math/statistics.js";
import { smoothTriangle } from "../../src/signal/smoothing.js";
import { ricker } from "../../src/signal/wavelets.js";
import { dot, noise, relativeError } from "../support/numbers.js";
import { made, run, times } from "./running.js";

const pulse = (centre, count = 300, first = 0) => times(count, (i) => ricker(25)(first + 0.004 * i - centre));
const peakTime = (row) => 0.004 * row.indexOf(Math.max(...row));

it("a power of time uses each trace's start time", async () => {
  const { rows } = await run(
    "gain",
    made(
      [
        [1, 1],
        [1, 1],
      ],
      { start_shift: [0, 2] },
      { step: 1 },
    ),
    { power: 2, scale: 2, clip: 10 },
  );
  expect(rows).toEqual([
    [0, 2],
    [8, 10],
  ]);
});

it("gain control levels a zone that is 1e15 times quieter than the one before, and leaves a mute alone", async () => {
  const trace = times(300, (i) => (i < 20 ? 0 : (-1) ** i * (i < 150 ? 1e5 : 1e-10)));
  const [row] = (await run("gain", made([trace]), { agc: 0.1 })).rows;
  expect([row[5], row[100], row[200], row[299]]).toEqual([0, 1, 1, -1]);
});

it("balancing a shot keeps the ratios within it", async () => {
  const input = made(
    times(8, (row) => [row + 1]),
    { fldr: (row) => row >> 2 },
  );
  expect((await run("gain", input, { balance: "peak", per: "shot" })).rows.flat()).toEqual([
    0.25, 0.5, 0.75, 1, 0.625, 0.75, 0.875, 1,
  ]);
});

it.each([
  ["bandpass", { low: 10 }],
  ["envelope", {}],
  ["gain", { agc: 0.02 }],
])("%s names a trace that holds NaN", (tool, options) =>
  expect(run(tool, made(times(9, (row) => [1, 2, 3, 4, row === 7 ? NaN : 5])), options)).rejects.toThrow(
    "trace 8 holds NaN",
  ),
);

it("a corner at or above the Nyquist frequency is refused", () =>
  expect(run("bandpass", made([pulse(0.5)]), { low: 10, high: 125 })).rejects.toThrow(
    "Nyquist frequency, 125 Hz",
  ));

it("a trapezoid passes its top, halves mid-ramp and stops the rest", async () => {
  const frequencies = [3, 15, 30, 50, 70];
  const { rows } = await run(
    "bandpass",
    made(frequencies.map((f) => times(1001, (i) => Math.cos(2 * Math.PI * f * 0.004 * (i - 500))))),
    { corners: "10,20,40,60" },
  );
  [0, 0.5, 1, 0.5, 0].forEach((gain, k) => expect(rows[k][500]).toBeCloseTo(gain, 3));
});

it("smoothing a stream in pieces equals smoothing it whole", async () => {
  const [count, length] = [50, 2 ** 15];
  const samples = noise(count * length);
  const batches = (async function* () {
    for (let row = 0; row < count; row += 10)
      yield { count: 10, samples: samples.slice(row * length, (row + 10) * length), headers: {} };
  })();
  const smoothed = await run(
    "smooth",
    { ...made([[0]], {}, { count: length }), batches },
    { rect2: 3, repeat: 2 },
  );
  const column = (values) => Float32Array.from(times(count, (row) => values[row * length + 77]));
  expect(column(smoothed.samples)).toEqual(smoothTriangle(smoothTriangle(column(samples), 1, 1, 3), 1, 1, 3));
});

it("resampling with a start time brings traces that start apart onto one axis", async () => {
  const input = made([pulse(0.5), pulse(0.5, 300, 0.1013)], { start_shift: [0, 0.1013] });
  const { rows, starts } = await run("resample", input, { dt: 0.001, tmin: 0.4, nt: 200 });
  expect(starts).toEqual([0.4, 0.4]);
  for (const row of rows)
    expect(
      relativeError(
        row,
        times(200, (i) => ricker(25)(0.001 * i - 0.1)),
      ),
    ).toBeLessThan(1e-3);
});

it("moveout flattens a hyperbola, the inverse restores it, and the stack keeps its amplitude", async () => {
  const offsets = times(12, (row) => 50 * row - 200);
  const gather = () =>
    made(
      offsets.map((x) => pulse(Math.hypot(0.8, x / 2000))),
      { offset: offsets },
    );
  const velocity = { times: "0.4,1.2", velocity: "1990,2010" };
  const flat = await run("nmo", gather(), velocity);
  flat.rows.forEach((row) => expect(row[200]).toBeCloseTo(1, 3));
  expect(
    relativeError(
      (await run("nmo", flat.again(), { ...velocity, inverse: true })).samples,
      (await run("cat", gather())).samples,
    ),
  ).toBeLessThan(2e-3);
  const stacked = await run("stack", flat.again());
  expect([stacked.count, stacked.header("nhs"), stacked.header("offset")]).toEqual([1, [12], [0]]);
  expect(stacked.rows[0][200]).toBeCloseTo(1, 3);
});

it("a stretch of 50% is reached at t0 = x / (v·√1.25)", async () => {
  const [row] = (
    await run("nmo", made([Array(300).fill(1)], { offset: [1000] }), { velocity: 2000, taper: 0 })
  ).rows;
  expect(Math.abs(0.004 * row.findIndex(Boolean) - 0.5 / Math.sqrt(1.25))).toBeLessThan(0.004);
});

it("between velocity functions 1/v² is linear in cdp", async () => {
  const velocity = tableFrom({ cdp: [10, 30], time: [0, 0], velocity: [1500, 3000] });
  const slowness = [1 / 1500 ** 2, (1 / 1500 ** 2 + 1 / 3000 ** 2) / 2, 1 / 3000 ** 2];
  const input = made(
    slowness.map((s) => pulse(Math.sqrt(0.64 + 600 ** 2 * s))),
    { cdp: [1, 20, 99], offset: [600, 600, 600] },
  );
  expect((await run("nmo", input, { velocity })).rows.map(peakTime)).toEqual([0.8, 0.8, 0.8]);
});

it("a stack divides by the live samples, skips dead traces and lines up start times", async () => {
  const input = made(
    [
      [0, 2, 2],
      [4, 4, 4],
      [9, 9, 9],
      [1, 1, 1],
    ],
    { cdp: [1, 1, 1, 2], trid: [1, 1, 2, 1], start_shift: [0, 0.004, 0, 0] },
  );
  expect((await run("stack", input)).rows).toEqual([
    [0, 3, 3],
    [1, 1, 1],
  ]);
  expect((await run("stack", made([[1], [1], [1]], { cdp: [1, 2, 1] }))).warnings).toEqual([
    expect.stringContaining("seisq sort --key cdp"),
  ]);
});

it.each([0.004, 0.001])("at %f s a Ricker's spectrum is 2f²/(√π f0³)·exp(−f²/f0²)", async (dt) => {
  const { frequency, amplitude } = await run(
    "spectrum",
    (await run("wavelet", undefined, { ricker: 25, dt })).again(),
  );
  expect(
    relativeError(
      amplitude,
      frequency.map((f) => ((2 * f * f) / (Math.sqrt(Math.PI) * 25 ** 3)) * Math.exp(-((f / 25) ** 2))),
    ),
  ).toBeLessThan(1e-5);
});

it("the Ricker peaks at 1.5/f with amplitude 1, and its derivative is its slope", async () => {
  const [[plain], [derivative]] = await Promise.all(
    [false, true].map(
      async (d) => (await run("wavelet", undefined, { ricker: 15, dt: 1e-4, derivative: d })).rows,
    ),
  );
  const slope = plain.map((_, i) => (plain[i + 1] ?? 0) - (plain[i - 1] ?? 0));
  expect([plain[1000], plain.length]).toEqual([1, 2001]);
  expect(
    relativeError(
      derivative,
      slope.map((value) => value / Math.max(...slope)),
    ),
  ).toBeLessThan(1e-4);
});

it("a centred Ormsby wavelet is symmetric about time 0 and has a trapezoid for a spectrum", async () => {
  const wavelet = await run("wavelet", undefined, {
    ormsby: "10,20,40,60",
    dt: 0.002,
    nt: 999,
    centred: true,
  });
  expect([wavelet.time.first, wavelet.rows[0][499]]).toEqual([-0.998, 1]);
  const { amplitude } = await run("spectrum", wavelet.again());
  [
    [5, 0],
    [15, 0.5],
    [30, 1],
    [45, 0.75],
    [70, 0],
  ].forEach(([f, gain]) => expect(70 * amplitude[2 * f]).toBeCloseTo(gain, 2));
});

it("a sweep correlated with itself peaks at zero lag", async () => {
  const sweep = await run("wavelet", undefined, { sweep: "10,60", duration: 2, dt: 0.004 });
  const { rows, time } = await run("correlate", sweep.again(), { with: sweep.again() });
  expect(time.first + peakTime(rows[0])).toBeCloseTo(0, 9);
  expect(Math.abs(rows[0][500 + 50]) / rows[0][500]).toBeLessThan(0.05);
});

it.each([undefined, "10,40"])(
  "noise in the band %s has the stated ratio in each shot, whatever the batches",
  async (band) => {
    const input = (batchSize) =>
      made(
        times(40, (row) => Array(500).fill(row < 20 ? 1 : 100)),
        { fldr: (row) => +(row >= 20) },
        {},
        batchSize,
      );
    const { samples } = await run("noise", input(7), { snr: 20, band });
    const [first, second] = [
      samples.slice(0, 10000).map((value) => value - 1),
      samples.slice(10000).map((value) => value / 100 - 1),
    ];
    for (const added of [first, second]) expect(Math.abs(rootMeanSquare(added) / 0.1 - 1)).toBeLessThan(0.04);
    expect(Math.abs(dot(first, second) / dot(first, first))).toBeLessThan(0.06);
    expect((await run("noise", input(40), { snr: 20, band })).samples).toEqual(samples);
  },
);
