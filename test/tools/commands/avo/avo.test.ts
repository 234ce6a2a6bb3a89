import { readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { columnsOf, samplesOf } from "../../../methods/avo/cases.js";
import { workspace } from "../../../support/command.js";
import { reference } from "../../../support/fixtures.js";
import { dot, relativeError } from "../../../support/numbers.js";
import { hasShared, shared } from "../../../support/outside.js";

const { run, attempt, path } = workspace();
const WAVE = "--ricker 25 --reference-frequency 25";
const INVERT = "seisq avo-invert --threads 1";
const table = (name) => columnsOf(readFileSync(path(name), "utf8"));
const samples = (file) => samplesOf(readFileSync(file));
const scored = (log, name) => (name.startsWith("q") ? log[name].map((q) => 1 / q) : log[name]);
const errorLeft = (result, name, truth = table("true.csv"), start = table("start.csv")) =>
  relativeError(scored(result, name), scored(truth, name)) /
  relativeError(scored(start, name), scored(truth, name));

beforeAll(() => {
  const layers = [
    "0,2400,1050,2240,110,70",
    "0.09,2750,1380,2180,45,35",
    "0.15,2330,1400,2100,16,50",
    "0.2,2900,1480,2330,90,28",
    "0.27,2700,1260,2390,40,60",
  ];
  writeFileSync(path("layers.csv"), `time,vp,vs,rho,qp,qs\n${layers.join("\n")}\n`);
  run(`seisq log layers.csv --tops --dt 0.004 --tmax 0.36 -o true.csv; seisq log true.csv --smooth 0.035 -o start.csv
    seisq avo-model true.csv --angles 2:6:32 ${WAVE} -o clean.sgy; seisq noise clean.sgy --snr 34 -o noisy.sgy`);
});

it("the blocky prior finds Vp and Q of layers from a noisy gather, within its deviations, and says what Q rests on", () => {
  const { stdout, stderr } = attempt(`${INVERT} noisy.sgy --start start.csv ${WAVE} --prior blocky`);
  const result = columnsOf(stdout);
  expect(Object.keys(result).join()).toBe(
    "time,vp,vs,rho,qp,qs,vp_deviation,vs_deviation,rho_deviation,qp_deviation,qs_deviation",
  );
  expect(errorLeft(result, "vp")).toBeLessThan(0.45);
  expect(errorLeft(result, "qp")).toBeLessThan(0.3);
  expect(
    table("true.csv").vp.filter((vp, row) => Math.abs(vp - result.vp[row]) > 3 * result.vp_deviation[row]),
  ).toEqual([]);
  expect(Number(/ratio of ([\d.]+\d)/.exec(stderr)[1]) / 50).toBeCloseTo(1, 0.5);
  expect(stderr).toMatch(/set by the blocky prior/);
});

it("with a smooth prior a wrong Q fits as well as the right one, and the tool says that Q is the prior's", () => {
  const { stdout, stderr } = attempt(
    `cut -d, -f1-4 start.csv > elastic.csv; ${INVERT} clean.sgy --start elastic.csv ${WAVE} --fit fit.sgy`,
  );
  const result = columnsOf(stdout);
  expect(relativeError(samples(path("fit.sgy")), samples(path("clean.sgy")))).toBeLessThan(1e-3);
  expect(Math.min(...result.qp)).toBeGreaterThan(3 * Math.min(...table("true.csv").qp));
  expect(
    Math.min(...result.qp_deviation.map((deviation, row) => deviation / result.qp[row] ** 2)),
  ).toBeGreaterThan(0.008);
  expect(stderr).toMatch(/Qp and Qs are set by the prior .* not by the data/);
});

it("known velocities give Q through the loss on the way, and are themselves left alone", () => {
  run(
    `seisq log true.csv --smooth 0.035 --smooth-curves qp,qs -o known.csv; seisq avo-model true.csv --angles 2:6:32 ${WAVE} --loss -o lossy.sgy`,
  );
  const result = columnsOf(run(`${INVERT} lossy.sgy --start known.csv ${WAVE} --for qp,qs --loss`));
  expect(errorLeft(result, "qp")).toBeLessThan(0.3);
  expect(relativeError(result.vp, table("true.csv").vp)).toBeLessThan(1e-7);
  expect(Math.max(...result.vp_deviation)).toBe(0);
});

it("two-stage L-BFGS keeps its bounds, and a seed gives one ensemble on any number of threads", () => {
  const line = `seisq avo-invert noisy.sgy --start start.csv ${WAVE} --method lbfgs --iterations 200 --bounds qp=40,200 --ensemble 2`;
  const alone = run(`${line} --threads 1`);
  const result = columnsOf(alone);
  expect(Math.min(...result.qp)).toBe(40);
  expect(errorLeft(result, "vs")).toBeLessThan(0.7);
  expect(Math.min(...result.vp_spread)).toBeGreaterThan(0);
  expect(run(`${line} --threads 2`)).toBe(alone);
});

it("band by band, a layer that loses more at high frequency is seen to", () => {
  const log = table("true.csv");
  const inside = (row) => row >= 38 && row < 50;
  const rows = log.time.map((time, row) => [
    time,
    log.vp[row],
    log.vs[row],
    log.rho[row],
    100,
    inside(row) ? 40 : 100,
    inside(row) ? 14 : 100,
  ]);
  writeFileSync(path("dispersive.csv"), `time,vp,vs,rho,qp,qp_12hz,qp_40hz\n${rows.join("\n")}\n`);
  const line = `seisq avo-model dispersive.csv --angles 0:10:30 ${WAVE} | ${INVERT} --start dispersive.csv ${WAVE} --for qp --prior blocky --bands 12,40`;
  const result = columnsOf(run(line));
  const contrast = (qp) => 1 / qp[44] - 1 / qp[20];
  expect(Math.abs(contrast(result.qp_12hz) - (1 / 40 - 1 / 100))).toBeLessThan(0.012);
  expect(Math.abs(contrast(result.qp_40hz) - (1 / 14 - 1 / 100))).toBeLessThan(0.012);
});

it("a section gives each gather's own result, in CSV, SEG-Y and HDF5 alike", () => {
  const [head, ...rows] = readFileSync(path("true.csv"), "utf8").trim().split("\n");
  const logs = [11, 12, 14].flatMap((cdp) =>
    rows.map(
      (row, k) => `${row.split(",")[0]},${rows[Math.max(0, k + 11 - cdp)].replace(/^[^,]*,/, "")},${cdp}`,
    ),
  );
  writeFileSync(path("section.csv"), `${head},cdp\n${logs.join("\n")}\n`);
  const invert = `--start start.csv ${WAVE} --for vp,vs,rho --noise 0.001`;
  run(`seisq avo-model section.csv --angles 2:6:32 ${WAVE} -o section.sgy
    seisq avo-invert section.sgy ${invert} --threads 2 -o result.sgy; ${INVERT} section.sgy ${invert} -o result.h5`);
  const [fromSegy, fromHdf5] = ["sgy", "h5"].map((extension) =>
    columnsOf(run(`seisq log result.${extension}`)),
  );
  expect(fromSegy).toEqual(fromHdf5);
  expect([...new Set(fromSegy.cdp)]).toEqual([11, 12, 14]);
  expect(fromSegy.vp.slice(0, rows.length)).toEqual(columnsOf(run(`${INVERT} clean.sgy ${invert}`)).vp);
});

it("the tie finds a late, rotated, scaled wavelet, which then serves the inversion as it is", () => {
  run(`seisq wavelet --ricker 25 --dt 0.001 --nt 401 --delay 0.2 --rotate 40 --amplitude 700 -o odd.sgy
    seisq avo-model true.csv --angles 2:6:32 --wavelet odd.sgy --wavelet-zero 0.188 --reference-frequency 25 | seisq noise --snr 34 -o field.sgy
    seisq well-tie field.sgy --log true.csv ${WAVE} --summary shaped.csv -o unused.sgy
    seisq well-tie field.sgy --log true.csv --reference-frequency 25 --summary free.csv -o tied.sgy`);
  const [shaped, free] = [table("shaped.csv"), table("free.csv")];
  expect(shaped.shift[0]).toBe(0.012);
  expect(shaped.scale[0] / 700).toBeCloseTo(1, 1.7);
  expect(Math.abs(shaped.phase[0])).toBeCloseTo(40, -0.3);
  expect(free.correlation[0]).toBeGreaterThan(0.999);
  expect(free.shift[0]).toBeCloseTo(0.012, 2.5);
  expect(
    errorLeft(
      columnsOf(run(`${INVERT} field.sgy --start start.csv --wavelet tied.sgy --reference-frequency 25`)),
      "vp",
    ),
  ).toBeLessThan(0.75);
  expect(attempt(`${INVERT} field.sgy --start start.csv ${WAVE}`).stderr).toMatch(
    /times stronger .* well-tie/,
  );
});

it("traces that each have their own cdp are not taken for one gather, and the tool says so", () => {
  const line = `seisq window clean.sgy --key offset --max 8 | seisq sethead --set cdp=offset | ${INVERT} --start start.csv ${WAVE}`;
  expect(attempt(`${line} --for vp --iterations 1`).stderr).toMatch(/cdp changes from trace to trace.*--key/);
});

it("log-compare gives the share of the start's error that is left", () => {
  const scores = columnsOf(
    run(
      "seisq log true.csv --smooth 0.01 | tee near.csv | seisq log-compare --with true.csv --start start.csv",
    ),
  );
  expect(scores.curve).toEqual(["vp", "vs", "rho", "1/qp", "1/qs"]);
  expect(scores.error_left[3]).toBeCloseTo(errorLeft(table("near.csv"), "qp"), 3);
});

it.each([
  [
    "offsets",
    `seisq sethead clean.sgy --set offset=offset*50 | ${INVERT} --start start.csv ${WAVE}`,
    /holds offsets.*seisq angles/,
  ],
  [
    "wide angles",
    `seisq sethead clean.sgy --set offset=offset*2 | ${INVERT} --start start.csv ${WAVE}`,
    /64°, past critical.*--max-angle/,
  ],
  [
    "a short log",
    `head -60 start.csv > short.csv; ${INVERT} clean.sgy --start short.csv ${WAVE}`,
    /does not cover.*--tmin 0 --tmax 0.232/,
  ],
  [
    "a log in depth",
    `sed 1s/time/depth/ start.csv > deep.csv; ${INVERT} clean.sgy --start deep.csv ${WAVE}`,
    /is in depth.*seisq log --dt/,
  ],
  [
    "a gather as the wavelet",
    `${INVERT} clean.sgy --start start.csv --wavelet clean.sgy --reference-frequency 25`,
    /6 traces/,
  ],
  ["a gather as the log", `seisq avo-model clean.sgy --angles 0 ${WAVE}`, /not logs/],
  [
    "a wavelet above Nyquist",
    "seisq avo-model true.csv --angles 0 --ricker 150 --reference-frequency 25",
    /above the Nyquist/,
  ],
  [
    "angles past critical",
    `seisq avo-model true.csv --angles 0,55 ${WAVE}`,
    /55° is past the critical angle, 53.5°.*0.196 s/,
  ],
])("%s: one line says the cause and the fix", (_, line, message) => {
  const { status, stdout, stderr } = attempt(line);
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr.trim().split("\n")).toEqual([expect.stringMatching(message)]);
});

