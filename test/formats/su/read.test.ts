import { expect, it } from "vitest";
import { expectedSamples, madeSu } from "../made-files.js";
import { read } from "../reading.js";

it.each(
  [50, 257, 1028, 2056, 40000].flatMap((samples) => [
    [samples, true],
    [samples, false],
  ]),
)("SU of %i samples shows its own byte order (little: %s)", async (samples, little) => {
  const got = await read(madeSu({ traces: 2, samples, little }));
  expect([got.time, got.column("offset")]).toEqual([{ count: samples, step: 0.002, first: 0 }, [100, 125]]);
  expect(got.values.slice(0, samples)).toEqual(expectedSamples(1, samples));
});

it("one trace is enough", async () => {
  expect((await read(madeSu({ traces: 1, little: true }))).values).toEqual(expectedSamples(1, 50));
});

it("an SU file that nothing orders needs --byte-order", async () => {
  const blank = madeSu({
    samples: 257,
    value: () => 0,
    header: () => ({ 1: ["i32", 0], 9: ["i32", 0], 37: ["i32", 0], 117: 0 }),
  });
  await expect(read(blank)).rejects.toThrow(/both byte orders.*--byte-order/);
  expect((await read(blank, { byteOrder: "big" })).count).toBe(5);
});

it("SU is not taken for a format whose signature its first words happen to spell", async () => {
  for (const tracl of [0x3a55, -1])
    expect((await read(madeSu({ little: true, header: () => ({ 1: ["i32", tracl] }) }))).count).toBe(5);
  // Here bytes 3225-3226 are a header word that holds a format's code.
  expect((await read(madeSu({ traces: 12, samples: 40, header: () => ({ 25: 5 }) }))).count).toBe(12);
});

it("bytes 215-216 are no time scalar in SU", async () => {
  expect((await read(madeSu({ header: () => ({ 109: 100, 215: -10 }) }))).time.first).toBe(0.1);
});

it("d1 and f1 give the axis where dt is 0", async () => {
  const words = { 117: 0, 181: ["f32", 0.1], 185: ["f32", -2.5] };
  expect((await read(madeSu({ header: () => words }))).time).toEqual({ count: 50, step: 0.1, first: -2.5 });
  expect((await read(madeSu({ header: () => ({ ...words, 29: 130 }) }))).time.unit).toBe("m");
});

it("SU traces of different lengths are padded, and a cut file says how many are whole", async () => {
  expect((await read(madeSu({ lengths: [30, 50, 40], little: true }))).time.count).toBe(50);
  await expect(read(madeSu({ little: true }).subarray(0, -9))).rejects.toThrow(/4 traces are whole/);
});

it("bare floats are not taken for SU, and are read with a stated shape", async () => {
  const bytes = Buffer.from(new Float32Array(3 * 17655).fill(1500).buffer);
  await expect(read(bytes)).rejects.toThrow(/--input-shape/);
  expect((await read(bytes, { format: "raw", traces: 3, samples: 17655 })).values[40000]).toBe(1500);
  await expect(read(bytes, { format: "raw", traces: 2, samples: 17655 })).rejects.toThrow(
    /more than the 2 × 17,655/,
  );
  await expect(read(bytes, { format: "raw", traces: 4, samples: 17655 })).rejects.toThrow(
    /3 of the 4 traces/,
  );
});
