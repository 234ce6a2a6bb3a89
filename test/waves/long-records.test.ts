import { describe, expect, it } from "vitest";
import { seededRandom } from "../../src/math/random.js";
import { dot } from "../../src/math/vectors.js";
import { bandOf } from "../../src/waves/scheme/band.js";
import { isLongRecord, LongRecording } from "../../src/waves/scheme/long-records.js";
import { sourceSeries } from "../../src/waves/scheme/time-transform.js";
import { relativeError } from "../support/numbers.js";
import { at, earthOf, experiment, ricker } from "./cases.js";

const band = bandOf(ricker(10));
const pulse = (time) => (1 - 2 * (10 * Math.PI * time) ** 2) * Math.exp(-((10 * Math.PI * time) ** 2));
const pulses = (time) => pulse(time - 0.15) + pulse(time - 20) - pulse(time - 39.9);
const sampled = ({ count, step, first }) =>
  Float32Array.from({ length: count }, (_, i) => pulses(first + i * step));
const column = (values, slot) => values.filter((_, i) => i % 4 === slot);

describe.each([
  ["finely sampled", 0.0015, { count: 40001, step: 0.001, first: 0 }],
  ["at the longest time step", 0.15 / band.highest, { count: 10001, step: 0.004, first: 0 }],
  ["aliased and late", 0.003, { count: 1001, step: 0.03, first: 10.01 }],
  ["begun before the source", 0.003, { count: 11001, step: 0.004, first: -4 }],
])("a long record, %s", (_, step, record) => {
  const steps = { count: Math.ceil(40.4 / step), step, first: -0.1 };
  const recording = new LongRecording(record, band, steps);

  it("loses the dispersion that leapfrog steps give its pulses, and nothing wraps round", () => {
    const time = { count: 10100, step: 0.004, first: 0 };
    const series = sourceSeries({ time, samples: sampled(time) }, band, steps);
    const atSteps = new Float32Array(4 * steps.count);
    // The last step cuts a pulse in two, whose high frequencies belong far beyond the record.
    series.forEach((value, i) => (atSteps[4 * i + 1] = value + pulse((i - steps.count) * step)));
    const atSamples = new Float32Array(4 * record.count);
    recording.forward(atSteps, atSamples, 4, 2);
    expect(isLongRecord(record, band, steps)).toBe(true);
    expect(relativeError(column(atSamples, 1), sampled(record))).toBeLessThan(2e-5);
    expect(column(atSamples, 0).every((value) => value === 0)).toBe(true);
  });

  it("passes the dot test", () => {
    const random = seededRandom(5);
    const [x, y] = [steps, record].map(({ count }) =>
      Float32Array.from({ length: 4 * count }, () => random.gaussian()),
    );
    const [forward, backward] = [new Float32Array(y.length), new Float32Array(x.length)];
    recording.forward(x, forward, 4, 4);
    recording.backward(backward, y, 4, 4);
    expect(Math.abs(dot(forward, y) - dot(backward, x)) / Math.sqrt(dot(forward, forward))).toBeLessThan(
      1e-5,
    );
  });
});

it("a long shot starts with a short one's traces, and has its gradient", () => {
  const earth = earthOf({ nx: 40, nz: 30, dx: 20 }, { vp: 2000, vs: 1200, rho: 2000, qp: 40, qs: 30 });
  const shot = {
    source: { x: 200, z: 300, angle: 30 },
    receivers: at(
      [
        [610, 170],
        [500, 480],
      ],
      "vz",
      "p",
    ),
  };
  const [short, long] = [250, 5000].map((nt) => {
    const { plan, solver, wavelet, traces } = experiment(earth, { frequency: 10, dt: 0.004, nt });
    const early = (modelled) => modelled.map((value, i) => (i % nt < 250 ? value : 0));
    return {
      isLong: isLongRecord(plan.time, plan.band, plan.steps),
      traces: traces(shot.source, shot.receivers).map((trace) => trace.slice(0, 250)),
      gradient: solver.gradient(shot, wavelet, ["ap0"], early).gradient.ap0,
    };
  });
  expect([short.isLong, long.isLong]).toEqual([false, true]);
  long.traces.forEach((trace, i) => expect(relativeError(trace, short.traces[i])).toBeLessThan(1e-4));
  expect(relativeError(long.gradient, short.gradient)).toBeLessThan(1e-3);
});
