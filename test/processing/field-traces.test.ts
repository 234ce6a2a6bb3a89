import { expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { made, run, times } from "./running.js";

/** A split spread over two layers: a weak first arrival, and a slow one that is up to twenty times stronger. */
const OFFSETS = times(24, (row) => 5 * row - 57.5);
const firstBreak = (offset) => Math.min(Math.abs(offset) / 500, 0.03 + Math.abs(offset) / 2000);
function spread(noiseLevel, first = 0) {
  const { gaussian } = seededRandom(3);
  const arrival = (t, frequency) =>
    t > 0 ? Math.sin(2 * Math.PI * frequency * t) * Math.exp(-frequency * t) : 0;
  return OFFSETS.map((x) =>
    times(800, (i) => {
      const t = first + 0.0005 * i;
      return (
        (arrival(t - firstBreak(x), 60) + (Math.abs(x) / 3) * arrival(t - Math.abs(x) / 200, 30)) /
          Math.abs(x) +
        noiseLevel * gaussian()
      );
    }),
  );
}
const shot = (rows, first = 0) =>
  made(
    rows,
    { gx: OFFSETS.map((x) => 10 * x), scalco: () => -10, tracf: (row) => row + 1 },
    { step: 0.0005, first },
  );

it.each([
  [0, 0],
  [0.002, 0],
  [0.002, -0.02],
])(
  "with noise of %f and a start at %f s every weak first arrival is picked within 2 ms",
  async (level, first) => {
    const { time, offset } = await run("pick", shot(spread(level, first), first));
    expect(offset).toEqual(OFFSETS);
    time.forEach((pick, row) => expect(Math.abs(pick - firstBreak(OFFSETS[row]))).toBeLessThan(0.002));
  },
);

it("neighbours overrule an early burst, and a dead trace gets no pick", async () => {
  const rows = spread(0.001);
  rows[3] = rows[3].map((value, i) => value + (i > 30 && i < 45 ? 0.02 * Math.sin(i / 2) : 0));
  rows[20].fill(0);
  // The burst counts as noise before the arrival, so the default ratio would leave that trace out.
  const { time, channel, warnings } = await run("pick", shot(rows), { minRatio: 1 });
  expect(Math.abs(time[channel.indexOf(4)] - firstBreak(OFFSETS[3]))).toBeLessThan(0.002);
  expect(channel).not.toContain(21);
  expect(warnings).toEqual([expect.stringContaining("1 of 24")]);
});

it("edit finds the four planted faults and spares the loud traces at the source", async () => {
  const rows = spread(0.001);
  rows[2] = rows[2].map((value) => value * 1e-3);
  rows[6][100] = NaN;
  rows[16] = rows[16].map((value) => Math.min(value, 0.1));
  rows[20] = rows[20].map((value, i) => value + 0.05 * Math.sin(i));
  const zeroed = await run("edit", shot(rows));
  expect(
    zeroed
      .header("trid")
      .flatMap((trid, row) => (trid === 2 && !zeroed.rows[row].some(Boolean) ? [row] : [])),
  ).toEqual([2, 6, 16, 20]);
  for (const [find, row] of Object.entries({ dead: 2, invalid: 6, clipped: 16, noisy: 20 })) {
    expect((await run("edit", shot(rows), { find, action: "drop" })).header("tracf")).toEqual(
      times(24, (k) => k + 1).filter((tracf) => tracf !== row + 1),
    );
  }
  expect((await run("edit", shot(spread(0)), { action: "drop" })).count).toBe(24);
  expect((await run("edit", shot(rows), { where: "tracf > 3", action: "drop" })).count).toBe(3);
});
