import { describe, expect, it } from "vitest";
import { tableFrom } from "../../../src/data/table.js";
import { collect } from "../../../src/data/traces/traces.js";
import { silent } from "../../../src/messages/reporter.js";
import { halvingFilters } from "../../../src/methods/attenuation/filter/halving.js";
import { filterQ, lossProfile } from "../../../src/methods/attenuation/filter/q-filter.js";
import { sweepFilter } from "../../../src/methods/attenuation/filter/sweep.js";
import { realFft } from "../../../src/signal/fft/fft.js";
import { BACK_ENDS, bestCompiler } from "../../support/compilers.js";
import { noise, relativeError } from "../../support/numbers.js";
import { attenuatedTrace, streamOf } from "./cases.js";

const filter = async (stream, request, compiler = bestCompiler, reporter = silent) =>
  (
    await collect(
      filterQ(
        stream,
        { referenceFrequency: 30, inverse: false, gainLimit: 60, start: 0, ...request },
        compiler,
        reporter,
      ),
    )
  ).samples;

const [dt, count] = [0.002, 501];
const LAYERS = [
  [0, 120],
  [0.301, 35],
  [0.65, 80],
];
const table = tableFrom({ time: LAYERS.map(([top]) => top), q: LAYERS.map(([, q]) => q) });
const events = [
  [0.15, 1],
  [0.4507, -0.7],
  [0.8, 0.8],
];
const plain = attenuatedTrace({ dt, count, peak: 30, layers: [[0, Infinity]], events });
const lossy = attenuatedTrace({ dt, count, peak: 30, layers: LAYERS, events });
const spike = (index, length = count) => new Float32Array(length).with(index, 1);
/** A constant for the matrix, and a start time in a header to force the sweep. */
const PATHS = [
  { path: "matrix", extra: {} },
  { path: "sweep", extra: { startKey: "muts" } },
];
const spectrumAt = (samples, frequency) => {
  const { re, im } = realFft(samples, 2048);
  const bin = Math.round(frequency * 2048 * dt);
  return { frequency: bin / (2048 * dt), modulus: Math.hypot(re[bin], im[bin]), re: re[bin], im: im[bin] };
};

describe.each(BACK_ENDS)("$name", ({ compiler, missing }) => {
  it.skipIf(missing).each(PATHS)(
    "the $path gives layered constant-Q wavelets within 2%, and removes their loss within 2%",
    async ({ extra }) => {
      const rows = (trace) => Array.from({ length: 3 }, (_, k) => trace.map((value) => value * (k + 1)));
      const last = (samples) => samples.subarray(2 * count).map((value) => value / 3);
      expect(
        relativeError(last(await filter(streamOf(rows(plain), dt), { q: table, ...extra }, compiler)), lossy),
      ).toBeLessThan(0.02);
      expect(
        relativeError(
          last(await filter(streamOf(rows(lossy), dt), { q: table, inverse: true, ...extra }, compiler)),
          plain,
        ),
      ).toBeLessThan(0.02);
    },
  );
});

describe.each(PATHS)("the $path", ({ extra }) => {
  it.each([
    [10, 1000],
    [30, 1000],
    [60, 5],
    [500, 30],
  ])("gives a spike the exact law at Q = %d for a reference of %d Hz", async (q, referenceFrequency) => {
    const output = await filter(streamOf([spike(100)], dt), { q, referenceFrequency, ...extra });
    const gamma = Math.atan(1 / q) / Math.PI;
    for (const wanted of [8, 25, 50, 120]) {
      const { frequency, re, im } = spectrumAt(output, wanted);
      const turn = 2 * Math.PI * frequency * 0.2 * (frequency / referenceFrequency) ** -gamma;
      const loss = Math.exp(-turn * Math.tan((Math.PI * gamma) / 2));
      expect(Math.hypot(re - loss * Math.cos(turn), im + loss * Math.sin(turn))).toBeLessThan(0.005);
    }
  });

  it("halves 50 Hz after Q·ln2/(50π) seconds, and with only the amplitude leaves the pulse symmetric", async () => {
    const output = await filter(streamOf([spike(200)], dt), {
      q: (0.4 * 50 * Math.PI) / Math.LN2,
      referenceFrequency: 50,
      only: "amplitude",
      ...extra,
    });
    expect(spectrumAt(output, 50).modulus).toBeCloseTo(0.5, 2);
    expect(output[203]).toBeCloseTo(output[197], 4);
  });

  it("with only the phase, the inverse returns peaks to their times and raises nothing", async () => {
    const late = attenuatedTrace({
      dt,
      count,
      peak: 30,
      reference: 500,
      layers: [[0, 30]],
      events: [[0.6, 1]],
    });
    const output = await filter(streamOf([late], dt), {
      q: 30,
      referenceFrequency: 500,
      inverse: true,
      only: "phase",
      ...extra,
    });
    expect(late.indexOf(Math.max(...late))).toBeGreaterThan(305);
    expect(output.indexOf(Math.max(...output))).toBe(300);
    expect(spectrumAt(output, 25).modulus / spectrumAt(late, 25).modulus).toBeCloseTo(1, 1);
  });

  it("a gain limit of 20 dB raises no sinusoid more than ten times", async () => {
    const tone = Float32Array.from({ length: count }, (_, i) => Math.cos((Math.PI / 2) * i));
    const output = await filter(streamOf([tone], dt), {
      q: 60,
      inverse: true,
      gainLimit: 20,
      only: "amplitude",
      ...extra,
    });
    expect(Math.max(...output.subarray(0, 450))).toBeCloseTo(10, 1);
  });

  it("changes nothing before the start, and counts the loss above a record that begins late", async () => {
    const water = await filter(streamOf([plain], dt), { q: 40, start: 0.3, ...extra });
    expect(
      relativeError(
        water,
        attenuatedTrace({
          dt,
          count,
          peak: 30,
          layers: [
            [0, Infinity],
            [0.3, 40],
          ],
          events,
        }),
      ),
    ).toBeLessThan(0.02);
    const tail = await filter(streamOf([plain.subarray(175)], dt, {}, 0.35), { q: table, ...extra });
    expect(relativeError(tail, lossy.subarray(175))).toBeLessThan(0.03);
  });
});

