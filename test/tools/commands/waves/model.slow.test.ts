import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { hasProgram } from "../../../support/outside.js";
import { rowsOf } from "../../../support/tables.js";

const EARTH =
  "--nx 61 --nz 41 --dx 5 --vp 3000 --vs 1700 --rho 2200 --qp 50 --qs 30 --reference-frequency 30";
const SURVEY = "--sources s.csv --receivers r.csv --ricker 30 --dt 0.001 --nt 200";
const MODEL = `seisq model --quiet --kernel wasm ${EARTH} ${SURVEY}`;

const { run, attempt, path } = workspace();
const info = (file) => JSON.parse(run(`seisq info ${file} --json`));
/** The norm of the difference of two files, over the first's. */
const mismatch = (a, b) =>
  Math.sqrt(
    JSON.parse(run(`seisq math ${a} ${b} --expression a-b | seisq info --json`)).sumSquares /
      info(a).sumSquares,
  );

beforeAll(() => {
  writeFileSync(path("s.csv"), "x,z,angle\n50,10.25,90\n200,10,\n");
  writeFileSync(path("r.csv"), "x,z\n0,150\n122.5,150\n");
  run(`${MODEL} --record vz,p -o shots.sgy`);
});

it("traces come by shot, then component, then receiver, with their positions", () => {
  const rows = run("seisq headers shots.sgy --keys fldr,trid,sx,gx,scalco,sdepth,gelev,scalel")
    .trim()
    .split("\n")
    .slice(1);
  expect(rows.slice(0, 5)).toEqual([
    "1,12,5000,0,-100,1025,-15000,-100",
    "1,12,5000,12250,-100,1025,-15000,-100",
    "1,11,5000,0,-100,1025,-15000,-100",
    "1,11,5000,12250,-100,1025,-15000,-100",
    "2,12,20000,0,-100,1000,-15000,-100",
  ]);
  expect(info("shots.sgy")).toMatchObject({ traces: 8, samples: 200, dt: 0.001, t0: 0 });
});

it("--like repeats a file's shots, each with its own kind of source, even after they have been SU", () => {
  run(
    `seisq convert shots.sgy -o shots.su; seisq model --kernel wasm ${EARTH} --like shots.su --ricker 30 -o again.sgy`,
  );
  expect(info("again.sgy").sumSquares).toBe(info("shots.sgy").sumSquares);
});

it("a wavelet file that holds the Ricker gives the Ricker's traces", () => {
  run(
    `seisq wavelet --ricker 30 --dt 0.002 --nt 60 -o w.sgy; ${MODEL.replace("--ricker 30", "--wavelet w.sgy")} --record vz,p -o own.sgy`,
  );
  expect(mismatch("shots.sgy", "own.sgy")).toBeLessThan(1e-3);
});

it("without a C compiler the run falls back to WebAssembly, unless native code was demanded", () => {
  const line = `${MODEL.replace("--kernel wasm", "")} --record vz,p`;
  run(`${line} -o fallback.sgy`, { CC: "no-such-compiler" });
  expect(mismatch("shots.sgy", "fallback.sgy")).toBe(0);
  expect(attempt(`${line} --kernel native -o none.sgy`, { CC: "no-such-compiler" })).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/no C compiler.*--kernel wasm/),
  });
});

it("a grid too coarse for the wavelet gets a warning, and the spacing that it names gets none", () => {
  const { status, stderr } = attempt(`${MODEL} --ricker 80 --nt 20 -o coarse.sgy`);
  expect(status).toBe(0);
  const spacing = /too coarse.*A spacing of ([\d.]+) m would do/.exec(stderr)[1];
  expect(
    attempt(`${MODEL} --ricker 80 --nt 20 --dx ${spacing} --nx 101 --nz 81 -o coarse.sgy`).stderr,
  ).not.toMatch(/coarse/);
});

