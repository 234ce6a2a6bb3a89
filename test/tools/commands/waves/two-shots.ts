import { writeFileSync } from "node:fs";
import { beforeAll } from "vitest";
import { workspace } from "../../../support/command.js";

export const EARTH =
  "--nx 61 --nz 41 --dx 5 --vp 3000 --vs 1700 --rho 2200 --qp 50 --qs 30 --reference-frequency 30";
export const SURVEY = "--sources s.csv --receivers r.csv --ricker 30 --dt 0.001 --nt 200";
export const MODEL = `seisq model --quiet --kernel wasm ${EARTH} ${SURVEY}`;

/** A workspace with a small survey, and its traces in shots.sgy. Call it outside any test. */
export function twoShotsWorkspace() {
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

  return { run, attempt, path, info, mismatch };
}
