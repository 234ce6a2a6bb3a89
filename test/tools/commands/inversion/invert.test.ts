import { existsSync } from "node:fs";
import { expect, it } from "vitest";
import { INVERT, transmissionWorkspace } from "./transmission.js";

const { attempt, path, recover } = transmissionWorkspace();

it("ten iterations find 70% of an anomaly in Qs, with little crosstalk into Qp", () => {
  const { peak, leak, errorLeft, history } = recover(
    "shots.sgy",
    "--earth start.h5 --for qp,qs --iterations 10",
  );
  expect(peak).toBeGreaterThan(0.7);
  expect(errorLeft).toBeLessThan(0.55);
  expect(leak).toBeLessThan(0.15);
  expect(history[10].misfit_left).toBeLessThan(0.005);
});

it.each([
  [
    "a grid that the receivers lie outside",
    "seisq earth start.h5 --crop 0,500,0,200 -o small.h5; INVERT shots.sgy --earth small.h5",
    1,
    /shot 1: the receiver.*290/,
  ],
  [
    "data in other units",
    "seisq gain shots.sgy --scale 1e6 | INVERT --earth start.h5",
    1,
    /not in the wavelet's units.*--misfit matching/,
  ],
  ["dead data", "seisq gain shots.sgy --scale 0 | INVERT --earth start.h5", 1, /every trace is dead/],
  ["a mute that leaves nothing", "INVERT shots.sgy --earth start.h5 --mute 0.6,1000", 1, /leave no data/],
  [
    "a stage above the Nyquist frequency",
    "INVERT shots.sgy --earth start.h5 --stages 20,300",
    1,
    /Nyquist frequency, 250/,
  ],
  ["Qs in a fluid", "INVERT shots.sgy --earth start.h5 --vs 0 --for qs", 1, /fluid and has no qs/],
  ["a shot that is not there", "INVERT shots.sgy --earth start.h5 --shots 12", 1, /no shot 12/],
  [
    "a reference for a misfit that has none",
    "INVERT shots.sgy --earth start.h5 --reference-offset 50",
    2,
    /needs --misfit source-independent/,
  ],
])("%s is refused in one line", (_, line, status, message) => {
  const result = attempt(`${line.replace("INVERT", "seisq invert")} ${INVERT} -o refused.h5`);
  expect(result.stderr).toMatch(message);
  const lines = result.stderr
    .trim()
    .split("\n")
    .filter((said) => !said.includes("grid is too coarse"));
  expect([result.status, lines.length, existsSync(path("refused.h5"))]).toEqual([status, 1, false]);
});

it("forces that the headers do not declare are refused with the flag that does", () => {
  const result = attempt(
    "seisq sethead shots.sgy --set styp=0 | seisq invert --earth start.h5 --ricker 30 --threads 1 -o refused.h5",
  );
  expect([result.status, result.stderr]).toEqual([
    1,
    expect.stringMatching(/times the modelled ones.*give --source-angle/),
  ]);
});
