import { expect, it } from "vitest";
import { cholesky, choleskySolve } from "../../src/math/dense.js";
import { decibelsBelow, draws } from "../support/gathers.js";
import { made, run, times } from "./running.js";

const between = draws(1);
const coloured = (count: number): number[] => {
  let state = 0;
  return times(count, () => (state = 0.7 * state + between(-1, 1)));
};
const lagged = (trace: number[], lag: number): number =>
  trace.reduce((sum, value, i) => sum + value * (trace[i + lag] ?? 0), 0);

/** The prediction error by a dense solution of the normal equations, designed on the mean of these traces' autocorrelations. */
function predictionError(
  trace: number[],
  design: number[][],
  first: number,
  last: number,
  white = 0.001,
): number[] {
  const r = times(last + 1, (lag) =>
    design.reduce((sum, each) => sum + lagged(each, lag) / lagged(each, 0), 0),
  );
  const n = last - first + 1;
  const matrix = times(
    n * n,
    (i) => r[Math.abs((i % n) - Math.floor(i / n))] * (i % (n + 1) ? 1 : 1 + white),
  );
  const filter = choleskySolve(cholesky(matrix) as Float64Array, r.slice(first));
  return trace.map((value, i) =>
    filter.reduce((left, weight, j) => left - weight * (trace[i - first - j] ?? 0), value),
  );
}

it("the output is the error of the least-squares prediction from the lags gap to gap + length, at any scale", async () => {
  const rows = [1, 1e-25, 1e25, 1, 1, 1].map((scale) => coloured(300).map((value) => scale * value));
  const { rows: found } = await run("decon", made(rows), { gap: 0.012, length: 0.06, prewhitening: 2 });
  for (const [i, row] of rows.entries())
    expect(decibelsBelow([row], [found[i]], [predictionError(row, [row], 3, 18, 0.02)])).toBeGreaterThan(100);
});

it("a minimum-phase wavelet becomes a spike, and a train of reverberations its first arrival", async () => {
  const spike = times(400, (i) => (i === 20 ? 1 : 0));
  const wavelet = times(400, (i) =>
    i < 20 ? 0 : (0.8 ** (i - 20) * Math.sin(0.9 * (i - 19))) / Math.sin(0.9),
  );
  const train = times(400, (i) => (i >= 20 && (i - 20) % 25 === 0 ? (-0.5) ** ((i - 20) / 25) : 0));
  const spiked = await run("decon", made([wavelet]), { length: 0.04, prewhitening: 0 });
  const cleaned = await run("decon", made([train]), { gap: 0.08, length: 0.04, prewhitening: 0 });
  for (const { rows } of [spiked, cleaned]) {
    expect(decibelsBelow([spike], rows, [spike])).toBeGreaterThan(80);
    expect(rows[0].slice(0, 20).every((value) => value === 0)).toBe(true);
  }
});

it("each component of a gather shares one filter, from the design window of its live traces", async () => {
  const rows = times(12, (row) => coloured(200).map((value) => (1 + row) * value));
  const headers = { fldr: (row) => (row < 7 ? 1 : 2), trid: [12, 14, 12, 2, 12, 14, 12, 1, 1, 1, 1, 1] };
  const found = await run("decon", made(rows, headers), {
    length: 0.02,
    per: "gather",
    tmin: 0.2,
    tmax: 0.6,
  });
  for (const members of [
    [0, 2, 4, 6],
    [1, 5],
    [7, 8, 9, 10, 11],
  ]) {
    const design = members.map((row) => rows[row].slice(50, 151));
    for (const row of members)
      expect(
        decibelsBelow([rows[row]], [found.rows[row]], [predictionError(rows[row], design, 1, 6)]),
      ).toBeGreaterThan(100);
  }
  expect(found.rows[3]).toEqual(rows[3].map(Math.fround));
  expect(found.warnings).toEqual([expect.stringContaining("1 marked dead (trace 4)")]);
});

it.each([
  [{ gap: 24, length: 0.1 }, /for 24 milliseconds, give 0.024/],
  [{ gap: 0.001, length: 0.1 }, /--gap is under one sample/],
  [{ length: 0.3, tmin: 0.2, tmax: 0.4 }, /longer than the design window/],
  [{ length: 0.02, tmax: 0.15 }, /only zeros.* on every trace/],
  [{ length: 0.02, key: "cdp" }, /needs --per gather/],
])("decon refuses %j", async (options, message) => {
  await expect(run("decon", made([coloured(200).fill(0, 0, 50)]), options)).rejects.toThrow(message);
});

it("a NaN is refused with its place", async () => {
  const rows = times(7, (row) => coloured(100).fill(NaN, row === 6 ? 99 : 100));
  await expect(run("decon", made(rows), { length: 0.02 })).rejects.toThrow(/trace 7, sample 100 is NaN/);
});
