import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { reference } from "../../../support/fixtures.js";
import { dot, relativeError } from "../../../support/numbers.js";
import { columnsOf } from "../../../support/tables.js";
import { INVERT, layersWorkspace, samples, WAVE } from "./layers.js";

const { run, attempt, path, table, errorLeft } = layersWorkspace();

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
  expect(Math.abs(Number(/ratio of ([\d.]+\d)/.exec(stderr)[1]) / 50 - 1)).toBeLessThan(0.15);
  expect(stderr).toMatch(/set by the blocky prior/);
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
