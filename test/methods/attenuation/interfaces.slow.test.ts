import { expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { rowsOf } from "../../support/tables.js";
import { countTrials, SETS } from "./interface-cases.js";

const { run } = workspace();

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

it("with velocities at 1000 Hz, a modelled box has its top within 8 ms on nine traces in ten", () => {
  const table =
    run(`seisq earth --nx 261 --nz 271 --dx 5 --vp 1800 --rho 2000 --qp 100 --reference-frequency 1000 --layer vp=2000@250 --layer vp=2200@350 \\
        --layer vp=2450@450 --layer vp=2200@670 --layer vp=2450@785 --layer vp=3000@900 --layer vp=3400@1090 --layer vp=3900@1300 \\
        --box qp=20@300,1300,550,895 -o true.h5
    seisq survey --x 140:20:1140 --z 100 -o sources.csv
    seisq survey --x 100:10:1200 --z 50 -o receivers.csv
    seisq model --earth true.h5 --sources sources.csv --receivers receivers.csv --ricker 25 --dt 0.002 --nt 600 |
      seisq window --key offset --values -40:20:40 | seisq sort --key offset,sx |
      seisq qinterfaces --reference-frequency 1000 --smoothing fixed --free-intercept --psi-error 0.0001`);
  const rows = rowsOf(table).filter(({ status, count }) => status === "ok" && count === "sure");
  // Each of the five offsets has 51 traces, and from the 19th on they lie 200 m or more inside the box. Vertical rays give the times.
  const inside = rows.filter(({ trace }) => (trace - 1) % 51 >= 18);
  const at = (wanted, sign) =>
    inside.filter(({ time, reflectivity }) => Math.abs(time - wanted) < 0.008 && sign * reflectivity > 0);
  expect(at(0.525, 1).length).toBeGreaterThan(0.9 * 5 * 33);
  // The edge's diffraction crosses the two reflectors below the base, which is in place on only half of the traces.
  expect(at(0.82, -1).length).toBeGreaterThan(0.4 * 5 * 33);
});
