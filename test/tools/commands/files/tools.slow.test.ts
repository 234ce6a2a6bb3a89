import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { expectedSamples, madeSegy } from "../../../formats/made-files.js";
import { readPath } from "../../../formats/reading.js";
import { ROOT, workspace } from "../../../support/command.js";

const { path, attempt, run } = workspace();
const info = (line) => JSON.parse(run(`${line} --json`));

beforeAll(() => {
  writeFileSync(
    path("in.sgy"),
    madeSegy({ header: (trace) => ({ 71: -10, 73: ["i32", 15], 109: 4 + trace }) }),
  );
  writeFileSync(
    path("model.csv"),
    "x,z,vp,qp\n10,0,1500,inf\n10,2.5,1600,50\n22.5,0,1700,60\n22.5,2.5,1800,70\n",
  );
  run("seisq convert model.csv -o earth.h5");
});

describe("info", () => {
  it("gives the documented figures, and the range of each header that is used", () => {
    const values = expectedSamples(5, 50);
    const sum = (power) => values.reduce((all, value) => all + value ** power, 0);
    const summary = info("seisq info in.sgy");
    expect(summary).toMatchObject({
      traces: 5,
      samples: 50,
      dt: 0.002,
      t0: 0.004,
      min: 0,
      max: 100,
      sum: sum(1),
      sumSquares: sum(2),
      format: "segy",
    });
    expect([summary.headers.offset, summary.headers.cdp, summary.starts]).toEqual([
      { min: 100, max: 200 },
      undefined,
      { min: 0.004, max: 0.008 },
    ]);
  });

  it("describes earths and tables, and prints the text header", () => {
    expect(info("seisq info earth.h5")).toMatchObject({
      kind: "earth",
      nx: 2,
      dx: 12.5,
      ox: 10,
      dz: 2.5,
      fields: { vp: { max: 1800 }, qp: { nonFinite: 1 } },
    });
    expect(run("seisq info model.csv")).toMatch(/rows +4\n.*vp +1500 to 1800/s);
    expect(run("seisq info in.sgy --text")).toBe("C 1 A MADE-UP LINE\n");
  });
});

describe("headers", () => {
  it("lists raw values under the names that were typed", () => {
    expect(
      run("seisq headers in.sgy --keys trace,SourceX,cdp,iline,first_time --header-byte iline=37 | head -3"),
    ).toBe("trace,SourceX,cdp,iline,first_time\n1,15,0,100,0.004\n2,15,0,125,0.005\n");
  });

  it("refuses a key that does not exist", () => {
    expect(attempt("seisq headers in.sgy --keys ofset")).toMatchObject({
      stdout: "",
      stderr: expect.stringMatching(/no header "ofset"/),
    });
  });
});

describe("convert", () => {
  it.each(["sgy", "su", "rsf"])("turns an earth's field into a section in .%s, and back", (extension) => {
    run(`seisq convert earth.h5 --field vp -o vp.${extension}`);
    expect(run(`seisq convert vp.${extension} --field vp --format csv`)).toBe(
      "x,z,vp\n10,0,1500\n10,2.5,1600\n22.5,0,1700\n22.5,2.5,1800\n",
    );
  });

  it("makes an earth from raw floats", () => {
    writeFileSync(path("vp.bin"), Buffer.from(Float32Array.of(1, 2, 3, 4, 5, 6).buffer));
    expect(
      info("seisq convert vp.bin --input-shape 2,3 --field vp --dx 10 --dz 5 | seisq info"),
    ).toMatchObject({
      nx: 2,
      nz: 3,
      dx: 10,
      dz: 5,
      sum: 21,
    });
  });

  it("turns traces into rows and back, and takes a table through HDF5", () => {
    writeFileSync(path("wavelet.csv"), "time (ms),amplitude\n-2,0.5\n0,1\n2,-0.25\n");
    expect(run("seisq convert wavelet.csv --format segy | seisq convert --format csv")).toBe(
      "trace,time,amplitude\n1,-0.002,0.5\n1,0,1\n1,0.002,-0.25\n",
    );
    expect(run("seisq convert wavelet.csv --format hdf5 | seisq convert")).toBe(
      readFileSync(path("wavelet.csv"), "utf8"),
    );
  });

  it("records each command in the history", () => {
    expect(info("seisq convert in.sgy | seisq convert --format hdf5 | seisq info").history).toEqual([
      "seisq convert in.sgy",
      "seisq convert --format hdf5",
    ]);
  });

  it.each([
    ["convert in.sgy out.su", 1, /out.su: there is no such file. An output's name goes after -o/],
    ["convert in.sgy -o out.png", 2, /seisq plot/],
    ["convert in.sgy -o out.su --format segy", 2, /names su, but --format says segy/],
    ["convert in.sgy -o nowhere/out.su", 1, /folder does not exist/],
    ["convert in.sgy --ibm -o out.h5", 2, /--ibm is for segy/],
    ["convert in.sgy -o out.csv", 1, /no place for the headers .*--lossy/],
    ["convert earth.h5 -o out.sgy", 1, /Name one of its fields \(vp, qp\), as in earth.h5:\/vp/],
    ["headers model.csv", 1, /this is a table, and traces are needed/],
  ])("%s is refused in one line", (line, status, message) => {
    const result = attempt(`seisq ${line}`);
    expect([result.status, result.stderr.trim().split("\n")]).toEqual([
      status,
      [expect.stringMatching(message)],
    ]);
  });
});

it.each(["traces-1.h5", "traces-1.arrows", "traces-1.arrow"])(
  "the released layout of %s still opens whole",
  async (name) => {
    const got = await readPath(join(ROOT, "fixtures", name));
    expect([got.time, got.values, got.starts]).toEqual([
      { count: 6, step: 0.002, first: 0.004 },
      expectedSamples(3, 6),
      [0.004, 0.005, 0.006],
    ]);
    expect([got.column("offset"), got.column("pick"), got.metadata.lengthUnit]).toEqual([
      [100, 125, 150],
      [0.5, 1.5, 2.5],
      0.3048,
    ]);
    expect([
      Buffer.from(got.metadata.text).toString().trim(),
      got.metadata.binary.length,
      got.metadata.history.length,
    ]).toEqual(["C 1 A MADE-UP LINE", 400, 1]);
  },
);

it("the released layout of a table in HDF5 still opens whole", () => {
  expect(run(`seisq convert "${join(ROOT, "fixtures/table-1.h5")}"`)).toBe(
    "time (ms),q,name\n0,50,top\n400,,base\n",
  );
});
