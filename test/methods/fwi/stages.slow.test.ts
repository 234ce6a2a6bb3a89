import { beforeAll, describe, expect, it } from "vitest";
import { silent } from "../../../src/messages/reporter.js";
import { invertWaveforms } from "../../../src/methods/fwi/invert.js";
import { frequencyStages } from "../../../src/methods/fwi/stages.js";
import { executor, problemFor, ROCK } from "./cases.js";

/** Gives the result, and the checkpoint of the start and of each iteration. */
async function invert(stages, { saved = undefined, ...settings } = {}) {
  const earths = [];
  const { earth } = await invertWaveforms(problemFor(ROCK, stages, { totalVariation: 0, ...settings }), {
    executor,
    reporter: silent,
    store: (samples) => () => samples,
    checkpoints: { saved, save: (each) => void earths.push(each) },
  });
  return { earth, earths, history: (name) => [...earth.attachments[`history/${name}`].values] };
}

const changedFields = (before, after) =>
  Object.keys(ROCK).filter((name) => after.fields[name].some((value, i) => value !== before.fields[name][i]));

/** The squared differences between neighbours in an update of 1/Qp, over its squared values. */
function roughness(before, after) {
  const update = after.fields.qp.map((q, i) => 1 / q - 1 / before.fields.qp[i]);
  const sum = (values) => values.reduce((total, value) => total + value ** 2, 0);
  return sum(update.subarray(1).map((value, i) => value - update[i])) / sum(update);
}

it("--stages cuts the band at each corner, and never above the band's own", () => {
  const bands = (...given) => frequencyStages({}, ...given).map(({ band }) => band);
  expect(bands()).toEqual([undefined]);
  expect(bands([0, 40])).toEqual([{ high: 40 }]);
  expect(bands([5, 40], [20, 60])).toEqual([
    { low: 5, high: 20 },
    { low: 5, high: 40 },
  ]);
});

describe("stages that differ in everything", () => {
  const STAGES = [
    { band: { high: 25 }, misfit: "waveform", unknowns: ["vp", "epsilon_q"], iterations: 1 },
    { misfit: "matching", unknowns: ["qp"], smoothing: 60, iterations: 2 },
    { misfit: "source-independent", unknowns: ["vs", "vp"], smoothing: { x: 40, z: 16 }, iterations: 1 },
  ];
  const withSecond = (change) => invert(STAGES.with(1, { ...STAGES[1], ...change }));
  let run;
  beforeAll(async () => void (run = await invert(STAGES)));

  it("each take their own iterations, and change only their own unknowns", () => {
    const { earth, earths, history } = run;
    expect(history("stage")).toEqual([1, 1, 2, 2, 3]);
    expect(earths.slice(1).map((each, i) => changedFields(earths[i], each))).toEqual([
      ["vp", "epsilon_q"],
      ["qp"],
      ["qp"],
      ["vp", "vs"],
    ]);
    expect(changedFields(earths.at(-1), earth)).toEqual([]);
    for (const name of ["vp", "vs", "qp", "epsilon_q"])
      expect(earth.attachments[`start/${name}`].values[0]).toBe(Math.fround(ROCK[name]));
  });

  it.each([{ misfit: "spectral" }, { band: { high: 40 } }])(
    "giving the second stage %j changes its update, and not the first's",
    async (change) => {
      const { earths } = await withSecond(change);
      expect(changedFields(run.earths[1], earths[1])).toEqual([]);
      expect(changedFields(run.earths[2], earths[2])).toEqual(["qp"]);
    },
  );

  it("without its smoothing, the second stage's update is far rougher", async () => {
    const { earths } = await withSecond({ smoothing: 0 });
    expect(roughness(earths[1], earths[2])).toBeGreaterThan(5 * roughness(run.earths[1], run.earths[2]));
  });

  it.each([1, 2])("give the same bits when resumed after iteration %i", async (iteration) => {
    const { earth } = await invert(STAGES, { saved: run.earths[iteration] });
    expect(earth).toEqual(run.earth);
  });
});

it("an unknown that comes back goes on from where its last stage left it, and so do the receiver gains", async () => {
  const stage = (unknowns, iterations) => ({ misfit: "waveform", unknowns, iterations });
  const { history } = await invert([stage(["vp"], 3), stage(["qp", "qs"], 2), stage(["vp"], 1)], {
    receiverGains: true,
  });
  const misfits = history("misfit");
  expect(history("stage")).toEqual([1, 1, 1, 1, 2, 2, 3]);
  expect(misfits).toEqual(misfits.toSorted((a, b) => b - a));
});

it("the anisotropy of Q is refused in a stage before the earth has a qp", () => {
  const stage = (unknown) => ({ misfit: "waveform", unknowns: [unknown], iterations: 1 });
  const lossless = { vp: 3000, vs: 1700 };
  expect(() => problemFor(lossless, [stage("epsilon_q"), stage("qp")])).toThrow(
    /epsilon_q is relative to qp/,
  );
  expect(() => problemFor(lossless, [stage("qp"), stage("epsilon_q")])).not.toThrow();
});
