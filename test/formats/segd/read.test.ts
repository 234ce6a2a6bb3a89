import { expect, it } from "vitest";
import { readSource } from "../../../formats/read.js";
import { sourceOf } from "../../../formats/source.js";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { block, floatSet, madeSegd, packed, SEGD_LABEL } from "../made-recordings.js";
import { read } from "../reading.js";

const [A, B] = [
  [1, 2, 3, 4],
  [5, 6, 7, 8],
];
const hex = (text: string): Buffer => Buffer.from(text.replaceAll(" ", ""), "hex");

// The stored bits were worked out from each code's definition.
it.each([
  [8015, hex("01f3 4000 bfff 0001 0000"), [0.5, -1, 1, 0]],
  [8022, hex("08 87 28 7f"), [0.5, -0.5, 8, 15360]],
  [8024, hex("0800 87ff 2800 0001"), [0.5, -0.5, 8, 2 ** -12]],
  [8036, hex("000001 ffffff 7fffff 800000"), [1, -1, 8388607, -8388608]],
  [8038, hex("00000001 ffffffff 00010000 80000000"), [1, -1, 65536, -(2 ** 31)]],
  [8042, hex("10 90 30 61"), [0.5, -0.5, 8, 128]],
  [8044, hex("1000 9000 3000 6001"), [0.5, -0.5, 8, 0.5]],
  [8048, hex("41100000 c276a000 40800000 00000000"), [1, -118.625, 0.5, 0]],
  [8058, packed(A, "f4"), A],
  [8080, packed(A, "f8"), A],
])("format %d is decoded", async (format, data, values) => {
  const found = await read(madeSegd([{ traces: [data, data], samples: 4 }], { format }));
  expect(found.values).toEqual([...values, ...values]);
  expect(found.warnings).toBe("");
});

it.each(
  [0, 1, 2.1, 3].flatMap((revision) => [
    [revision, 4],
    [revision, 5],
  ]),
)(
  "revision %d with %d samples gives its records, channels, times and descaling",
  async (revision, samples) => {
    const [a, b] = [A, B].map((values) => [...values, 9].slice(0, samples));
    const sets = [
      floatSet([b], { type: 2, start: 8 }),
      floatSet([a, b], { start: 8, mp: -2.5, edits: [0, 2] }),
    ];
    const trailers = revision > 0 ? 2 : 0;
    const found = await read(
      Buffer.concat([12, 13].map((file) => madeSegd(sets, { revision, file, trailers }))),
    );
    expect(found.time).toEqual({ count: samples, step: 0.002, first: 0.008 });
    expect(found.values).toEqual([b, a, b, b, a, b].flat());
    expect(found.column("fldr")).toEqual([12, 12, 12, 13, 13, 13]);
    expect(found.column("tracf")).toEqual([1, 1, 2, 1, 1, 2]);
    expect(found.column("trid")).toEqual([4, 1, 2, 4, 1, 2]);
    expect(["year", "day", "hour", "minute", "sec", "ep"].map((key) => found.column(key)[0])).toEqual([
      2003,
      126,
      11,
      38,
      35,
      revision && 77,
    ]);
    expect(found.column("tdcm")[1] * 10 ** found.column("tdcp")[1]).toBeCloseTo(2 ** -2.5, 7);
    expect(found.warnings).toBe("");
  },
);

it("a storage label, a long file number and padding between records are understood", async () => {
  const record = (file: number): Buffer => madeSegd([floatSet([A])], { file });
  const found = await read(
    Buffer.concat([SEGD_LABEL, record(123456), Buffer.alloc(5000), record(7), Buffer.alloc(9)]),
  );
  expect(found.column("fldr")).toEqual([123456, 7]);
});

it("channels count on through the sets of one component, and components have their trid", async () => {
  const found = await read(madeSegd([1, 1, 2, 3, 4].map((sensor) => floatSet([A, B], { sensor }))));
  expect(found.column("tracf")).toEqual([1, 2, 3, 4, 1, 2, 1, 2, 1, 2]);
  expect(found.column("trid")).toEqual([11, 11, 11, 11, 12, 12, 14, 14, 13, 13]);
});

