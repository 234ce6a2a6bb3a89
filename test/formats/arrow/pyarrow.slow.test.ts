import { readFileSync, writeFileSync } from "node:fs";
import * as zlib from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { pythonWith } from "../../support/outside.js";
import { expectedSamples, madeSegy } from "../made-files.js";
import { read, readPath } from "../reading.js";

const { path, run } = workspace();
const python = pythonWith("pyarrow");
const script = (text) => {
  writeFileSync(path("script.py"), `import json, pyarrow as pa, pyarrow.ipc as ipc\n${text}`);
  return run(`"${python}" script.py`);
};

const FOREIGN = `
import datetime, decimal
def save(name, table, rows=None, new=ipc.new_stream, **options):
    with new(name, table.schema, options=ipc.IpcWriteOptions(**options)) as writer: writer.write_table(table, max_chunksize=rows)
ours = ipc.open_stream("ours.arrows").read_all()
bare = ours.replace_schema_metadata(None)
save("bare", bare)
save("pieces", bare, rows=2)
save("file", bare, new=ipc.new_file)
save("lz4", bare, new=ipc.new_file, compression="lz4")
save("zstd", bare, compression="zstd")
save("newer", ours.replace_schema_metadata({"seisq.version": "2"}))
lists = bare["samples"].to_pylist()
def table(samples, **more):
    return pa.table({"samples": samples, "sample_interval": [0.002] * 5, "first_time": [0.02] * 5, **more})
save("doubles", table(pa.array(lists, pa.list_(pa.float64())), SourceX=pa.array([1, 2, 3, None, 5], pa.int64())))
save("narrow", table(bare["samples"], **{key: pa.array([value] * 5, pa.float32()) for key, value in dict(sample_interval=0.002, first_time=0.02).items()}))
save("large", table(pa.array(lists, pa.large_list(pa.float32()))).slice(0, 5))
save("ragged", table(pa.array([row[:50 - i] for i, row in enumerate(lists)], pa.list_(pa.float32()))))
save("nulls", table(pa.array(lists[:4] + [None], pa.list_(pa.float32()))))
extra = dict(
    label=["a", "é,=b", None, "", "x" * 40], view=pa.array(["short", "long enough to need a buffer", None, "", "z"], pa.string_view()),
    category=pa.array(["near", "far", "near", None, "far"]).dictionary_encode(), good=[True, False, None, True, True],
    big=pa.array([2**62 + 1, -3, None, 0, 5], pa.int64()), small=pa.array([1, None, 3, 4, 255], pa.uint8()), score=pa.array([.1, .2, .3, .4, .5], pa.float32()),
    when=pa.array([1, 2, None, 4, 1700000000123456789], pa.timestamp("ns", "UTC")), date=[datetime.date(2020, 1, 1 + i) for i in range(5)],
    price=[decimal.Decimal("-1.25")] * 5, blob=[b"\\xff\\0"] * 5)
save("extra", table(bare["samples"], nested=[{"a": [1]}] * 5, **extra), rows=3)
save("table", pa.table({"X": [1, 2], "z": [0.5, None], "name": ["a", "b"]}))
`;

describe.skipIf(!python)("pyarrow", () => {
  beforeAll(() => {
    writeFileSync(path("in.sgy"), madeSegy({ binary: { 3255: 2 }, header: () => ({ 109: 20 }) }));
    run("seisq convert in.sgy -o ours.arrows");
    script(FOREIGN);
  });

  it("validates both forms of what seisq writes, and finds the documented columns", () => {
    run("seisq convert in.sgy -o ours.arrow");
    const found = script(`
for table in ipc.open_stream("ours.arrows").read_all(), ipc.open_file("ours.arrow").read_all():
    table.validate(full=True)
    names = ["samples", "sample_interval", "first_time", "offset", "cdp"]
    assert table.schema.field("samples").type == pa.list_(pa.float32(), 50)
    print(json.dumps([[str(table.schema.field(name).type) for name in names[1:]], *(table[name][1].as_py() for name in names)]))`);
    const row = [
      ["double", "double", "int32", "int32"],
      expectedSamples(2, 50).slice(50),
      0.002,
      0.02,
      125,
      0,
    ];
    expect(
      found
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line)),
    ).toEqual([row, row]);
  });

  it.each(["bare", "pieces", "file", "lz4", "doubles", "narrow", "large"])(
    "writes traces that seisq reads without metadata: %s",
    async (name) => {
      const got = await read(readFileSync(path(name)));
      expect([got.time, got.values]).toEqual([
        { count: 50, step: 0.002, first: 0.02 },
        expectedSamples(5, 50),
      ]);
    },
  );

  it("keeps the unit of length in a column, and names headers as segyio does", async () => {
    expect((await readPath(path("bare"))).metadata.lengthUnit).toBe(0.3048);
    expect((await readPath(path("doubles"))).column("sx")).toEqual([1, 2, 3, 0, 5]);
  });

  it("writes Zstandard, which seisq reads where Node can and otherwise refuses by name", async () => {
    if ("zstdDecompressSync" in zlib)
      expect((await readPath(path("zstd"))).values).toEqual(expectedSamples(5, 50));
    else await expect(readPath(path("zstd"))).rejects.toThrow(/Zstandard.*LZ4/);
  });

  it("can write what is no set of traces, which seisq pads or refuses", async () => {
    expect((await readPath(path("ragged"))).warnings).toMatch(/padded/);
    await expect(readPath(path("nulls"))).rejects.toThrow(/trace 5 has null samples/);
    await expect(readPath(path("newer"))).rejects.toThrow(/version 2 .*Upgrade/);
  });

  it("gets its own columns back with their values and types", () => {
    run("seisq convert extra | seisq convert -o back.arrows; seisq convert back.arrows -o back.h5");
    const changed = script(`
before, after = (ipc.open_stream(name).read_all() for name in ("extra", "back.arrows"))
after.validate(full=True)
same = lambda name: after[name].equals(before[name]) or name in ("view", "category") and after[name].to_pylist() == before[name].to_pylist()
print([name for name in before.column_names if name not in after.column_names or not same(name)])`);
    expect(changed).toBe("['nested']\n");
    expect(run("seisq headers back.h5 --keys label,category")).toMatch(
      /^label,category\na,near\n"é,=b",far\n/,
    );
  });

  it("notices when the seisq before it fails between two batches", () => {
    const one = madeSegy();
    writeFileSync(
      path("cut.sgy"),
      Buffer.concat([one, ...Array(1000).fill(one.subarray(3600))]).subarray(0, -1),
    );
    run("seisq convert < cut.sgy > failed.arrows || true");
    expect(script('print(ipc.open_stream("failed.arrows").read_next_batch().num_rows > 0)')).toBe("True\n");
    expect(() => script('ipc.open_stream("failed.arrows").read_all()')).toThrow(/Expected to read 8/);
  });

  it("exchanges tables with seisq", () => {
    expect(run("seisq convert table --format csv")).toBe("x,z,name\n1,0.5,a\n2,,b\n");
    run("seisq headers in.sgy --keys offset -o offsets.arrow");
    expect(script('print(ipc.open_file("offsets.arrow").read_all().to_pydict())')).toBe(
      "{'offset': [100.0, 125.0, 150.0, 175.0, 200.0]}\n",
    );
  });
});
