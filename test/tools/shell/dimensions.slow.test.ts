/** No tool may lose a y axis without a word. */
import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { withHdf5 } from "../../../formats/hdf5/library.js";
import { DataError, earthFile, run } from "../../../index.js";
import { EARTH_FIELDS } from "../../../src/data/earth.js";
import { loadTool, TOOL_NAMES } from "../../../tools/catalogue.js";
import { flagName, toolFlags } from "../../../tools/declaration/flags.js";
import { withContext } from "../../../tools/shell/context.js";
import { workspace } from "../../support/command.js";

const space = workspace();
writeFileSync(space.path("s.csv"), "x,z\n10,10\n");
const axis = (count) => ({ count, step: 10, first: 0 });
const vp = new Float32Array(4 * 3 * 5).fill(2000);
const earth = { kind: "earth", name: "cube", grid: { x: axis(4), y: axis(3), z: axis(5) }, fields: { vp } };

it("a 3D earth is refused as an input, as an option and as a field", async () => {
  const refusal = new DataError(
    "cube: it is a 3D earth of 4 × 3 × 5 nodes, and this tool takes only a 2D earth, with arrays [nx, nz]. Cut one with seisq earth --slice y=M.",
  );
  for (const attempt of [
    () =>
      run("helmholtz", undefined, {
        earth,
        sources: space.path("s.csv"),
        receivers: space.path("s.csv"),
        frequencies: [10],
      }),
    () => run("log", earth),
  ]) {
    await expect(attempt()).rejects.toEqual(refusal);
  }
});

/** Traces are left out: one field of a 3D earth is a cube of them. So are --vp and its kin, which follow --earth. */
it("in the whole catalogue, only these take a 3D earth, and the others refuse it by name", async () => {
  const takesEarths = (kind) => [kind].flat().some((each) => each === "earth" || each === "logs");
  const taking = [];
  const fields = { vp, vs: vp.map((_, node) => (node % 5 > 1 ? 900 : 0)) };
  const marine = { ...earth, fields };
  for (const tool of await Promise.all(TOOL_NAMES.map(loadTool))) {
    const flags = toolFlags(tool).filter(
      ([, { schema }]) => schema.file?.direction === "read" && takesEarths(schema.file.kind),
    );
    const readers = flags
      .filter(([key]) => !EARTH_FIELDS.includes(key.replace("Q", "_q")))
      .map(([key, flag]) => [flagName(key), (context) => flag.read(marine, flagName(key), context)]);
    if (takesEarths(tool.input?.kind))
      readers.unshift(["INPUT", async () => (await tool.input.adopt(earth)).read?.()]);
    const taken = [];
    for (const [name, read] of readers) {
      await withContext({ speaker: tool.name, command: "", quiet: true }, async (context) =>
        read(context),
      ).then(
        () => taken.push(name),
        (error) =>
          expect(error.message, `${tool.name} ${name}`).toContain(
            "cube: it is a 3D earth of 4 × 3 × 5 nodes",
          ),
      );
    }
    if (taken.length > 0) taking.push(`${tool.name} ${taken.join(" ")}`);
  }
  expect(taking.sort()).toMatchInlineSnapshot(`
    [
      "checkerboard --earth",
      "compare INPUT --with --start",
      "convert INPUT",
      "depth-to-time INPUT --velocity",
      "earth INPUT --like",
      "gain --velocity",
      "info INPUT",
      "invert --earth",
      "migrate --earth",
      "model --earth",
      "nmo --velocity",
      "plot INPUT --minus",
      "profile INPUT",
      "qestimate --velocity",
      "qfilter --q",
      "report INPUT --start --truth",
      "survey --sea-floor",
      "time-to-depth INPUT --velocity",
      "view INPUT",
    ]
  `);
});