describe("the reference cases", () => {
  const file = (name) => reference(`avo/${name}`);
  const wave = () => `--wavelet ${file("wavelet.sgy")} --wavelet-zero 0.1 --reference-frequency 30`;
  const log = (name) => columnsOf(readFileSync(file(name), "utf8"));

  it.each([
    ["gather", ""],
    ["gather_paper", "--method printed"],
    ["gather_exact", "--method exact"],
    ["gather_loss", "--loss"],
  ])("avo-model gives %s", (name, options) => {
    run(`seisq avo-model ${file("true.csv")} --angles 0:5:30 ${wave()} ${options} -o reference.sgy`);
    expect(relativeError(samples(path("reference.sgy")), samples(file(`${name}.sgy`)))).toBeLessThan(2e-5);
  });

  it.skipIf(!hasShared)("avo-model gives the lossy gather of a real log", () => {
    const [log, gather] = ["true.csv", "gather_loss.sgy"].map((name) => shared(`reference/avo/log/${name}`));
    run(`seisq avo-model ${log} --angles 0:5:30 ${wave()} --loss -o reference.sgy`);
    expect(relativeError(samples(path("reference.sgy")), samples(gather))).toBeLessThan(2e-5);
  });

  it("the gradient gives the reference slopes", () => {
    run(
      `${INVERT} ${file("gather.sgy")} --start ${file("start.csv")} ${wave()} --for qp --iterations 1 --noise 1 --gradient gradient.csv`,
    );
    const [truth, start, gradient] = [log("true.csv"), log("start.csv"), table("gradient.csv")];
    for (const [name, slope] of Object.entries(
      JSON.parse(readFileSync(file("truth.json"), "utf8")).gradient_check.slope,
    )) {
      expect(
        dot(
          gradient[`${name}_gradient`],
          truth[name].map((value, row) => value - start[name][row]),
        ) / slope,
      ).toBeCloseTo(1, 3);
    }
  });

  it("the blocky prior leaves under 0.45 of the error in Vp and 0.3 in 1/Qp at a signal-to-noise ratio of 50", () => {
    const result = columnsOf(
      run(`${INVERT} ${file("gather_sn50.sgy")} --start ${file("start.csv")} ${wave()} --prior blocky`),
    );
    expect(errorLeft(result, "vp", log("true.csv"), log("start.csv"))).toBeLessThan(0.45);
    expect(errorLeft(result, "qp", log("true.csv"), log("start.csv"))).toBeLessThan(0.3);
  });

  it("the lossless twin stays lossless, and is called the prior's doing", () => {
    const { stdout, stderr } = attempt(
      `${INVERT} ${file("gather.sgy")} --start ${file("twin.csv")} ${wave()}`,
    );
    expect(Math.min(...columnsOf(stdout).qp)).toBeGreaterThan(300);
    expect(stderr).toMatch(/set by the prior/);
  });
});
