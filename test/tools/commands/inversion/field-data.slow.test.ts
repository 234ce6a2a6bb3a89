import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { hasShared, shared } from "../../../support/outside.js";
import { columnsOf } from "../../../support/tables.js";

const { run, path } = workspace();

it.skipIf(!hasShared)(
  "the first breaks of a hammer line are fitted to 1.5 ms, on the ground that its headers give",
  () => {
    const [picks, traces] = ["refraction_line_picks.csv", "refraction_line.sgy"].map((name) =>
      shared(`data/field/${name}`),
    );
    run(
      `seisq tomography "${picks}" --like "${traces}" --dx 2.5 --surface surface.csv --residuals fit.csv -o vp.h5`,
    );
    const residuals = columnsOf(readFileSync(path("fit.csv"))).residual;
    expect(residuals).toHaveLength(207);
    expect(Math.hypot(...residuals) / Math.sqrt(207)).toBeLessThan(0.0015);
    expect(readFileSync(path("surface.csv"), "utf8")).toContain("\n0,-606.46\n");
  },
);

it.skipIf(!hasShared)("an earth from the line's own automatic picks predicts the published ones", () => {
  const [picks, traces] = ["refraction_line_picks.csv", "refraction_line.sgy"].map((name) =>
    shared(`data/field/${name}`),
  );
  run(`seisq pick "${traces}" | seisq tomography --dx 2.5 -o own.h5`);
  run(
    `seisq tomography "${picks}" --like "${traces}" --earth own.h5 --iterations 0 --residuals own.csv -o same.h5`,
  );
  const { residual, outlier } = columnsOf(readFileSync(path("own.csv")));
  expect(Math.hypot(...residual) / Math.sqrt(207)).toBeLessThan(0.004);
  expect(outlier).toHaveLength(207);
});
