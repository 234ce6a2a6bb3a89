import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/table.js";
import { made, run, times } from "./running.js";

const ramps = (count = 12, headers = {}, axis = {}) =>
  made(
    times(count, (row) => times(10, (i) => 100 * row + i)),
    { tracl: (row) => row + 1, ...headers },
    { step: 0.1, ...axis },
  );
const ones = (headers, count = 2) =>
  made(
    times(count, () => Array(10).fill(1)),
    headers,
    { step: 0.1 },
  );
const kept = ({ rows }) =>
  rows.map((row) => row.map((value) => (value === 1 ? "1" : value === 0 ? "0" : "~")).join(""));

it("time bounds are included although tenths are not exact in binary", async () => {
  const { rows, time } = await run("window", ramps(1), { tmin: 0.3, tmax: 0.7 });
  expect([rows, time.first]).toEqual([[[3, 4, 5, 6, 7]], 0.3]);
});

it("--tmin keeps later samples only, and min1 goes to the nearest", async () => {
  expect((await run("window", ramps(1), { tmin: 0.31, tmax: 0.59 })).rows).toEqual([[4, 5]]);
  expect((await run("window", ramps(1), { min1: 0.31, max1: 0.59 })).rows).toEqual([[3, 4, 5, 6]]);
});

it("times follow each trace's own start, and indices do not", async () => {
  const late = () => ramps(3, { start_shift: [0, 0.5, 0.52] });
  const { rows, starts } = await run("window", late(), { tmin: 0.8, tmax: 1.1 });
  expect(rows).toEqual([
    [8, 9, 0, 0],
    [103, 104, 105, 106],
    [203, 204, 205, 206],
  ]);
  expect(starts).toEqual([0.8, 0.8, 0.82]);
  expect((await run("window", late(), { f1: 2, n1: 1 })).starts).toEqual([0.2, 0.7, 0.72]);
});

it("a window beyond the traces is cut to them, or padded on request", async () => {
  expect((await run("window", ramps(1), { tmin: -5, tmax: 0.1 })).rows).toEqual([[0, 1]]);
  expect((await run("window", ramps(1), { tmin: 0.8, tmax: 1.1, pad: true })).rows).toEqual([[8, 9, 0, 0]]);
});

it.each([
  [{ f2: 3, j2: 4 }, [4, 8, 12]],
  [{ f2: -3, n2: 2 }, [10, 11]],
  [{ f2: -40, n2: 2 }, [1, 2]],
  [{ min2: 4, max2: 6 }, [5, 6, 7]],
  [{ key: "TRACE_SEQUENCE_LINE", min: 5, max: 6 }, [5, 6]],
  [{ key: "tracl", values: "1,7:2:11" }, [1, 7, 9, 11]],
  [{ where: "trace % 5 == 1 && tracl > 1" }, [6, 11]],
])("%j keeps the traces %j", async (options, expected) => {
  expect((await run("window", ramps(), options)).header("tracl")).toEqual(expected);
});

it("in a cube the second axis is windowed in every panel", async () => {
  const cube = () =>
    ramps(12, { axis2: (row) => 10.5 + 2 * (row % 6), axis3: (row) => 0.5 + Math.floor(row / 6) });
  expect((await run("window", cube(), { min2: 12, max2: 15 })).header("tracl")).toEqual([2, 3, 8, 9]);
  expect((await run("window", cube(), { f2: -1 })).header("tracl")).toEqual([6, 12]);
});

it.each([
  [{ tmin: 1.5 }, "holds no samples"],
  [{ f1: 8, n1: 5 }, "only 2 of the 5"],
  [{ f2: 50 }, "no trace is in the window"],
  [{ key: "tracl", min: 50 }, "tracl runs from 1 to 12"],
  [{ key: "ofset", min: 0 }, 'no header "ofset"'],
  [{ min: 3 }, "--min needs --key"],
  [{ tmin: 0.5, tmax: 0.1 }, "must be below"],
])("the window %j is refused", (options, cause) =>
  expect(run("window", ramps(), options)).rejects.toThrow(cause),
);

it("a mute uses scaled coordinates and each trace's start time", async () => {
  const gather = ones({
    sx: [1000, 1000],
    gx: [-19000, 21000],
    scalco: [-100, -100],
    offset: [9, 9],
    start_shift: [0, 0.2],
  });
  expect(kept(await run("mute", gather, { t0: 0.1, velocity: 1000, taper: 0.2 }))).toEqual([
    "0000~11111",
    "00~1111111",
  ]);
});

it("a hyperbola, an inner mute and a bent line each zero their own side", async () => {
  const gather = () => ones({ offset: [0, -400] });
  expect(kept(await run("mute", gather(), { t0: 0.3, velocity: 1000, taper: 0, hyperbola: true }))).toEqual([
    "0001111111",
    "0000011111",
  ]);
  expect(kept(await run("mute", gather(), { t0: 0.3, velocity: 1000, taper: 0, inner: true }))).toEqual([
    "1111000000",
    "1111111100",
  ]);
  expect(kept(await run("mute", gather(), { offsets: "200,600", times: "0.1,0.5", taper: 0 }))).toEqual([
    "0111111111",
    "0001111111",
  ]);
});

it("a window around picks is kept whole, and a trace with no pick is zeroed with a warning", async () => {
  const picks = tableFrom({ shot: [7, 7], channel: [3, 1], time_ms: [600, 200] });
  const gather = () => ones({ fldr: [7, 7, 7], tracf: [1, 2, 3] }, 3);
  const muted = await run("mute", gather(), { picks, before: 0.1, after: 0.2, taper: 0 });
  expect(kept(muted)).toEqual(["0111100000", "0000000000", "0000011110"]);
  expect(muted.warnings).toEqual([expect.stringContaining("1 of 3 traces have no pick")]);
  expect(kept(await run("mute", gather(), { picks, after: 0.1, taper: 0, inner: true }))[0]).toBe(
    "1100111111",
  );
  await expect(run("mute", ones({}), { picks })).rejects.toThrow("no pick belongs");
});
