import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";

const { run, path } = workspace();

beforeAll(() => {
  run(`seisq earth --nx 31 --nz 21 --dx 10 --vp 3000 --rho 2000 --qp 100 --reference-frequency 20 -o start.h5
  seisq earth start.h5 --gaussian 1/qp+=0.04@150,100,40 -o true.h5
  echo 'x,z\n80,10\n220,10' > s.csv; echo 'x,z\n50,190\n150,190\n250,190' > r.csv`);
});

const where = "--earth true.h5 --sources s.csv --receivers r.csv --threads 1";
const picks = [0, 30, 60].flatMap((source) =>
  [5, 15, 25, 35, 45, 55].map((x) => [
    source,
    x,
    Math.min(Math.abs(x - source) / 400, 0.02 + Math.abs(x - source) / 1500),
  ]),
);

it.each([
  [
    "invert",
    `seisq model ${where} --ricker 20 --dt 0.002 --nt 120 --record p | seisq invert --earth start.h5 --ricker 20 --iterations 1 --threads 1`,
    /History.*Qp.*Result less start.*Coverage.*Profiles.*Mean spectrum/s,
  ],
  [
    "ewi",
    `seisq helmholtz ${where} --frequencies 20,30 -o spectra.h5; seisq ewi spectra.h5 --earth start.h5 --iterations 1 --threads 1`,
    /History.*Vp.*Qp.*Coverage.*Profiles.*>20 Hz<.*>30 Hz</s,
  ],
  [
    "tomography",
    "seisq tomography picks.csv --iterations 2",
    /History.*Vp.*Coverage.*Profiles.*residual of the 18 picks/s,
  ],
  [
    "avo-invert",
    `seisq log layers.csv --tops --dt 0.002 --tmax 0.1 -o true.csv; seisq log true.csv --smooth 0.03 -o start.csv
    seisq avo-model true.csv --angles 0:10:30 --ricker 30 --reference-frequency 30 |
    seisq avo-invert --start start.csv --ricker 30 --reference-frequency 30 --threads 1`,
    /History.*two deviations.*>Start<.*Mean spectrum/s,
  ],
])("the result of %s holds all that its report needs", (tool, commands, parts) => {
  writeFileSync(path("picks.csv"), ["source_x,receiver_x,time", ...picks].join("\n"));
  writeFileSync(
    path("layers.csv"),
    "time,vp,vs,rho,qp,qs\n0,2450,1080,2260,100,60\n0.05,2720,1390,2190,50,40\n",
  );
  run(`${commands} -o result.h5; seisq report result.h5 -o report.html`);
  const html = readFileSync(path("report.html"), "utf8").replace(/ (d|href)="[^"]*"/g, "");
  expect(html).toContain(`<pre>seisq ${tool} `);
  expect(html).toMatch(parts);
});
