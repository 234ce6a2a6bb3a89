import { readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { hasProgram } from "../../../support/outside.js";
import { rowsOf } from "../../../support/tables.js";
import { EARTH, MODEL, SURVEY, twoShotsWorkspace } from "./two-shots.js";

const { run, path, info, mismatch } = twoShotsWorkspace();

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
