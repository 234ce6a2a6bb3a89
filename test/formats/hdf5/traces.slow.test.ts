import { writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { workspace } from "../../support/command.js";
import { pythonWith } from "../../support/outside.js";
import { expectedSamples, madeSegy } from "../made-files.js";
import { readPath } from "../reading.js";

const { path, run } = workspace();
const python = pythonWith("h5py");
const script = (text) => {
  writeFileSync(path("script.py"), `import json, h5py, numpy as np\n${text}`);
  return run(`"${python}" script.py`);
};
const COUNTING = Array.from({ length: 24 }, (_, i) => i);

describe.skipIf(!python)("h5py", () => {
  beforeAll(() => {
    script(`
values = np.arange(24)
with h5py.File("plain.h5", "w") as f:
    f["traces"] = values.reshape(4, 6).astype("f4"); f["time"] = (0.1 + 0.004 * np.arange(6)).astype("f4")
    f["headers/offset"] = np.array([10, 20, 30, 40]); f["headers/FieldRecord"] = np.ones(4, "u2"); f["headers/note"] = np.array([b"a", b"b", b"c", b"d"])
with h5py.File("many.h5", "w", libver="latest") as f:
    cube = f.create_dataset("line/cube", data=values.reshape(2, 3, 4).astype(">f8"), compression="gzip", shuffle=True); cube.attrs["dt"] = 0.002
    f["one"] = values.astype("i2"); f["flat"] = values.reshape(4, 6).astype("f4"); f["ms"] = 2.0 * np.arange(6); f["ms"].attrs["units"] = "ms"
    f["ms"].make_scale(); f["flat"].dims[1].attach_scale(f["ms"]); f["complex"] = np.ones((2, 2), "c8")
    f.create_dataset("lzf", data=np.ones((50, 50), "f4"), compression="lzf"); f.create_dataset("hollow", (10**9, 1000), "f4", chunks=(1, 1000))
for name, change in dict(uneven=lambda f: f.create_dataset("time", data=[0, 1, 2, 3, 4, 6]), newer=lambda f: f.attrs.create("seisq_traces_version", 2),
        short=lambda f: f.create_dataset("headers/cdp", data=[1, 2])).items():
    with h5py.File(name + ".h5", "w") as f: f["traces"] = values.reshape(4, 6); change(f)`);
  });

  it("finds the documented layout in what seisq writes", () => {
    writeFileSync(path("in.sgy"), madeSegy({ header: () => ({ 109: -8 }) }));
    run("seisq convert in.sgy --format hdf5 | cat > ours.h5");
    const found = script(`
f = h5py.File("ours.h5"); traces = f["traces"]
print(json.dumps([str(traces.dtype), traces[:].ravel().tolist(), traces.dims[1][0].name, f["time"][:2].tolist(), len(f["headers"]),
    *(f["headers"][key][:].tolist() for key in ("offset", "cdp"))]))`);
    expect(JSON.parse(found)).toEqual([
      "float32",
      expectedSamples(5, 50),
      "/time",
      [-0.008, -0.006],
      91,
      [100, 125, 150, 175, 200],
      [0, 0, 0, 0, 0],
    ]);
  });

  it("writes that layout with its own types, which seisq reads", async () => {
    const got = await readPath(path("plain.h5"));
    expect([got.time, got.values]).toEqual([{ count: 6, step: 0.004, first: 0.1 }, COUNTING]);
    expect([got.column("offset"), got.column("fldr"), got.headers.note]).toEqual([
      [10, 20, 30, 40],
      [1, 1, 1, 1],
      ["a", "b", "c", "d"],
    ]);
  });

  it("writes datasets of any rank and type, which are read by name", async () => {
    const cube = await readPath(path("many.h5:/line/cube"));
    expect([cube.time, cube.values, cube.column("fldr")]).toEqual([
      { count: 4, step: 0.002, first: 0 },
      COUNTING,
      [1, 1, 1, 2, 2, 2],
    ]);
    expect(await readPath(path("many.h5:/one"))).toMatchObject({
      count: 1,
      values: COUNTING,
      time: { step: NaN },
    });
    for (const name of ["many.h5:/flat", "many.h5:flat"])
      expect((await readPath(path(name))).time.step).toBe(0.002);
  });

  it.each([
    ["many.h5", /no dataset \/traces, but has .*\/flat \[4, 6\].*many.h5:\//],
    ["many.h5:/nothing/here", /no dataset \/nothing\/here/],
    ["many.h5:/complex", /not an array of real numbers/],
    ["many.h5:/lzf", /compressed with .*h5repack/],
    ["many.h5:/hollow", /claims .* cannot hold/],
    ["uneven.h5", /even steps/],
    ["newer.h5", /version 2 .*Upgrade/],
    ["short.h5", /2 values for 4 traces/],
  ])("can write %s, which is refused with the cause", (name, message) =>
    expect(readPath(path(name))).rejects.toThrow(message),
  );
});
