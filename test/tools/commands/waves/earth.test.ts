import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { loadTool } from "../../../../tools/catalogue.js";
import { parseArguments } from "../../../../tools/declaration/arguments.js";
import { compute } from "../../../../tools/declaration/invoke.js";
import { splitPipeline } from "../../../../tools/declaration/words.js";
import { withContext } from "../../../../tools/shell/context.js";
import { workspace } from "../../../support/command.js";

const space = workspace();

/** Runs a tool in this process, on an earth in memory or on nothing. */
async function call(line, input = [], more = {}) {
  const [[name, ...words]] = splitPipeline(line);
  const tool = await loadTool(name);
  const given = { ...parseArguments(tool, words).given, ...more };
  return withContext({ speaker: name, command: line, quiet: true }, (context) =>
    compute(tool, input, given, context),
  );
}
const make = (options) => call(`earth --nx 41 --nz 31 --dx 10 ${options}`);
const at = ({ grid, fields }, field, x, z) =>
  fields[field][((x - grid.x.first) / grid.x.step) * grid.z.count + (z - grid.z.first) / grid.z.step];
const rows = ({ columns }) =>
  Array.from(columns[0].values, (_, row) =>
    Object.fromEntries(columns.map(({ name, values }) => [name, values[row]])),
  );
const near = (value) => expect.closeTo(value, 5 - Math.ceil(Math.log10(Math.abs(value) || 1)));

it("steps run in the help's order, whatever order they are typed in", async () => {
  const earth = await make(
    "--set vs=vp/2 --gradient vp=2 --scale vp=1.5 --layer vp=2000,rho=2200@100 --vp 1000 --rho 1000",
  );
  expect([
    at(earth, "vp", 0, 90),
    at(earth, "vp", 0, 100),
    at(earth, "vs", 0, 100),
    at(earth, "rho", 0, 100),
  ]).toEqual([1680, 3200, 1600, 2200]);
});

it("a table of layers may be in km/s, with gradients", async () => {
  writeFileSync(space.path("layers.csv"), "Top;Vp (km/s);vp_gradient;Qp\n0;1,5;;inf\n105;2;0,5;40\n");
  const earth = await make(`--layers ${space.path("layers.csv")}`);
  expect([100, 110, 300].flatMap((z) => [at(earth, "vp", 0, z), at(earth, "qp", 0, z)])).toEqual([
    1500,
    Infinity,
    2002.5,
    40,
    2097.5,
    40,
  ]);
});

it("a Gaussian in 1/Q has its value at the centre and exp(-1/2) of it one deviation away", async () => {
  const earth = await make("--vp 2000 --qp 100 --gaussian 1/qp+=0.04@200,150,40,20 --box qp=7@0,10,0,0");
  const away = near(1 / (0.01 + 0.04 * Math.exp(-0.5)));
  expect(
    [
      [200, 150],
      [240, 150],
      [200, 130],
      [10, 0],
      [20, 0],
    ].map(([x, z]) => at(earth, "qp", x, z)),
  ).toEqual([near(20), away, away, 7, near(100)]);
});

it("changing ap0 holds aph and apn", async () => {
  const earth = await make(
    "--vp 2000 --vs 1000 --qp 100 --epsilon-q -0.2 --delta-q -0.4 --gaussian ap0=0.025@200,150,40",
  );
  const [centre] = rows(await call("profile --x 200 --z 150 --fields qp,aph,apn", earth));
  expect(centre).toEqual({ x: 200, z: 150, qp: near(20), aph: near(0.004), apn: near(0.003) });
});

it("smoothing widens a Gaussian as convolution does", async () => {
  const earth = await make("--vp 2000 --qp 100 --gaussian 1/qp+=0.04@200,150,30 --smooth 40,0");
  expect(1 / at(earth, "qp", 200, 150) - 0.01).toBeCloseTo((0.04 * 30) / 50, 5);
});

it("smoothing keeps the vertical travel time, and neither it nor resampling mixes water with rock", async () => {
  const sharp = await make("--vp 1500 --layer vp=2000,vs=1000,qp=50@50 --layer vp=4000@180");
  const smooth = await call("earth --smooth 15", sharp);
  const time = ({ fields }) => fields.vp.subarray(0, 31).reduce((sum, vp) => sum + 10 / vp, 0);
  expect(time(smooth)).toBeCloseTo(time(sharp), 6);
  expect(at(smooth, "vp", 0, 170)).toBeGreaterThan(2300);
  for (const earth of [
    smooth,
    await call("earth --resample 4", sharp),
    await call("earth --resample 20", sharp),
  ]) {
    expect([40, 60].flatMap((z) => ["vp", "vs", "qp"].map((field) => at(earth, field, 0, z)))).toEqual([
      1500,
      0,
      Infinity,
      2000,
      1000,
      50,
    ]);
  }
});

