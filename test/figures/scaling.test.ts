import { describe, expect, it } from "vitest";
import { matchTraces } from "../../src/figures/datasets/matching.js";
import { tracesFigure } from "../../src/figures/datasets/traces.js";
import { largestMagnitude } from "../../src/math/vectors.js";
import { makeTraces } from "../plot/cases.js";

const noise = (trace, sample) => (1e4 * Math.sin(12.9898 * sample + 78.233 * trace)) % 1;
const pulse = (samples) => Math.cos(samples / 2) * Math.exp(-((samples / 8) ** 2));

/** An arrival that is 1,000 times weaker on the last of 24 traces than on the first. */
function shot({ decay = 0.3, hiss = 1e-3, gain = 1, from = 0 } = {}) {
  const value = (i, sample) =>
    gain * Math.exp(-decay * i) * (pulse(sample - 50 - 10 * i) + hiss * noise(i, sample));
  return makeTraces(24 - from, 400, (i, sample) => value(i + from, sample), {
    fldr: () => 1,
    tracf: (i) => 1 + i + from,
  });
}
const figureOf = (files, settings = {}) =>
  tracesFigure(
    files.map((data) => ({ title: "a", data })),
    settings,
  );
/** The last trace's peak, as a share of the colour bar's end. */
const farPeak = ({ marks: [{ values, scale }] }) => largestMagnitude(values.subarray(-400)) / scale.max;

describe("the scaling of traces", () => {
  it("a raw shot gets AGC, which shows its far traces, and the picture says so", async () => {
    const { rows, notes } = await figureOf([shot()]);
    expect(farPeak(rows[0][0])).toBeGreaterThan(0.8);
    expect(rows[0][0].marks[0].scale.label).toBe("Amplitude after AGC");
    expect(notes).toEqual([
      expect.stringMatching(/^Scaled by AGC over 0.2\d? s; --scaling none shows true amplitudes/),
    ]);
  });

  it.each([
    ["traces of one strength", { decay: 0 }, {}],
    ["modelled traces", { hiss: 0 }, {}],
    ["a raw shot with --scaling none", {}, { scaling: "none" }],
    ["a raw shot with --max", {}, { max: 1 }],
    ["a raw shot with --percentile", {}, { clip: 90 }],
  ])("true amplitudes are drawn of %s", async (_, kind, settings) => {
    const { rows, notes } = await figureOf([shot(kind)], settings);
    expect([rows[0][0].marks[0].values[50], notes]).toEqual([expect.closeTo(1, 2), []]);
  });

  it("matching traces of files on one scale get one gain, so a loss of half still shows as half", async () => {
    const ratio = async (settings) => {
      const [[before, after]] = (await figureOf([shot(), shot({ gain: 0.5, from: 6 })], settings)).rows;
      return after.marks[0].values.at(-120) / before.marks[0].values.at(-120);
    };
    expect(await ratio({})).toBeCloseTo(0.5, 5);
    expect(await ratio({ separateScales: true, scaling: "agc" })).toBeCloseTo(1, 1);
  });
});

const headed = (headers) => ({
  count: Object.values(headers)[0].length,
  headers: Object.fromEntries(Object.entries(headers).map(([key, values]) => [key, Int32Array.from(values)])),
});

it.each([
  [
    "shot and channel, though a trace was killed",
    { fldr: [1, 1], tracf: [1, 2], trid: [1, 1] },
    { fldr: [1], tracf: [2], trid: [2] },
    [-1, 0],
  ],
  [
    "component, where a receiver has several",
    { tracf: [1, 1], trid: [11, 12] },
    { tracf: [1], trid: [12] },
    [-1, 0],
  ],
  [
    "nothing, between two shots",
    { fldr: [1, 1], tracf: [1, 2], cdp: [5, 6] },
    { fldr: [2, 2], tracf: [1, 2], cdp: [5, 6] },
    [-1, -1],
  ],
  [
    "midpoint and offset, however they are numbered",
    { cdp: [7, 7], offset: [1, 2], tracl: [1, 2] },
    { cdp: [7, 7], offset: [2, 1], tracl: [1, 2] },
    [1, 0],
  ],
  [
    "inline and crossline",
    { iline: [1, 1, 2], xline: [1, 2, 1] },
    { iline: [1, 2], xline: [1, 1] },
    [0, -1, 1],
  ],
  ["order, without headers", { ns: [9, 9] }, { ns: [9, 9] }, [0, 1]],
  ["nothing, without headers and with other lengths", { ns: [9, 9] }, { ns: [9] }, [-1, -1]],
])("traces are matched by %s", (_, own, other, partners) => {
  expect([...matchTraces(headed(own), headed(other)).partners]).toEqual(partners);
});
