import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { workspace } from "../../../support/command.js";
import { rowsOf } from "../../../support/tables.js";

const { run, attempt, path } = workspace();

const historyOf = (file) => rowsOf(run(`seisq profile ${file} --history`));
const fieldsOf = (file, fields = "vp,qp") => run(`seisq profile ${file} --x 0:50:1500 --fields ${fields}`);

/** Points on a square, one cell inside the edge. */
function square(name, side) {
  const along = Array.from({ length: side }, (_, i) => (1400 * i) / side);
  writeFileSync(
    path(name),
    [
      "x,z",
      ...along.flatMap((a) => [`${50 + a},50`, `1450,${50 + a}`, `${1450 - a},1450`, `50,${1450 - a}`]),
    ].join("\n"),
  );
}

const SURVEY = "--earth true.h5 --sources sources.csv --receivers receivers.csv";
const invert = (data, options, output = "out.h5") => {
  run(`seisq ewi ${data} --earth start.h5 --truth true.h5 --threads 1 --quiet ${options} -o ${output}`);
  return historyOf(output);
};

beforeAll(() => {
  square("sources.csv", 4);
  square("receivers.csv", 16);
  run(`seisq earth --nx 31 --nz 31 --dx 50 --vp 2000 --qp 100 -o start.h5
    seisq earth start.h5 --gaussian vp+=300@950,750,160 --gaussian 1/qp+=0.04@550,750,160 -o true.h5
    seisq helmholtz ${SURVEY} --frequencies 3:1:6 --threads 1 -o clean.h5`);
});

describe("Gaussian anomalies in velocity and Q", () => {
  it.each(["sequential", "joint", "fwi"])("are both found by the %s method", (method) => {
    const last = invert("clean.h5", `--method ${method}`).at(-1);
    expect(last.iteration).toBe(10);
    expect(last.vp_error_left).toBeLessThan(0.03);
    expect(last.inverse_q_error_left).toBeLessThan(0.1);
    expect(last.misfit_left).toBeLessThan(1e-3);
  });

  it("are found by the paper's updates too, and more slowly by its FWI than by ours", () => {
    const errorOf = (options) => invert("clean.h5", `${options} --iterations 2`).at(-1).vp_error_left;
    expect(errorOf("--update plain")).toBeLessThan(0.3);
    const descent = errorOf("--method fwi --update plain");
    expect(descent).toBeLessThan(0.9);
    expect(descent).toBeGreaterThan(errorOf("--method fwi"));
  });

  it("at 10 dB raise the penalty, and both errors fall, where the clean data's weights diverge", () => {
    run(`seisq helmholtz ${SURVEY} --frequencies 3:1:6 --snr 10 --threads 1 -o noisy.h5`);
    const last = invert("noisy.h5", "").at(-1);
    expect(last.penalty).toBeGreaterThan(1);
    expect(last.misfit).toBeCloseTo(1 / 11, 1);
    expect(last.vp_error_left).toBeLessThan(0.5);
    expect(last.inverse_q_error_left).toBeLessThan(0.9);
    expect(
      invert("noisy.h5", "--iterations 3 --penalty 0.01 --total-variation 0").at(-1).inverse_q_error_left,
    ).toBeGreaterThan(1);
  });

  it("are found from SEG-Y shots in time, with a dead trace and an unknown wavelet", () => {
    run(`seisq earth true.h5 --resample 25 | seisq model --earth - --sources sources.csv --receivers receivers.csv --ricker 4 --dt 0.01 --nt 220 \\
      --reference-frequency 4 --record p --threads 1 --quiet -o shots.sgy`);
    const bytes = readFileSync(path("shots.sgy"));
    writeFileSync(path("shots.sgy"), bytes.fill(0, 3600 + 20 * (240 + 880) + 240, 3600 + 21 * (240 + 880)));
    const last = invert("shots.sgy", "--frequencies 3:1:6 --reference-frequency 4 --iterations 6").at(-1);
    expect(last.vp_error_left).toBeLessThan(0.08);
    expect(last.inverse_q_error_left).toBeLessThan(0.3);

    expect(attempt("seisq ewi shots.sgy --earth start.h5 --frequencies 3,60 -o no.h5").stderr).toMatch(
      /no data at 60 Hz: its Nyquist frequency is 50 Hz/,
    );
    const { status, stderr } = attempt(
      "seisq ewi shots.sgy --earth start.h5 --vp 8000 --frequencies 3,25 -o no.h5",
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/at 25 Hz the data have .* as good as none. Their band is/),
    ]);
  });
});

