import { expect, it } from "vitest";
import { tableFrom } from "../../src/data/table.js";
import { faultOfSamples, faultOfTrace, faultsOf } from "../../src/data/traces/faults.js";
import { shotsOf } from "../../src/data/traces/shots.js";
import { collect, type Traces } from "../../src/data/traces/traces.js";
import { silent } from "../../src/messages/reporter.js";
import { readRecordings } from "../../src/methods/fwi/recordings.js";
import { noise } from "../support/numbers.js";
import { made, run, times } from "./running.js";

const ricker = (cycles: number): number =>
  (1 - 2 * (Math.PI * cycles) ** 2) * Math.exp(-((Math.PI * cycles) ** 2));
const pulse = (centre: number, period = 16, length = 200): number[] =>
  times(length, (i) => ricker((i - centre) / period));
const clip = (trace: number[], level: number): number[] =>
  trace.map((value) => Math.max(-level, Math.min(level, value)));
const faultIn = (trace: number[]): string | undefined => faultOfSamples(Float32Array.from(trace));

it("a flat top is clipping, in floats and in counts", () => {
  for (const level of [0.1, 0.5, 0.8]) {
    expect(faultIn(clip(pulse(50.3), level))).toBe("clipped");
    expect(faultIn(clip(pulse(50.3), level).map((value) => Math.round(2000 * value)))).toBe("clipped");
  }
});

it("twin peaks between samples, boxcars and coarse counts at any scale are not clipping", () => {
  expect(faultIn(pulse(50.5).map((value, i) => value + pulse(150.5)[i]))).toBeUndefined();
  expect(faultIn(times(100, (i) => Number(i > 20 && i < 40)))).toBeUndefined();
  const jitter = noise(2000);
  for (const counts of [3, 10, 30, 127, 1000])
    for (const period of [8, 30, 100, 400])
      for (const scale of [1, 0.37]) {
        const trace = pulse(900.2, period, 2000).map(
          (value, i) => scale * Math.round(counts * value + jitter[i]),
        );
        expect(faultIn(trace), `${counts} counts, ${period} samples`).toBeUndefined();
      }
});

it("one sample at the limit is clipping if other traces stay there, but not if each was scaled to its peak", async () => {
  const gather = (sizes: number[], level: number): Traces =>
    made(
      sizes.map((size) =>
        clip(
          pulse(50.3).map((value) => size * value),
          level,
        ),
      ),
    );
  expect(faultsOf(await collect(gather([2, 1.5, 1.02, 0.9], 1)))).toEqual([
    "clipped",
    "clipped",
    "clipped",
    undefined,
  ]);
  expect(faultsOf(await collect(gather([1, 1, 1], 1)))).toEqual([undefined, undefined, undefined]);
});

it("clipping outside the samples that are used is no fault", () => {
  expect(faultOfTrace(Float32Array.from(clip(pulse(50), 0.5)), 1, [100, 200])).toBeUndefined();
});

/** Twelve sound traces, and among them one of each fault. */
const BAD: Record<number, [trid: number, trace: number[]]> = {
  0: [6, pulse(20, 9)],
  3: [2, pulse(120, 9)],
  5: [3, pulse(120, 9)],
  8: [1, pulse(120, 9).fill(NaN, 4, 5)],
  11: [1, times(200, () => 7)],
  13: [1, clip(pulse(73), 0.3)],
};
function spread(withFaults: boolean, kept?: number): Traces {
  const rows = times(18, (row) => row).filter((row) => withFaults || !BAD[row] || row === kept);
  return made(
    rows.map((row) => BAD[row]?.[1] ?? pulse(60 + row)),
    { trid: (i) => BAD[rows[i]]?.[0] ?? 1, offset: (i) => 50 * rows[i], tracf: (i) => rows[i] + 1 },
  );
}

it.each([
  ["spectrum", {}, "amplitude"],
  ["reference", { offset: 650 }, "rows"],
  ["angles", { velocity: 2400, angles: "0:10:30" }, "rows"],
])("%s gives what it would without the bad traces, and counts them", async (tool, options, result) => {
  const [spoilt, clean] = [await run(tool, spread(true), options), await run(tool, spread(false), options)];
  expect(spoilt[result]).toEqual(clean[result]);
  expect(spoilt.warnings.join()).toMatch(
    /6 of 18 traces: 1 auxiliary.*2 marked dead.*1 not finite.*1 dead or constant.*1 clipped \(trace 14\)/,
  );
});

it("stack leaves out the same traces, but for the clipped one", async () => {
  const [spoilt, clean] = [await run("stack", spread(true)), await run("stack", spread(false, 13))];
  expect(spoilt.rows).toEqual(clean.rows);
  expect(spoilt.warnings.join()).toMatch(
    /5 of 18 traces: 1 auxiliary.*2 marked dead.*1 not finite.*1 dead or constant/,
  );
});

it("a clipped trace gets a first break, and an auxiliary one does not", async () => {
  const { trace } = await run("pick", spread(true));
  expect(trace).toContain(14);
  expect(trace.filter((number) => BAD[number - 1])).toEqual([14]);
});

it("a file of sweeps alone still has a spectrum", async () => {
  expect((await run("spectrum", made([pulse(50)], { trid: [6] }))).warnings).toEqual([]);
});

