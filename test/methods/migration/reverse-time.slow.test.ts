import { beforeAll, expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { columnsOf } from "../../support/tables.js";

const { run, attempt } = workspace();
const MIGRATE = "seisq migrate --earth uniform.h5 --ricker 25 --quiet";

beforeAll(() => {
  // Each interface lies halfway between two rows: at 295 and 445 m.
  run(`seisq earth --nx 81 --nz 56 --dx 10 --vp 2400 --rho 2000 -o uniform.h5
    seisq earth uniform.h5 --layer vp=2500@300 --layer vp=2400@450 -o layered.h5
    seisq survey --x 300,400,500 --z 20 -o sources.csv; seisq survey --x 100:10:700 --z 20 -o receivers.csv
    seisq model --earth layered.h5 --sources sources.csv --receivers receivers.csv --ricker 25 --dt 0.004 --nt 140 --record p,vz --threads 1 |
      seisq mute --t0 0.14 --velocity 2400 -o shots.sgy`);
});

/** The image down the middle, every 5 m. */
const profile = (file) => columnsOf(run(`seisq profile ${file} --x 400 --z 0:5:550 --fields image`)).image;

it.each([
  ["hydrophones", 11, ""],
  ["geophones", 12, "--laplacian"],
])("from %s, a rise in velocity is a symmetric peak at its depth, and a fall a trough", (_, trid, flag) => {
  run(`seisq window shots.sgy --key trid --values ${trid} | ${MIGRATE} ${flag} --threads 1 -o image.h5`);
  const image = profile("image.h5");
  expect(Math.abs(5 * image.indexOf(Math.max(...image.slice(0, 75))) - 295)).toBeLessThanOrEqual(5);
  expect(Math.abs(image[58] / image[60] - 1)).toBeLessThan(0.3);
  // The bed is 4% faster than the migration's velocity, which lifts its base by 6 m.
  const deep = image.slice(75);
  expect(Math.abs(5 * (75 + deep.indexOf(Math.min(...deep))) - 439)).toBeLessThanOrEqual(5);
});

it("the plain adjoint changes sign at an interface, and is the same on two threads", () => {
  run(`for threads in 1 2; do ${MIGRATE} shots.sgy --image velocity --threads $threads -o $threads.h5; done`);
  const image = profile("1.h5");
  expect(image[57]).toBeLessThan(0);
  expect(image[61]).toBeGreaterThan(0);
  expect(profile("2.h5")).toEqual(image);
});

it("dead shots, and receivers outside the earth, are refused", () => {
  expect(attempt(`seisq gain shots.sgy --scale 0 | ${MIGRATE} --threads 1 -o none.h5`).stderr).toMatch(
    /every trace is dead/,
  );
  expect(
    attempt("seisq migrate shots.sgy --vp 2400 --nx 51 --nz 56 --dx 10 --ricker 25 --threads 1 -o none.h5")
      .stderr,
  ).toMatch(/shots.sgy: shot 1.*outside/);
});
