import { writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { textLines } from "../../../formats/segy/text.js";
import { positionsOf } from "../../../src/data/traces/geometry.js";
import { workspace } from "../../support/command.js";
import { expectedSamples, madeSegy, sampleAt } from "../made-files.js";
import { read, readPath } from "../reading.js";

const { path } = workspace();
const USUAL = expectedSamples(5, 50);
const REV2 = { 3501: 0x0200, 3297: ["u32", 0x01020304] };

describe("samples", () => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 16])(
    "of format %i read alike in both byte orders",
    async (format) => {
      const shift = [10, 11, 12, 15, 16].includes(format) ? 150 : -50;
      for (const little of [false, true]) {
        const got = await read(
          madeSegy({ format, little, samples: 51, value: (trace, i) => sampleAt(trace, i) + shift }),
        );
        expect(got.values).toEqual(expectedSamples(5, 51).map((value) => value + shift));
        expect([got.column("offset")[2], got.time.step, got.warnings]).toEqual([150, 0.002, ""]);
      }
    },
  );

  it("with their bytes swapped in pairs are known by revision 2's mark", async () => {
    const bytes = madeSegy({ format: 1, binary: REV2 });
    bytes.subarray(3200).swap16();
    const got = await read(bytes);
    expect([got.values, got.column("offset")[1], got.time.step]).toEqual([USUAL, 125, 0.002]);
  });

  it("in IBM floats of every exponent, normalised or not, are the nearest float32", async () => {
    const words = Array.from({ length: 128 }, (_, e) =>
      [0xffffff, 0x100000, 0x000001, 0x0abcde, 0].map((f, k) => (k % 2) * 2 ** 31 + e * 2 ** 24 + f),
    ).flat();
    const exact = (bits) =>
      (bits >= 2 ** 31 ? -1 : 1) *
      ((bits % 2 ** 24) / 2 ** 24) *
      16 ** ((Math.floor(bits / 2 ** 24) % 128) - 64);
    const inRange = words.filter((bits) => Math.abs(exact(bits)) < 3.4e38);
    const file = (all) =>
      madeSegy({ format: 10, traces: 1, samples: all.length, binary: { 3225: 1 }, value: (_, i) => all[i] });
    expect((await read(file(inRange))).values).toEqual(inRange.map((bits) => Math.fround(exact(bits))));
    const beyond = await read(file(words));
    expect(beyond.values.every(Number.isFinite)).toBe(true);
    expect(beyond.warnings).toMatch(/exceed 3.4e38/);
  });

  it("that are IEEE under IBM's label get a warning, and an option reads them", async () => {
    const value = (trace, i) => Math.fround(Math.sin(trace * 500 + i));
    const bytes = madeSegy({ samples: 200, binary: { 3225: 1 }, value });
    expect((await read(bytes)).warnings).toMatch(/--sample-format float32/);
    expect((await read(bytes, { sampleFormat: "float32" })).values[3]).toBe(value(0, 3));
  });

  it("that lose digits in float32 get a warning", async () => {
    expect((await read(madeSegy({ format: 2, value: () => 2 ** 24 + 1 }))).warnings).toMatch(
      /rounded to float32/,
    );
  });
});

