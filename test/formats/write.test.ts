import { describe, expect, it } from "vitest";
import { openDataset, readSource } from "../../formats/read.js";
import { sourceOf } from "../../formats/source.js";
import { positionsOf } from "../../src/data/traces/geometry.js";
import { START_SHIFT } from "../../src/data/traces/headers.js";
import { tracesFrom } from "../../src/data/traces/traces.js";
import { workspace } from "../support/command.js";
import { noise } from "../support/numbers.js";
import { ibmBits, madeSegy, madeSu } from "./made-files.js";
import { someTraces, through } from "./reading.js";

const { path } = workspace();
const open = (bytes) => readSource(sourceOf(bytes, "made"), { warn: () => undefined });
const FORMATS = ["sgy", "su", "rsf", "h5", "arrows", "arrow"];

describe.each(FORMATS)("a .%s file", (extension) => {
  const back = (traces, settings) => through(path(`out.${extension}`), traces, settings);

  it.each([
    { step: 0.002, first: -0.01 },
    { step: 0.00025, first: 0.00075 },
    { step: 0.00025, first: 1.23425 },
    { step: 1 / 3000, first: 1 / 7 },
    { step: 0.1, first: 100 },
    { step: 4.89624e-10, first: -2.5e-9 },
    { step: 12.5, first: -200, unit: "m" },
    { step: NaN, first: 0 },
    { step: 0.004, first: 0.5, count: 1 },
  ])("keeps the axis %j", async (axis) => {
    const { time, values } = await back(someTraces(axis));
    // SU's finer words are float32.
    const near = (value) =>
      value ? expect.closeTo(value, -Math.log10(Math.abs(value)) + (extension === "su" ? 6.5 : 10)) : value;
    expect(time).toEqual({ count: 8, ...axis, step: near(axis.step), first: near(axis.first) });
    expect(values[2]).toBe(Math.fround(Math.sin(2)));
  });

  it("keeps each trace's own start", async () => {
    const got = await back(
      someTraces({ first: 0.1 }, { [START_SHIFT]: Float64Array.of(0.004, 0.0205, -0.2) }),
    );
    expect(got.starts).toEqual([0.104, 0.1205, -0.1].map((start) => expect.closeTo(start, 8)));
  });

  it("keeps coordinates that have fractions, or are too large for their scalar", async () => {
    const got = await back(
      someTraces(
        {},
        {
          sx: Float64Array.of(1.25, 2.5, 3),
          gx: Float64Array.of(6e6, 0, 1),
          scalco: Int32Array.of(1, 1, 10),
        },
      ),
    );
    expect([Array.from(positionsOf(got).sourceX), Array.from(positionsOf(got).receiverX)]).toEqual([
      [1.25, 2.5, 30],
      [6e6, 0, 10],
    ]);
  });

  it("keeps batches of any size in order", async () => {
    const counts = [1, 700, 3, 17000];
    let next = 0;
    const batches = counts.map((count) => {
      const numbers = Int32Array.from({ length: count }, () => ++next);
      return {
        count,
        samples: Float32Array.from({ length: 2 * count }, (_, i) => numbers[i >> 1]),
        headers: count > 1 ? { cdp: numbers } : {},
      };
    });
    const got = await back(tracesFrom({ count: 2, step: 0.004, first: 0 }, batches));
    expect(
      got.column("cdp").every((cdp, i) => cdp === (i ? i + 1 : 0) && got.samples[2 * i + 1] === i + 1),
    ).toBe(true);
    expect(got.count).toBe(next);
  });
});

/** Every word but the time words, the count and the interval is filled. */
const crowded = (trace) =>
  Object.fromEntries(
    Array.from({ length: 120 }, (_, k) => [2 * k + 1, Math.round(30000 * noise(120, trace + 1)[k])]).filter(
      ([byte]) => ![109, 115, 117, 215].includes(byte),
    ),
  );

it.each(["h5", "arrows", "arrow", "sgy"])(
  "SEG-Y that goes through .%s comes back byte for byte",
  async (extension) => {
    const original = madeSegy({
      header: (trace) => ({ ...crowded(trace), 109: 55, 215: -10 }),
      extended: ["MORE TEXT"],
      binary: { 3255: 2, 3503: 1, 3401: 99 },
    });
    await through(path(`between.${extension}`), await open(original), { strict: true });
    const { value, close } = await openDataset(path(`between.${extension}`), { warn: () => undefined });
    expect(
      (await through(path("back.sgy"), value, { strict: true }).finally(close)).bytes.equals(original),
    ).toBe(true);
  },
);

it("SU that goes through Arrow keeps its own words", async () => {
  const original = madeSu({
    little: true,
    header: (trace) => ({ 189: ["f32", 12.5], 205: ["i32", 5], 215: 10016 + trace }),
  });
  const between = await through(path("between.arrows"), await open(original));
  expect(
    (await through(path("back.su"), await open(between.bytes), { strict: true })).bytes.equals(original),
  ).toBe(true);
});

