import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/table.js";
import { made, run } from "./running.js";

const picks = tableFrom(
  { shot: [1, 1, 2, 2], offset: [-20, 5, 10, 30], time_ms: [21, NaN, 9, 33], note: ["a", "b", "c", "d"] },
  "picks.csv",
);

it("window chooses rows by a key, a test or times in seconds, and keeps text", async () => {
  const notes = async (options) => (await run("window", picks, options)).note.join("");
  expect(await notes({ key: "fldr", values: "2" })).toBe("cd");
  expect(await notes({ where: "abs(offset) > 7 && row < 4" })).toBe("ac");
  expect(await notes({ tmin: 0.009, tmax: 0.021 })).toBe("ac");
  expect(await notes({ where: "time_ms" })).toBe("acd");
});

it("window names an empty result, an unknown column, a column in another unit and an option for samples", async () => {
  await expect(run("window", picks, { key: "offset", min: 50 })).rejects.toThrow(
    /no row.*offset runs from -20 to 30/,
  );
  await expect(run("window", picks, { where: "ofset > 1" })).rejects.toThrow(/no column named "ofset"/);
  await expect(run("window", picks, { where: "time < 0.02" })).rejects.toThrow(/Write time_ms/);
  await expect(run("window", picks, { n1: 2 })).rejects.toThrow(/is a table.*leave out --n1/);
});

it("evenly spaced times are traces, unless they are picks or a column is named", async () => {
  const time = [0.01, 0.02, 0.03];
  const wavelet = tableFrom({ time, amplitude: [4, 5, 6] });
  expect((await run("window", wavelet, { tmin: 0.02 })).rows).toEqual([[5, 6]]);
  expect((await run("math", wavelet, { expression: "2 * a" })).rows).toEqual([[8, 10, 12]]);
  expect((await run("window", wavelet, { where: "amplitude > 4" })).amplitude).toEqual([5, 6]);
  expect(
    (await run("window", tableFrom({ receiver_x: [10, 20, 30], time }), { tmin: 0.02 })).receiver_x,
  ).toEqual([20, 30]);
});

it("math replaces or appends a column, and leaves empty cells empty", async () => {
  const moved = await run("math", picks, {
    column: "time_ms",
    expression: "shot == 2 ? time_ms - 4 : time_ms",
  });
  expect([moved.time_ms, moved.warnings]).toEqual([[21, NaN, 5, 29], []]);
  const added = await run("math", picks, { column: "root", expression: "sqrt(offset - 5)" });
  expect(added.table.columns.at(-1).name).toBe("root");
  expect([added.root[0], added.root[3]]).toEqual([NaN, 5]);
  expect(added.warnings).toEqual([expect.stringMatching(/row 1: .*not a number/)]);
});

it("math wants --column for a table, and not for traces", async () => {
  await expect(run("math", picks, { expression: "offset" })).rejects.toThrow(/give --column/);
  await expect(run("math", made([[1, 2]]), { column: "x", expression: "1" })).rejects.toThrow(/sethead/);
});
