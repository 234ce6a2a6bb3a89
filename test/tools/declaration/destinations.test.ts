import { linkSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { collect, read, run } from "../../../index.js";
import { workspace } from "../../support/command.js";

const { path, attempt } = workspace();
const NAMES = ["traces.sgy", "traces.h5", "traces.csv", "earth.h5", "points.csv"];
const contents = () => NAMES.map((name) => readFileSync(path(name)));
const inFolder = (value) =>
  typeof value === "string" && /^\w+\.\w+(:\/\w+)?$/.test(value) ? path(value) : value;
const call = (tool, input, options) =>
  run(
    tool,
    inFolder(input),
    Object.fromEntries(
      Object.entries({ quiet: true, ...options }).map(([key, value]) => [key, inFolder(value)]),
    ),
  );

beforeAll(async () => {
  for (const output of NAMES.slice(0, 3)) await call("wavelet", undefined, { ricker: 20, dt: 0.004, output });
  await call("earth", undefined, { nx: 11, nz: 11, dx: 10, vp: 2000, output: "earth.h5" });
  writeFileSync(path("points.csv"), "x,z\n50,50\n");
  await call("convert", "traces.sgy", { output: "line_headers.rsf" });
  symlinkSync("traces.h5", path("link.h5"));
  linkSync(path("traces.sgy"), path("hard.txt"));
});

const SHOT = {
  earth: "earth.h5",
  sources: "points.csv",
  receivers: "points.csv",
  ricker: 20,
  dt: 0.004,
  nt: 20,
};

it.each([
  ["info", "traces.sgy", { output: "traces.sgy" }, /result is text/],
  ["info", "traces.sgy", { output: "hard.txt" }, /read as the input, and text would replace it/],
  ["info", "points.csv", { output: "points.csv" }, /read as the input/],
  ["pick", "traces.h5", { output: "link.h5" }, /a table would replace it/],
  ["headers", "traces.csv", { output: "traces.csv" }, /a table would replace it/],
  [
    "invert",
    "traces.h5",
    { earth: "earth.h5", ricker: 20, output: "traces.h5" },
    /an earth model would replace it/,
  ],
  ["model", undefined, { ...SHOT, output: "earth.h5" }, /read as --earth, and traces would/],
  ["model", undefined, { ...SHOT, output: "points.csv" }, /read as --sources/],
  [
    "model",
    undefined,
    { earth: "earth.h5", like: "traces.sgy", ricker: 20, output: "traces.sgy" },
    /read as --like/,
  ],
  ["log", "traces.csv", { checkShots: "points.csv", output: "points.csv" }, /read as --check-shots/],
  ["envelope", "line_headers.rsf", { output: "line.rsf" }, /is part of .*line.rsf/],
  ["headers", "missing.csv", { output: "missing.csv" }, /no such file/],
  ["convert", "earth.h5", { field: "vp", output: "earth.h5" }, /traces would replace it/],
  ["envelope", "earth.h5:/vp", { output: "earth.h5" }, /traces would replace it/],
  [
    "warp",
    "traces.sgy",
    { with: "traces.h5", maxShift: 0.01, shifts: "traces.h5" },
    /read as --with, and another result/,
  ],
  [
    "warp",
    "traces.sgy",
    { with: "traces.h5", maxShift: 0.01, shifts: "new.sgy", output: "new.sgy" },
    /both -o and --shifts/,
  ],
  ["flow", ["envelope | pick", path("traces.h5")], { output: "traces.h5" }, /a table would replace it/],
])("%s of %s with %o is refused, and changes nothing", async (tool, input, options, message) => {
  const before = contents();
  await expect(call(tool, input, options)).rejects.toThrow(message);
  expect(contents()).toEqual(before);
});

it("a result may replace an input of its own kind", async () => {
  for (const name of NAMES.slice(0, 3)) await call("math", name, { expression: "3 * a", output: name });
  expect(Math.max(...(await collect(await read(path("link.h5")))).samples)).toBeCloseTo(3, 1);
  await call("earth", "earth.h5", { set: "vp=2500", output: "earth.h5" });
  expect((await read(path("earth.h5"))).fields.vp[0]).toBe(2500);
});

it("standard output may not be appended to the input", () => {
  const before = contents();
  expect(attempt("seisq headers traces.sgy >>traces.sgy").status).toBe(2);
  expect(contents()).toEqual(before);
});
