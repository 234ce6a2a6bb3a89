import { writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";

const { run, attempt, path } = workspace();
const INVERT = "seisq invert shots.sgy --earth earth.h5 --threads 1 -o result.h5";

function invert(stage: string, options = "") {
  writeFileSync(path("stages.csv"), `low,high,spacing,iterations,hold_out,qp\n${stage}\n`);
  return attempt(`${INVERT} --schedule stages.csv ${options}`);
}

beforeAll(() =>
  run(`
    seisq earth --nx 30 --nz 20 --dx 10 --vp 2000 --rho 2000 --qp 40 --reference-frequency 20 -o earth.h5
    seisq survey --x 20 --z 60,100 -o sources.csv
    seisq survey --x 160:20:260 --z 100 -o receivers.csv
    seisq model --earth earth.h5 --sources sources.csv --receivers receivers.csv --ricker 20 --dt 0.0005 --nt 600 \\
      --record p --threads 1 -o shots.sgy
  `),
);

describe("a schedule with a slip in it", () => {
  it("is refused at once if its band is in kilohertz or its spacing in kilometres", () => {
    expect(invert("0.005,0.037,,1,0,0.1").stderr).toMatch(/stage 1: a period of 0.037 Hz is longer/);
    expect(attempt(`${INVERT} --schedule auto --band 0,0.037`).stderr).toMatch(/--band: a period of/);
    expect(invert("5,37,0.01,1,0,0.1").stderr).toMatch(/stage 1: a grid of 0.01 m is far finer/);
  });

  it("draws a warning if its band holds no signal", () => {
    expect(invert("70,80,,0,0,0.1").stderr).toMatch(/stage 1: .* only noise may be fitted/);
  });
});

describe("a scheduled inversion", () => {
  it("gives the source's wavelet at the data's interval, though its stage has fewer samples", () => {
    expect(invert("3,50,,0,0,0.1", "--estimated-wavelets found.sgy").status).toBe(0);
    const { dt, max } = JSON.parse(run("seisq info found.sgy --json"));
    expect(dt).toBe(0.0005);
    expect(max).toBeCloseTo(1, 1);
    const peak = JSON.parse(run("seisq window found.sgy --tmin 0.074 --tmax 0.076 | seisq info --json"));
    expect(peak.max).toBe(max);
  });

  it("takes a Q that is infinite everywhere as one that is absent", () => {
    expect(invert("5,37,,0,0,0.1", "--qp inf").stderr).toMatch(/no qp, so the search begins from 100/);
  });

  it("says so if the offsets leave no held-out traces to choose the penalties by", () => {
    const { status, stderr } = attempt(`${INVERT} --schedule auto --for qp --band 0,22 --offsets 190,230`);
    expect(status).toBe(0);
    expect(stderr).not.toMatch(/NaN/);
    expect(stderr).toMatch(/first guesses/);
  });
});
