import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { median } from "../../src/math/statistics.js";
import { made, run, times } from "./running.js";

const DT = 0.001;
const wavelet = (t, frequency = 50) =>
  t > 0 ? Math.sin(2 * Math.PI * frequency * t) * Math.exp(-frequency * t) : 0;
const firstBreak = (offset) => Math.min(Math.abs(offset) / 500, 0.05 + Math.abs(offset) / 2000);

/** Each trace is {shot, channel, sx, gx, onset}, with an optional `size` and `extra(t)`. Gives each pick's miss. */
async function pick(traces, { noise = 0.01, placed = true } = {}) {
  const { gaussian } = seededRandom(5);
  const rows = traces.map(({ onset, size = 1, extra = () => 0 }) =>
    times(320, (i) => size * wavelet(DT * i - onset) + extra(DT * i) + noise * gaussian()),
  );
  const column = (key) => traces.map((trace) => trace[key]);
  const headers = {
    fldr: column("shot"),
    tracf: column("channel"),
    ...(placed && { sx: column("sx"), gx: column("gx") }),
  };
  const found = await run("pick", made(rows, headers, { step: DT }), { frequency: 50 });
  const misses = found.trace.map((number, k) => Math.abs(found.time[k] - traces[number - 1].onset));
  return { ...found, misses, worst: Math.max(...misses) };
}

const spread = (sx, change = () => ({}), shot = 1) =>
  times(24, (k) => {
    const trace = { shot, channel: k + 1, sx, gx: 10 + 6 * k, onset: firstBreak(10 + 6 * k - sx) };
    return { ...trace, ...change(trace) };
  });
const shuffled = (traces) => traces.map((_, k) => traces[(7 * k) % traces.length]);
const ARRANGEMENTS = [
  ["in order", (traces) => traces, true],
  ["shuffled", shuffled, true],
  [
    "shuffled, without channel numbers",
    (traces) => shuffled(traces).map((trace) => ({ ...trace, channel: 0 })),
    true,
  ],
  ["shuffled, without positions", shuffled, false],
];

it.each(ARRANGEMENTS)(
  "four wild picks in a row are picked again, with traces %s",
  async (_, arrange, placed) => {
    const traces = spread(49, ({ channel }) =>
      channel > 20 ? { extra: (t) => 0.15 * wavelet(t - 0.02, 120) } : {},
    );
    const { worst, misses } = await pick(arrange(traces), { placed });
    expect([misses.length, worst < 0.002]).toEqual([24, true]);
  },
);

it.each(ARRANGEMENTS)("faults and statics are kept, with traces %s", async (_, arrange, placed) => {
  const delay = (channel) => (channel > 21 ? -0.015 : channel > 15 ? 0.025 : channel === 3 ? 0.012 : 0);
  const traces = spread(49, ({ channel, onset }) => ({ onset: onset + delay(channel) }));
  const { worst, misses, warnings } = await pick(arrange(traces), { placed });
  expect([misses.length, worst < 0.002, warnings]).toEqual([24, true, []]);
});

it("a burst that looks like the arrival is passed over, if the arrival is there too", async () => {
  const { worst, misses } = await pick(
    spread(49, ({ channel }) => (channel === 19 ? { extra: (t) => 0.5 * wavelet(t - 0.004) } : {})),
  );
  expect([misses.length, worst < 0.002]).toEqual([24, true]);
});

it("where the first arrival fades, picks on a later one are dropped and counted", async () => {
  const traces = spread(4, ({ channel, onset }) => ({
    size: channel > 18 ? 0 : channel > 14 ? 0.12 : 1,
    extra: (t) => wavelet(t - 2 * onset, 35),
  }));
  const { worst, misses, warnings } = await pick(traces);
  expect([misses.length, worst < 0.003]).toEqual([18, true]);
  expect(warnings).toEqual([expect.stringMatching(/6 of 24 picks disagreed.* 0 picked again, 6 dropped/)]);
});

const line = (change) =>
  times(8, (k) => spread(10 + 18 * k, change, k + 1))
    .flat()
    .filter(({ sx, gx }) => sx !== gx);

it("reciprocal times overrule an early event that all the neighbours share", async () => {
  const { worst, misses } = await pick(
    line(({ shot, channel, onset }) =>
      shot === 1 && channel > 14 ? { extra: (t) => 0.15 * wavelet(t - onset + 0.06) } : {},
    ),
  );
  expect([misses.length, worst < 0.002]).toEqual([184, true]);
});

it("a late trigger is named, and is in that shot's errors", async () => {
  const { warnings, shot, time_error, misses } = await pick(
    line(({ shot, onset }) => (shot === 3 ? { onset: onset + 0.01 } : {})),
  );
  expect(warnings).toEqual([expect.stringMatching(/times, fldr 3 is 0.01 s late\./)]);
  expect(misses).toHaveLength(184);
  time_error.forEach((error, k) => expect(error > 0.009).toBe(shot[k] === 3));
});

it("shots of one trace each are checked against the shots around", async () => {
  const traces = spread(4, ({ channel }) => ({
    shot: channel,
    channel: 1,
    ...(channel === 17 && { extra: (t) => 0.15 * wavelet(t - 0.03, 120) }),
  }));
  const { worst, misses } = await pick(traces);
  expect([misses.length, worst < 0.002]).toEqual([24, true]);
});

it("errors grow with the noise, cover the misses, and stay under a tenth of a period", async () => {
  const [quiet, noisy] = [await pick(spread(49)), await pick(spread(49), { noise: 0.1 })];
  expect(median(noisy.time_error)).toBeGreaterThan(1.2 * median(quiet.time_error));
  expect(median(noisy.time_error)).toBeLessThan(0.002);
  expect(noisy.misses.filter((miss, k) => miss < 2 * noisy.time_error[k]).length).toBeGreaterThan(21);
});
