/** Power spectra of windows at given times, summed over blocks of neighbouring traces as a line streams past. */
import { indexOf, knownStep, lastValue } from "../../data/axis.js";
import { chunksOf } from "../../data/traces/chunks.js";
import { faultsOf, Omissions } from "../../data/traces/faults.js";
import { type Headers } from "../../data/traces/headers.js";
import { noTraces, startTimes, traceOf, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { sumOf } from "../../math/statistics.js";
import { addScaled } from "../../math/vectors.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { fftFrequencies, fftSize } from "../../signal/fft/fft.js";
import { dominantPeriod } from "../../signal/period.js";
import { eventWindows, isolatedSearches, plainWindows, type Search } from "./reflection-windows.js";
import { checkWindow, windowedPower } from "./spectral-loss.js";

/** Sums over the traces that have both of one interval's windows. */
export interface PairSums {
  readonly upper: Float64Array;
  readonly lower: Float64Array;
  count: number;
  /** In seconds: the time between the windows, and their lengths. */
  separation: number;
  length: number;
}

export interface Block {
  traces: number;
  readonly pairs: readonly PairSums[];
}

export interface LineSpectra {
  readonly frequencies: Float64Array;
  /** In seconds. */
  readonly period: number;
  /** Whether each window was fitted round one isolated reflection. */
  readonly isolated: boolean;
  readonly blocks: readonly Block[];
  /** Kept only if the blocks have a fixed size. */
  readonly headers: readonly { count: number; headers: Headers }[];
}

export function mergeBlocks(blocks: readonly Block[]): Block {
  const pairs = blocks[0].pairs.map(({ upper }, k): PairSums => {
    const sums = {
      upper: new Float64Array(upper.length),
      lower: new Float64Array(upper.length),
      count: 0,
      separation: 0,
      length: 0,
    };
    for (const block of blocks) {
      for (const side of ["upper", "lower"] as const) addScaled(sums[side], 1, block.pairs[k][side]);
      for (const key of ["count", "separation", "length"] as const) sums[key] += block.pairs[k][key];
    }
    return sums;
  });
  return { traces: sumOf(blocks.map(({ traces }) => traces)), pairs };
}

/** Joins neighbours until there are at most `most` blocks. */
export function fewerBlocks(blocks: readonly Block[], most: number): Block[] {
  const together = Math.ceil(blocks.length / most);
  return Array.from({ length: Math.ceil(blocks.length / together) }, (_, k) =>
    mergeBlocks(blocks.slice(k * together, (k + 1) * together)),
  );
}

interface WindowSettings {
  /** The windows' centres, rising. */
  readonly times: readonly number[];
  /** In seconds. By default windows follow isolated reflections, or else are as long as the times are apart. */
  readonly window?: number;
  /** Traces in a block. Without it blocks grow, so that memory does not follow the line. */
  readonly blockSize?: number;
}

const CHUNK_TRACES = 200;
const MAX_BLOCKS = 32;

export async function lineSpectra(
  input: Traces,
  { times, window, blockSize }: WindowSettings,
  reporter: Reporter,
): Promise<LineSpectra> {
  const { time, name } = input;
  const dt = knownStep(time, name);
  const omissions = new Omissions(name);
  // Clipping well above the first window, as of a direct arrival, does no harm.
  const reach = (window ?? times[1] - times[0]) / 2;
  const rowsOf = (
    batch: TraceBatch,
    before: number,
  ): { trace: Float32Array; centres: number[]; usable: boolean }[] => {
    const centresOf = Array.from(startTimes(time, batch), (first) =>
      times.map((centre) => indexOf({ ...time, first }, centre)),
    );
    const faults = faultsOf(batch, (i) => [
      centresOf[i][0] - reach / dt,
      centresOf[i][times.length - 1] + reach / dt,
    ]);
    return faults.map((fault, i) => {
      const [trace, centres] = [traceOf(batch, i), centresOf[i]];
      omissions.add(fault, before + i + 1);
      // The period is measured on the whole chunk.
      if (fault) trace.fill(0);
      return { trace, centres, usable: !fault };
    });
  };
  const outside = times.find((centre) => centre <= time.first || centre >= lastValue(time));
  if (outside !== undefined) {
    throw new DataError(
      `${name}: --times has ${outside} s, but windows must be centred inside the traces, ` +
        `from ${formatNumber(time.first)} to ${formatNumber(lastValue(time))} s.`,
    );
  }

  let plan: { period: number; searches?: Search[]; half: number; size: number } | undefined;
  let blocks: Block[] = [];
  let [size, count, pending] = [blockSize ?? 1, 0, 0];
  const headers: { count: number; headers: Headers }[] = [];
  for await (const chunk of chunksOf(input, CHUNK_TRACES)) {
    if (blockSize) headers.push({ count: chunk.count, headers: chunk.headers });
    const rows = rowsOf(chunk, count);
    const usable = rows.filter((row) => row.usable);
    count += rows.length;
    if (!plan && usable.length === 0) {
      pending += rows.length;
      continue;
    }
    if (!plan) {
      const period = dominantPeriod(chunk.samples, time.count);
      const gap = Math.min(...times.slice(1).map((centre, k) => centre - times[k])) / dt;
      if (gap < period) {
        throw new DataError(
          `${name}: two of --times are ${formatNumber(gap * dt, 3)} s apart, ` +
            `less than the data's period of ${formatNumber(period * dt, 3)} s. Space them more widely.`,
        );
      }
      const room = Math.min(indexOf(time, times[0]), time.count - 1 - indexOf(time, times[times.length - 1]));
      const half = window
        ? Math.min(window / dt / 2, time.count)
        : Math.max(2 * period, Math.min(Math.max(gap / 2, 3 * period), 12 * period, room));
      checkWindow(window, period * dt, name);
      const searches = window === undefined ? isolatedSearches(usable, period) : undefined;
      const between = times.filter((_, k) => searches?.[k].widened);
      if (between.length > 0) {
        reporter.warn(
          `${name}: there is no reflection at ${between.join(", ")} s, ` +
            "so Q is measured from the nearest on each trace. Put --times on reflections.",
        );
      }
      plan = { period, searches, half, size: fftSize(Math.max(searches ? 24 * period : 4 * half, 64)) };
    }
    const { period, searches, half } = plan;
    const bins = plan.size / 2 + 1;
    const empty = (): PairSums => ({
      upper: new Float64Array(bins),
      lower: new Float64Array(bins),
      count: 0,
      separation: 0,
      length: 0,
    });
    for (const { trace, centres, usable } of rows) {
      if (blocks.length === 0 || blocks[blocks.length - 1].traces >= size) {
        if (!blockSize && blocks.length === MAX_BLOCKS)
          [blocks, size] = [fewerBlocks(blocks, MAX_BLOCKS / 2), 2 * size];
        blocks.push({ traces: 0, pairs: times.slice(1).map(empty) });
      }
      const block = blocks[blocks.length - 1];
      block.traces += 1 + pending;
      pending = 0;
      if (!usable) continue;
      const windows = searches
        ? eventWindows(trace, centres, searches, period)
        : plainWindows(trace, centres, half, period);
      const powers = windows.map((each) => each && windowedPower(trace, each, 2 * (bins - 1)));
      block.pairs.forEach((pair, k) => {
        const [above, below, upper, lower] = [windows[k], windows[k + 1], powers[k], powers[k + 1]] as const;
        if (!above || !below || !upper || !lower || below.centre <= above.centre) return;
        // Scaling both windows alike gives every trace the same weight, and leaves their spectral ratio unchanged.
        const scale = 1 / Math.sqrt(sumOf(upper) * sumOf(lower));
        if (!Number.isFinite(scale)) return;
        addScaled(pair.upper, scale, upper);
        addScaled(pair.lower, scale, lower);
        pair.count++;
        pair.separation += (below.centre - above.centre) * dt;
        pair.length += ((above.before + above.after + below.before + below.after) / 2) * dt;
      });
    }
  }
  omissions.requireSome();
  if (!plan) throw noTraces(input);
  omissions.report(reporter);
  return {
    frequencies: fftFrequencies(plan.size, dt),
    period: plan.period * dt,
    isolated: !!plan.searches,
    blocks,
    headers,
  };
}
