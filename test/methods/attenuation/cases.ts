/** Traces made from the constant-Q law in the frequency domain, with none of the code under test. */
import { tracesFrom } from "../../../src/data/traces/traces.js";
import { seededRandom } from "../../../src/math/random.js";
import { fftSize, inverseRealFft } from "../../../src/signal/fft/fft.js";

/**
 * Rickers that have each come through `layers` ([top time, Q], the first from time 0) up to their own time.
 * `events` are [time, amplitude, jump in γ]. That jump, if given, adds (Δγ/2)·ln(if/reference) to the reflection coefficient.
 * `delay` moves them all without loss.
 */
export function attenuatedTrace({ dt, count, peak, reference = peak, phase = 0, layers, events, delay = 0 }) {
  const size = fftSize(2 * count);
  const [re, im] = [new Float64Array(size / 2 + 1), new Float64Array(size / 2 + 1)];
  const gammas = layers.map(([, q]) => Math.atan(1 / q) / Math.PI);
  const durations = events.map(([time]) =>
    layers.map(([top], j) => Math.max(0, Math.min(time, layers[j + 1]?.[0] ?? Infinity) - top)),
  );
  for (let k = 1; k < Math.min(size / 2, 4.5 * peak * size * dt); k++) {
    const f = k / (size * dt);
    const ricker = ((2 / Math.sqrt(Math.PI)) * (f * f * Math.exp(-((f / peak) ** 2)))) / peak ** 3 / dt;
    const turns = gammas.map((gamma) => 2 * Math.PI * f * (f / reference) ** -gamma);
    const losses = gammas.map((gamma, j) => turns[j] * Math.tan((Math.PI * gamma) / 2));
    for (let e = 0; e < events.length; e++) {
      let [loss, angle] = [0, (phase * Math.PI) / 180 - 2 * Math.PI * f * delay];
      for (let j = 0; j < layers.length; j++) {
        loss += losses[j] * durations[e][j];
        angle -= turns[j] * durations[e][j];
      }
      const [, amplitude, jump = 0] = events[e];
      const [real, imaginary] = [amplitude + (jump / 2) * Math.log(f / reference), (jump * Math.PI) / 4].map(
        (part) => part * ricker * Math.exp(-loss),
      );
      re[k] += real * Math.cos(angle) - imaginary * Math.sin(angle);
      im[k] += real * Math.sin(angle) + imaginary * Math.cos(angle);
    }
  }
  return Float32Array.from(inverseRealFft({ re, im }).subarray(0, count));
}

const rmsOf = (values) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);

/** `sigma` may depend on the trace. */
export function withNoise(rows, sigma, seed) {
  const random = seededRandom(seed);
  return rows.map((row, i) => {
    const level = typeof sigma === "number" ? sigma : sigma(row, i);
    return row.map((value) => value + level * random.gaussian());
  });
}

export function streamOf(rows, dt, headers = {}, first = 0) {
  const count = rows[0].length;
  const samples = new Float32Array(rows.length * count);
  rows.forEach((row, i) => samples.set(row, i * count));
  return tracesFrom({ count, step: dt, first }, [{ count: rows.length, samples, headers }], "case");
}

/** A zero-offset VSP through layers of [top depth, velocity, Q]. `stream(snr)` adds noise against the RMS near each arrival. */
export function vspCase({ peak, dt, layers, depths }) {
  const timeAt = (z) =>
    layers.reduce(
      (sum, [top, v], j) => sum + Math.max(0, Math.min(z, layers[j + 1]?.[0] ?? Infinity) - top) / v,
      0,
    );
  const delay = 2.4 / peak;
  const count = Math.round((timeAt(depths.at(-1)) + delay + 12 / peak) / dt);
  const inTime = layers.map(([top, , q]) => [timeAt(top), q]);
  const rows = depths.map((z) =>
    attenuatedTrace({ dt, count, peak, layers: inTime, events: [[timeAt(z), 100 / z]], delay }),
  );
  const near = (row, i) =>
    rmsOf(row.subarray(...[-2, 2].map((side) => Math.round((timeAt(depths[i]) + delay + side / peak) / dt))));
  const headers = {
    gelev: Int32Array.from(depths, (z) => -Math.round(100 * z)),
    scalel: new Int32Array(depths.length).fill(-100),
  };
  return {
    rows,
    headers,
    stream: (snr = Infinity, seed = 1) =>
      streamOf(
        withNoise(rows, (row, i) => near(row, i) * 10 ** (-snr / 20), seed),
        dt,
        headers,
      ),
  };
}

/**
 * A line of near-offset traces: a direct arrival and dipping reflectors `spacing` periods apart. `breaks` are the Q
 * interfaces, counted in reflectors, so that 2.5 lies halfway between the third and the fourth.
 */
export function reflectionCase({
  peak,
  dt,
  q,
  breaks,
  reflectors = 9,
  spacing = 3.4,
  traces = 25,
  reference = peak,
  phase = 0,
  seed = 1,
}) {
  const random = seededRandom(seed, 7);
  const [period, direct] = [1 / peak, 2.5 / peak];
  const base = Array.from(
    { length: reflectors },
    (_, k) => direct + (4 + spacing * (k + 0.2 * random.uniform())) * period,
  );
  const sizes = base.map(
    (time) => (0.1 + 0.15 * random.uniform()) * Math.sign(random.gaussian()) * Math.sqrt(base[0] / time),
  );
  const count = Math.round((base.at(-1) + 8 * period) / dt);
  const truth = [];
  const rows = Array.from({ length: traces }, (_, i) => {
    const times = base.map((time, k) => time + (0.025 * period * i * k) / reflectors);
    const tops = breaks.map(
      (place) =>
        times[Math.floor(place)] + (place % 1) * (times[Math.ceil(place)] - times[Math.floor(place)]),
    );
    truth.push(tops);
    const layers = q.map((value, j) => [j ? tops[j - 1] : 0, value]);
    return attenuatedTrace({
      dt,
      count,
      peak,
      reference,
      phase,
      layers,
      events: [[direct, 1], ...times.map((time, k) => [time, sizes[k]])],
    });
  });
  const signal = rmsOf(
    rows[0].subarray(Math.round((base[0] - period) / dt), Math.round((base.at(-1) + period) / dt)),
  );
  return {
    rows,
    truth,
    times: base,
    stream: (snr = Infinity, noiseSeed = 1) =>
      streamOf(withNoise(rows, signal * 10 ** (-snr / 20), noiseSeed), dt),
  };
}

/** Traces of dense random reflectivity, all different, as an ideal stack would have. */
export function denseCase({ peak, dt, layers, duration, traces, seed = 1 }) {
  const random = seededRandom(seed, 3);
  const events = () =>
    Array.from({ length: Math.round(3 * peak * duration) }, () => [
      duration * random.uniform(),
      random.gaussian(),
    ]);
  return Array.from({ length: traces }, () =>
    attenuatedTrace({ dt, count: Math.round(duration / dt), peak, layers, events: events() }),
  );
}
