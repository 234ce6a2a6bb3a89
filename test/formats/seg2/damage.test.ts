import { expect, it } from "vitest";
import { expectedSamples, madeSeg2, seg2Trace } from "../made-files.js";
import { read } from "../reading.js";

const traces = [0, 1, 2, 3, 4].map((i) =>
  seg2Trace(i, { strings: [`CHANNEL_NUMBER ${i + 1}`, "RECEIVER_LOCATION 10"] }),
);

it("the traces after lost bytes are found, though their pointers are wrong", async () => {
  const whole = madeSeg2(traces);
  const third = whole.readUInt32LE(32 + 4 * 2);
  const bytes = Buffer.concat([whole.subarray(0, third - 30), whole.subarray(third - 9)]);
  await expect(read(bytes)).rejects.toThrow(/trace 3 is not where .*--keep-whole-traces/);
  const got = await read(bytes, { keepWholeTraces: true });
  expect([got.column("tracf"), got.values, got.warnings]).toEqual([
    [1, 3, 4, 5],
    expectedSamples(5, 20).toSpliced(20, 20),
    expect.stringMatching(/trace 2 is damaged/),
  ]);
});

it("locations in an unknown unit need --length-unit, which is not applied on top of the file's", async () => {
  await expect(read(madeSeg2(traces, ["UNITS CHAINS"]))).rejects.toThrow(/"CHAINS".*--length-unit/);
  expect((await read(madeSeg2(traces, ["UNITS FEET"]), { lengthUnit: 0.3048 })).column("gx")[0]).toBe(10);
});
