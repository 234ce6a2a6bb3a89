import { expect, it } from "vitest";
import { run } from "../../index.js";
import { tracesFrom } from "../../src/data/traces/traces.js";
import { earthFigure } from "../../src/figures/datasets/earth.js";
import { tracesFigure } from "../../src/figures/datasets/traces.js";
import { reportPage } from "../../src/figures/report/page.js";

const make = (more = {}) =>
  run("earth", undefined, { nx: 7, ny: 5, nz: 4, dx: 10, qp: 100, set: ["vp=2000+x+2*y+3*z"], ...more });
const BODY = { gaussian: ["1/qp+=0.04@40,10,20,10"] };
const figureOf = (earth, settings) => earthFigure([{ title: "", data: earth }], settings);
const titlesOf = ({ rows }) => rows[0].map(({ title }) => title);

it("the slices of a 3D earth go through its anomaly, or through the centre if it has only a trend", async () => {
  expect(titlesOf(figureOf(await make(BODY), { fields: ["qp"] }))).toEqual([
    "Qp, z = 20 m",
    "Qp, y = 10 m",
    "Qp, x = 40 m",
  ]);
  expect(titlesOf(figureOf(await make(), {}))).toEqual(["Vp, z = 20 m", "Vp, y = 20 m", "Vp, x = 30 m"]);
});

it("each slice holds the values at its own coordinates, and the stations that lie in it", async () => {
  const receivers = [
    { x: 5, y: 30, z: 0 },
    { x: 15, y: 0, z: 10 },
  ];
  const [panels] = figureOf(await make(), { at: [10, 31, 0], receivers }).rows;
  const [map, alongX, alongY] = panels.map(({ marks }) => marks[0].values);
  expect([map[2 * 5 + 1], alongX[2 * 4 + 1], alongY[2 * 4 + 1]]).toEqual([2040, 2110, 2080]);
  expect(panels[0].marks[2]).toMatchObject({ x: [5, 15], y: [30, 0] });
  expect(panels[1].marks[2]).toMatchObject({ x: [5], y: [0] });
  expect(new Set(panels.map(({ marks }) => marks[0].scale)).size).toBe(1);
  await expect(make().then((earth) => figureOf(earth, { at: [10, 50, 0] }))).rejects.toThrow(
    "y = 50 m is outside",
  );
});

it("a report cuts a 3D result at the true anomaly", async () => {
  const result = await make({ gaussian: ["1/qp+=0.02@20,30,10,10"] });
  const page = await reportPage(result, { start: await make(), truth: await make(BODY) });
  for (const text of ["Result less true, y = 10 m", "True, z = 20 m", "x = 40, y = 10 m"])
    expect(page).toContain(text);
});

it("a time slice is a map with crosslines across, blank where the survey has no trace", async () => {
  const headers = { xline: Int32Array.of(5, 5, 5, 7, 7), iline: Int32Array.of(1, 2, 3, 1, 2) };
  const data = tracesFrom({ count: 1, step: 0.004, first: 0.2 }, [
    { count: 5, samples: Float32Array.of(1, 2, 3, 4, 5), headers },
  ]);
  const [[panel]] = (await tracesFigure([{ title: "a", data }], {})).rows;
  expect(panel).toMatchObject({ title: "a, at 0.2 s", x: { label: "Crossline" }, y: { label: "Inline" } });
  expect(panel.marks[0]).toMatchObject({
    x: { count: 2, step: 2, first: 5 },
    values: Float32Array.of(1, 2, 3, 4, 5, NaN),
  });
});
