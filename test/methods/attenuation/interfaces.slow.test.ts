import { expect, it } from "vitest";
import { read } from "../../../index.js";
import { largestMagnitude } from "../../../src/math/vectors.js";
import { workspace } from "../../support/command.js";
import { countTrials, SETS } from "./interface-cases.js";

const { run, path } = workspace();

it.each([
  ["three interfaces", 0.9, 0.25],
  ["a layer of Q = 8", 0.7, 0.35],
  ["two interfaces", 0.99, 0.01],
])(
  "at 20 dB with %s the count is right on %d of the traces, and hardly ever wrong but sure",
  async (name, right, unsure) => {
    const shares = await countTrials(SETS.tuning.cases[name], 20, 1, 4);
    expect(shares.right).toBeGreaterThanOrEqual(right);
    expect(shares.unsure).toBeLessThan(unsure);
    expect(shares.wrongButSure).toBeLessThan(0.02);
  },
);

it("with velocities at 1000 Hz, the edge of a box is imaged with a peak at its top, a trough at its base, and nothing above", async () => {
  run(`seisq earth --nx 261 --nz 271 --dx 5 --vp 1800 --rho 2000 --qp 100 --reference-frequency 1000 --layer vp=2000@250 --layer vp=2200@350 \\
        --layer vp=2450@450 --layer vp=2200@670 --layer vp=2450@785 --layer vp=3000@900 --layer vp=3400@1090 --layer vp=3900@1300 \\
        --box qp=20@300,1300,550,895 -o true.h5
    seisq survey --x 140:20:1140 --z 100 -o sources.csv
    seisq survey --x 100:10:1200 --z 50 -o receivers.csv
    seisq model --earth true.h5 --sources sources.csv --receivers receivers.csv --ricker 25 --dt 0.002 --nt 600 |
      seisq window --key offset --values -40:20:40 | seisq sort --key offset,sx |
      seisq qinterfaces --reference-frequency 1000 --smoothing fixed --free-intercept --psi-error 0.0001 --reflections virtual.sgy -o interfaces.csv
    seisq earth true.h5 --fields vp --smooth 40 --resample 10 -o velocity.h5
    seisq sort virtual.sgy --key fldr,offset | seisq migrate --earth velocity.h5 --ricker 25 -o image.h5`);
  const { grid, fields } = await read(path("image.h5"));
  const between = (x, from, to) =>
    fields.image.subarray((x / 10) * grid.z.count).subarray(from / 10, to / 10 + 1);
  for (let x = 500; x <= 1000; x += 50) {
    expect(Math.max(...between(x, 540, 560))).toBe(largestMagnitude(between(x, 0, 720)));
    expect(Math.min(...between(x, 890, 910))).toBe(-largestMagnitude(between(x, 720, 1350)));
  }
  const strength = Math.max(...between(800, 540, 560));
  for (let x = 0; x <= 1000; x += 10)
    expect(largestMagnitude(between(x, 400, 470))).toBeLessThan(0.1 * strength);
});
