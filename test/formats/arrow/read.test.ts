import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT } from "../../support/command.js";
import { read } from "../reading.js";

/** Both were written by pyarrow, so these tests need no Python. The fuzzer starts from them too. */
const fixture = (name) => read(readFileSync(join(ROOT, "fixtures", name)));

it("LZ4 batches unpack to their samples", async () => {
  const got = await fixture("pyarrow-lz4.arrow");
  expect([got.values, got.starts]).toEqual([Array.from({ length: 300 }, (_, i) => i % 5), [0, 0.1, 0.2]]);
});

it("another program's columns keep their values, and a null header is 0", async () => {
  const { headers, column, values } = await fixture("pyarrow-traces.arrows");
  expect([values, column("offset")]).toEqual([[1, 2, 3, 4, 5, 0], [1, 0, 3]]);
  expect(headers).toMatchObject({ label: ["a", null, "c"], category: ["n", "f", "n"], good: [true, null, false], when: [1n, 2n, 3n] });
});