it("the time step that a refusal names is stable", () => {
  const limit = /limit at order \d is ([\d.]+) s/.exec(
    attempt(`${MODEL} --time-step 0.002 -o bad.sgy`).stderr,
  )[1];
  run(`${MODEL} --record vz,p --time-step ${limit} --nt 2000 | seisq window n1=200 -o edge.sgy`);
  expect(mismatch("shots.sgy", "edge.sgy")).toBeLessThan(0.005);
});

it.each([
  ["--vs 2900", 1, /vs/],
  ["--vp 3 --vs 1.7", 1, /km\/s/],
  ["--qp -5", 1, /qp/],
  ["--qs 0.5", 1, /Q is 0.5.*1\/Q/],
  ["--nz 21", 1, /receiver 1 .* z = 150 m, is outside.*0 to 100 m/],
  ["--time-step 0.002", 1, /--time-step 0.002 is unstable.*limit/],
  ["--memory 100K", 1, /needs .*Raise --memory/],
  ["--nt 2000000000", 1, /needs/],
  ["--qp 1000 --qs 1000 --delta-q 79 --q-law sls --nt 4000", 1, /blew up by/],
  ["--q-law nondispersive", 2, /cannot be stepped/],
  ["--snapshots s.h5 --snapshot-times 9", 2, /outside the record/],
  ["--like shots.sgy", 2, /either/],
])("%s is refused in one line, and leaves no file", (flags, expected, message) => {
  const { status, stderr } = attempt(`${MODEL} ${flags} -o bad.sgy`);
  const lines = stderr
    .trim()
    .split("\n")
    .filter((line) => !line.includes("warning:"));
  expect({ status, lines }).toEqual({ status: expected, lines: [expect.stringMatching(message)] });
  expect(existsSync(path("bad.sgy"))).toBe(false);
});

it("a snapshot holds what a receiver on the same node records", () => {
  run(
    `${MODEL} --record vz,p --snapshots snap.h5 --snapshot-times 0.13 --snapshot-shot 2 -o with-snapshots.sgy`,
  );
  const [node] = rowsOf(run("seisq profile snap.h5 --x 0 --z 150"));
  for (const [trace, name] of [
    [4, "vz_0.13s"],
    [6, "p_0.13s"],
  ]) {
    const recorded = JSON.parse(
      run(`seisq window with-snapshots.sgy f2=${trace} n2=1 f1=130 n1=1 | seisq info --json`),
    ).sum;
    expect(node[name] / recorded).toBeCloseTo(1, 1);
  }
});

it("one shot on three threads has the same bytes as on one", () => {
  writeFileSync(path("one.csv"), "x,z\n900,600\n");
  const line = `seisq model ${EARTH.replace("--nx 61 --nz 41", "--nx 401 --nz 241")} ${SURVEY.replace("s.csv", "one.csv").replace("200", "900")} --q-law sls`;
  run(`${line} --threads 1 -o serial.su; ${line} --threads 3 -o shared.su`);
  expect(info("serial.su").sumSquares).toBeGreaterThan(0);
  expect(readFileSync(path("shared.su")).equals(readFileSync(path("serial.su")))).toBe(true);
});

it.skipIf(!hasProgram("cc"))(
  "native code agrees with WebAssembly, and is cached privately or not at all",
  () => {
    const line = `${MODEL.replace("wasm", "native")} --threads 1 --record vz,p`;
    run(`${line} -o native.sgy`, { XDG_CACHE_HOME: path("cache") });
    expect(mismatch("shots.sgy", "native.sgy")).toBeLessThan(1e-5);
    expect(run("ls -ld cache/seisq")).toMatch(/^drwx------/);
    run("mkdir -p open/seisq; chmod 777 open/seisq");
    for (const folder of ["open", "s.csv/cache"])
      run(`${line} -o uncached.sgy`, { XDG_CACHE_HOME: path(folder) });
    expect(run("ls open/seisq")).toBe("");
    expect(mismatch("native.sgy", "uncached.sgy")).toBe(0);
  },
);
