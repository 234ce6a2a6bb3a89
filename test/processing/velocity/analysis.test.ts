import { expect, it } from "vitest";
import { headerColumn } from "../../../src/data/traces/headers.js";
import { mapBatches, type Traces } from "../../../src/data/traces/traces.js";
import { seededRandom } from "../../../src/math/random.js";
import { smoothAlongLine } from "../../../src/processing/velocity/lateral.js";
import { fadedAtEdges, semblanceScanner } from "../../../src/processing/velocity/semblance.js";
import { made, run, times } from "../running.js";
import { pulses } from "./earths.js";

const OFFSETS = times(24, (i) => 100 + 80 * i);
const rms = (t: number): number => 1500 + 700 * (t - 0.4);
const PRIMARIES = [0.4, 0.68, 0.95, 1.3, 1.55, 1.85];
type Event = readonly [time: number, velocity: number, amplitude: number];

function gathers(
  cdps: readonly number[],
  events: readonly Event[],
  noise: number,
  offsetsOf: (cdp: number) => number[] = () => OFFSETS,
): unknown {
  const normal = seededRandom(5).gaussian;
  const traces = cdps.flatMap((cdp) => offsetsOf(cdp).map((offset) => ({ cdp, offset })));
  const rows = traces.map(({ offset }) => {
    const waves = events.map(([t0, velocity]) => pulses([Math.hypot(t0, offset / velocity)], 600));
    return times(600, (i) => waves.reduce((sum, wave, k) => sum + events[k][2] * wave[i], noise * normal()));
  });
  const headers = { cdp: (row: number) => traces[row].cdp, offset: (row: number) => traces[row].offset };
  return made(rows, headers);
}
const primaries = PRIMARIES.map((t): Event => [t, rms(t), 1]);
const velocities = "1300,3500";

it("semblance is the plain sum over a window that follows the hyperbola", () => {
  const normal = seededRandom(1).gaussian;
  // The times are 30, 50 and 78 samples, so no window needs interpolation.
  const [offsets, samples] = [Float64Array.of(0, 40, 72), new Float32Array(3 * 100).map(normal)];
  const scan = {
    time: { count: 100, step: 0.01, first: 0 },
    times: { count: 1, step: 1, first: 0.3 },
    velocities: { count: 1, step: 1, first: 100 },
  };
  const spectrumAt = (stretch: number) =>
    semblanceScanner({ ...scan, window: 5, agc: 0, stretch })({
      samples: samples.slice(),
      offsets,
      starts: new Float64Array(3),
    });
  const exact = (centres: number[]): number => {
    const gates = times(5, (k) => centres.map((centre, row) => samples[100 * row + centre + k - 2]));
    const stacked = gates.reduce((sum, gate) => sum + gate.reduce((a, b) => a + b) ** 2, 0);
    return stacked / centres.length / gates.flat().reduce((sum, value) => sum + value ** 2, 0);
  };
  expect(spectrumAt(200).semblance[0]).toBeCloseTo(exact([30, 50, 78]), 5);
  expect(spectrumAt(100).semblance[0]).toBeCloseTo(exact([30, 50]), 5);
});

it("each primary is picked within 1.5%, under multiples that are twice as strong", async () => {
  const multiples = [0.8, 1.2, 1.6, 2].map((t, k): Event => [t, 1500, 2 * (-1) ** (k + 1)]);
  const picks = await run("velan", gathers([3], [...primaries, ...multiples], 0.3), { velocities });
  expect(picks.time).toHaveLength(PRIMARIES.length);
  PRIMARIES.forEach((t, k) => expect(Math.abs(picks.time[k] - t)).toBeLessThan(0.025));
  picks.velocity.forEach((velocity: number, k: number) =>
    expect(Math.abs(velocity / rms(PRIMARIES[k]) - 1)).toBeLessThan(0.015),
  );
  expect(picks.warnings).toEqual([]);
});

