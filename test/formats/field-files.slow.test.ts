import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readSource } from "../../formats/read.js";
import { sourceOf } from "../../formats/source.js";
import { summariseTraces } from "../../src/data/summary.js";
import { hasShared, shared } from "../support/outside.js";
import { readPath } from "./reading.js";

describe.skipIf(!hasShared)("public field files", () => {
  it.each([false, true])("all read right with no option and no name (piped: %s)", async (piped) => {
    for (const [name, expected] of ["data/expected.json", "data/formats/expected.json"].flatMap((path) =>
      Object.entries(JSON.parse(readFileSync(shared(path), "utf8"))),
    )) {
      const source = sourceOf(readFileSync(shared(`data/${name}`)), "nameless", piped);
      const summary = await summariseTraces(await readSource(source, { warn: () => undefined })).finally(() =>
        source.close(),
      );
      const near = (value) => (value ? expect.closeTo(value, 9 - Math.log10(Math.abs(value))) : (value ?? 0));
      expect(summary, name).toMatchObject({
        ...expected,
        sum: near(expected.sum),
        sumSquares: near(expected.sumSquares),
      });
    }
  });

  it.each([
    ["refraction_shot1.dat", "refraction_line.sgy"],
    ["soda_lakes_shot1001.sg2", "soda_lakes_nogeom.sgy"],
  ])("SEG-2 shot %s is the first shot of %s", async (original, derived) => {
    const [shot, line] = [
      await readPath(shared(`data/field/original/${original}`)),
      await readPath(shared(`data/field/${derived}`)),
    ];
    expect(shot.time).toEqual(line.time);
    expect(shot.samples.every((value, i) => value === line.samples[i])).toBe(true);
    for (const key of ["fldr", "tracf", "offset", "nvs"])
      expect(shot.column(key)).toEqual(line.column(key).slice(0, shot.count));
  });
});