it("from the surface, Gauss-Newton steps find thin layers and a lossy body sooner than the paper's update", () => {
  run(`seisq earth --nx 81 --nz 31 --dx 50 --vp 2000 --set 'vp=vp+z' --qp 100 -o smooth.h5
    seisq earth smooth.h5 --set 'vp=vp*(1+0.06*sin((z+80*sin(x/500))/50))' --gaussian 1/qp+=0.04@2000,450,200 -o layers.h5
    seisq survey --x 150:330:3850 --z 50 -o line-s.csv
    seisq survey --x 0:50:4000 --z 50 -o line-r.csv
    seisq helmholtz --earth layers.h5 --sources line-s.csv --receivers line-r.csv --frequencies 3:1.5:7.5 --threads 1 -o line.h5`);
  const [newton, plain] = ["newton", "plain"].map((update) => {
    run(
      `seisq ewi line.h5 --earth smooth.h5 --truth layers.h5 --update ${update} --iterations 4 --threads 1 --quiet -o out.h5`,
    );
    return historyOf("out.h5").at(-1);
  });
  expect(newton.vp_error_left).toBeLessThan(0.8 * plain.vp_error_left);
  expect(newton.inverse_q_error_left).toBeLessThan(0.8 * plain.inverse_q_error_left);
});

it("a CSV in another unit gives the same earth once its source is estimated, and that source is the unit", () => {
  const csv = run(`seisq helmholtz ${SURVEY} --frequencies 3:1:6 --threads 1`);
  const header = "shot,receiver,frequency,re,im";
  expect(csv.split("\n", 1)).toEqual([header]);
  const turned = rowsOf(csv).map(({ shot, receiver, frequency, re, im }) => [
    shot,
    receiver,
    frequency,
    -1e-9 * im,
    1e-9 * re,
  ]);
  writeFileSync(path("turned.csv"), [header, ...turned].join("\n"));
  const stations = "--sources sources.csv --receivers receivers.csv";
  expect(attempt("seisq ewi turned.csv --earth start.h5 -o no.h5").stderr).toMatch(
    /does not say where the sources are/,
  );
  expect(attempt(`seisq ewi turned.csv ${stations} --earth start.h5 -o no.h5`).stderr).toMatch(
    /Give --source estimate/,
  );
  const found = invert(
    "turned.csv",
    `${stations} --source estimate --iterations 3 --estimated-sources found.csv`,
  ).at(-1);
  expect(found.vp_error_left).toBeCloseTo(
    invert("clean.h5", "--source estimate --iterations 3").at(-1).vp_error_left,
    3,
  );
  for (const { re, im } of rowsOf(readFileSync(path("found.csv"), "utf8")))
    expect(Math.hypot(re, im - 1e-9)).toBeLessThan(5e-11);
});

it("fixed nodes, fields that are no unknowns and bounds all hold", () => {
  invert("clean.h5", "--for vp --fixed 'x > 1000' --vp-bounds 1990,2100 --iterations 1");
  const nodes = rowsOf(fieldsOf("out.h5", "vp,qp,coverage"));
  expect(nodes.filter(({ x, vp, qp }) => qp !== 100 || (x > 1000 && vp !== 2000))).toEqual([]);
  expect(nodes.filter(({ vp }) => vp < 1990 || vp > 2100)).toEqual([]);
  expect(nodes.some(({ vp }) => vp > 2095)).toBe(true);
  expect(nodes.every(({ coverage }) => coverage > 0 && coverage <= 1)).toBe(true);
});

it("a step in density that the start lacks goes into rho when that is an unknown", () => {
  run(`seisq earth start.h5 --rho 2000 --gaussian rho+=500@750,750,70 -o dense.h5
    seisq helmholtz ${SURVEY.replace("true", "dense")} --frequencies 3:1:6 --threads 1 -o dense-data.h5
    seisq ewi dense-data.h5 --earth start.h5 --rho 2000 --for rho --iterations 3 --threads 1 --quiet -o out.h5`);
  expect(historyOf("out.h5").at(-1).misfit_left).toBeLessThan(0.02);
  expect(rowsOf(run("seisq profile out.h5 --x 750 --z 750"))[0].rho).toBeGreaterThan(2300);
});

