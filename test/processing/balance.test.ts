import { expect, it } from "vitest";
import { readTwice } from "../../src/data/traces/spill.js";
import { seededRandom } from "../../src/math/random.js";
import { meanOf } from "../../src/math/statistics.js";
import { made, run, times } from "./running.js";

const [SHOTS, RECEIVERS] = [16, 40];
const normal = seededRandom(3).gaussian;
const [strengths, couplings] = [SHOTS, RECEIVERS].map((count) =>
  times(count, () => Math.exp(0.5 * normal())),
);
const [shot, receiver] = [(row: number) => Math.floor(row / RECEIVERS), (row: number) => row % RECEIVERS];
const headers = {
  fldr: (row: number) => shot(row) + 1,
  sx: (row: number) => 12 + 62 * shot(row),
  gx: (row: number) => 25 + 25 * receiver(row),
};
const decay = (row: number): number => Math.exp(-Math.abs(headers.gx(row) - headers.sx(row)) / 400);
const isBurst = (row: number): boolean => row % 13 === 5;
const line = (): unknown =>
  made(
    times(SHOTS * RECEIVERS, (row) =>
      [1, -1, 1, -1].map(
        (sign) =>
          sign * strengths[shot(row)] * couplings[receiver(row)] * decay(row) * (isBurst(row) ? 100 : 1),
      ),
    ),
    headers,
  );

/** The largest departure, in nepers, of the sound traces from one multiple of what is expected. */
function misfit(rows: number[][], expected: (row: number) => number): number {
  const ratios = rows.flatMap((samples, row) => (isBurst(row) ? [] : [Math.log(samples[0] / expected(row))]));
  return Math.max(...ratios.map((ratio) => Math.abs(ratio - meanOf(ratios))));
}

it("sources and receivers are removed to 1%, though one trace in 13 is a burst of noise; the decay with offset stays", async () => {
  expect(misfit((await run("balance", line())).rows, decay)).toBeLessThan(0.01);
  expect(
    misfit((await run("balance", line(), { remove: "source,receiver,offset" })).rows, () => 1),
  ).toBeLessThan(0.01);
});

it("receivers without positions are refused, and stations with too few traces are named", async () => {
  const shots = (more: object): unknown =>
    made(
      times(8, () => [1, -2]),
      { fldr: (row: number) => row >> 2, tracf: (row: number) => row % 4, ...more },
    );
  await expect(run("balance", shots({}))).rejects.toThrow(/no coordinates.*--receiver-key/);
  expect((await run("balance", shots({}), { receiverKey: "tracf" })).warnings).toEqual([
    expect.stringContaining("typical receiver has only 2"),
  ]);
});

it("a stream that is read twice keeps its order when its end is spilled", async () => {
  const samples = new Float32Array(2 ** 23);
  async function* batches() {
    for (const count of [1, 2, 3, 4]) yield { count, samples, headers: {} };
  }
  const [seen, spilled, again]: number[][] = [[], [], []];
  const spill = async <T extends { count: number }>(batch: T) => (
    spilled.push(batch.count),
    async () => batch
  );
  for await (const { count } of readTwice(batches(), (_, before) => seen.push(before), spill))
    again.push(count + 10 * seen.length);
  expect([seen, spilled, again]).toEqual([
    [0, 1, 3, 6],
    [3, 4],
    [41, 42, 43, 44],
  ]);
});
