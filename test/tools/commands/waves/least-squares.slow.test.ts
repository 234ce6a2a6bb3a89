import { beforeAll, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { columnsOf } from "../../../support/tables.js";

const { run } = workspace();

function migrate(data, options, background = "--subtract-background") {
  run(
    `seisq migrate ${data} --earth smooth.h5 --ricker 15 --method least-squares ${background} --band 5,28 --threads 1 --quiet ${options} -o image.h5`,
  );
  const { image } = columnsOf(run("seisq profile image.h5 --x 400 --fields image"));
  return { image, misfit: columnsOf(run("seisq profile image.h5 --history")).misfit_left };
}

beforeAll(() => {
  const model =
    "seisq model --earth - --sources sources.csv --receivers receivers.csv --ricker 15 --dt 0.004 --nt 160 --record p --threads 1 --quiet";
  run(`seisq earth --nx 81 --nz 46 --dx 10 --vp 2000 --qp 20 --reference-frequency 15 -o smooth.h5
    seisq survey --x 100:100:700 --z 10 -o sources.csv
    seisq survey --x 0:20:800 --z 10 -o receivers.csv
    seisq earth smooth.h5 --box vp=2040@0,800,100,100 --box vp=2040@0,800,350,350 | ${model} -o beds.sgy
    seisq earth smooth.h5 --layer vp=2100@245 | ${model} -o step.sgy`);
});

it("two equal beds in a lossy earth are imaged about equally with Q, and without Q the deep one is weak", () => {
  const { image, misfit } = migrate("beds.sgy", "--image velocity --iterations 6");
  expect(misfit.every((value, i) => i === 0 || value < misfit[i - 1])).toBe(true);
  expect(misfit.at(-1)).toBeLessThan(0.1);
  // A bed one cell thick keeps, of its 2%, the share of its wavenumbers that the band holds: about half.
  expect(image[10]).toBeGreaterThan(0.007);
  expect(image[10]).toBeLessThan(0.014);
  expect(image[35] / image[10]).toBeGreaterThan(0.75);
  run("seisq mute beds.sgy --t0 0.33 --velocity 3000 -o deep.sgy");
  const [compensated, lossless] = ["", "--qp inf"].map(
    (q) => migrate("deep.sgy", `--image velocity --iterations 2 ${q}`, "").image[35],
  );
  expect(lossless / compensated).toBeGreaterThan(0.2);
  // Two ways of 350 m at Q = 20 leave exp(−π·18·0.35/20) = 0.37 at 18 Hz.
  expect(lossless / compensated).toBeLessThan(0.5);
});

it("a rise in velocity is a positive peak on the interface", () => {
  const { image } = migrate("step.sgy", "--iterations 2");
  expect([24, 25]).toContain(image.indexOf(Math.max(...image.map(Math.abs))));
});
