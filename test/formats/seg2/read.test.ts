import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { workspace } from "../../support/command.js";
import { expectedSamples, madeSeg2, seg2Trace } from "../made-files.js";
import { read } from "../reading.js";

const { path, run } = workspace();

it.each(
  [1, 2, 4, 5].flatMap((format) => [
    [format, true],
    [format, false],
  ]),
)("SEG-2 of format %i is read (little: %s)", async (format, little) => {
  const got = await read(
    madeSeg2(
      [0, 1, 2].map((trace) => seg2Trace(trace, { format, little })),
      [],
      little,
    ),
  );
  expect([got.time, got.values]).toEqual([{ count: 20, step: 0.0005, first: 0 }, expectedSamples(3, 20)]);
});

it("packed samples are one's-complement mantissas, each times its own power of two", async () => {
  const data = Buffer.from(Int16Array.of(0x3210, 5, ~5, 100, ~0).buffer);
  expect((await read(madeSeg2([{ strings: [], format: 3, samples: 4, data }]))).values).toEqual([
    5, -10, 400, 0,
  ]);
});

it("strings become headers, with lengths in metres and samples as stored", async () => {
  const strings = [
    "DELAY -0.01",
    "SOURCE_LOCATION 10 0 100",
    "RECEIVER_LOCATION 110 0 90",
    "DESCALING_FACTOR 4.2704E-005",
    "STACK 5",
    "CHANNEL_NUMBER 9",
  ];
  const got = await read(
    madeSeg2(
      [seg2Trace(0, { strings })],
      ["UNITS FEET", "ACQUISITION_DATE 22/Mar/2022", "ACQUISITION_TIME 13:58:30"],
    ),
  );
  const { offset, receiverZ } = positionsOf(got, got.metadata);
  expect([got.time.first, offset[0], receiverZ[0], got.values]).toEqual([
    -0.01,
    expect.closeTo(30.48, 9),
    -27.432,
    expectedSamples(1, 20),
  ]);
  expect(["tracf", "nvs", "tdcm", "tdcp", "year", "day", "minute"].map((key) => got.column(key)[0])).toEqual([
    9, 5, 42704, -9, 2022, 81, 58,
  ]);
});

it.each(["01/02/2021", "1-FEB-21", "2021-02-01", "Feb 1 2021"])("the date %s is day 32", async (date) => {
  const got = await read(madeSeg2([seg2Trace(0)], [`ACQUISITION_DATE ${date}`]));
  expect([got.column("year"), got.column("day")]).toEqual([[2021], [32]]);
});

it("a cut SEG-2 file says how many traces are whole", async () => {
  const cut = madeSeg2([0, 1, 2].map((trace) => seg2Trace(trace))).subarray(0, -10);
  await expect(read(cut)).rejects.toThrow(/2 traces are whole/);
  expect((await read(cut, { keepWholeTraces: true })).count).toBe(2);
});

it("many files are one line, in which every shot has a number of its own", () => {
  const shot = (strings) => madeSeg2([0, 1].map((trace) => seg2Trace(trace, { strings })));
  writeFileSync(path("a.dat"), shot(["SHOT_SEQUENCE_NUMBER 7"]));
  writeFileSync(path("b.dat"), shot(["SHOT_SEQUENCE_NUMBER 7", "DELAY 0.002"]));
  expect(
    run("seisq convert a.dat b.dat -o line.sgy; seisq headers line.sgy --keys tracl,fldr,tracf,delrt"),
  ).toBe("tracl,fldr,tracf,delrt\n1,7,1,0\n2,7,2,0\n3,8,1,2\n4,8,2,2\n");
});

it("the descaling factor survives SU, which calls it unscale", () => {
  writeFileSync(path("c.dat"), madeSeg2([seg2Trace(0, { strings: ["DESCALING_FACTOR 4.2704E-005"] })]));
  expect(run("seisq convert c.dat -o c.su; seisq headers c.su --keys unscale")).toBe(
    "unscale\n0.000042704\n",
  );
  expect(run("seisq convert c.su --format segy | seisq headers --keys tdcm,tdcp")).toBe(
    "tdcm,tdcp\n42704,-9\n",
  );
});
