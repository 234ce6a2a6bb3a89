import { expect, it } from "vitest";
import { setAttribute, withHdf5 } from "../../../formats/hdf5/library.js";
import { openDataset } from "../../../formats/read.js";
import { workspace } from "../../support/command.js";
import { readPath } from "../reading.js";

const space = workspace();
type Attributes = Record<string, number | string>;
type Scale = readonly [name: string, values: readonly number[], attributes?: Attributes];

/** A netCDF variable on its coordinates. */
async function made(
  name: string,
  data: Int16Array | Float32Array,
  scales: readonly Scale[],
  attributes: Attributes = {},
  attach = true,
): Promise<string> {
  const path = space.path("made.nc");
  await withHdf5(path, "w", path, (file) => {
    const shape = attach ? scales.map(([, values]) => values.length) : [2, 3];
    const dataset = file.create_dataset({ name, data, shape });
    for (const [key, value] of Object.entries(attributes)) setAttribute(dataset, key, value);
    scales.forEach(([scaleName, values, own = {}], k) => {
      const scale = file.create_dataset({ name: scaleName, data: Float64Array.from(values) });
      for (const [key, value] of Object.entries(own)) setAttribute(scale, key, value);
      if (!attach) return;
      scale.make_scale(scaleName);
      dataset.attach_scale(k, `/${scaleName}`);
    });
  });
  return path;
}

async function earthIn(path: Promise<string>, field?: string): Promise<unknown> {
  const { value, close } = await openDataset(await path, { field, warn: () => undefined });
  close();
  return value.kind === "earth" && [value.grid, Array.from(Object.values(value.fields)[0] ?? [])];
}

const X: Scale = ["x", [0, 100]];
const Z: Scale = ["z", [0, 10, 20]];
const GRID = { x: { count: 2, step: 100, first: 0 }, z: { count: 3, step: 10, first: 0 } };
const VP = [1500, 2000, 2500, 1750, 2250, 2750];
const inOrder = (...nodes: number[]): Float32Array => Float32Array.from(nodes, (node) => VP[node]);
const PLAIN = inOrder(0, 1, 2, 3, 4, 5);
const IN_KM = PLAIN.map((value) => value / 1000);

it.each<[string, Parameters<typeof made>]>([
  [
    "packed",
    ["vp", Int16Array.from(VP, (v) => (v - 1000) * 10), [X, Z], { scale_factor: 0.1, add_offset: 1000 }],
  ],
  ["in kilometres", ["vp", IN_KM, [["x", [0, 0.1], { units: "kilometers" }], Z], { units: "km s-1" }]],
  ["under another name", ["velocity", IN_KM, [X, ["depth", Z[1]]], { units: "km/s" }]],
  ["as vp(y, x)", ["vp", inOrder(0, 3, 1, 4, 2, 5), [["y", Z[1]], X]]],
  ["from right to left", ["vp", inOrder(3, 4, 5, 0, 1, 2), [["x", [100, 0]], Z]]],
  ["from the bottom up", ["vp", inOrder(2, 1, 0, 5, 4, 3), [X, ["z", [20, 10, 0]]]]],
  ["with z positive up", ["vp", inOrder(2, 1, 0, 5, 4, 3), [X, ["z", [-20, -10, 0], { positive: "up" }]]]],
  ["against elevation", ["vp", PLAIN, [X, ["elevation", [0, -10, -20]]]]],
])("a model that is stored %s is the same earth", async (_, file) =>
  expect(await earthIn(made(...file), "vp")).toEqual([GRID, VP]),
);

it("a fill value is no velocity", async () =>
  expect(await earthIn(made("vp", PLAIN, [X, Z], { _FillValue: 1500, missing_value: 2750 }))).toEqual([
    GRID,
    [NaN, ...VP.slice(1, 5), NaN],
  ]));

it.each<[Parameters<typeof made>, RegExp]>([
  [["vp", PLAIN, [X, Z], { units: "knots" }], /\/vp is in "knots"/],
  [["vp", PLAIN, [["x", X[1], { units: "degrees_east" }], Z]], /\/x is in "degrees_east"/],
  [["vp", PLAIN, [X, ["z", [0, -10, -20]]]], /attribute positive/],
  [["traces", PLAIN, [["time", [0, 1, 2, 3]]], {}, false], /\/time has 4 values, but \/traces has 3 samples/],
])("what cannot be understood is refused (%#)", (file, message) =>
  expect(earthIn(made(...file))).rejects.toThrow(message),
);

it("traces whose first dimension is time are turned, unpacked and put in seconds", async () => {
  const time: Scale = ["time", [0, 2, 4], { units: "milliseconds since 2020-01-01" }];
  const got = await readPath(
    await made("data", inOrder(0, 3, 1, 4, 2, 5), [time, ["channel", [1, 2]]], { scale_factor: 2 }),
  );
  expect([got.time, got.values]).toEqual([{ count: 3, step: 0.002, first: 0 }, VP.map((value) => 2 * value)]);
});
