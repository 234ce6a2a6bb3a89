import { describe, expect, it } from "vitest";
import { seededRandom } from "../../../src/math/random.js";
import { rootMeanSquare } from "../../../src/math/statistics.js";
import { silent } from "../../../src/messages/reporter.js";
import { distanceOf } from "../../../src/methods/tomography/picks.js";
import { startingEarth, surfaceThrough } from "../../../src/methods/tomography/starting-earth.js";
import { invertFirstBreaks } from "../../../src/methods/tomography/tomography.js";

const range = (step, to) => Array.from({ length: to / step + 1 }, (_, i) => i * step);

function survey(sources, receivers, timeOf, error) {
  const { gaussian } = seededRandom(7);
  return sources
    .flatMap((source) => receivers.map((receiver) => ({ source, receiver, error, place: "picks.csv" })))
    .filter((pick) => distanceOf(pick) > 0)
    .map((pick) => ({ ...pick, time: timeOf(pick) + error * gaussian() }));
}

async function invert(picks, spacing) {
  const [surface, warnings] = [surfaceThrough(picks), []];
  const start = startingEarth(picks, surface, { spacing });
  const reporter = { ...silent, warn: (message) => warnings.push(message) };
  const { earth, outliers } = await invertFirstBreaks(
    start,
    picks,
    { iterations: 20, aspect: 3, surface },
    reporter,
  );
  return {
    ...earth.fields,
    start: start.fields.vp,
    misfit: earth.attachments["history/misfit"].values,
    outliers,
    warnings,
  };
}

describe("over two layers", () => {
  const along = (step) => range(step, 96).map((x) => ({ x, z: 0 }));
  const picks = survey(
    along(16),
    along(4),
    (pick) => Math.min(distanceOf(pick) / 400, distanceOf(pick) / 1600 + 0.0387),
    0.0007,
  );
  let cleanRun;

  it.each([
    ["two wild picks", (pick, i) => ({ 40: { time: 3 * pick.time }, 111: { time: 0.3 * pick.time } })[i]],
    ["a tenth of the picks late", (pick, i) => i % 10 === 3 && { time: pick.time + 0.015 }],
    ["a tenth of the picks early", (pick, i) => i % 10 === 4 && { time: 0.3 * pick.time }],
    ["wild picks with tiny errors", (pick, i) => i % 19 === 5 && { time: pick.time + 0.01, error: 1e-5 }],
    [
      "wild picks at short offsets",
      (pick, i) => distanceOf(pick) < 10 && i % 5 === 0 && { time: pick.time + 0.03 },
    ],
    ["six wild picks in a row", (pick, i) => i >= 66 && i < 72 && { time: pick.time / 2 }],
  ])("%s are found, and change neither the start, the earth nor the stop by much", async (_, spoil) => {
    const clean = await (cleanRun ??= invert(picks, 3));
    const found = await invert(
      picks.map((pick, i) => ({ ...pick, ...spoil(pick, i) })),
      3,
    );
    const wild = picks.map((pick, i) => Boolean(spoil(pick, i)));
    const change = (field) =>
      rootMeanSquare(
        found[field].map((vp, i) => Math.log(vp / clean[field][i])).filter((_, i) => clean.coverage[i] > 0.1),
      );
    expect(clean.warnings).toEqual([]);
    expect(found.outliers).toEqual(wild);
    expect(found.warnings).toEqual([expect.stringContaining(`${wild.filter(Boolean).length} of 168 picks`)]);
    expect(change("start")).toBeLessThan(0.03);
    expect(change("vp")).toBeLessThan(0.05);
    expect(Math.abs(found.misfit.length - clean.misfit.length)).toBeLessThan(3);
  });
});

it("the few rays that cross a small slow body between wells are fitted, and are no outliers", async () => {
  const well = (x, step) => range(step, 280).map((z) => ({ x, z }));
  // A Gaussian body at (100, 130), along straight rays.
  const timeOf = (pick) => {
    const { source, receiver } = pick;
    const aside = (200 * (130 - source.z) - 100 * (receiver.z - source.z)) / distanceOf(pick);
    return distanceOf(pick) / 3000 + 0.001 * Math.exp(-((aside / 14) ** 2));
  };
  const { vp, warnings, misfit } = await invert(survey(well(0, 40), well(200, 10), timeOf, 0.0001), 10);
  expect([warnings, misfit.at(-1) < 1.2]).toEqual([[], true]);
  expect(Math.min(...vp)).toBeLessThan(2880);
});
