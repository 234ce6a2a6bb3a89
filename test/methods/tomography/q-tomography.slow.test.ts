import { expect, it } from "vitest";
import { run, tracesFrom } from "../../../index.js";
import { crosshole, gaussianBody, onGrid, TIME, VELOCITY } from "../../../recipes/crosshole-trials/case.js";
import { traceOf } from "../../../src/data/traces/traces.js";
import { meanOf, rootMeanSquare } from "../../../src/math/statistics.js";
import { workspace } from "../../support/command.js";
import { hasShared, shared } from "../../support/outside.js";

const BODY = gaussianBody(35, 45, 10, 15, 60);
const space = workspace();

const invert = ({ batch, picks }, options = {}) =>
  run("qtomography", tracesFrom(TIME, [batch], "shots"), { picks, earth: VELOCITY, ...options });

function score({ fields, attachments }, field) {
  const truth = onGrid(field);
  const misses = truth.map((value, i) => 1 / fields.qp[i] - value);
  const top = truth.indexOf(Math.max(...truth));
  return {
    left: rootMeanSquare(misses) / rootMeanSquare(truth.map((value) => value - meanOf(truth))),
    peak: 1 / fields.qp[top] / truth[top],
    within: meanOf(
      misses.map((miss, i) => Math.abs(miss) < 2 * attachments["deviation/inverse_qp"].values[i]),
    ),
  };
}

it.each(["ratio", "centroid", "amplitude"])(
  "a body of Q = 15 in 60 comes back by %s, within its deviations",
  async (method) => {
    const result = await invert(crosshole(BODY, 501), { method });
    const { left, peak, within } = score(result, BODY);
    expect(left).toBeLessThan(0.55);
    expect(Math.abs(peak - 1)).toBeLessThan(0.25);
    expect(within).toBeGreaterThan(0.8);
    expect(result.attributes.verdict).toBe("resolved");
  },
);

it("echoes on a tenth of the traces hardly change the map", async () => {
  const survey = crosshole(BODY, 502);
  for (let row = 3; row < survey.batch.count; row += 10) {
    const trace = traceOf(survey.batch, row);
    trace.set(trace.map((value, i) => value + 0.8 * (trace[i - 5] ?? 0)));
  }
  expect(score(await invert(survey), BODY).left).toBeLessThan(0.3);
});

it("a trace with the position of another receiver is an outlier, although no other ray runs there", async () => {
  const survey = crosshole(BODY, 507);
  // The first shot keeps its six nearest receivers, and the sixth claims to be at the bottom of the well.
  survey.picks.columns[1].values.fill(NaN, 6, 21);
  survey.batch.headers.gelev[5] = -10_000;
  const result = await invert(survey);
  expect(result.attributes.warnings).toMatch(/1 of 258 picks are far from the times of their rays.*row 6/);
  expect(score(result, BODY).left).toBeLessThan(0.3);
});

it("receiver terms keep uneven coupling out of the map", async () => {
  const survey = crosshole(BODY, 503, { coupling: 1.5e-4 });
  const [plain, mended] = [await invert(survey), await invert(survey, { receiverTerms: true })].map((each) =>
    score(each, BODY),
  );
  expect(mended.left).toBeLessThan(Math.min(0.55, plain.left));
  expect(mended.within).toBeGreaterThan(0.8);
});

it("a uniform earth gives only a mean, and a lossless one no Q", async () => {
  const [uniform, lossless] = [
    await invert(crosshole(() => 1 / 40, 504)),
    await invert(crosshole(() => 0, 505)),
  ];
  expect([uniform.attributes.verdict, lossless.attributes.verdict]).toEqual(["mean", "unresolved"]);
  expect(40 * uniform.attributes.mean_inverse_qp).toBeCloseTo(1, 1);
  expect(uniform.attachments["resolved/qp"].values.includes(1)).toBe(false);
  expect(lossless.fields.qp.every((q) => q > 500 && q < Infinity)).toBe(true);
});

it("shots that are held out do not change the map, and a wrong one fails the test", async () => {
  const [survey, other] = [crosshole(BODY, 506), crosshole(gaussianBody(30, 85, 8, 8, 200), 506)];
  const options = { holdOut: [7], window: 0.014, band: [100, 500] };
  const good = await invert(survey, options);
  const [from, to] = [6, 7].map((shot) => shot * 21 * TIME.count);
  survey.batch.samples.set(other.batch.samples.subarray(from, to), from);
  const bad = await invert(survey, options);
  expect(rootMeanSquare(good.fields.qp.map((q, i) => q / bad.fields.qp[i] - 1))).toBeLessThan(0.01);
  expect([good.attributes.verdict, bad.attributes.verdict]).toEqual(["resolved", "unresolved"]);
});

it.skipIf(!hasShared)(
  "crosswell waves give back the lossy body, from picks down a pipe and again from the table of t*",
  () => {
    const [shots, start, truth] = ["shots.sgy", "start.h5", "true.h5"].map((name) =>
      shared(`reference/crosswell/${name}`),
    );
    const scored = (result) => {
      const where = "x >= 30 && x <= 270 && z >= 35 && z <= 340";
      const [names, values] = space
        .run(`seisq compare ${result} --with ${truth} --start ${start} --fields 1/qp --where '${where}'`)
        .split("\n")
        .map((line) => line.split(","));
      return Object.fromEntries(names.map((name, k) => [name, Number(values[k])]));
    };
    space.run(`seisq pick ${shots} | seisq qtomography ${shots} --picks - --earth ${start} --measurements t.csv -o q.h5
    seisq window t.csv --where 'outlier == 0' | seisq qtomography --earth ${start} -o again.h5`);
    const [first, again] = ["q.h5", "again.h5"].map(scored);
    expect(first.error_left).toBeLessThan(0.8);
    expect(Math.abs(first.peak - 1)).toBeLessThan(0.2);
    expect(first.within_two_deviations).toBeGreaterThan(0.8);
    expect(again.error_left).toBeCloseTo(first.error_left, 1);
    expect(space.run("seisq report q.h5")).toMatch(/Q is resolved here[^]*Deviations[^]*>t\*</);
  },
);

it.skipIf(!hasShared)("hammer arrivals that have not left the later waves behind resolve no Q", () => {
  const line = shared("data/surface/fontaines_line.sgy");
  const { stderr } = space.attempt(`seisq window ${line} --key ep --values 1,7,13,19,25,31 -o some.sgy
    seisq pick some.sgy | seisq window --where 'abs(offset) > 7' -o picks.csv
    seisq tomography picks.csv --dx 2 --iterations 0 | seisq qtomography some.sgy --picks picks.csv --earth - -o land.h5`);
  expect(stderr).toMatch(/warning: Q is not resolved.*interference/);
});