it("warp leaves a trace alone if its partner is marked dead", async () => {
  const target = made([pulse(62), pulse(62)], { trid: [1, 2] });
  const { rows } = await run("warp", made([pulse(60), pulse(60)]), { with: target, maxShift: 0.02 });
  expect(rows.map((row) => row.indexOf(Math.max(...row)))).toEqual([62, 60]);
});

/** Three shots into four receivers, in the order of `rows`. */
const survey = (rows: number[]): Traces =>
  made(
    rows.map((row) => pulse(40 + 5 * row)),
    {
      fldr: (i) => 1 + (rows[i] >> 2),
      tracf: (i) => 1 + (rows[i] % 4),
      sx: (i) => 10 + 100 * (rows[i] >> 2),
      gx: (i) => 30 + 50 * (rows[i] % 4),
      trid: () => 11,
    },
  );
const BY_SHOT = times(12, (row) => row);
const BY_RECEIVER = times(12, (i) => 4 * (i % 3) + Math.floor(i / 3));

it("traces in receiver order give the same shots to an inversion, and the same references", async () => {
  const shots = async (rows: number[]): Promise<unknown> =>
    (await readRecordings(survey(rows), {}, (samples) => () => samples, silent)).shots.map(
      ({ number, shot, samples }) => [number, shot, samples()],
    );
  expect(await shots(BY_RECEIVER)).toEqual(await shots(BY_SHOT));
  const references = async (rows: number[]): Promise<unknown> =>
    (await run("reference", survey(rows), { offset: 0 })).rows;
  expect(await references(BY_RECEIVER)).toEqual(await references(BY_SHOT));
});

it("picks of traces in receiver order keep their trace numbers", async () => {
  const { trace, shot } = await run("pick", survey(BY_RECEIVER));
  expect(shot).toEqual(trace.map((number) => 1 + (BY_RECEIVER[number - 1] >> 2)));
});

it("a tool that keeps the order names the sort that it needs", async () => {
  await expect(run("gain", survey(BY_RECEIVER), { balance: "rms", per: "shot" })).rejects.toThrow(
    "seisq sort --key fldr",
  );
  const byOffset = made(
    times(6, () => pulse(50)),
    { cdp: [1, 1, 2, 2, 1, 1], offset: [0, 100, 0, 100, 200, 300] },
  );
  await expect(run("angles", byOffset, { velocity: 2000, angles: "0,10" })).rejects.toThrow(
    "seisq sort --key cdp",
  );
});

it("a shot that comes twice is named, and a number used again elsewhere is another shot", async () => {
  const shotsIn = async (data: Traces): Promise<[number, string]> => {
    const warnings: string[] = [];
    let count = 0;
    for await (const shot of shotsOf(data, { ...silent, warn: (text) => warnings.push(text) }))
      count += Math.sign(shot.count);
    return [count, warnings.join()];
  };
  expect(await shotsIn(survey([...BY_SHOT, 0, 1, 2, 3]))).toEqual([
    4,
    expect.stringMatching("fldr 1 is repeated"),
  ]);
  expect(
    await shotsIn(
      made(
        times(3, () => pulse(50)),
        { fldr: [1, 2, 1], sx: [0, 10, 20] },
      ),
    ),
  ).toEqual([3, ""]);
});

it.each([
  ["convolve", {}],
  ["warp", { maxShift: 0.2 }],
  ["similarity", {}],
])("%s refuses the same traces in another order, and takes another shot", async (tool, options) => {
  await expect(run(tool, survey(BY_SHOT), { ...options, with: survey(BY_RECEIVER) })).rejects.toThrow(
    "seisq sort --key fldr,tracf on both",
  );
  expect(
    (await run(tool, survey([0, 1, 2, 3]), { ...options, with: survey([4, 5, 6, 7]) })).warnings,
  ).toEqual([]);
  const shifted = await run(tool, survey([0, 1, 2, 3]), { ...options, with: survey([0, 2, 3, 4]) });
  expect(shifted.warnings.join()).toMatch("trace 2 has fldr,tracf 1,2, and its partner 1,3");
});

it("weights in another order of channels are refused", async () => {
  const weights = survey(BY_SHOT.map((row) => row ^ 1));
  await expect(
    readRecordings(survey(BY_SHOT), { weights }, (samples) => () => samples, silent),
  ).rejects.toThrow("another order");
});

it("picks by trace number are refused on traces of another shot", async () => {
  const picks = tableFrom({ trace: [1, 2], shot: [1, 1], time: [0.3, 0.3] });
  await expect(run("mute", survey(BY_RECEIVER), { picks })).rejects.toThrow("row 2: its shot is 1");
  await expect(run("qpsi", picks, { with: survey(BY_RECEIVER) })).rejects.toThrow("row 2: its shot is 1");
});

it("velocities by cdp are refused on traces that have none", async () => {
  const velocity = tableFrom({ cdp: [100, 200], time: [0, 0], velocity: [2000, 2500] });
  await expect(run("nmo", survey(BY_SHOT), { velocity })).rejects.toThrow("cdp is 0 on every trace");
});

it("geophones beside hydrophones get noise of their own size", async () => {
  const mixed = made([pulse(50).map((value) => 1e6 * value), pulse(50)], { trid: [11, 12] });
  const { rows } = await run("noise", mixed, { snr: 20 });
  expect(Math.max(...rows[1])).toBeCloseTo(1, 1);
});
