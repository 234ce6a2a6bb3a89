/**
 * The Q filter for long traces, in N log N operations: downward continuation, with the trace halved again and again.
 *
 * For the inverse filter, take a stretch of data that has been filtered with the response of its first sample. Its
 * earlier half starts at the same sample. One stationary filter, the ratio of the responses at the middle and at the
 * start, continues it to the later half. That filter is short compared with the stretch, so each half needs only the
 * data around it. The shortest stretches are summed directly. The forward filter takes the same steps in reverse order.
 */
import type { Compiler } from "../../../kernel/compiler.js";
import { hannRamp } from "../../../math/taper.js";
import { batchedFftSize, filterTraces, spectraOf, tracesOfSpectra } from "../../../signal/fft/batched-fft.js";
import { fftFrequencies } from "../../../signal/fft/fft.js";
import { stabiliser, type LogTransfer, type LossProfile, type QFilterSettings } from "../constant-q.js";
import { GammaNodes, largestGamma } from "./accumulated-loss.js";
import { createSweep } from "./sweep.js";

/** The samples in the shortest stretch. */
const SHORTEST = 128;
/** Traces that are filtered together. */
const BLOCK_TRACES = 16;
/** A margin of one stretch on each side holds the dispersion of a γ up to this. More γ takes more margin. */
const GAMMA_PER_MARGIN = 1 / 60;

/** All stretches of one length. Each is held as a row of `size` samples, of which the first `margin` lie before it. */
interface Level {
  readonly length: number;
  readonly margin: number;
  readonly size: number;
  readonly frequencies: Float64Array;
  /** 1 over the stretch and the inner half of each margin, then falling to 0. */
  readonly taper: Float32Array;
}

function levelOf(length: number, margins: number, dt: number): Level {
  const margin = margins * length;
  const width = length + 2 * margin;
  const size = batchedFftSize(width);
  const taper = new Float32Array(width).map((_, i) => hannRamp(Math.min(i + 1, width - i) / (margin / 2)));
  return { length, margin, size, frequencies: fftFrequencies(size, dt), taper };
}

/** Filters rows of samples in place. */
type Filter = (samples: Float32Array) => void;