it("cropping and resampling keep coordinates", async () => {
  const earth = await make("--vp 2000 --set 'rho=2000+x+2*z' --crop 95,300,50,1000 --resample 4,5");
  expect(earth.grid).toEqual({ x: { count: 51, step: 4, first: 100 }, z: { count: 51, step: 5, first: 50 } });
  expect(at(earth, "rho", 104, 55)).toBe(2214);
  expect(
    Math.abs(at(await call("earth", earth, { like: await make("--vp 1500") }), "rho", 0, 0) - 2200),
  ).toBeLessThan(15);
});

it.each([
  ["--vp 2000 --set 'vs=vp/speed'", 'it has no field "speed"'],
  ["--vp 2000 --set 'qp=x/x'", "leaves qp without a value at x = 0 m, z = 0 m"],
  ["--vp 2000 --box rho=2000@0,10,0,10", "Give the field a background first"],
  ["--vp 2000 --gaussian vp=100@5000,0,10", "lies outside the grid"],
  ["--vp 2000 --gaussian vp=100@50,0", "--gaussian takes FIELDS=VALUE@X,Z,SIGMA"],
  ["--vp 2000 --crop 1,2,0,10", "no node lies from 1 to 2 m"],
  ["--vp 2000 --resample 1e-4", "above the limit"],
  ["--vp 2000 --gradient vp=-10", "vp is 0 at x = 0 m, z = 200 m"],
  ["--vp 2000 --where 'z<0' --smooth 5", "holds at no node"],
  ["", "the earth has no fields"],
])("earth %s is refused", (options, message) => expect(make(options)).rejects.toThrow(message));

it("compare gives the share of an anomaly that was found, and its leak into another field", async () => {
  const background = "--vp 2000 --vs 1000 --qp 100 --qs 100";
  const [start, truth, found] = await Promise.all(
    [
      "",
      "--gaussian 1/qs+=0.04@200,150,40",
      "--gaussian 1/qs+=0.03@200,150,40 --box 1/qp+=0.004@0,0,0,0",
    ].map((more) => make(`${background} ${more}`)),
  );
  const [qp, qs] = rows(await call("compare --fields 1/qp,1/qs", found, { with: truth, start }));
  expect(qs).toMatchObject({
    error_left: near(0.25),
    peak: near(0.8),
    largest_error: near(0.01),
    x: 200,
    z: 150,
    leak: NaN,
  });
  expect(qp).toMatchObject({ leak: near(0.1), rms_error: near(0.004 / Math.sqrt(41 * 31)), error_left: NaN });
});

it("a survey can be slanted, and can follow the sea floor", async () => {
  expect(rows(await call("survey --from 0,0 --to 30,40 --step 20 --angle 90"))).toEqual(
    [0, 1, 2].map((i) => ({ x: 12 * i, z: 16 * i, angle: 90 })),
  );
  const seaFloor = await make("--vp 2000 --set 'vs = z >= 50 + x/10 ? 900 : 0'");
  expect(rows(await call("survey --x 0:200:400 --z 1", [], { seaFloor })).map(({ z }) => z)).toEqual([
    51, 71, 91,
  ]);
});

it("earths go down pipes, and fields come from other files", () => {
  space.run("seisq earth --nx 3 --nz 2 --dx 10 --ox 100 --vp 2000 --set 'q=x' -o a.h5");
  expect(space.run("seisq earth --vp a.h5 --qp a.h5:/q | seisq profile --x 115 --z 0")).toBe(
    "x,z,vp,qp\n115,0,2000,115\n",
  );
});

it("a field may be SEG-Y, which gives the grid, or bare floats of the grid's size", () => {
  writeFileSync(space.path("q.bin"), Float32Array.of(10, 20, 30, 40, 50, 60));
  space.run(
    "seisq earth --nx 3 --nz 2 --dx 10 --dz 4 --ox 100 --set 'vp=2000+x+z' | seisq convert -o vel.sgy",
  );
  expect(space.run("seisq earth --vp vel.sgy --nx 3 --nz 2 --qp q.bin | seisq profile --x 110 --z 4")).toBe(
    "x,z,vp,qp\n110,4,2114,40\n",
  );
});

it("tables go down pipes as Arrow too", () => {
  expect(
    space.run("seisq survey --x 1,2 --z 3 --format arrow | seisq survey --append-to - --x 4 --z 5"),
  ).toBe("x,z\n1,3\n2,3\n4,5\n");
});

it("survey names the columns that --append-to leaves out", () => {
  const { stdout, stderr } = space.attempt(
    "printf 'shot,x,depth\\n7,1,3\\n' | seisq survey --append-to - --x 4 --z 5",
  );
  expect([stdout, stderr]).toEqual(["x,z\n1,3\n4,5\n", expect.stringMatching(/leaves out shot\.\n$/)]);
});
