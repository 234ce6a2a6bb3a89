/** First arrivals between two wells with a known t*, along the circular rays of a velocity gradient. No ray tracer takes part. */
import type { Earth } from "../../src/data/earth.js";
import { tableFrom, type Table } from "../../src/data/table.js";
import type { TraceBatch } from "../../src/data/traces/traces.js";
import { seededRandom } from "../../src/math/random.js";
import { largestMagnitude } from "../../src/math/vectors.js";
import { fftFrequencies, inverseRealFft } from "../../src/signal/fft/fft.js";

export type Field = (x: number, z: number) => number;

export const TIME = { count: 512, step: 0.0002, first: 0 };
const [WIDTH, DEPTH, SPACING] = [60, 100, 5];
const [TOP_VELOCITY, GRADIENT] = [1800, 5];
const PIECES = 60;

export const gaussianBody =
  (centreX: number, centreZ: number, sigma: number, q: number, background: number): Field =>
  (x, z) =>
    1 / background +
    (1 / q - 1 / background) * Math.exp(-((x - centreX) ** 2 + (z - centreZ) ** 2) / (2 * sigma ** 2));

const [NX, NZ] = [WIDTH / SPACING + 1, DEPTH / SPACING + 1];
export const onGrid = (field: Field): Float32Array =>
  Float32Array.from({ length: NX * NZ }, (_, i) => field(SPACING * Math.floor(i / NZ), SPACING * (i % NZ)));

export const VELOCITY: Earth = {
  kind: "earth",
  name: "velocity",
  grid: { x: { count: NX, step: SPACING, first: 0 }, z: { count: NZ, step: SPACING, first: 0 } },
  fields: { vp: onGrid((_, z) => TOP_VELOCITY + GRADIENT * z) },
};

/** The arc's centre lies at the height where the velocity would be 0. */
export function alongArc(
  from: number,
  to: number,
  inverseQ: Field,
): { length: number; time: number; tStar: number } {
  const height = TOP_VELOCITY / GRADIENT;
  const centre = (WIDTH ** 2 + (to + height) ** 2 - (from + height) ** 2) / (2 * WIDTH);
  const radius = Math.hypot(from + height, centre);
  const sums = { length: 0, time: 0, tStar: 0 };
  for (let k = 0.5; k < PIECES; k++) {
    const x = (WIDTH * k) / PIECES;
    const below = Math.sqrt(radius ** 2 - (x - centre) ** 2);
    const length = (WIDTH * radius) / (PIECES * below);
    sums.length += length;
    sums.time += length / (GRADIENT * below);
    sums.tStar += (length * inverseQ(x, below - height)) / (GRADIENT * below);
  }
  return sums;
}

interface Survey {
  readonly shots?: number;
  readonly receivers?: number;
  /** How far the noise is below each trace's peak. */
  readonly decibels?: number;
  /** The standard deviation, in seconds, of a t* that each receiver's coupling adds. */
  readonly coupling?: number;
}

/** Each shot has its own strength and peak frequency, and each receiver its own gain. */
export function crosshole(
  inverseQ: Field,
  seed: number,
  { shots = 13, receivers = 21, decibels = 45, coupling = 0 }: Survey = {},
): { batch: TraceBatch; picks: Table; times: number[]; tStars: number[] } {
  const random = seededRandom(seed);
  const frequencies = fftFrequencies(TIME.count, TIME.step);
  const stations = Array.from({ length: receivers }, (_, i) => ({
    z: (DEPTH * i) / (receivers - 1),
    gain: Math.exp(0.25 * random.gaussian()),
    loss: coupling * random.gaussian(),
  }));
  const count = shots * receivers;
  const samples = new Float32Array(count * TIME.count);
  const [sdepth, gelev] = [new Int32Array(count), new Int32Array(count)];
  const [times, tStars]: number[][] = [[], []];
  for (let shot = 0; shot < shots; shot++) {
    const depth = Math.round(200 + (9600 * shot) / (shots - 1 || 1)) / 100;
    const [strength, peak] = [0.5 + 1.5 * random.uniform(), 280 + 40 * random.uniform()];
    for (const { z, gain, loss } of stations) {
      const { length, time, tStar } = alongArc(depth, z, inverseQ);
      const sizes = frequencies.map(
        (f) =>
          ((strength * gain) / length) *
          (f / peak) ** 2 *
          Math.exp(-((f / peak) ** 2) - Math.PI * f * (tStar + loss)),
      );
      const phases = frequencies.map(
        (f) =>
          -2 * Math.PI * f * (time + 1.5 / peak - (tStar / Math.PI) * Math.log((f || 1) / 300)) - Math.PI / 2,
      );
      const trace = inverseRealFft({
        re: sizes.map((size, k) => size * Math.cos(phases[k])),
        im: sizes.map((size, k) => size * Math.sin(phases[k])),
      });
      const noise = largestMagnitude(trace) * 10 ** (-decibels / 20);
      samples.set(
        trace.map((value) => value + noise * random.gaussian()),
        times.length * TIME.count,
      );
      [sdepth[times.length], gelev[times.length]] = [Math.round(100 * depth), Math.round(-100 * z)];
      times.push(time);
      tStars.push(tStar);
    }
  }
  const column = (value: (row: number) => number): Int32Array =>
    Int32Array.from(times, (_, row) => value(row));
  const headers = {
    fldr: column((row) => Math.floor(row / receivers) + 1),
    tracf: column((row) => (row % receivers) + 1),
    trid: column(() => 11),
    gx: column(() => WIDTH),
    scalel: column(() => -100),
    sdepth,
    gelev,
  };
  const picks = tableFrom({ trace: column((row) => row + 1), time: times }, "picks");
  return { batch: { count, samples, headers }, picks, times, tStars };
}
