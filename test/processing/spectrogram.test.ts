import { expect, it } from "vitest";
import { indexOf } from "../../src/data/axis.js";
import { silent } from "../../src/messages/reporter.js";
import { meanSpectrogram, spectrumAt } from "../../src/processing/spectrogram.js";
import { attenuatedTrace, streamOf } from "../methods/attenuation/cases.js";

it("a sine shows at its own time and frequency, with a quarter of the window's length as its amplitude", async () => {
  const trace = Float32Array.from({ length: 500 }, (_, i) =>
    Math.sin(2 * Math.PI * (i < 250 ? 62.5 : 15.625) * 0.004 * i),
  );
  const result = await meanSpectrogram(streamOf([trace, trace.map(() => 0)], 0.004, {}, 1), 0.256, silent);
  for (const [time, frequency] of [
    [1.512, 62.5],
    [2.536, 15.625],
  ]) {
    const spectrum = spectrumAt(result, Math.round(indexOf(result.times, time)));
    expect(spectrum.indexOf(Math.max(...spectrum)) * result.frequencies.step).toBeCloseTo(frequency, 6);
    expect(Math.max(...spectrum)).toBeCloseTo(0.064, 4);
  }
});

it("a second at Q = 60 takes exp(−πf/60) from a reflection", async () => {
  const trace = attenuatedTrace({
    dt: 0.004,
    count: 500,
    peak: 30,
    layers: [[0, 60]],
    events: [
      [0.4, 1],
      [1.4, 1],
    ],
  });
  const result = await meanSpectrogram(streamOf([trace], 0.004), 0.8, silent);
  const [early, late] = [2, 7].map((k) => spectrumAt(result, k));
  const bin = Math.round(indexOf(result.frequencies, 30));
  expect(late[bin] / early[bin] / Math.exp((-Math.PI * bin * result.frequencies.step) / 60)).toBeCloseTo(
    1,
    1,
  );
});
