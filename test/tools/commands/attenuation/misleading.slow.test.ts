/** Routes that once gave a wrong Q in silence. */
import { writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { collect, read, write } from "../../../../index.js";
import { streamOf } from "../../../methods/attenuation/cases.js";
import { gatherCase, stackOf, stackRows } from "../../../methods/attenuation/reflection-cases.js";
import { workspace } from "../../../support/command.js";
import { columnsOf, rowsOf } from "../../../support/tables.js";

const { run, attempt, path } = workspace();
const TIMES = "--times 0.6,1.4,2.2";

beforeAll(async () => {
  await write(gatherCase({ layers: [[0, 2200, 70]], gathers: 4 }).stream(), path("gathers.sgy"));
  const rows = stackRows({ inverseQ: (_, t) => (t < 1.4 ? 1 / 80 : 0), traces: 48, count: 600 });
  await write(stackOf(rows), path("line.sgy"));
  await write(streamOf([rows[0].map((_, i) => (i < 350 ? 80 : 0))], 0.004), path("zeros.sgy"));
  writeFileSync(path("elsewhere.csv"), "cdp,time\n500,1\n600,1.1\n");
  run("seisq nmo gathers.sgy --velocity 2200 -o flat.sgy");
});

it.each([
  [
    `seisq nmo gathers.sgy --velocity 2200 | seisq stack | seisq qestimate ${TIMES}`,
    /went through NMO and a stack/,
  ],
  [`seisq stack flat.sgy --format su | seisq qestimate ${TIMES}`, /a stack, of up to 25 traces/],
  [`seisq qestimate flat.sgy ${TIMES}`, /flat across the offsets, as after NMO/],
  [`seisq qestimate gathers.sgy ${TIMES}`, /these are raw gathers/],
])("%s is never ok, warns once, and names --velocity", (line, message) => {
  const { stdout, stderr } = attempt(line);
  expect(rowsOf(stdout).map(({ status }) => status)).not.toContain("ok");
  expect(stderr).toMatch(message);
  expect(stderr.match(/--velocity/g)).toHaveLength(1);
});

it("--velocity gives Q from gathers without NMO, and no Q from those with it", () => {
  const { stdout, stderr } = attempt(
    `seisq qestimate gathers.sgy ${TIMES} --velocity 2200 --plot gathers.svg`,
  );
  expect(stderr).not.toMatch(/warning/);
  for (const inverseQ of columnsOf(stdout).inverse_q) expect(Math.abs(inverseQ - 1 / 70)).toBeLessThan(0.004);
  const flat = rowsOf(attempt(`seisq qestimate flat.sgy ${TIMES} --velocity 2200`).stdout);
  expect(flat.map(({ status }) => status)).toEqual(["flat gathers", "flat gathers"]);
});

it("a stack's own Q is marked as stretched, and qfilter uses it with a warning", () => {
  run("seisq stack flat.sgy -o stack.sgy");
  const { stdout } = attempt("seisq qestimate stack.sgy --times 1,2.4");
  expect(rowsOf(stdout).map(({ status }) => status)).toEqual(["stretched"]);
  writeFileSync(path("stretched.csv"), stdout);
  expect(
    attempt("seisq qfilter stack.sgy --q stretched.csv --reference-frequency 35 --inverse -o out.sgy"),
  ).toMatchObject({ status: 0, stderr: expect.stringMatching(/^[^\n]*measured after NMO[^\n]*\n$/) });
});

it("a section with a lossless part can be smoothed, and then still restores the high frequencies", async () => {
  run(`seisq qestimate line.sgy ${TIMES} --section q.sgy --section-plot q.svg -o q.csv
    seisq smooth q.sgy --rect1 20 --rect2 10 -o smooth.sgy
    seisq qfilter line.sgy --q smooth.sgy --reference-frequency 35 --inverse --only amplitude -o restored.sgy`);
  expect((await collect(await read(path("smooth.sgy")))).samples.every((q) => q > 50 && q <= 10_001)).toBe(
    true,
  );
  const { inverse_q: left } = columnsOf(attempt("seisq qestimate restored.sgy --times 0.6,2.2").stdout);
  expect(Math.abs(left[0])).toBeLessThan(0.002);
});

it("a section that has zeros for an unknown Q works as it is, and is refused once smoothed", () => {
  const filter = "--unresolved inf --reference-frequency 35 --inverse -o out.sgy";
  expect(attempt(`seisq qfilter line.sgy --q zeros.sgy ${filter}`)).toMatchObject({ status: 0, stderr: "" });
  for (const [radius, status] of [
    [30, 1],
    [4, 0],
  ]) {
    const result = attempt(
      `seisq smooth zeros.sgy --rect1 ${radius} | seisq qfilter line.sgy --q - ${filter}`,
    );
    expect(result).toMatchObject({
      status,
      stderr: expect.stringMatching(/Smoothing makes such values from zeros/),
    });
  }
});

it("a horizon's name may change its case, and one that is misspelt is named", () => {
  writeFileSync(path("misspelt.csv"), "horizon,cdp,time\nTop,1,1\ntop,48,1.1\ntpo,20,1.05\n");
  const { stderr } = attempt(`seisq qestimate line.sgy ${TIMES} --horizons misspelt.csv --section s.sgy`);
  expect(stderr).toMatch(/line 4: no other pick has the horizon "tpo"/);
});

it.each([
  ["line.sgy --velocity 2000", 1, /every offset is 0/],
  ["line.sgy --horizons elsewhere.csv", 2, /--horizons needs --section/],
  [
    "line.sgy --horizons elsewhere.csv --section s.sgy",
    1,
    /picks are at cdp 500 to 600, but line.sgy has cdp 1 to 48/,
  ],
])("qestimate %s is refused", (line, status, message) => {
  expect(attempt(`seisq qestimate ${line} ${TIMES} --quiet`)).toMatchObject({
    status,
    stderr: expect.stringMatching(message),
  });
});
