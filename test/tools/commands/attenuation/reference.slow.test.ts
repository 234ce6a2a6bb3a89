import { expect, it } from "vitest";
import { collect, read } from "../../../../index.js";
import { workspace } from "../../../support/command.js";
import { relativeError } from "../../../support/numbers.js";
import { hasShared, shared } from "../../../support/outside.js";

const { run, path } = workspace();

it.skipIf(!hasShared)("similarity is Madagascar's on its scale, and has that magnitude on ours", async () => {
  const peer = (name) => shared(`reference/peers/${name}.rsf`);
  run(`seisq similarity ${peer("base")} --with ${peer("monitor")} rect1=15 rect2=3 -o theirs.h5
      seisq similarity ${peer("base")} --with ${peer("monitor")} --radius 0.06 --trace-radius 3 -o ours.h5`);
  const [wanted, theirs, ours] = await Promise.all(
    [peer("similarity"), path("theirs.h5"), path("ours.h5")].map(
      async (name) => (await collect(await read(name))).samples,
    ),
  );
  expect(relativeError(theirs, wanted)).toBeLessThan(0.003);
  expect(
    relativeError(
      ours.map(Math.abs),
      wanted.map((value) => 2 * value ** 0.25 - 1),
    ),
  ).toBeLessThan(0.01);
});
