import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { openSampleStore } from "../../../tools/runtime/sample-store.js";
import { workspace } from "../../support/command.js";
import { noise } from "../../support/numbers.js";

const { folder } = workspace();

it("samples beyond the memory limit come back from a scratch file, which is gone when the run ends", () => {
  const endings = [];
  const store = openSampleStore(500, folder, { onEnd: (release) => endings.push(release) });
  const kept = [1, 2, 3].map((seed) => store(noise(100, seed)));
  expect(readdirSync(folder)).toHaveLength(1);
  for (const i of [2, 0, 1, 2]) expect(kept[i]()).toEqual(noise(100, i + 1));
  for (const release of endings) release(true);
  expect(readdirSync(folder)).toEqual([]);
});