describe("ordinary oddities need no option", () => {
  const junk = Object.fromEntries(
    Array.from({ length: 168 }, (_, i) => [i < 120 ? 3261 + 2 * i : 3505 + 2 * (i - 120), 1234 + 7 * i]),
  );
  it.each(
    Object.entries({
      "a count of 0 in the binary header": { binary: { 3221: 0 } },
      "a stale count in the binary header": { binary: { 3221: 1500 } },
      "a stale count that also divides the size": { binary: { 3221: 215 } },
      "a count and an interval of 0 in the trace headers": { header: () => ({ 115: 0, 117: 0 }) },
      "a count of 0 in some trace headers": { header: (trace) => (trace % 2 ? { 115: 0, 117: 0 } : {}) },
      "a stale count in the trace headers": { header: () => ({ 115: 1500 }) },
      "a stale count whose traces would be five of the true ones": { header: () => ({ 115: 490 }) },
      "an interval of 0 in the binary header": { binary: { 3217: 0 } },
      "a stale interval in the trace headers": { header: () => ({ 117: 4000 }) },
      "a binary header that is stale in both": { binary: { 3221: 25, 3217: 4000 } },
      "the revision bytes 00 01": { binary: { 3501: 1 } },
      "the revision bytes 00 02": { binary: { 3501: 2, ...junk } },
      "the revision bytes 00 64": { binary: { 3501: 100 } },
      "a vendor's junk in revision 0": { binary: { ...junk, 3501: 0, 3503: 777 } },
      "a junk count of extended text that the file could hold": { binary: { 3501: 0, 3505: 1 }, traces: 20 },
      "text of NULs": { text: Buffer.alloc(3200) },
      "text of EBCDIC blanks": { text: Buffer.alloc(3200, 0x40) },
      "text of binary junk": {
        text: Buffer.from(Array.from({ length: 3200 }, (_, i) => (i * i * 31 + i) % 251)),
      },
      "text that looks like RSF": { text: Buffer.from("n1=50 esize=4 in=stdin".padEnd(3200)) },
      "extended text": { extended: ["ONE BLOCK OF TEXT", ""] },
      "extended text of unknown length": {
        extended: ["((SEG: Location Data))", "((SEG: EndText))"],
        binary: { 3505: -1 },
      },
      trailers: { binary: { ...REV2, 3529: ["i32", 2] }, trailers: 2 },
      "an unknown number of trailers": {
        binary: { ...REV2, 3513: ["u64", 5], 3529: ["i32", -1] },
        trailers: 2,
      },
      "a stated offset of the first trace": {
        binary: { ...REV2, 3505: 0, 3521: ["u64", 6800] },
        extended: [""],
      },
    }),
  )("%s", async (_, made) => {
    const got = await read(madeSegy(made));
    expect(got.time).toEqual({ count: 50, step: 0.002, first: 0 });
    expect(got.values).toEqual(expectedSamples(made.traces ?? 5, 50));
  });

  it("more than 32,767 samples and microseconds", async () => {
    const got = await read(
      madeSegy({
        traces: 2,
        samples: 40000,
        format: 8,
        binary: { 3217: 50000 },
        header: () => ({ 117: 50000 }),
      }),
    );
    expect(got.time).toEqual({ count: 40000, step: 0.05, first: 0 });
  });

  it("gzip, under any name", async () => {
    writeFileSync(path("line.csv"), gzipSync(madeSegy()));
    expect((await readPath(path("line.csv"))).values).toEqual(USUAL);
  });

  it("a disagreement is warned of with both values and the option", async () => {
    expect((await read(madeSegy({ header: () => ({ 115: 1500 }) }))).warnings).toMatch(
      /1,500 samples, but 50 .*--input-samples/,
    );
    expect((await read(madeSegy({ header: () => ({ 117: 4000 }) }))).warnings).toMatch(
      /2000 µs .* 4000.*--input-dt/,
    );
  });
});