it("each trace takes its own Q from a section, and its own start from a header", async () => {
  const section = streamOf(
    [20, 90].map((q) => new Float32Array(11).fill(q)),
    0.1,
  );
  const output = await filter(streamOf([plain, plain], dt, { muts: Int32Array.of(0, 300) }), {
    q: section,
    startKey: "muts",
  });
  [
    [[0, 20]],
    [
      [0, Infinity],
      [0.3, 90],
    ],
  ].forEach((layers, k) => {
    expect(
      relativeError(
        output.subarray(k * count, (k + 1) * count),
        attenuatedTrace({ dt, count, peak: 30, layers, events }),
      ),
    ).toBeLessThan(0.04);
  });
});

it("an infinite Q leaves white noise as it is, in any number of traces", async () => {
  const rows = Array.from({ length: 101 }, (_, k) => noise(37, k + 1));
  expect(
    relativeError(
      await filter(streamOf(rows, dt), { q: Infinity, inverse: true }),
      rows.flatMap((row) => [...row]),
    ),
  ).toBeLessThan(1e-6);
});

it("an unresolved row is never used, and is named in a warning", async () => {
  const warnings = [];
  const estimate = tableFrom({ time: [0, 0.3], q: [-200, 40], status: ["unresolved", "ok"] });
  const output = await filter(streamOf([plain], dt), { q: estimate }, bestCompiler, {
    ...silent,
    warn: (text) => warnings.push(text),
  });
  expect(relativeError(output, await filter(streamOf([plain], dt), { q: 40, start: 0.3 }))).toBeLessThan(
    1e-5,
  );
  expect(warnings.join()).toMatch(/unresolved or negative from 0 s/);
});

describe.each(PATHS)("a long trace, asked for as for the $path", ({ extra }) => {
  const long = { dt: 0.0002, count: 5001, peak: 30, events };
  const [clean, attenuated] = [[[0, Infinity]], LAYERS].map((layers) => attenuatedTrace({ ...long, layers }));

  it("is the exact attenuated trace within 3%, and is restored within 4%", async () => {
    const through = (trace, inverse) =>
      filter(streamOf([trace, trace], long.dt), { q: table, inverse, ...extra });
    expect(relativeError((await through(clean, false)).subarray(long.count), attenuated)).toBeLessThan(0.03);
    expect(relativeError((await through(attenuated, true)).subarray(long.count), clean)).toBeLessThan(0.04);
  });
});

it.each([
  { inverse: false, q: [200, 20, 80] },
  { inverse: true, q: [8] },
  { inverse: true, q: [60], only: "phase" },
  { inverse: true, q: [200, 20, 80], only: "amplitude" },
])("halving gives the direct sum over all frequencies within 0.5%: %o", ({ q, ...rest }) => {
  const settings = { referenceFrequency: 30, gainLimit: 20, ...rest };
  const profile = lossProfile({ tops: [0, 0.4, 0.7], q }, { count, step: dt, first: 0.05 }, 0);
  const [halved, direct] = [plain.slice(), plain.slice()];
  halvingFilters(count, dt, settings, bestCompiler)(profile)(halved);
  sweepFilter(count, dt, settings, bestCompiler)(direct, profile);
  expect(relativeError(halved, direct)).toBeLessThan(0.005);
});
