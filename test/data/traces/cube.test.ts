import { expect, it } from "vitest";
import { cubeOf, peekCube } from "../../../src/data/traces/cube.js";
import { collect, tracesFrom } from "../../../src/data/traces/traces.js";

const numbered = (bins: number[][]) => ({
  count: bins.length,
  samples: new Float32Array(bins.length),
  headers: {
    iline: Int32Array.from(bins, ([inline]) => inline),
    xline: Int32Array.from(bins, ([, crossline]) => crossline),
  },
});
const grid = (inlines: number[], crosslines: number[]) =>
  inlines.flatMap((inline) => crosslines.map((crossline) => [inline, crossline]));

it("a cube has its sorting and both axes, with gaps, a ragged edge and falling numbers", () => {
  expect(cubeOf(numbered([[18, 7], ...grid([16, 14, 10], [4, 7, 13])]))).toEqual({
    slow: "iline",
    fast: "xline",
    iline: { count: 5, step: 2, first: 10 },
    xline: { count: 4, step: 3, first: 4 },
  });
  expect(cubeOf(numbered(grid([1, 2], [5, 6, 7]).map((bin) => bin.toReversed())))?.slow).toBe("xline");
});

it("one line is no cube, whether straight or crooked", () => {
  const steps = [1, 1, 1, 2, 2, 2, 3].map((inline, i) => [inline, i - inline]);
  for (const bins of [grid([1], [1, 2, 3]), grid([1, 2, 3], [9]), steps])
    expect(cubeOf(numbered(bins))).toBeUndefined();
});

it("a stream with long lines is known for a cube, and loses no trace", async () => {
  const crosslines = Array.from({ length: 700 }, (_, i) => i + 1);
  const batches = grid([1, 2, 3], crosslines).map((bin) => numbered([bin]));
  const { start, stream } = await peekCube(tracesFrom({ count: 1, step: 1, first: 0 }, batches));
  expect(start?.slow).toBe("iline");
  expect((await collect(stream)).count).toBe(2100);
});