it("supergathers join midpoints that are too thin to pick, and are named for their middle one", async () => {
  const thin = (): unknown =>
    gathers(
      times(20, (i) => 101 + i),
      primaries,
      0.1,
      (cdp) => OFFSETS.filter((_, i) => i % 8 === cdp % 8),
    );
  await expect(run("velan", thin(), { velocities })).rejects.toThrow(/under 8 traces.*--supergather/);
  const cdpsOf = async (options: object): Promise<number[]> => [
    ...new Set<number>((await run("velan", thin(), { velocities, ...options })).cdp),
  ];
  expect(await cdpsOf({ supergather: 7 })).toEqual([104, 111, 117]);
  expect(await cdpsOf({ supergather: 7, every: 11 })).toEqual([106, 117]);
  expect(await cdpsOf({ supergather: 9, every: 5 })).toEqual([105, 110, 115]);
  expect(await cdpsOf({ supergather: 7, every: 500 })).toEqual([117]);

  // As two inlines of ten midpoints, no supergather may take from both.
  const cube = mapBatches(thin() as Traces, (batch) => {
    const bins = Int32Array.from(headerColumn(batch, "cdp"), (cdp) => cdp - 101);
    const lines = { iline: bins.map((bin) => 1 + Math.floor(bin / 10)), xline: bins.map((bin) => bin % 10) };
    return { ...batch, headers: { ...batch.headers, ...lines } };
  });
  expect([...new Set((await run("velan", cube, { velocities, supergather: 7 })).cdp)]).toEqual([104, 114]);
});

it("smoothing along the line keeps a trend, outvotes a multiple, and carries deep picks to a gather without any", () => {
  const truth = (cdp: number, time: number): number => rms(time) * (1 + 0.002 * cdp);
  const line = times(9, (cdp) => ({
    cdp,
    picks: PRIMARIES.slice(0, cdp === 5 ? 3 : 6).map((time, k) => ({
      time,
      velocity: truth(cdp, time) * (cdp === 4 && k === 3 ? 0.85 : 1 + 0.015 * (-1) ** cdp),
      semblance: 0.5,
    })),
  }));
  for (const { cdp, picks } of smoothAlongLine(line, 4, 0.1).slice(3, 6)) {
    expect(picks.map(({ time }) => time)).toEqual(PRIMARIES);
    for (const { time, velocity } of picks)
      expect(Math.abs(velocity / truth(cdp, time) - 1)).toBeLessThan(0.008);
  }
});

it("a --smooth that reaches no neighbour is warned of", async () => {
  const { warnings } = await run("velan", gathers([10, 20], primaries, 0.1), { velocities, smooth: 5 });
  expect(warnings).toEqual([expect.stringContaining("--smooth changes nothing")]);
});

it("semblance fades at the record's end, and nowhere above it", () => {
  const time = { count: 301, step: 0.01, first: 0 };
  const scan = {
    time,
    times: time,
    velocities: { count: 1, step: 1, first: 2000 },
    window: 5,
    agc: 0,
    stretch: 50,
  };
  const [semblance, fold, power] = [1, 20, 1].map((value) => new Float32Array(301).fill(value));
  const faded = fadedAtEdges({ semblance, fold, power }, scan, 100);
  expect([faded[30], faded[285]]).toEqual([1, 1]);
  expect(faded[298]).toBeLessThan(0.05);
});

it("unsorted gathers, noise alone, and a scan that misses the velocities are named", async () => {
  await expect(run("velan", gathers([1, 2, 1], [], 1), { velocities })).rejects.toThrow(
    /cdp 1 are not together.*seisq sort --key cdp/,
  );
  await expect(run("velan", gathers([1], [], 1), { velocities })).rejects.toThrow(
    /no gather has a clear peak/,
  );
  const { warnings } = await run("velan", gathers([1], primaries, 0.1), { velocities: "1300,1800" });
  expect(warnings).toEqual([expect.stringContaining("1300 to 1800 m/s takes in their velocities")]);
});
