import { expect, it } from "vitest";
import { read } from "../../../index.js";
import { eventsOf } from "../../../recipes/q-interfaces/events.js";
import { workspace } from "../../support/command.js";
import { rowsOf } from "../../support/tables.js";
import { countTrials, SETS } from "./interface-cases.js";

const { run, path } = workspace();

it.each([
  ["three interfaces", 0.9, 0.25],
  ["a layer of Q = 8", 0.7, 0.35],
])(
  "at 20 dB with %s the count is right on %d of the traces, and hardly ever wrong but sure",
  async (name, right, unsure) => {
    const shares = await countTrials(SETS.tuning.cases[name], 20, 1, 4);
    expect(shares.right).toBeGreaterThanOrEqual(right);
    expect(shares.unsure).toBeLessThan(unsure);
    expect(shares.wrongButSure).toBeLessThan(0.02);
  },
);

/** The recipe's layers, with its box from x = `left` to the earth's end. Shots are every 20 m, and offsets reach 40 m. */
const boxInterfaces = ({ reference, left, shots: [first, last] }) =>
  `seisq earth --nx ${last / 5 + 9} --nz 271 --dx 5 --vp 1800 --rho 2000 --qp 100 --reference-frequency ${reference} --layer vp=2000@250 \\
      --layer vp=2200@350 --layer vp=2450@450 --layer vp=2200@670 --layer vp=2450@785 --layer vp=3000@900 --layer vp=3400@1090 \\
      --layer vp=3900@1300 --box qp=20@${left},${last + 40},550,895 -o true.h5
    seisq survey --x ${first}:20:${last} --z 100 -o sources.csv
    seisq survey --x ${first - 40}:20:${last + 40} --z 50 -o receivers.csv
    seisq model --earth true.h5 --sources sources.csv --receivers receivers.csv --ricker 25 --dt 0.004 --nt 300 |
      seisq window --key offset --values -40:20:40 | seisq sort --key offset,sx |
      seisq qinterfaces --reference-frequency ${reference} --smoothing fixed --free-intercept --psi-error 0.0001`;

it("a box's image has its top and base within 10 m, with opposite polarities, and only faint false events", async () => {
  run(`${boxInterfaces({ reference: 25, left: 300, shots: [140, 820] })} --reflections virtual.sgy
    seisq earth true.h5 --fields vp --smooth 40 --resample 10 -o velocity.h5
    seisq sort virtual.sgy --key fldr,offset | seisq migrate --earth velocity.h5 --ricker 25 -o image.h5`);
  const box = { left: 300, right: 860, top: 550, base: 900, wavelength: 98 };
  const { tops, bases, falseEvent } = eventsOf(await read(path("image.h5")), box);
  expect(tops.length).toBeGreaterThan(30);
  expect(tops.filter(({ z, value }) => !(Math.abs(z - box.top) <= 10 && value > 0))).toEqual([]);
  expect(bases.filter(({ z, value }) => !(Math.abs(z - box.base) <= 10 && value < 0))).toEqual([]);
  // The whole recipe, with its 21 offsets, leaves less.
  expect(falseEvent.value).toBeLessThan(0.15);
});

it("with velocities at 1000 Hz, a modelled layer has its top and base within 8 ms, with opposite polarities", () => {
  const rows = rowsOf(run(boxInterfaces({ reference: 1000, left: 0, shots: [200, 240] })));
  expect(rows.map(({ status, count }) => [status, count])).toEqual(Array(2 * 15).fill(["ok", "sure"]));
  // Vertical rays give the times.
  rows.forEach(({ time, reflectivity }, k) => {
    expect(Math.abs(time - [0.525, 0.82][k % 2])).toBeLessThan(0.008);
    expect(Math.sign(reflectivity)).toBe([1, -1][k % 2]);
  });
});