describe("the axis", () => {
  it("has no step when no header states one", async () => {
    const bytes = madeSegy({ binary: { 3217: 0 }, header: () => ({ 117: 0 }) });
    expect((await read(bytes)).time.step).toBeNaN();
    expect((await read(bytes, { step: 0.001 })).time.step).toBe(0.001);
  });

  it.each([
    [{ 109: -20 }, -0.02],
    [{ 109: 125, 215: -100 }, 0.00125],
    [{ 109: 4000, 215: 10 }, 40],
    [{ 109: 8, 215: 5699 }, 0.008],
  ])("starts where the delay and its scalar say: %j", async (words, first) => {
    expect((await read(madeSegy({ header: () => words }))).time.first).toBeCloseTo(first, 12);
  });

  it("ignores the time scalar in revision 0, unless told to use it", async () => {
    const bytes = madeSegy({ binary: { 3501: 0 }, header: () => ({ 109: 100, 215: 10 }) });
    expect(await read(bytes)).toMatchObject({
      time: { first: 0.1 },
      warnings: expect.stringMatching(/--header-byte sctrh=215/),
    });
    expect(
      (await read(bytes, { headerWords: [{ key: "sctrh", byte: 215, type: "int16" }] })).time.first,
    ).toBe(1);
  });

  it("keeps each trace's own start", async () => {
    expect((await read(madeSegy({ traces: 3, header: (trace) => ({ 109: 250 * trace }) }))).starts).toEqual([
      0, 0.25, 0.5,
    ]);
  });

  it("of radar is in picoseconds when the user says that milliseconds are nanoseconds", async () => {
    expect((await read(madeSegy({ header: () => ({ 109: 5 }) }), { unit: "ns" })).time).toEqual({
      count: 50,
      step: 2e-9,
      first: 5e-9,
    });
    expect((await read(madeSegy(), { unit: "m", step: 5 })).time).toEqual({
      count: 50,
      step: 5,
      first: 0,
      unit: "m",
    });
  });

  it("cannot be shared by traces that differ in interval", async () => {
    await expect(read(madeSegy({ header: (trace) => ({ 117: trace < 3 ? 2000 : 1000 }) }))).rejects.toThrow(
      /trace 4 .* 1000 µs .* cannot share an axis/,
    );
  });
});

describe("revision 2", () => {
  it("has long words for the count and the interval", async () => {
    const binary = { ...REV2, 3217: 333, 3269: ["u32", 70000], 3273: ["f64", 1000 / 3] };
    const got = await read(
      madeSegy({ traces: 2, samples: 70000, format: 8, binary, header: () => ({ 117: 333 }) }),
    );
    expect([got.count, got.time.count, got.time.step, got.warnings]).toEqual([2, 70000, 1000 / 3 / 1e6, ""]);
  });

  it.each([[{ 3507: 2 }], [{ 3507: ["u32", 2] }]])(
    "has extra trace headers, counted as %j, whose coordinates win",
    async (count) => {
      for (const little of [false, true]) {
        const extra = (trace) => [
          { 97: ["f64", 500000.125], 113: ["f64", 500100.5 + trace], 157: 2 },
          { 1: ["i32", 40 + trace] },
        ];
        const binary = { ...REV2, 3501: little ? 2 : 0x0200, ...count };
        const bytes = madeSegy({ little, binary, extra, header: () => ({ 71: -10, 73: ["i32", 1] }) });
        const got = await read(bytes, { headerWords: [{ key: "vendor", byte: 481, type: "int32" }] });
        expect([got.values, got.column("vendor")[2]]).toEqual([USUAL, 42]);
        expect([positionsOf(got).sourceX[0], positionsOf(got).receiverX[4]]).toEqual([500000.125, 500104.5]);
      }
    },
  );

  it("lets each trace count its own extra headers", async () => {
    const got = await read(
      madeSegy({
        binary: { ...REV2, 3507: 2 },
        extra: (trace) => (trace % 2 ? [{ 157: 2 }, {}] : [{ 157: 1 }]),
      }),
    );
    expect(got.values).toEqual(USUAL);
  });

  it("can move words in a layout stanza", async () => {
    const stanza = `((SEG:Layout:text/xml))\n<segy-layout name="x"><entry name="iline" byte="9" type="int4"/><entry name="offset" byte="37" type="int4"/></segy-layout>`;
    const got = await read(madeSegy({ binary: { ...REV2, 3501: 0x0201 }, extended: [stanza] }));
    expect([got.column("iline")[0], got.column("offset")[0], got.metadata.text.length]).toEqual([
      7, 100, 3200,
    ]);
  });
});

describe("traces of different lengths", () => {
  it.each([[[50, 30, 70]], [[30, 50, 50, 50]], [[50, 50, 50, 20]]])(
    "%j are padded to the longest, with a warning",
    async (lengths) => {
      const got = await read(madeSegy({ lengths }));
      const longest = Math.max(...lengths);
      expect(got.values).toEqual(
        lengths.flatMap((length, trace) =>
          Array.from({ length: longest }, (_, i) => (i < length ? sampleAt(trace, i) : 0)),
        ),
      );
      expect(got.warnings).toMatch(/padded/);
    },
  );

  it("are never misread when they first differ far into the file", async () => {
    const lengths = [...Array(4000).fill(10), 5, 15, 10, 10];
    const bytes = madeSegy({ samples: 10, lengths });
    await expect(read(bytes)).rejects.toThrow(/trace 4,001 .*--variable-length/);
    expect((await read(bytes, { variableLength: true })).time.count).toBe(15);
  });
});