describe("SEG-Y", () => {
  it("is big-endian revision 1 with the true count and interval everywhere, and no junk in revision 2's words", async () => {
    const { bytes } = await through(
      path("a.sgy"),
      await open(
        madeSegy({
          little: true,
          format: 3,
          binary: { 3501: 0, 3269: 77, 3509: 5, 3227: 24 },
          header: () => ({ 115: 999, 117: 0 }),
        }),
      ),
    );
    const words = (...positions) => positions.map((position) => bytes.readUInt16BE(position - 1));
    expect(words(3217, 3221, 3225, 3227, 3269, 3501, 3503, 3509)).toEqual([2000, 50, 5, 24, 0, 256, 1, 0]);
    expect(words(3600 + 440 + 115, 3600 + 440 + 117)).toEqual([50, 2000]);
  });

  it("is revision 2, with a warning, for more than 65,535 samples", async () => {
    const got = await through(path("a.sgy"), someTraces({ count: 70000 }));
    expect([got.time.count, got.bytes[3500], got.said]).toEqual([
      70000,
      2,
      expect.stringMatching(/revision 2/),
    ]);
  });

  it("rescales the other times when the delay needs a scalar", async () => {
    const got = await through(
      path("a.sgy"),
      someTraces({ first: 0.0005 }, { sstat: Int32Array.of(12, -3, 0) }),
    );
    expect([got.column("delrt")[0], got.column("sctrh")[0], got.column("sstat")]).toEqual([
      5,
      -10,
      [120, -30, 0],
    ]);
  });

  it("holds the nearest IBM float to each sample", async () => {
    const values = [
      0,
      1,
      -1,
      0.1,
      118.625,
      15.9999995,
      1.2e-38,
      3.4e38,
      ...Array.from(noise(500), (value, i) => value * 2 ** ((i % 200) - 100)),
    ].map(Math.fround);
    const traces = tracesFrom({ count: values.length, step: 0.004, first: 0 }, [
      { count: 1, samples: Float32Array.from(values), headers: {} },
    ]);
    const { bytes } = await through(path("a.sgy"), traces, { ibm: true });
    const exact = (bits) =>
      (bits >= 2 ** 31 ? -1 : 1) *
      ((bits % 2 ** 24) / 2 ** 24) *
      16 ** ((Math.floor(bits / 2 ** 24) % 128) - 64);
    const errors = (bitsOf) => values.map((value, i) => Math.abs(exact(bitsOf(value, i)) - value));
    expect(errors((_, i) => bytes.readUInt32BE(3840 + 4 * i))).toEqual(errors(ibmBits));
    expect(bytes.readUInt32BE(3840 + 16)).toBe(0x4276a000);
  });
});

describe("what a format cannot hold", () => {
  const withNaN = () =>
    tracesFrom({ count: 2, step: 0.004, first: 0 }, [
      { count: 1, samples: Float32Array.of(1, NaN), headers: {} },
    ]);

  it.each([
    [
      "a.sgy",
      () => someTraces({}, { trid: Int32Array.of(1, 70000, 1) }),
      {},
      /trace 2 has trid = 70000.*--lossy/,
    ],
    [
      "a.sgy",
      () => someTraces({}, { offset: Float64Array.of(1, 3e9) }),
      {},
      /trace 2 has offset = 3000000000.*--lossy/,
    ],
    ["a.sgy", withNaN, { ibm: true }, /trace 1 holds NaN.*--lossy/],
    [
      "a.sgy",
      () => someTraces({}, { offset: Float64Array.of(12.5) }),
      { strict: true },
      /whole numbers.*--lossy/,
    ],
    [
      "a.sgy",
      () => someTraces({}, { quality: ["good"] }),
      { strict: true },
      /no place for the headers quality.*--lossy/,
    ],
    [
      "a.su",
      () => someTraces({}, { iline: Int32Array.of(4) }),
      { strict: true },
      /no place for the headers iline.*--lossy/,
    ],
    ["a.su", () => someTraces({}, {}, { lengthUnit: 0.3048 }), { strict: true }, /not metres.*--lossy/],
  ])(
    "is refused in %s, and written with a warning if lossy (%#)",
    async (name, traces, settings, message) => {
      await expect(through(path(name), traces(), settings)).rejects.toThrow(message);
      expect((await through(path(name), traces(), { ...settings, lossy: true })).said).toMatch(/seisq will/);
    },
  );

  it("is only a warning when it is a header's, outside a conversion", async () => {
    expect((await through(path("a.su"), someTraces({}, { iline: Int32Array.of(4) }))).said).toMatch(
      /iline; seisq will leave them out/,
    );
  });

  it("is refused outright when it is SU's length", async () => {
    await expect(through(path("a.su"), someTraces({ count: 70000 }), { lossy: true })).rejects.toThrow(
      /at most 65,535 samples/,
    );
  });
});
