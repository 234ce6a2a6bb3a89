import { describe, expect, it } from "vitest";
import { historyPanel } from "../../src/figures/datasets/history.js";
import { deviationChapter } from "../../src/figures/report/deviations.js";
import { gridChapters } from "../../src/figures/report/grid.js";
import { reportPage } from "../../src/figures/report/page.js";
import { preamble } from "../../src/figures/report/preamble.js";
import { stagesChapter, trialsChapter } from "../../src/figures/report/schedule.js";
import { shotsChapter } from "../../src/figures/report/shots.js";
import { verdictChapter } from "../../src/figures/report/verdict.js";
import { anomaly, makeEarth, makeResult, makeScheduledResult } from "../plot/cases.js";

const node = (x, z) => (x / 10) * 21 + z / 10;
const titles = ({ rows }) => rows.map((row) => row.map((panel) => panel.title));

describe("the verdict", () => {
  it("shows Q where it is resolved, and nowhere else", () => {
    const { heading, text, figures } = verdictChapter(makeScheduledResult());
    expect(heading).toBe("Q is resolved here");
    expect(text).toMatch(/^Qp is resolved at 31%.*\nOnly the mean of Qs/);
    const { values } = figures[0].rows[0][0].marks[0];
    expect([values[node(300, 100)], values[node(190, 100)], values[node(300, 150)]]).toEqual([25, NaN, NaN]);
  });

  it.each([
    ["mean", "Only the mean of Q is resolved"],
    ["unresolved", "Q is not resolved"],
    ["constructor", "Verdict: constructor"],
    [undefined, "Whether Q is resolved was not assessed"],
  ])("%s has no map", (verdict, heading) => {
    const chapter = verdictChapter(makeScheduledResult({ verdict }));
    expect([chapter.heading, chapter.figures]).toEqual([heading, undefined]);
    expect(chapter.text.includes("--deviation")).toBe(verdict === undefined);
  });

  it("is absent without a schedule", () => expect(verdictChapter(makeResult())).toBeUndefined());
});

describe("misfits of different stages", () => {
  it("the share that is left is of the start's misfit on the last stage's terms, or is not given", () => {
    expect(preamble(makeScheduledResult())).toMatch(/from 0.8 to 0.2 in 5 iterations.*: 25% is left/);
    expect(preamble(makeScheduledResult())).not.toContain("did not fall");
    expect(preamble(makeScheduledResult({ start_misfit: 0.15 }))).toContain("did not fall");
    expect(preamble(makeScheduledResult({ start_misfit: undefined }))).not.toMatch(/is left|did not fall/);
  });

  it("are drawn as they are, not joined, with the held-out curve beside them", () => {
    const { y, marks } = historyPanel([{ title: "", data: makeScheduledResult() }], "misfit");
    expect(y.label).toBe("Misfit");
    expect(marks.filter(({ kind }) => kind === "line")).toMatchObject([
      { label: "training", y: [0.1, 0.05, NaN, 0.3, 0.25, NaN, 0.22, 0.2] },
      { label: "held out", y: [0.12, 0.07, NaN, 0.33, 0.31, NaN, NaN, NaN] },
    ]);
  });
});

it("1/Q stands beside its deviation, and held nodes count in no figure", () => {
  // The truth is 51 m/s faster, which 10 + x/10 covers twice from x = 160 m: 25 of 41 columns.
  const truth = makeEarth({ vp: () => 3051, qp: anomaly(25) });
  const [{ table, figures }] = deviationChapter(makeScheduledResult(), truth);
  expect(table.slice(1)).toEqual([
    ["1/Qp", "0.002", "100%"],
    ["Vp", "30 m/s", "61%"],
  ]);
  expect(figures.map(titles)).toEqual([[["1/Qp", "Deviation of 1/Qp"]], [["Deviation of Vp"]]]);
  expect(figures[0].rows[0][1].marks[0].values[node(100, 10)]).toBeNaN();
});

it("a profile of Q has a band of two deviations in 1/Q", () => {
  const [band] = gridChapters({ result: makeScheduledResult() }, [300]).at(-1).figures[0].rows[0][0].marks;
  expect(band.low[10]).toBeCloseTo(1 / 0.044, 3);
  expect(band.high[10]).toBeCloseTo(1 / 0.036, 3);
});

it("shots above twice the median are named, the worst first", () => {
  const result = makeScheduledResult();
  expect(shotsChapter(result)[0].text).toMatch(/has 11% .*: shot 106 \(70%\), shot 101 \(25%\)\. /);
  result.attachments["shots/misfit"].values.set([NaN, 0.1, 0.2, 0.3, NaN]);
  expect(shotsChapter(result)[0].text).toMatch(/has 20% .*No shot is above.*no misfit for 2 of/);
});

it("the stages are a table, and the trials that were kept are marked against each weight", () => {
  expect(stagesChapter(makeScheduledResult())[0].table).toEqual([
    ["stage", "low", "high", "for", "q weight"],
    ["1", "2", "4.5", "vp", ""],
    ["2", "2", "14", "vp,rho,qp", "10"],
  ]);
  const [byQ, byVelocity] = trialsChapter(makeScheduledResult())[0].figures[0].rows[0];
  expect(byQ.marks[0]).toMatchObject({ kind: "line", x: [0.4, 2, 10], y: [0.32, 0.31, 0.34] });
  expect(byQ.marks.at(-1)).toMatchObject({ label: "kept", x: [10, 2], y: [0.34, 0.31] });
  expect(byVelocity.marks.at(-2)).toMatchObject({ label: "not kept", x: [0.2, 0.05], y: [0.32, 0.33] });
});

it("parts that are missing, or that are on another grid, are left out of the page", async () => {
  const result = makeScheduledResult({ schedule: "", verdict_text: undefined });
  for (const path of ["deviation/vp", "deviation/inverse_qp", "resolved/qp"])
    result.attachments[path].shape = [21, 41];
  delete result.attachments["shots/number"];
  delete result.attachments["trials/kept"];
  result.attachments["history/held_out"].values.fill(NaN);
  const html = await reportPage(result);
  expect(html).toContain("Q is resolved here");
  expect(html).not.toMatch(/The map|Deviations|Stages|Weights|each shot|held.out|undefined/);
});
