import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, it } from "vitest";
import { transposedRuns } from "../../../formats/transpose.js";
import { earthFromSection, sectionOf } from "../../../src/data/section.js";
import { tracesFrom } from "../../../src/data/traces/traces.js";
import { madeNpy, packed } from "../made-recordings.js";
import { read, someTraces, through } from "../reading.js";

const folder = mkdtempSync(join(tmpdir(), "seisq-npy-"));
afterAll(() => rmSync(folder, { recursive: true }));
const VALUES = [1, 2, 3, 4, 5, 6];
const FLOATS = packed(VALUES, "f4", true);

it.each(["i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8", "f4", "f8"])(
  "%s is read in either byte order",
  async (type) => {
    const values = type[0] === "u" ? VALUES : VALUES.map((value) => value - 3);
    for (const order of "<>") {
      const found = await read(madeNpy(order + type, "(2, 3)", packed(values, type, order === "<")));
      expect([found.values, found.time, found.warnings]).toEqual([
        values,
        { count: 3, step: NaN, first: 0 },
        "",
      ]);
    }
  },
);

it("half floats, booleans and a part of complex numbers are read", async () => {
  const halves = packed([0x3c00, 0xc100, 1, 0x7c00], "i2", true);
  expect((await read(madeNpy("<f2", "(4,)", halves))).values).toEqual([1, -2.5, 2 ** -24, Infinity]);
  expect((await read(madeNpy("|b1", "(2,)", Buffer.from([1, 0])))).values).toEqual([1, 0]);
  await expect(read(madeNpy("<c8", "(3,)", FLOATS))).rejects.toThrow(/--complex-part/);
  expect((await read(madeNpy("<c8", "(3,)", FLOATS), { complexPart: "imaginary" })).values).toEqual([
    2, 4, 6,
  ]);
});

it.each([1, 2, 3])("Fortran order is the same array, in version %d", async (version) => {
  expect((await read(madeNpy("<f4", "(2L, 3L)", FLOATS, { fortran: true, version }))).values).toEqual([
    1, 3, 5, 2, 4, 6,
  ]);
});

it("an array is transposed rightly across blocks and batches", async () => {
  const [traces, samples] = [1100, 1000];
  let [next, wrong] = [0, 0];
  const runs = transposedRuns(traces, samples, ([from, to], [early, late]) =>
    new Float32Array((to - from) * (late - early)).map(
      (_, k) => (from + (k % (to - from))) * samples + early + Math.floor(k / (to - from)),
    ),
  );
  for await (const run of runs) for (let i = 0; i < run.length; i++) if (run[i] !== next++) wrong++;
  expect([next, wrong]).toEqual([traces * samples, 0]);
});

it("the first of three axes counts gathers", async () => {
  expect((await read(madeNpy("<f4", "(3, 2, 1)", FLOATS))).column("fldr")).toEqual([1, 1, 2, 2, 3, 3]);
});

it.each([
  [madeNpy("|O", "(2,)", FLOATS), /pickled Python objects, which seisq never loads/],
  [madeNpy("<U3", "(2,)", FLOATS), /type <U3/],
  [madeNpy("[('x', '<f4')]", "(6,)", FLOATS), /named fields/],
  [madeNpy("<f4", "(3, 3)", FLOATS), /cut short. 2 traces are whole/],
  [madeNpy("<f4", "(3, 3)", FLOATS, { fortran: true }), /cut short/],
  [madeNpy("<f4", "(5,)", FLOATS), /more than the one array/],
  [madeNpy("<f4", "()", FLOATS), /one number/],
])("what is not one array of numbers is refused (%#)", async (bytes, message) => {
  await expect(read(bytes)).rejects.toThrow(message);
});

it("traces are written as [trace, sample], and what is lost is an error in a strict conversion", async () => {
  const path = join(folder, "traces.npy");
  const found = await through(path, someTraces({}, { offset: Int32Array.of(1, 2, 3) }));
  expect(found.bytes.toString("latin1", 0, 128)).toMatch(
    /^\x93NUMPY.*'descr': '<f4', 'fortran_order': False, 'shape': \(3, 8\), } +\n$/s,
  );
  expect(found.values[9]).toBe(Math.fround(Math.sin(9)));
  expect(found.said).toMatch(/time axis \(every 0.002 s[^]*headers offset/);
  await expect(through(path, someTraces(), { strict: true })).rejects.toThrow(/--lossy/);
});

it("a field of an earth goes out and comes back as [nx, nz], without --lossy", async () => {
  const grid = { x: { count: 2, step: 10, first: 0 }, z: { count: 3, step: 5, first: 0 } };
  const section = sectionOf({
    kind: "earth",
    name: "earth",
    grid,
    fields: { vp: Float32Array.from(VALUES) },
  });
  const found = await through(join(folder, "vp.npy"), section, { strict: true });
  expect(found.said).toMatch(/--dx and --dz/);
  const earth = await earthFromSection(tracesFrom(found.time, [found]), "vp");
  expect([earth.grid.x.count, earth.grid.z.count, Array.from(earth.fields.vp ?? [])]).toEqual([2, 3, VALUES]);
});
