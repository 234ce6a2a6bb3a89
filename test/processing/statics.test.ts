import { expect, it } from "vitest";
import { relativeError } from "../support/numbers.js";
import { made, run } from "./running.js";
import { pulses } from "./velocity/earths.js";

const DATUM = { datum: 100, velocity: 2000 };

it("a reflection from under uneven ground lines up, to a fraction of a sample", async () => {
  const [selev, gelev, sdepth] = [
    [1300, 900, 1000],
    [1171, 853, 1000],
    [100, 0, 0],
  ];
  const delays = selev.map((elevation, i) => (elevation - sdepth[i] + gelev[i] - 2000) / 10 / 2000);
  const input = made(
    delays.map((delay) => pulses([0.8 + delay])),
    { selev, gelev, sdepth, scalel: () => -10 },
  );
  const moved = await run("statics", input, DATUM);
  for (const row of moved.rows) expect(relativeError(row, pulses([0.8]))).toBeLessThan(1e-3);
  expect(["sstat", "gstat", "tstat", "gdel"].map(moved.header)).toEqual([
    [10, -5, 0],
    [9, -7, 0],
    [19, -12, 0],
    [1000, 1000, 1000],
  ]);
});

it("statics are not applied twice, and can be taken off", async () => {
  const moved = await run("statics", made([pulses([0.8])], { selev: [120], gelev: [130] }), DATUM);
  await expect(run("statics", moved.again(), DATUM)).rejects.toThrow(
    /trace 1 has had a static of 25 ms.*--undo/,
  );
  expect((await run("statics", moved.again(), { ...DATUM, again: true })).header("tstat")).toEqual([50]);
  const undone = await run("statics", moved.again(), { undo: true });
  expect(relativeError(undone.rows[0], pulses([0.8]))).toBeLessThan(1e-3);
  const redone = await run("statics", undone.again(), { fromHeaders: true });
  expect(relativeError(redone.rows[0], pulses([0.775]))).toBeLessThan(1e-3);
});

it("a receiver gets the weathering of the holes near it, whichever shot it records", async () => {
  // Holes of 20 m take 10 ms at the replacement velocity, so the weathering adds 10 ms at x = 100 and 30 ms at x = 300.
  const headers = {
    sx: [100, 100, 100, 300, 300, 300],
    gx: [100, 200, 300, 100, 200, 300],
    sut: [20, 20, 20, 40, 40, 40],
  };
  const shots = (): unknown =>
    made(Array(6).fill(pulses([0.8])), { ...headers, sdepth: () => 20, selev: () => 100, gelev: () => 100 });
  const receivers = async (upholes?: string): Promise<number[]> =>
    (await run("statics", shots(), { ...DATUM, upholes })).header("gstat");
  expect(await receivers()).toEqual([10, 20, 30, 10, 20, 30]);
  expect(await receivers("own")).toEqual([10, 10, 10, 30, 30, 30]);
  expect(await receivers("none")).toEqual([0, 0, 0, 0, 0, 0]);
});

it("a finely sampled record keeps its statics to a fraction of a millisecond, and its mute", async () => {
  const trace = [...Array(100).fill(0), ...Array(300).fill(1)];
  const moved = await run(
    "statics",
    made([trace], { selev: [100], gelev: [101], muts: [25] }, { step: 0.00025 }),
    { datum: 100, velocity: 2700 },
  );
  expect(["tstat", "muts", "sctrh"].map(moved.header)).toEqual([[37], [2500], [-100]]);
  expect(moved.rows[0].findIndex(Boolean)).toBe(98);
});

it("missing elevations and a missing datum are named", async () => {
  expect((await run("statics", made([pulses([0.8])]), DATUM)).warnings).toEqual([
    expect.stringContaining("0 in selev or gelev"),
  ]);
  await expect(run("statics", made([pulses([0.8])]), { velocity: 2000 })).rejects.toThrow(/--datum/);
});