it("neither the threads nor a stop and --resume change the result", () => {
  square("many.csv", 5);
  run(`seisq helmholtz ${SURVEY.replace("sources.csv", "many.csv")} --frequencies 3,5 -o many.h5`);
  const command = "seisq ewi many.h5 --earth start.h5 --iterations 5";
  run(`${command} --threads 1 -o one.h5
    ${command} --threads 2 -o two.h5 2> log & until grep -q 'iteration 1 of' log; do sleep 0.02; done; kill -9 $!`);
  expect(attempt(`${command} --method joint --resume -o two.h5`).status).toBe(1);
  expect(attempt(`${command} --threads 2 --resume -o two.h5`).stderr).toMatch(/going on from iteration/);
  expect(fieldsOf("two.h5")).toBe(fieldsOf("one.h5"));
});

it("data that no allowed earth explains raise the penalty, and draw a warning about Q", () => {
  const { status, stderr } = attempt(
    "seisq ewi clean.h5 --earth start.h5 --for qp --frequencies 3,4 --iterations 3 --threads 1 --quiet -o out.h5",
  );
  expect([status, stderr]).toEqual([0, expect.stringMatching(/noise does not explain that.*false loss/)]);
  expect(historyOf("out.h5").at(-1).penalty).toBeGreaterThan(0.4);
});

it("a start that already fits the data draws no warning", () => {
  const result = attempt("seisq ewi clean.h5 --earth true.h5 --iterations 1 --threads 1 --quiet -o same.h5");
  expect([result.status, result.stderr]).toEqual([0, ""]);
});

it("a frequency above the Nyquist frequency of shots is refused with nothing else said", () => {
  const result = attempt(
    "seisq wavelet --ricker 3 --dt 0.02 | seisq ewi --earth start.h5 --frequencies 30 -o refused.h5",
  );
  expect([result.status, result.stderr.trim().split("\n")]).toEqual([
    1,
    [expect.stringMatching(/Nyquist frequency is 25 Hz/)],
  ]);
});

it.each([
  [`helmholtz ${SURVEY} --frequencies 3,11`, 1, /11 Hz has 3.64 points.*limit of this grid is 10 Hz/],
  [
    `helmholtz ${SURVEY} --frequencies 3 --memory 2M --threads 1`,
    1,
    /59 × 59 nodes .* need \d.*M for each worker, and the limit is 2M/,
  ],
  [
    `helmholtz ${SURVEY} --frequencies 3 --dx 40 --dz 40`,
    1,
    /source 2 is at x = 1450 m, z = 50 m, outside the earth/,
  ],
  // Square cells of 28 m would reach 1456 m.
  [
    `helmholtz ${SURVEY} --frequencies 3 --dx 48 --dz 28 --quiet`,
    1,
    /source 2 .* outside the earth \(x 0 to 1440 m, z 0 to 840 m/,
  ],
  [`helmholtz ${SURVEY} --frequencies 3 --oz 50 --free-surface`, 1, /source 1 .* on the free surface/],
  [`helmholtz ${SURVEY} --frequencies 3 --q-law sls`, 2, /needs --reference-frequency/],
  ["ewi clean.h5 --earth start.h5 --frequencies 3:0.5:6", 1, /no data at 3.5 Hz, only at 3, 4, 5, 6 Hz/],
  ["ewi clean.h5 --earth start.h5 --vp 1000", 1, /limit of this grid is 5 Hz/],
  ["ewi clean.h5 --vp 2000 --nx 2500 --nz 2000 --dx 50", 1, /the solver's limit is 4G/],
  ["ewi clean.h5 --earth start.h5 --q-bounds 10,50", 1, /outside --q-bounds 10,50/],
  ["ewi start.h5 --earth start.h5", 1, /this is an earth model/],
])("%s is refused in one line, and writes nothing", (command, status, message) => {
  const result = attempt(
    `seisq ${command} -o refused.h5 || { status=$?; test ! -e refused.h5; exit $status; }`,
  );
  expect([result.status, result.stderr.trim().split("\n")]).toEqual([
    status,
    [expect.stringMatching(message)],
  ]);
});