describe("a file that cannot be read as it stands", () => {
  it("says how many traces are whole, and an option keeps them", async () => {
    for (const missing of [1, 200, 300, 439]) {
      const cut = madeSegy().subarray(0, -missing);
      await expect(read(cut)).rejects.toThrow(
        /trace 5 ends after \d+ of 440 bytes.* 4 traces are whole: add --keep-whole-traces/,
      );
      expect((await read(cut, { keepWholeTraces: true })).values).toEqual(USUAL.slice(0, 200));
    }
  });

  it("is cut, and not of another length, when a stale count happens to divide what is left", async () => {
    await expect(read(madeSegy({ header: () => ({ 115: 40 }) }).subarray(0, 3600 + 2000))).rejects.toThrow(
      /4 traces are whole/,
    );
  });

  it.each([
    [1000, /cut short|not SEG-Y/],
    [3500, /3,500 of SEG-Y's 3,600/],
    [3700, /No trace is whole/],
    [4100, /1 trace is whole/],
  ])("is refused when it ends at byte %i", (length, message) =>
    expect(
      read(madeSegy({ text: Buffer.alloc(3200, 0x40).fill(0xc3, 0, 1) }).subarray(0, length)),
    ).rejects.toThrow(message),
  );

  it("names the option when two readings fit", async () => {
    const bytes = madeSegy({ traces: 6, binary: { 3221: 160 } });
    await expect(read(bytes)).rejects.toThrow(/160 or 50 .*both fit.*--input-samples/);
    expect((await read(bytes, { samples: 50 })).count).toBe(6);
  });

  it("names the options when none does", async () => {
    await expect(read(madeSegy({ format: 3, binary: { 3225: 5 } }))).rejects.toThrow(
      /do not fit.*--sample-format/,
    );
    await expect(read(madeSegy({ binary: { 3225: 0 } }))).rejects.toThrow(
      /no SEG-Y sample format.*--sample-format/,
    );
    await expect(read(madeSegy({ binary: { 3221: 0 }, header: () => ({ 115: 0 }) }))).rejects.toThrow(
      /--input-samples/,
    );
  });
});

it("feet are known to the geometry, and headers stay raw", async () => {
  const got = await read(madeSegy({ binary: { 3255: 2 } }));
  expect([got.column("offset")[0], positionsOf(got, got.metadata).offset[0]]).toEqual([100, 30.48]);
});

it("EBCDIC text is told from ASCII", () => {
  const ebcdic = Buffer.alloc(3200, 0x40);
  ebcdic.set([0xc3, 0x40, 0xf1, 0x40, 0xd3, 0x89, 0x95, 0x85, 0x7a, 0x40, 0xf3, 0xf1, 0x60, 0xf8, 0xf1]);
  expect(textLines(ebcdic)).toEqual(["C 1 Line: 31-81"]);
  expect(textLines(Buffer.from("C 1 me@sea".padEnd(3200)))).toEqual(["C 1 me@sea"]);
});

it("takes headers that hold only a cdp and offsets of both signs for alike", async () => {
  const bytes = Buffer.from(madeSegy({ format: 5, samples: 50 }));
  const offsets = [-100, 200, -300, 400, 0];
  offsets.forEach((offset, trace) => {
    const at = 3600 + trace * (240 + 4 * 50);
    bytes.fill(0, at, at + 240);
    bytes.writeInt32BE(1, at + 20);
    bytes.writeInt32BE(offset, at + 36);
  });
  const got = await read(bytes);
  expect([got.values, [...got.column("offset")], got.warnings]).toEqual([USUAL, offsets, ""]);
});