it("shorter sets and records are padded, and unequal descaling is named", async () => {
  const found = await read(
    Buffer.concat([madeSegd([floatSet([A])]), madeSegd([floatSet([[...A, ...B]], { mp: 1 })])]),
  );
  expect(found.values).toEqual([...A, 0, 0, 0, 0, ...A, ...B]);
  expect(found.warnings).toMatch(/padded with zeros to 8 samples[^]*descaling factors/);
});

it("a set at another rate is left out by name if it is auxiliary, and else must be chosen", async () => {
  const made = (type: number): Buffer =>
    madeSegd([floatSet([[...A, ...B]], { type, subscans: 1 }), floatSet([A])]);
  const found = await read(made(3));
  expect([found.values, found.time.step]).toEqual([A, 0.002]);
  expect(found.warnings).toMatch(/channel set 1 .* 0.001 s.*left out; FILE:\/1 reads it/);
  await expect(read(made(1))).rejects.toThrow(/cannot share an axis.*FILE:\/2/);
  expect(await readSource(sourceOf(made(1), "made"), { warn() {} }, "/2")).toMatchObject({
    time: { count: 4, step: 0.002 },
  });
});

it("Fairfield's nodes give each slice's number, time and place", async () => {
  const tenths = (...values: number[]): Buffer =>
    packed(
      values.map((value) => 10 * value),
      "i4",
    );
  const extensions = [
    block({ 4: packed([41], "i4"), 9: tenths(1000, 2000) }),
    block({ 0: packed([Date.UTC(2017, 7, 9, 16, 0, 30) * 1000], "i8") }),
    block({}),
    block({ 9: tenths(1, 1, 1030, 2040, 12.5) }),
  ];
  const extended = block({ 48: packed([2], "i4") }, 96);
  const found = await read(
    madeSegd([floatSet([A, B], { sensor: 2, extensions })], { revision: 1.6, extended }),
  );
  expect(["fldr", "trid", "offset", "day", "sec"].map((key) => found.column(key)[1])).toEqual([
    41, 12, 50, 221, 30,
  ]);
  const at = positionsOf(found);
  expect([at.sourceX[0], at.receiverY[0], at.receiverZ[0]]).toEqual([1000, 2040, 12.5]);
});

it("Sercel's coordinates are read, and its mark for none is not", async () => {
  const place = (x: number): Buffer => Buffer.concat([packed([x, 7e6], "f8"), packed([31.5], "f4")]);
  const extended = block({ 4: packed([2000], "i4"), 572: place(500000) }, 1024);
  const sets = [block({ 0: place(500120.25) }), Buffer.alloc(32, 0xff)].map((second) =>
    floatSet([A], { extensions: [second] }),
  );
  const found = await read(madeSegd(sets, { manufacturer: 13, extended }));
  expect(Array.from(positionsOf(found).receiverX)).toEqual([500120.25, 0]);
  expect(found.column("offset")).toEqual([120, 0]);
});

it("a cut or damaged file is refused, or read as far as it is whole", async () => {
  const bytes = madeSegd([floatSet([A, B])]);
  await expect(read(bytes.subarray(0, -3))).rejects.toThrow(
    /trace 2 ends after 65 of 68 bytes.*--keep-whole-traces/,
  );
  await expect(read(bytes.subarray(0, -68))).rejects.toThrow(/after 1 of the 2 traces of record 12/);
  bytes[bytes.length - 68 + 3] = 9;
  await expect(read(bytes)).rejects.toThrow(/no SEG-D trace starts at byte 292/);
  expect((await read(bytes, { keepWholeTraces: true })).values).toEqual(A);
});

it("multiplexed SEG-D is named", async () => {
  await expect(read(madeSegd([floatSet([A])], { format: 15, revision: 0 }))).rejects.toThrow(
    /multiplexed SEG-D \(format 0015\)/,
  );
});