/** For profiles whose γ does not exceed `limit`. */
function filtersUpTo(
  limit: number,
  count: number,
  dt: number,
  settings: QFilterSettings,
  compiler: Compiler,
): (profile: LossProfile) => Filter {
  const { inverse, only } = settings;
  const margins = Math.round(limit / GAMMA_PER_MARGIN);
  const levels = [levelOf(SHORTEST, margins, dt)];
  while (levels[0].length < count) levels.unshift(levelOf(2 * levels[0].length, margins, dt));
  const sweep = createSweep(SHORTEST, levels[levels.length - 1].size, dt, settings, compiler);
  const nodes = new GammaNodes(limit, settings.referenceFrequency);
  const damping = stabiliser(settings.gainLimit);
  const lossOf = (nepers: number): number => (only === "phase" ? 1 : Math.exp(-nepers));
  const gainOf = (loss: number): number => (loss + damping) / (loss * loss + damping);

  return (profile) => {
    const durations = nodes.durations(profile, dt, SHORTEST);
    const transferAt = ({ frequencies }: Level, sample: number | undefined): LogTransfer =>
      nodes.logTransfer(
        frequencies,
        sample === undefined ? durations[0].map(() => 0) : durations[sample / SHORTEST],
      );

    /** The response at the sample `to` over that at `from`, or over 1. */
    function ratio(level: Level, from: number | undefined, to: number): Float32Array {
      const [above, below] = [transferAt(level, from), transferAt(level, to)];
      const response = new Float32Array(level.size + 2);
      for (let k = 0; k <= level.size / 2; k++) {
        const modulus = inverse
          ? gainOf(lossOf(below.nepers[k])) / gainOf(lossOf(above.nepers[k]))
          : lossOf(below.nepers[k] - above.nepers[k]);
        const phase = only === "amplitude" ? 0 : (inverse ? 1 : -1) * (below.lag[k] - above.lag[k]);
        response[2 * k] = modulus * Math.cos(phase);
        response[2 * k + 1] = modulus * Math.sin(phase);
      }
      return response;
    }
    const ratios = new Map<number, Float32Array>();
    /** Each sample is the `to` of just one ratio, which is kept for the next block of traces. */
    function continueRows(rows: Float32Array, level: Level, from: number | undefined, to: number): void {
      if (!ratios.has(to)) ratios.set(to, ratio(level, from, to));
      filterTraces(rows, level.size, ratios.get(to) as Float32Array, level.size, level.size, rows);
    }

    /** Sums one of the shortest stretches: from `rows` into the traces for the inverse filter, or else the other way. */
    function sumDirectly(traces: Float32Array, rows: Float32Array, level: Level, first: number): void {
      const { size, margin } = level;
      const end = Math.min(first + SHORTEST, count);
      const loss = inverse ? transferAt(level, first).nepers.map(lossOf) : undefined;
      // The sweep applies the whole gain, so the part that the rows already have is taken out.
      const excess = loss?.map(gainOf);
      const spectra = inverse
        ? spectraOf(rotated(rows, size, margin), size, size)
        : new Float32Array((rows.length / size) * (size + 2));
      sweep.follow(profile.gammas.subarray(first, end));
      for (let row = 0; row < rows.length / size; row++) {
        const spectrum = spectra.subarray(row * (size + 2), (row + 1) * (size + 2));
        if (excess) for (let i = 0; i < spectrum.length; i++) spectrum[i] /= excess[i >> 1];
        sweep.begin(loss);
        sweep.run(spectrum, traces.subarray(row * count + first, row * count + end));
      }
      if (!inverse) rows.set(rotated(tracesOfSpectra(spectra, size), size, size - margin));
    }

    /** `rows` hold the stretch that starts at `first`: its input for the inverse filter, or else its output. */
    function descend(traces: Float32Array, rows: Float32Array, depth: number, first: number): void {
      const [level, half] = [levels[depth], levels.at(depth + 1)];
      if (!half) return sumDirectly(traces, rows, level, first);
      const middle = first + half.length;
      const visit = (start: number): void => {
        const halves = new Float32Array((rows.length / level.size) * half.size);
        const offset = level.margin + start - first - half.margin;
        if (inverse) addTapered(halves, half.size, 0, rows, level.size, offset, half.taper);
        descend(traces, halves, depth + 1, start);
        if (!inverse) addTapered(rows, level.size, offset, halves, half.size, 0, half.taper);
      };
      if (inverse) visit(first);
      if (middle < count) {
        if (!inverse) visit(middle);
        continueRows(rows, level, first, middle);
        if (inverse) visit(middle);
      }
      if (!inverse) visit(first);
    }

    const [top] = levels;
    const flat = new Float32Array(count).fill(1);
    return (samples) => {
      for (let at = 0; at < samples.length; at += BLOCK_TRACES * count) {
        const traces = samples.subarray(at, at + BLOCK_TRACES * count);
        const rows = new Float32Array((traces.length / count) * top.size);
        if (inverse) addTapered(rows, top.size, top.margin, traces, count, 0, flat);
        else descend(traces, rows, 0, 0);
        if (profile.before.length > 0) continueRows(rows, top, undefined, 0);
        if (inverse) descend(traces, rows, 0, 0);
        else addTapered(traces.fill(0), count, 0, rows, top.size, top.margin, flat);
      }
    };
  };
}

/** Adds a tapered part of each row of `from` to the same row of `to`. */
function addTapered(
  to: Float32Array,
  toLength: number,
  toOffset: number,
  from: Float32Array,
  fromLength: number,
  fromOffset: number,
  taper: Float32Array,
): void {
  for (let row = 0; row < to.length / toLength; row++) {
    const target = row * toLength + toOffset;
    const source = row * fromLength + fromOffset;
    for (let i = 0; i < taper.length; i++) to[target + i] += taper[i] * from[source + i];
  }
}

/** Each row rotated so that it starts with its sample `first`. */
function rotated(rows: Float32Array, length: number, first: number): Float32Array {
  const result = new Float32Array(rows.length);
  for (let at = 0; at < rows.length; at += length) {
    result.set(rows.subarray(at + first, at + length), at);
    result.set(rows.subarray(at, at + first), at + length - first);
  }
  return result;
}

/** Gives, for each profile, the function that filters rows of `count` samples in place. */
export function halvingFilters(
  count: number,
  dt: number,
  settings: QFilterSettings,
  compiler: Compiler,
): (profile: LossProfile) => Filter {
  // Tables and kernels are shared by all profiles whose largest γ is within one factor of 2.
  const byLimit = new Map<number, (profile: LossProfile) => Filter>();
  return (profile) => {
    const octaves = Math.max(0, Math.ceil(Math.log2(largestGamma(profile) / GAMMA_PER_MARGIN)));
    const limit = GAMMA_PER_MARGIN * 2 ** octaves;
    const filters = byLimit.get(limit) ?? filtersUpTo(limit, count, dt, settings, compiler);
    byLimit.set(limit, filters);
    return filters(profile);
  };
}
