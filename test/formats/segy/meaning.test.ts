import { expect, it } from "vitest";
import type { ByteSink } from "../../../formats/output.js";
import { writeSegy } from "../../../formats/segy/write.js";
import { tracesFrom, type Traces } from "../../../src/data/traces/traces.js";
import { expectedSamples, madeSegy, madeSu } from "../made-files.js";
import { read, someTraces } from "../reading.js";

async function written(traces: Traces): Promise<Buffer> {
  const parts: Buffer[] = [];
  const sink: ByteSink = {
    name: "out",
    write: async (...more) => void parts.push(...more.map((part) => Buffer.from(part))),
  };
  await writeSegy(traces, sink, { warn: () => undefined });
  return Buffer.concat(parts);
}

it("integer samples are weighted by 2^-trwf once, even on a round trip, and floats are not", async () => {
  const header = (trace: number) => ({ 169: trace });
  const got = await read(
    madeSegy({ traces: 3, samples: 2, format: 3, header, value: (trace) => 100 * 2 ** trace }),
  );
  expect(got.values).toEqual(Array(6).fill(100));
  const again = await read(await written(tracesFrom(got.time, [got])));
  expect([again.values, again.column("trwf"), again.warnings]).toEqual([got.values, [0, 0, 0], ""]);
  expect((await read(madeSegy({ header: () => ({ 169: 10 }) }))).values).toEqual(expectedSamples(5, 50));
});

it("revision 2's receiver depth lies below the elevation", async () => {
  const extra = () => [{ 33: ["f64", 20], 41: ["f64", 137] } as const];
  const got = await read(
    madeSegy({ traces: 2, binary: { 3501: 512, 3507: 1 }, header: () => ({ 69: -10 }), extra }),
  );
  expect(got.column("gelev")).toEqual([-1170, -1170]);
});

it("revision 2's traces in depth have an axis in metres", async () => {
  const got = await read(madeSegy({ binary: { 3501: 512, 3217: 5 }, header: () => ({ 29: 25, 117: 5 }) }));
  expect(got.time).toEqual({ count: 50, step: 5, first: 0, unit: "m" });
});

it.each([
  [{ step: 0.032 }, 1],
  [{ step: 0.04 }, 2],
  [{ count: 40000 }, 2],
])("the axis %o is written as revision %i", async (time, revision) =>
  expect((await written(someTraces(time)))[3500]).toBe(revision),
);

it.each([
  ["whole shots", { fldr: [1, 1, 1, 2, 2, 2], cdp: [1, 2, 3, 2, 3, 4] }, [3, 0, 2, 1]],
  ["shots less a channel", { fldr: [1, 1, 2, 2], cdp: [1, 2, 2, 3] }, [2, 0, 2, 1]],
  ["shots with a time break", { fldr: [1, 1, 1, 2, 2, 2], trid: [4, 1, 1, 4, 1, 1] }, [2, 1, 2, 1]],
  ["CDP gathers", { fldr: [1, 1, 2, 1, 2, 2], cdp: [1, 2, 2, 3, 3, 4] }, [2, 0, 2, 2]],
  ["offset gathers", { fldr: [1, 2, 3, 1, 2, 3], offset: [10, 10, 10, 20, 20, 20] }, [3, 0, 3, 7]],
  ["a stack", { fldr: [1, 1, 1, 2], cdp: [1, 2, 3, 4], nhs: [1, 2, 2, 1] }, [1, 0, 1, 4]],
])(
  "the binary header of shots of three traces, made into %s, describes those",
  async (_, columns, expected) => {
    const { metadata } = await read(madeSegy({ binary: { 3213: 3, 3227: 2, 3229: 1 } }));
    const headers = Object.fromEntries(
      Object.entries(columns).map(([key, values]) => [key, Int32Array.from(values)]),
    );
    const bytes = await written(someTraces({}, headers, metadata));
    expect([3213, 3215, 3227, 3229].map((position) => bytes.readInt16BE(position - 1))).toEqual(expected);
  },
);

it("a crossline of a stacked cube, which has one cdp, stays a stack", async () => {
  const got = await read(
    madeSegy({ binary: { 3229: 4 }, header: () => ({ 21: ["i32", 9], 37: ["i32", 0] }) }),
  );
  expect((await written({ ...tracesFrom(got.time, [got]), metadata: got.metadata })).readInt16BE(3228)).toBe(
    4,
  );
});

it("SU's samples may be in the other byte order than its headers", async () => {
  const bytes = madeSu({ little: true });
  for (let at = 0; at < bytes.length; at += 440) bytes.subarray(at + 240, at + 440).swap32();
  const got = await read(bytes);
  expect([got.values, got.warnings]).toEqual([
    expectedSamples(5, 50),
    expect.stringMatching(/only as big-endian/),
  ]);
});

it("SU's spectra are in hertz, and its complex ones need a part", async () => {
  const spectrum = (trid: number): Buffer =>
    madeSu({ header: () => ({ 29: trid, 109: 40, 181: ["f32", 0.5] }) });
  expect((await read(spectrum(118))).time).toEqual({ count: 50, step: 0.5, first: 0, unit: "Hz" });
  await expect(read(spectrum(111))).rejects.toThrow(/--complex-part/);
  expect((await read(spectrum(111), { complexPart: "real" })).values).toEqual(
    expectedSamples(5, 50).filter((_, i) => i % 2 === 0),
  );
});

it("SU's f1 gives the start where the delay is 0", async () =>
  expect((await read(madeSu({ header: () => ({ 185: ["f32", 0.5] }) }))).time.first).toBe(0.5));

it("raw floats that make sense only as big-endian are read so", async () => {
  const bytes = Buffer.from(new Float32Array(20).fill(1500).buffer).swap32();
  expect((await read(bytes, { format: "raw", samples: 10 })).values).toEqual(Array(20).fill(1500));
});
