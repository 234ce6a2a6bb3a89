import { expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { hasShared, shared } from "../../../support/outside.js";
import { rowsOf } from "../../../support/tables.js";

const { run } = workspace();
const estimate = (file, flags) =>
  rowsOf(run(`seisq qestimate ${shared(`data/borehole/${file}.sgy`)} ${flags}`));
const errorsApart = (a, b) =>
  Math.abs(a.inverse_q - b.inverse_q) / Math.max(a.inverse_q_error, b.inverse_q_error);

it.skipIf(!hasShared)("SAFOD's two shots agree, and resolve Q only above 750 m", () => {
  const shots = [1, 2].map((shot) => estimate(`safod_vsp_shot${shot}`, "--layers 100,750"));
  for (const k of [0, 1]) expect(errorsApart(shots[0][k], shots[1][k])).toBeLessThan(2.5);
  for (const rows of shots) {
    expect(rows.map(({ status }) => status)).toEqual(["ok", "unresolved"]);
    // The range of estimates made with NumPy.
    expect(rows[0].q).toBeGreaterThan(25);
    expect(rows[0].q).toBeLessThan(55);
  }
});

it.skipIf(!hasShared)("the band moves the Q of SAFOD's fibre by less than 2.5 errors", () => {
  const rows = ["", "--band 5,30", "--band 30,90"].map(
    (band) => estimate("safod_das_m2p46", `--layers 140,760 ${band}`)[0],
  );
  expect(rows[0].status).toBe("ok");
  expect(Math.abs(rows[0].q - 21)).toBeLessThan(5);
  for (const a of rows) for (const b of rows) expect(errorsApart(a, b)).toBeLessThan(2.5);
});

it.skipIf(!hasShared)("the weak side lobes of a processed VSP's spectrum do not hide its Q", () => {
  const [row] = estimate("vsp_downgoing_22shots", "--layers 0");
  expect(row.status).toBe("ok");
  // NumPy gives 44 to 58 in the strong band.
  expect(Math.abs(row.inverse_q - 1 / 50)).toBeLessThan(1.5 * row.inverse_q_error);
});
