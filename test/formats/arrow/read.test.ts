import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { ROOT, workspace } from "../../support/command.js";
import { read, someTraces, through } from "../reading.js";

const { path } = workspace();

/** Both were written by pyarrow, so these tests need no Python. The fuzzer starts from them too. */
const fixture = (name) => read(readFileSync(join(ROOT, "fixtures", name)));

it("LZ4 batches unpack to their samples", async () => {
  const got = await fixture("pyarrow-lz4.arrow");
  expect([got.values, got.starts]).toEqual([Array.from({ length: 300 }, (_, i) => i % 5), [0, 0.1, 0.2]]);
});

it("another program's columns keep their values, and a null header is 0", async () => {
  const { headers, column, values } = await fixture("pyarrow-traces.arrows");
  expect([values, column("offset")]).toEqual([
    [1, 2, 3, 4, 5, 0],
    [1, 0, 3],
  ]);
  expect(headers).toMatchObject({
    label: ["a", null, "c"],
    category: ["n", "f", "n"],
    good: [true, null, false],
    when: [1n, 2n, 3n],
  });
});

it("a header that comes and goes between batches keeps each batch's values", async () => {
  const cdps = [[0, 0, 0], [0, 0, 2 ** 24], undefined, [1, 0, 0], [-1, -1, -1], undefined, [0, 7], undefined];
  const labels = ["a", "a", "b", "longer", null, "b", "b", "c"];
  const parts = cdps.map((cdp, k) => {
    const count = cdp?.length ?? 3;
    const headers = { label: Array(count).fill(labels[k]), ...(cdp && { cdp: Int32Array.from(cdp) }) };
    return { count, samples: new Float32Array(8 * count).fill(k), headers };
  });
  const got = await through(path("changing.arrows"), { ...someTraces(), batches: parts });
  expect(got.column("cdp")).toEqual(cdps.flatMap((cdp) => cdp ?? [0, 0, 0]));
  expect(got.headers.label).toEqual(parts.flatMap(({ headers }) => headers.label));
  expect(got.values).toEqual(parts.flatMap(({ samples }) => [...samples]));
});

it("a user's own column stays, even where it is all zeros", async () => {
  const got = await through(path("zeros.arrows"), someTraces({}, { flag: new Int32Array(3) }));
  expect(got.headers.flag).toEqual(new Int32Array(3));
});
