/** Exact gathers of Ricker wavelets, with and without their multiples or ground roll. */
import { seededRandom } from "../../src/math/random.js";

export const DT = 0.004;
export type Rows = number[][];

export interface Event {
  time(offset: number): number;
  amplitude(offset: number): number;
  readonly peak: number;
}

export const gatherOf = (events: readonly Event[], offsets: readonly number[], count: number): Rows =>
  offsets.map((offset) => {
    const trace = new Array<number>(count).fill(0);
    for (const { time, amplitude, peak } of events) {
      const [arrival, size] = [time(offset), amplitude(offset)];
      for (let i = 0; i < count; i++) {
        const phase = (Math.PI * peak * (i * DT - arrival)) ** 2;
        if (phase < 100) trace[i] += size * (1 - 2 * phase) * Math.exp(-phase);
      }
    }
    return trace;
  });

export const added = (a: Rows, b: Rows, factor = 1): Rows =>
  a.map((row, i) => row.map((value, j) => value + factor * b[i][j]));

const energyOf = (rows: Rows): number => rows.flat().reduce((sum, value) => sum + value * value, 0);

/** How far the difference of two gathers lies below `reference`. */
export const decibelsBelow = (reference: Rows, a: Rows, b: Rows): number =>
  10 * Math.log10(energyOf(reference) / energyOf(added(a, b, -1)));

export function draws(seed: number): (low: number, high: number) => number {
  const random = seededRandom(seed);
  return (low, high) => low + (high - low) * random.uniform();
}

/** After NMO. Primaries are flat, with AVO that may reverse them, and multiples have 0.1 to 0.3 s at the farthest offset. */
export function withMultiples(
  offsets: readonly number[],
  seed: number,
  events = 6,
  count = 500,
): { signal: Rows; noise: Rows } {
  const [between, farthest] = [draws(seed), Math.max(...offsets.map(Math.abs))];
  const peak = between(20, 35);
  const some = (moveout: () => number, gradient: () => number): Rows =>
    gatherOf(
      Array.from({ length: events }, (): Event => {
        const [t0, late, slope] = [between(0.2, count * DT - 0.4), moveout(), gradient()];
        const size = between(0.5, 1) * Math.sign(between(-1, 1));
        return {
          peak,
          time: (x) => t0 + late * (x / farthest) ** 2,
          amplitude: (x) => size * (1 + slope * (x / farthest) ** 2),
        };
      }),
      offsets,
      count,
    );
  return {
    signal: some(
      () => 0,
      () => between(-1.5, 0.5),
    ),
    noise: some(
      () => between(0.1, 0.3),
      () => 0,
    ),
  };
}

/** A shot: reflections of 30 Hz, and two waves of 330 to 700 m/s and about 10 Hz that start ten times as strong and spread as 1/√x. */
export function withGroundRoll(
  offsets: readonly number[],
  seed: number,
  count = 500,
): { signal: Rows; noise: Rows } {
  const [between, nearest] = [draws(seed), Math.max(5, Math.min(...offsets.map(Math.abs)))];
  const reflections = Array.from({ length: 8 }, (): Event => {
    const [t0, size] = [between(0.2, count * DT - 0.2), Math.sign(between(-1, 1))];
    return { peak: 30, time: (x) => Math.hypot(t0, x / (1600 + 600 * t0)), amplitude: () => size };
  });
  const roll = Array.from({ length: 2 }, (): Event => {
    const velocity = between(330, 700);
    const amplitude = (x: number): number => 10 * Math.sqrt(nearest / Math.max(nearest, Math.abs(x)));
    return { peak: between(8, 12), time: (x) => 0.15 + Math.abs(x) / velocity, amplitude };
  });
  return { signal: gatherOf(reflections, offsets, count), noise: gatherOf(roll, offsets, count) };
}
