import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { hasShared, shared } from "../../../support/outside.js";

const { run, attempt, path } = workspace();

it.skipIf(!hasShared)(
  "the first breaks of a hammer line are fitted to 1.5 ms, on the ground that its headers give",
  () => {
    const [picks, traces] = ["refraction_line_picks.csv", "refraction_line.sgy"].map((name) =>
      shared(`data/field/${name}`),
    );
    run(
      `seisq tomography "${picks}" --like "${traces}" --dx 2.5 --surface surface.csv --residuals fit.csv -o vp.h5`,
    );
    const residuals = readFileSync(path("fit.csv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => Number(line.split(",").at(-1)));
    expect(residuals).toHaveLength(207);
    expect(Math.hypot(...residuals) / Math.sqrt(207)).toBeLessThan(0.0015);
    expect(readFileSync(path("surface.csv"), "utf8")).toContain("\n0,-606.46\n");
  },
);

it("traces without offsets cannot be turned into a line source's", () => {
  run("seisq wavelet --ricker 30 --dt 0.001 -o one.sgy");
  expect(attempt("seisq cat one.sgy one.sgy | seisq linesource -o line.sgy").stderr).toMatch(
    /no offsets or coordinates/,
  );
});
