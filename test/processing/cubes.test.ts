import { readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { read, run, write } from "../../index.js";
import { earthFromSection } from "../../src/data/section.js";
import { collect, tracesFrom } from "../../src/data/traces/traces.js";
import { silent } from "../../src/messages/reporter.js";
import { smoothAxis } from "../../src/signal/smoothing.js";
import { ROOT, workspace } from "../support/command.js";

const { path } = workspace();
const range = (count, first = 0, step = 1) => Array.from({ length: count }, (_, i) => first + i * step);
const binsOf = (inlines, crosslines) => inlines.flatMap((il) => crosslines.map((xl) => [il, xl]));
const byCrossline = (bins) => bins.toSorted((a, b) => a[1] - b[1] || a[0] - b[0]);

/** One trace in each bin [inline, crossline]. `more` gives a bin's other headers. */
function cube(bins, value, { count = 2, unit = undefined, more = () => ({}) } = {}) {
  const rows = bins.map(([iline, xline]) => ({ iline, xline, ...more(iline, xline) }));
  const headers = Object.keys(rows[0]).map((key) => [key, Int32Array.from(rows, (row) => row[key])]);
  const samples = Float32Array.from(bins.flatMap(([il, xl]) => range(count).map((k) => value(il, xl, k))));
  const time = { count, step: unit ? 5 : 0.004, first: 0, unit };
  return tracesFrom(time, [{ count: bins.length, samples, headers: Object.fromEntries(headers) }]);
}
const result = async (...call) => collect(await run(...call));
const rough = (il, xl, k) => Math.sin(il * il + 3 * xl * xl + 7 * k);

describe("work across the traces of a cube", () => {
  const full = binsOf(range(30, 10, 2), range(7, 100));
  const ragged = full.filter(([il, xl]) => xl - 100 <= il / 8 + 1 && !(il === 40 && xl === 102));

  it.each([
    ["sorted by inline", full, (il) => il],
    ["sorted by crossline", byCrossline(full), (_, xl) => xl],
    ["with a ragged outline", ragged, (il) => il],
  ])("keeps each line to itself: %s", async (_, bins, value) => {
    const smooth = await result("smooth", cube(bins, value), { rect2: 4 });
    expect(smooth.samples).toEqual((await collect(cube(bins, value))).samples);
  });

  it("smooths across lines as a whole array would be, though it holds only a few", async () => {
    const expected = (await collect(cube(full, rough))).samples;
    for (let pass = 0; pass < 2; pass++) {
      smoothAxis(expected, 7, 2, 2);
      smoothAxis(expected, 30, 14, 3);
    }
    const { samples } = await result("smooth", cube(full, rough), { rect2: 2, rect3: 3, repeat: 2 });
    expect([...samples]).toEqual(Array.from(expected, (value) => expect.closeTo(value, 6)));
  });

  it("matches bins by number across a ragged outline, however the cube is sorted", async () => {
    const one = await result("smooth", cube(ragged, rough), { rect3: 3 });
    const other = await run("smooth", cube(byCrossline(ragged), rough), { rect2: 3 });
    expect((await result("sort", other, { key: "iline,xline" })).samples).toEqual(one.samples);
    await expect(run("smooth", cube(binsOf([1], range(9)), rough), { rect3: 2 })).rejects.toThrow(
      "this is none",
    );
  });

  it("keeps to the panels of an RSF file, unless they have been stacked", async () => {
    writeFileSync(path("p.bin"), Float32Array.of(1, 1, 1, 5, 5, 5));
    writeFileSync(path("p.rsf"), 'n1=1 d1=1 n2=3 d2=0.5 n3=2 data_format="native_float" in="p.bin"\n');
    expect([...(await result("smooth", path("p.rsf"), { rect2: 2 })).samples]).toEqual([1, 1, 1, 5, 5, 5]);
    const stacked = await run("sethead", path("p.rsf"), { set: ["nhs=4"] });
    expect([...(await result("smooth", stacked, { rect2: 2 })).samples]).toEqual([1, 1, 2, 4, 5, 5]);
  });

  it("finds a line wholly alike, though the next is reversed", async () => {
    const bins = binsOf([1, 2], range(6));
    const wave = (_il, _xl, k) => Math.sin(k);
    const flipped = cube(bins, (il, xl, k) => (il === 1 ? 1 : -1) * wave(il, xl, k), { count: 40 });
    const { samples } = await result("similarity", cube(bins, wave, { count: 40 }), {
      with: flipped,
      traceRadius: 4,
    });
    expect(Math.min(...samples.subarray(0, 6 * 40))).toBeGreaterThan(0.99);
  });

  it("does not call a short, weak line dead for the strength of those beside it", async () => {
    const bins = binsOf([1, 2, 3], range(8)).filter(([il, xl]) => il !== 2 || xl < 2);
    const weak = cube(bins, (il, xl, k) => (il === 2 ? 0.01 : 1) * rough(il, xl, k), { count: 60 });
    expect((await result("edit", weak, { action: "drop", quiet: true })).count).toBe(18);
  });
});

describe("a cube's parts and axes", () => {
  const bins = binsOf(range(3, 10, 2), range(4, 100));
  const numbered = (each = bins) => cube(each, (il, xl, k) => 1000 * il + xl + k / 4, { count: 3 });

  it("are picked by inline, crossline and time, or by the third axis", async () => {
    const part = await result("window", numbered(), { inline: [10, 14], crossline: 101, timeSlice: 0.005 });
    expect([part.time.first, ...part.samples]).toEqual([0.004, 10101.25, 14101.25]);
    expect([...(await result("window", numbered(), { f3: 1, n3: 1 })).headers.iline]).toEqual([
      12, 12, 12, 12,
    ]);
    await expect(run("window", numbered(), { timeSlice: 1 })).rejects.toThrow("holds no samples");
  });

  it.each([
    [bins, /n2=4 d2=1 o2=100 label2="Crossline" n3=3 d3=2 o3=10 label3="Inline"/],
    [byCrossline(bins), /n2=3 d2=2 o2=10 label2="Inline" n3=4 d3=1 o3=100 label3="Crossline"/],
  ])("become RSF's three axes, which alone give the lines back", async (each, axes) => {
    await write(numbered(each), path("cube.rsf"));
    const text = readFileSync(path("cube.rsf"), "utf8");
    expect(text.replace(/\s+/g, " ")).toMatch(axes);
    writeFileSync(path("bare.rsf"), text.replace(/head=.*/, ""));
    const { iline, xline } = (await collect(await read(path("bare.rsf")))).headers;
    expect(Array.from(iline, (line, i) => [line, xline[i]])).toEqual(each);
  });
});

describe("a 3D earth as a cube", () => {
  const vpAt = (x, y, z) => 2000 + x + 2 * y + 3 * z;
  const grid = { nx: 4, ny: 3, nz: 2, dx: 12.5, dy: 20, dz: 5, ox: -25, oy: 100 };
  const made = () => run("earth", undefined, { ...grid, set: ["vp=2000+x+2*y+3*z"] });

  it.each(["sgy", "rsf", "npy", "bin", "csv"])("comes back from .%s", async (extension) => {
    const [earth, file] = [await made(), path(`vp.${extension}`)];
    await write(earth, file, { lossy: true, ...(extension === "csv" ? {} : { field: "vp" }) });
    const back = await run("earth", undefined, { vp: file, ...(/npy|bin/.test(extension) ? grid : {}) });
    expect([back.grid, back.fields]).toEqual([earth.grid, earth.fields]);
  });

  it("is what the stored file of format version 1 holds", async () => {
    const [stored, earth] = [await read(`${ROOT}/fixtures/earth-1-3d.h5`), await made()];
    expect([stored.grid, stored.fields]).toEqual([earth.grid, earth.fields]);
  });

  it.each([
    ["d2=0.0125 o2=-0.025 n2=4 d3=0.02 o3=0.1 n3=3 d1=0.005", false],
    ["d2=20 o2=100 n2=3 label2=y unit2=m d3=12.5 o3=-25 n3=4 label3=x unit3=m d1=5 unit1=m", true],
  ])("is read from RSF as z, x, y unless the labels differ: %s", async (axes, yFirst) => {
    const [xs, ys] = [range(4, -25, 12.5), range(3, 100, 20)];
    const places = yFirst ? binsOf(xs, ys) : binsOf(ys, xs).map(([y, x]) => [x, y]);
    writeFileSync(
      path("m.bin"),
      Float32Array.from(places.flatMap(([x, y]) => [vpAt(x, y, 0), vpAt(x, y, 5)])),
    );
    writeFileSync(path("m.rsf"), `n1=2 ${axes} data_format="native_float" in="m.bin"\n`);
    const [back, earth] = [await run("earth", undefined, { vp: path("m.rsf") }), await made()];
    expect([back.grid, back.fields]).toEqual([earth.grid, earth.fields]);
  });

  it("is placed by its coordinates, whichever way its lines run", async () => {
    const at = (il, xl) => ({ cdpx: 500 - 10 * il, cdpy: 20 * xl });
    const value = (il, xl) => vpAt(at(il, xl).cdpx, at(il, xl).cdpy, 0);
    const bins = binsOf([1, 2, 3], [5, 6]);
    const earth = await earthFromSection(cube(bins, value, { count: 1, unit: "m", more: at }), "vp");
    expect([earth.grid.x, earth.grid.y]).toEqual([
      { count: 3, step: 10, first: 470 },
      { count: 2, step: 20, first: 100 },
    ]);
    expect([...earth.fields.vp]).toEqual([2670, 2710, 2680, 2720, 2690, 2730]);
  });

  it("is given a frame of its own if it is turned on the map, and refused if it is ragged or uneven", async () => {
    const bins = binsOf(range(3), range(4));
    const turned = (il, xl) => ({ cdpx: 1000 + 40 * xl - 15 * il, cdpy: 2000 + 30 * xl + 20 * il });
    const warnings = [];
    const earthOf = (each, more) =>
      earthFromSection(cube(each, rough, { unit: "m", more }), "vp", {
        ...silent,
        warn: (line) => warnings.push(line),
      });
    const { x, y } = (await earthOf(bins, turned)).grid;
    expect([x.step, y.step]).toEqual([50, 25]);
    expect(warnings).toEqual([expect.stringMatching(/runs 36\.87° from east.*at \(1000, 2000\)/)]);
    await expect(earthOf(bins.slice(1), turned)).rejects.toThrow("4 xline × 3 iline with 11 traces");
    await expect(earthOf(bins, (il, xl) => ({ cdpx: 50 * xl * xl, cdpy: 50 * il }))).rejects.toThrow(
      "no even, rectangular grid",
    );
  });
});
