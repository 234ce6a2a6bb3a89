import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { readSource } from "../../../formats/read.js";
import { sourceOf } from "../../../formats/source.js";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { workspace } from "../../support/command.js";
import { expectedSamples, madeRsf, madeSegy } from "../made-files.js";
import { read, readPath, someTraces, through } from "../reading.js";

const { path, run } = workspace();
const VALUES = expectedSamples(6, 10);
const bytesOf = (Type, values = VALUES) => Buffer.from(Type.from(values).buffer);

it("the last value of a key wins, and units become SI", async () => {
  expect((await read(madeRsf('d1=9 d1=0.01 o1=1.5 unit1="km" label1="Depth below sea"'))).time).toEqual({
    count: 10,
    step: 10,
    first: 1500,
    unit: "m",
  });
});

it.each([
  ["native_int", bytesOf(Int32Array)],
  ["native_short", bytesOf(Int16Array)],
  ["native_long", bytesOf(BigInt64Array, VALUES.map(BigInt))],
  ["native_double", bytesOf(Float64Array)],
  ["native_char", bytesOf(Int8Array)],
  ["native_uchar", bytesOf(Uint8Array)],
  ["xdr_float", bytesOf(Float32Array).swap32()],
  ["ascii_float", Buffer.from(VALUES.join(" \n"))],
])("%s is read", async (format, data) => {
  expect((await read(madeRsf(`data_format=${format}`, data))).values).toEqual(VALUES);
});

it("complex samples need the user to choose a part", async () => {
  const bytes = madeRsf("data_format=native_complex n1=1 n2=1", bytesOf(Float32Array, [3, -4]));
  await expect(read(bytes)).rejects.toThrow(/--complex-part/);
  for (const [complexPart, value] of Object.entries({ real: 3, imaginary: -4, modulus: 5 }))
    expect((await read(bytes, { complexPart })).values).toEqual([value]);
});

it("the data must be as long as the axes say", async () => {
  await expect(read(madeRsf("n2=7"))).rejects.toThrow(/6 of the 7 traces/);
  await expect(read(madeRsf("n2=5"))).rejects.toThrow(/more than the 5 × 10/);
  await expect(read(madeRsf("n1=2000000000"))).rejects.toThrow(/claims 2,000,000,000 samples/);
});

const CUBE = 'n2=3 d2=0.05 o2=0.1 label2=Offset unit2=km n3=2 d3=25 o3=1000 label3="Shot" unit3="m"';

it("further axes give the geometry and the shots", async () => {
  const got = await read(madeRsf(CUBE));
  expect([got.column("offset"), got.column("fldr")]).toEqual([
    [100, 150, 200, 100, 150, 200],
    [1, 1, 1, 2, 2, 2],
  ]);
  expect(Array.from(positionsOf(got).receiverX)).toEqual([1100, 1150, 1200, 1125, 1175, 1225]);
});

it("a cube is written with the axes that it came with, even after a pipe", async () => {
  const open = (bytes) => readSource(sourceOf(bytes, "made"), { warn: () => undefined });
  const piped = await through(path("cube.arrows"), await open(madeRsf(CUBE)));
  const header = (await through(path("cube.rsf"), await open(piped.bytes), { strict: true })).bytes
    .toString()
    .split(/\s+/);
  expect(header).toEqual(
    expect.arrayContaining([
      "n2=3",
      "d2=0.05",
      "o2=0.1",
      'unit2="km"',
      "n3=2",
      "o3=1000",
      'label3="Shot"',
      "esize=4",
    ]),
  );
});

it("a pair that was moved finds its samples and headers beside it", async () => {
  await through(
    path("pair.rsf"),
    someTraces({}, { cdp: Int32Array.of(4, 5, 9), pick: Int32Array.of(1, 2, 3) }),
    {
      command: "seisq window n3=5",
    },
  );
  mkdirSync(path("moved"));
  for (const name of ["pair.rsf", "pair.rsf@", "pair_headers.rsf"])
    renameSync(path(name), path(`moved/${name}`));
  const got = await readPath(path("moved/pair.rsf"));
  expect([got.count, got.column("cdp"), got.column("pick")]).toEqual([3, [4, 5, 9], [1, 2, 3]]);
  renameSync(path("moved/pair.rsf@"), path("gone"));
  await expect(readPath(path("moved/pair.rsf"))).rejects.toThrow(/pair.rsf@, which is missing/);
});

it("an RSF stream carries the trace headers, and ends with exactly its samples", async () => {
  writeFileSync(path("in.sgy"), madeSegy({ header: (trace) => ({ 189: ["i32", 3 * trace] }) }));
  run("seisq convert in.sgy --format rsf > stream");
  const stream = readFileSync(path("stream"));
  expect(
    stream.subarray(stream.indexOf("\f\f\x04") + 3).equals(bytesOf(Float32Array, expectedSamples(5, 50))),
  ).toBe(true);
  expect((await read(stream)).column("iline")).toEqual([0, 3, 6, 9, 12]);
});
