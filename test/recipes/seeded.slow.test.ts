import { expect, it } from "vitest";
import { ROOT, workspace } from "../support/command.js";
import { rowsOf } from "../support/tables.js";

const { run, attempt } = workspace();
const CASE = `'${ROOT}node_modules/.bin/tsx' '${ROOT}recipes/seeded/case.ts'`;

it("a seeded case's true earth explains its shots, and its start does not", () => {
  run(`${CASE} marine 1 .`);
  const [truth, start] = ["true", "start"].map((earth) => {
    const history = run(`mapfile -t facts < facts.txt
      seisq invert shots.sgy --earth ${earth}.h5 "\${facts[@]}" --ricker 6.5 --misfit matching --balance --band 2,14 \\
        --iterations 0 --threads 1 --quiet | seisq profile --history`);
    return rowsOf(history)[0].misfit;
  });
  expect(truth).toBeLessThan(0.005);
  expect(start).toBeGreaterThan(5 * truth);
  const inWater = rowsOf(run("seisq compare start.h5 --with true.h5 --where 'z < 190'"));
  expect(inWater.map((row) => row.largest_error)).toEqual([0, 0, 0]);
});

it("an unknown kind is refused with the kinds that there are", () => {
  const { status, stderr } = attempt(`${CASE} seabed 1 .`);
  expect([status, stderr]).toEqual([2, expect.stringContaining("crosswell|marine|land|vsp")]);
});
