import { readdirSync } from "node:fs";
import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/table.js";
import { positionsOf } from "../../src/data/traces/geometry.js";
import { workspace } from "../support/command.js";
import { noise, relativeError } from "../support/numbers.js";
import { made, run, times } from "./running.js";

const { folder } = workspace();
const blank = (count, headers) =>
  made(
    times(count, () => [0, 0]),
    headers,
  );

it("assignments see earlier ones, count traces across batches and round to whole words", async () => {
  const { header } = await run("sethead", blank(7), {
    set: ["FieldRecord=ceil(trace / 3)", "offset = -fldr / 2", "cdp=ns + dt"],
  });
  expect([header("fldr"), header("offset"), header("cdp")[6]]).toEqual([
    [1, 1, 1, 2, 2, 2, 3],
    [-1, -1, -1, -1, -1, -1, -2],
    4002,
  ]);
});

it("delrt moves start times and dt relabels the axis", async () => {
  const { starts, time } = await run("sethead", blank(3), { set: ["delrt=delrt + 10 * trace", "dt=500"] });
  expect([starts, time.first, time.step]).toEqual([[0.01, 0.02, 0.03], 0.01, 0.0005]);
});

it.each([
  ["sx=3e9", "32-bit"],
  ["sx=1/(trace-2)", "Infinity on trace 2"],
  ["sx=process", 'no header "process"'],
  ["ns=5", "follows from the samples"],
  ["dt=trace", "one positive number"],
  ["sx", "KEY=EXPRESSION"],
])("--set %s is refused", (set, cause) => expect(run("sethead", blank(3), { set })).rejects.toThrow(cause));

it.each(["256M", "60K", "1K"])(
  "with %s of memory the sort is stable, complete and leaves no file",
  async (memory) => {
    const count = 700;
    const [cdp, offset] = [1, 2].map((seed) => [...noise(count, seed)].map((value) => Math.round(5 * value)));
    const input = made(
      times(count, (row) => [row, -row]),
      { cdp, offset, tracl: (row) => row },
    );
    const { rows, header } = await run("sort", input, {
      key: "-cdp, max(offset, -offset)",
      memory,
      scratch: folder,
    });
    const order = times(count, (row) => row).sort(
      (a, b) => cdp[b] - cdp[a] || Math.abs(offset[a]) - Math.abs(offset[b]),
    );
    expect(header("tracl")).toEqual(order);
    expect(rows).toEqual(order.map((row) => [row, -row]));
    expect(readdirSync(folder)).toEqual([]);
  },
);

it("another program's text column follows its traces through a sort on disk", async () => {
  const batch = (cdp, label) => ({
    count: 1,
    samples: Float32Array.of(cdp),
    headers: { cdp: Int32Array.of(cdp), label: [label] },
  });
  const batches = (async function* () {
    yield* [batch(2, "b"), batch(3, null), batch(1, "a")];
  })();
  expect(
    (await run("sort", { ...made([[0]]), batches }, { key: "cdp", memory: "1K" })).header("label"),
  ).toEqual(["a", "b", null]);
});

it("a rolling spread on a slanting line is placed, projected and binned", async () => {
  const place = (distances) => ({
    x: distances.map((d) => 500000 + 0.6 * d),
    y: distances.map((d) => 6000000 + 0.8 * d),
  });
  const sources = tableFrom({
    shot: [12, 11],
    ...place([5, -5]),
    elevation: [101, 100],
    depth: [2, 2],
    first_receiver: [2, 1],
  });
  const receivers = tableFrom({ ...place([0, 10, 20, 30]), elevation: [90, 91, 92, 93.25] });
  const result = await run("geometry", blank(6, { fldr: [11, 11, 11, 12, 12, 12] }), {
    sources,
    receivers,
    project: true,
    bin: 5,
    binOrigin: -2.5,
  });
  const at = positionsOf(result);
  expect(
    relativeError([...at.sourceX, ...at.receiverX], [-5, -5, -5, 5, 5, 5, 0, 10, 20, 10, 20, 30]),
  ).toBeLessThan(1e-6);
  expect([[...at.receiverY], at.sourceZ[0], at.receiverZ[5]]).toEqual([Array(6).fill(0), -98, -93.25]);
  expect([result.header("offset"), result.header("cdp"), result.warnings]).toEqual([
    [5, 15, 25, 5, 15, 25],
    [1, 2, 3, 3, 4, 5],
    [],
  ]);
});

it("a streamer follows its source at the stated offsets", async () => {
  const result = await run("geometry", blank(2, { offset: [-100, -125] }), {
    sources: tableFrom({ x: [1000], z: [6] }),
  });
  expect([...positionsOf(result).receiverX]).toEqual([900, 875]);
});

it("a shot or channel that the table lacks is named", async () => {
  const receivers = tableFrom({ x: [0, 10] });
  await expect(run("geometry", blank(3), { receivers })).rejects.toThrow("the traces have receiver 3");
  await expect(
    run("geometry", blank(1, { fldr: [4] }), { sources: tableFrom({ shot: [3], x: [0] }) }),
  ).rejects.toThrow("the traces have shot 4");
  await expect(
    run("geometry", blank(1), { sources: tableFrom({ shot: [3, 3], x: [0, 1] }) }),
  ).rejects.toThrow("another position");
});
