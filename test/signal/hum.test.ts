import { expect, it } from "vitest";
import { humRemover, mainsFrequency } from "../../src/signal/hum.js";
import { evenly, humming, noisy, peakOf, wellShot } from "../methods/attenuation/wells.js";

const dt = 0.001;
const clean = wellShot({ depths: evenly(100, 80, 10), peak: 55, dt, count: 600 });
const tracesOf = (levels) => levels.map(({ trace }) => trace);

it.each([49.6, 60.15])("hum at %d Hz goes, and a pulse of the same frequency stays", (mains) => {
  const quiet = noisy(clean, 0.005, 1);
  const traces = tracesOf(humming(quiet, mains, 1, 1));
  const found = mainsFrequency(traces, dt);
  expect(Math.abs(found - mains)).toBeLessThan(0.02);
  traces.map(humRemover(found, 600, dt)).forEach((trace, i) => {
    expect(peakOf(trace.map((value, n) => value - quiet[i].trace[n]))).toBeLessThan(
      0.03 * peakOf(clean[i].direct),
    );
  });
});

it("pulses and noise are not hum", () => {
  for (const share of [0, 0.01, 1])
    expect(mainsFrequency(tracesOf(noisy(clean, share, 2)), dt)).toBeUndefined();
});
