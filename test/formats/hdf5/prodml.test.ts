import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { setAttribute, withHdf5 } from "../../../formats/hdf5/library.js";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { readPath } from "../reading.js";

const folder = mkdtempSync(join(tmpdir(), "seisq-prodml-"));
afterAll(() => rmSync(folder, { recursive: true }));
let made = 0;

/** Two loci of three samples. */
async function fibre({
  timeFirst = true,
  named = true,
  stamps = [0, 5000, 10000],
  units = {},
} = {}): Promise<string> {
  const path = join(folder, `${made++}.h5`);
  await withHdf5(path, "w", path, (file) => {
    const acquisition = file.create_group("Acquisition");
    const facts = {
      SpatialSamplingInterval: 2.5,
      GaugeLength: 10,
      PulseRate: 4000,
      StartLocusIndex: 0,
      ...units,
    };
    for (const [key, value] of Object.entries(facts)) setAttribute(acquisition, key, value);
    const raw = acquisition.create_group("Raw[0]");
    for (const [key, value] of Object.entries({ OutputDataRate: 200, StartLocusIndex: -4 }))
      setAttribute(raw, key, value);
    const data = Int16Array.from(timeFirst ? [1, 4, 2, 5, 3, 6] : [1, 2, 3, 4, 5, 6]);
    const array = raw.create_dataset({ name: "RawData", data, shape: timeFirst ? [3, 2] : [2, 3] });
    if (named) array.create_attribute("Dimensions", timeFirst ? ["time", "locus"] : ["locus", "time"]);
    raw.create_dataset({
      name: "RawDataTime",
      data: BigInt64Array.from(stamps, (stamp) => BigInt(1559291930626928 + stamp)),
    });
  });
  return path;
}

it.each([true, false].flatMap((timeFirst) => [true, false].map((named) => ({ timeFirst, named }))))(
  "each locus is a trace at its place on the fibre, with time first $timeFirst and dimensions named $named",
  async (layout) => {
    const found = await readPath(await fibre(layout));
    expect([found.values, found.time]).toEqual([[1, 2, 3, 4, 5, 6], { count: 3, step: 0.005, first: 0 }]);
    expect(Array.from(positionsOf(found).receiverX)).toEqual([-10, -7.5]);
    expect(found.metadata.storage).toMatchObject({
      gaugeLength: 10,
      timeZero: "2019-05-31T08:38:50.626928Z",
    });
    expect(found.warnings).toBe("");
  },
);

it("the array reads the same when it is named", async () => {
  expect((await readPath(`${await fibre()}:/Acquisition/Raw[0]/RawData`)).values).toEqual([1, 2, 3, 4, 5, 6]);
});

it("units are honoured in both versions' spelling, and an unknown one is not metres", async () => {
  const feet = await readPath(
    await fibre({ units: { SpatialSamplingIntervalUnit: "ft", "GaugeLength.uom": "cm" } }),
  );
  expect(feet.metadata.storage).toMatchObject({ channelSpacing: 0.762, gaugeLength: 0.1 });
  const unknown = await readPath(await fibre({ units: { "SpatialSamplingInterval.uom": "cubit" } }));
  expect([unknown.column("gx"), unknown.warnings]).toEqual([[0, 0], expect.stringContaining('"cubit"')]);
});

it.each([
  [[0, 5000, 30000], /a gap or an overlap: it steps by 0.025 s before sample 3/],
  [[0, 10000, 20000], /steps by 0.01 s, but OutputDataRate means 0.005/],
  [[0, 5000], /has 2 times for 3 samples/],
])("the times %j, which contradict the rate or the array, are refused", async (stamps, message) => {
  await expect(readPath(await fibre({ stamps }))).rejects.toThrow(message);
});