it("a surface that covers an area is refused, and cubes that are taken as one line are warned of", () => {
  writeFileSync(space.path("area.csv"), "x,y,z\n0,0,0\n90,0,5\n0,50,9\n90,50,9\n");
  writeFileSync(space.path("v.csv"), "cdp,time,velocity\n1,0,2000\n12,0,3000\n");
  expect(space.attempt("seisq survey --x 5 --z 0 --topography area.csv").stderr).toContain(
    "spread over 50 m in y",
  );
  space.run(
    "seisq flow 'earth --nx 4 --ny 3 --nz 9 --dx 10 --set vp=2000+z | depth-to-time | convert --field vp' -o c.sgy",
  );
  for (const [steps, words] of [
    ["nmo --velocity v.csv", "interpolated by cdp, as along one line"],
    ["sethead --set cdp=xline | sort --key cdp | stack", "several inlines share a cdp"],
    ["fk --reject-below 900 --dx 10", "Give --key iline"],
  ])
    expect(space.attempt(`seisq flow '${steps}' c.sgy -o out.sgy`).stderr).toContain(words);
});

it("a tool that opts in gets the 3D earth", async () => {
  expect(await earthFile({ allow3d: true }).adopt(earth)).toBe(earth);
});

it.each([
  ["one field", ["vp"], false],
  ["several fields", ["vp", "rho"], false],
  ["seisq's version attribute", ["vp", "rho"], true],
])("an HDF5 earth of [nx, ny, nz] arrays, with %s, is refused in one line", async (_, fields, versioned) => {
  await withHdf5(space.path("cube.h5"), "w", "cube.h5", (file) => {
    for (const name of fields) file.create_dataset({ name, data: vp, shape: [4, 3, 5] });
    if (versioned) file.create_attribute("seisq_earth_version", 1);
  });
  for (const line of [
    "seisq log cube.h5",
    "seisq helmholtz --earth cube.h5 --frequencies 10 --sources s.csv --receivers s.csv -o a.h5",
  ]) {
    const { status, stderr } = space.attempt(line);
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /^seisq \w+: cube\.h5: it is a 3D earth of 4 × 3 × 5 nodes, and this tool takes only a 2D earth.*\n$/,
    );
  }
});

it("a cube that is read as a field makes a 3D earth, which a 2D tool refuses with advice that works", () => {
  writeFileSync(space.path("vp.bin"), vp);
  writeFileSync(
    space.path("vp.rsf"),
    'n1=5 d1=10 n2=4 d2=10 n3=3 d3=10 data_format="native_float" in="vp.bin"\n',
  );
  for (const tool of ["earth --vp vp.rsf", "convert vp.rsf --field vp"]) {
    const summary = JSON.parse(space.run(`seisq ${tool} --dz 10 | seisq info --json`));
    expect(summary).toMatchObject({ nx: 4, ny: 3, nz: 5, dy: 10 });
  }
  const helmholtz = "--frequencies 10 --sources s.csv --receivers s.csv --kernel wasm --quiet -o a.h5";
  const { status, stderr } = space.attempt(`seisq helmholtz --vp vp.rsf ${helmholtz}`);
  expect([status, stderr]).toEqual([
    1,
    expect.stringContaining("vp.rsf: it is a 3D earth of 4 × 3 × 5 nodes"),
  ]);
  space.run(`seisq earth --vp vp.rsf --slice y=10 | seisq helmholtz --earth - ${helmholtz}`);
});

it.each([
  ["x,y,z\n10,0,10\n20,5,10\n", true],
  ["x,y,z\n10,7,10\n20,7,10\n", false],
  ["x,z\n10,10\n20,10\n", false],
])("a table whose line leaves the x axis is refused: %j", (points, refused) => {
  writeFileSync(space.path("points.csv"), points);
  const { status, stderr } = space.attempt(
    "seisq helmholtz --nx 9 --nz 9 --dx 10 --vp 2000 --frequencies 20 --sources points.csv --receivers points.csv --kernel wasm --quiet",
  );
  expect([status, stderr.includes("points.csv: the line runs 27°")]).toEqual([Number(refused), refused]);
});
