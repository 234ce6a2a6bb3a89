import { expect, it } from "vitest";
import { workspace } from "../../../support/command.js";

const { run, attempt } = workspace();

it("traces without offsets cannot be turned into a line source's", () => {
  run("seisq wavelet --ricker 30 --dt 0.001 -o one.sgy");
  expect(attempt("seisq cat one.sgy one.sgy | seisq linesource -o line.sgy").stderr).toMatch(
    /no offsets or coordinates/,
  );
});
