import { expect, it } from "vitest";
import { readSource } from "../../../formats/read.js";
import { sourceOf } from "../../../formats/source.js";
import { madeMseed } from "../made-recordings.js";
import { read } from "../reading.js";

/** Runs of differences of every width that Steim packs. */
const WIDTHS = [7, 15, 31, 127, 511, 16383].flatMap((size, k) =>
  Array.from({ length: 7 - k + (k === 0 ? 1 : 0) }, (_, i) => (i % 2 ? -size : size)),
);
const VALUES = [...WIDTHS, 20000, -30000, 3].map((_, i, all) =>
  all.slice(0, i + 1).reduce((a, b) => a + b, -500),
);
const ramp = (from: number, length = 10): number[] => Array.from({ length }, (_, i) => from + i);
const records = (...all: Parameters<typeof madeMseed>[0][]): Buffer => Buffer.concat(all.map(madeMseed));

it.each([1, 2, 3, 4, 5, 10, 11].flatMap((encoding) => [false, true].map((little) => ({ encoding, little }))))(
  "encoding $encoding gives the samples back, little-endian $little",
  async (stored) => {
    const found = await read(madeMseed({ values: VALUES, ...stored }));
    expect(found.values).toEqual(VALUES);
    expect(found.time).toEqual({ count: VALUES.length, step: 0.01, first: 0 });
    expect(found.warnings).toBe("");
  },
);

it.each([10, 11])(
  "a record of encoding %d that does not end on its stated sample is refused",
  async (encoding) => {
    const bytes = records({ values: ramp(1), encoding }, { values: ramp(11), encoding, start: 0.1 });
    bytes[512 + 64 + 15] ^= 1;
    await expect(read(bytes)).rejects.toThrow(/byte 512 fails its integrity check.*--keep-whole-traces/);
    expect((await read(bytes, { keepWholeTraces: true })).values).toEqual([...ramp(1), ...Array(10).fill(0)]);
  },
);

it("interleaved channels become traces with their components, starts and date", async () => {
  const found = await read(
    records(
      { values: ramp(1), start: 1.5 },
      { values: ramp(101), start: 1.52, channel: "HHE" },
      { values: ramp(111), start: 1.62, channel: "HHE" },
      { values: ramp(11), start: 1.6 },
    ),
  );
  expect(found.values).toEqual([...ramp(1, 20), ...ramp(101, 20)]);
  expect(found.starts).toEqual([0, 0.02]);
  expect(["fldr", "tracf", "trid", "day", "sec"].map(found.column)).toEqual([
    [1, 1],
    [1, 2],
    [12, 14],
    [60, 60],
    [1, 1],
  ]);
  expect(found.metadata.storage).toMatchObject({
    timeZero: "2020-02-29T12:00:01.500000Z",
    channels: "XX.STA..HHZ, XX.STA..HHE",
  });
  expect(found.warnings).toBe("");
});

it("a gap is named and filled, so that later samples keep their times, in whatever order the records come", async () => {
  const found = await read(records({ values: ramp(11), start: 0.13 }, { values: ramp(1) }));
  expect(found.values).toEqual([...ramp(1), 0, 0, 0, ...ramp(11)]);
  expect(found.warnings).toMatch(
    /1 gap of 3 samples \(0.03 s\), in XX.STA..HHZ at 2020-02-29T12:00:00.100000Z/,
  );
});

it("triggered recordings far apart are field records of their own", async () => {
  const found = await read(records({ values: ramp(1) }, { values: ramp(11), start: 600 }));
  expect([found.column("fldr"), found.column("minute"), found.starts]).toEqual([
    [1, 2],
    [0, 10],
    [0, 0],
  ]);
  expect(found.warnings).toMatch(/gap.*a new trace starts/);
});

it("an overlap is named, and the earlier samples are kept", async () => {
  const found = await read(records({ values: ramp(1) }, { values: ramp(101), start: 0.08 }));
  expect(found.values).toEqual([...ramp(1), ...ramp(103, 8)]);
  expect(found.warnings).toMatch(/1 overlap of 2 samples/);
});

it("a clock that drifts from the stated rate by more than a sample is named", async () => {
  const found = await read(records(...[0, 1, 2, 3, 4].map((k) => ({ values: ramp(0), start: 0.104 * k }))));
  expect(found.warnings).toMatch(/drifts 0.016 s.*--input-dt/);
});

it("time corrections count unless they were applied, and blockettes refine the start and the rate", async () => {
  const zero = async (rest: object): Promise<unknown> =>
    (await read(madeMseed({ values: ramp(1), start: 1, ...rest }))).metadata.storage?.timeZero;
  expect(await zero({ correction: -1500, microseconds: -7 })).toBe("2020-02-29T12:00:00.849993Z");
  expect(await zero({ correction: -1500, activity: 2 })).toBe("2020-02-29T12:00:01.000000Z");
  const step = async (rest: object): Promise<number> =>
    (await read(madeMseed({ values: ramp(1), ...rest }))).time.step;
  expect(await step({ exactRate: 62.5, microseconds: 1 })).toBe(0.016);
  expect([
    await step({ rate: [-10, -6] }),
    await step({ rate: [25, -2] }),
    await step({ rate: [-10, 2] }),
  ]).toEqual([60, 0.08, 5]);
});

it("channels of two rates are refused, and can be chosen by name", async () => {
  const bytes = records({ values: ramp(1) }, { values: ramp(1, 3), channel: "LHZ", rate: [1, 1] });
  await expect(read(bytes)).rejects.toThrow(
    /100 samples a second and XX.STA..LHZ has 1 .*FILE:\/XX.STA..HHZ/,
  );
  const choose = (choice: string): Promise<unknown> =>
    readSource(sourceOf(bytes, "made"), { warn() {} }, choice);
  expect(await choose("/L?Z")).toMatchObject({ time: { count: 3, step: 1 } });
  await expect(choose("/BHZ")).rejects.toThrow(/no channel matches BHZ. It has XX.STA..HHZ, XX.STA..LHZ/);
});

it("a full volume's control records are passed over, and its log is named", async () => {
  const control = ["000001V 0100026 2.409", "000002S 050"].map((text) => Buffer.from(text.padEnd(512, "~")));
  const data = records({ values: [65, 66], encoding: 0, channel: "LOG" }, { values: ramp(1) });
  const found = await read(Buffer.concat([...control, data]));
  expect(found.values).toEqual(ramp(1));
  expect(found.warnings).toMatch(/XX.STA..LOG hold text/);
});

it("a cut or damaged file is refused, or read as far as it is whole", async () => {
  const [first, second] = [madeMseed({ values: ramp(1) }), madeMseed({ values: ramp(11), start: 0.1 })];
  await expect(read(Buffer.concat([first, second.subarray(0, 100)]))).rejects.toThrow(
    /after 100 of 512 bytes; the file is cut short/,
  );
  const damaged = Buffer.concat([first, Buffer.alloc(77, "junk"), second]);
  await expect(read(damaged)).rejects.toThrow(/no miniSEED record starts at byte 512/);
  expect((await read(damaged, { keepWholeTraces: true })).values).toEqual(ramp(1, 20));
});
