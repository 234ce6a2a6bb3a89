/**
 * Semblance along hyperbolae: Neidell and Taner, "Semblance and other coherency measures for multichannel data". The
 * window keeps its length at every offset, so wavelets are not stretched, and a trace's window is a run of samples.
 */
import { lastValue, valueAt, type Axis } from "../../data/axis.js";
import type { Kernel } from "../../kernel/compiler.js";
import { constant, load, type Value } from "../../kernel/expression.js";
import { LINE_WORDS, roundUp, type Heap } from "../../kernel/heap.js";
import { Program } from "../../kernel/program.js";
import { wasmCompiler } from "../../kernel/wasm.js";
import { clamp, rangeOf } from "../../math/range.js";
import { rmsGainControl } from "../../signal/gain.js";
import { LANES } from "../../signal/lanes.js";
import { laneSums, TraceInterpolator } from "../../signal/trace-interpolator.js";

export interface Scan {
  /** Of the traces. */
  readonly time: Axis;
  /** The zero-offset times and the velocities to try. */
  readonly times: Axis;
  readonly velocities: Axis;
  /** In samples, an odd number. */
  readonly window: number;
  /** The samples in the window of automatic gain control, or 0 for none. */
  readonly agc: number;
  /** A trace counts until t/t0 passes 1 by this percentage. */
  readonly stretch: number;
}

export interface OffsetGather {
  readonly samples: Float32Array;
  readonly offsets: Float64Array;
  /** The time of each trace's first sample. */
  readonly starts: Float64Array;
}

/** Arrays [velocity, time]. */
export interface Spectrum {
  readonly semblance: Float32Array;
  /** The number of traces that count. */
  readonly fold: Float32Array;
  /** The energy of their mean in the window. */
  readonly power: Float32Array;
}

/** Each trace is held at so many delays within a sample, and the nearest is read. */
const DELAYS = 4;
/** What the kernel knows of each trace. Times are in samples. */
const COLUMNS = ["squaredOffset", "start", "earliest", "latest", "base", "address"] as const;

function scanProgram(window: number): Program {
  const program = new Program(LANES);
  const vectors = [...Array(Math.ceil(window / LANES)).keys()];
  program.routine(
    "scan",
    8,
    (code, [columns, traces, stride, slownesses, velocities, settings, zeros, results]) => {
      const column = Object.fromEntries(
        COLUMNS.map((name, k) => [name, code.let(columns.plus(traces.times(k)))]),
      );
      const [squaredTime, mute] = [0, 1].map((k) => code.let(load("float", settings, k).splat()));
      const rowWords = code.let(load("int", stride).splat());
      const nowhere = code.let(load("int", zeros, -1).splat());
      const tail = code.let(load("floats", settings, LANES));
      code.loop(0, velocities, 1, (v) => {
        const slowness = code.let(load("float", slownesses.plus(v)).splat());
        const fold = code.let(constant("ints", 0));
        code.loop(0, traces, LANES, (i) => {
          const of = (name: (typeof COLUMNS)[number]): Value =>
            load(name === "base" ? "ints" : "floats", column[name].plus(i));
          const time = code.let(squaredTime.plus(of("squaredOffset").times(slowness)).sqrt());
          const live = code.let(
            time
              .less(mute)
              .and(of("earliest").less(time))
              .and(time.less(of("latest"))),
          );
          const place = code.let(time.minus(of("start")).times(DELAYS).plus(0.5).convert());
          const address = of("base")
            .plus(place.shiftRight(Math.log2(DELAYS)))
            .plus(place.and(DELAYS - 1).times(rowWords));
          code.store(column.address.plus(i), 0, address.xor(nowhere).and(live).xor(nowhere));
          code.set(fold, fold.minus(live));
        });
        const sums = vectors.map(() => code.let(constant("floats", 0)));
        const [squares, tailSquares] = [0, 1].map(() => code.let(constant("floats", 0)));
        code.loop(0, traces, 1, (i) => {
          const address = code.let(load("int", column.address.plus(i)));
          const parts = vectors.map((k) => code.let(load("floats", address, k * LANES)));
          parts.forEach((part, k) => code.set(sums[k], sums[k].plus(part)));
          const energies = parts.map((part) => part.times(part));
          code.set(tailSquares, tailSquares.plus(energies.pop() as Value));
          code.set(squares, squares.plus(energies.reduce((a, b) => a.plus(b), constant("floats", 0))));
        });
        // The last vector reaches past the window.
        const stacked = sums.map((sum, k) => sum.times(sum).times(k === sums.length - 1 ? tail : 1));
        const parts = [
          stacked.reduce((a, b) => a.plus(b)),
          squares.plus(tailSquares.times(tail)),
          fold.convert(),
        ];
        code.store(
          results.plus(v.times(LANES)),
          0,
          laneSums(
            code,
            [...parts, parts[2]].map((part) => code.let(part)),
          ),
        );
      });
    },
  );
  return program;
}

/**
 * At the record's end and at the stretch mute only the nearest offsets are left, and they agree at any velocity. So, in place, the
 * semblance fades where they are within two windows of either, and where mutes leave under a tenth of the fold. `nearest` is the least offset.
 */
export function fadedAtEdges({ semblance, fold }: Spectrum, scan: Scan, nearest: number): Float32Array {
  const { time, times, velocities, window, stretch } = scan;
  const enough = rangeOf(fold)[1] / 10 || 1;
  for (let k = 0; k < times.count; k++) {
    const t0 = valueAt(times, k);
    const latest = Math.min(lastValue(time), t0 * (1 + stretch / 100));
    for (let v = 0; v < velocities.count; v++) {
      const room = latest - Math.sqrt(t0 ** 2 + (nearest / valueAt(velocities, v)) ** 2);
      const at = v * times.count + k;
      semblance[at] *= clamp(Math.min(room / (2 * window * time.step), fold[at] / enough), 0, 1) ** 2;
    }
  }
  return semblance;
}

/** Gives the function that scans one gather. It may change the gather's samples. */
export function semblanceScanner({
  time,
  times,
  velocities,
  window,
  agc,
  stretch,
}: Scan): (gather: OffsetGather) => Spectrum {
  const { count, step } = time;
  const program = scanProgram(window);
  const [half, reach] = [(window - 1) / 2, roundUp(window, LANES)];
  const rowWords = count + half + reach;
  const interpolator = new TraceInterpolator(wasmCompiler, count, rowWords);
  const control = agc > 0 ? rmsGainControl(count, agc) : undefined;
  const slownesses = new Float32Array(velocities.count).map((_, v) => (valueAt(velocities, v) * step) ** -2);
  const machineFor = (traces: number): { traces: number; heap: Heap; scan: Kernel } => {
    const heap = wasmCompiler.createHeap(
      traces * (DELAYS * rowWords + COLUMNS.length) + 5 * velocities.count + reach + 10 * LINE_WORDS,
    );
    return { traces, heap, scan: wasmCompiler.load(program, heap).scan };
  };
  let machine: ReturnType<typeof machineFor> | undefined;

  return ({ samples, offsets, starts }) => {
    const traces = roundUp(offsets.length, LANES);
    if (!machine || machine.traces < traces)
      machine = machineFor(Math.max(traces, 2 * (machine?.traces ?? 0)));
    const { heap, scan } = machine;
    const [floats, integers] = [heap.view(0, heap.words), heap.intView(0, heap.words)];
    heap.used = 0;
    const settings = heap.put(
      Float32Array.from({ length: 2 * LANES }, (_, k) => Number(reach - 2 * LANES + k < window)),
    );
    const stride = heap.put(Int32Array.of(rowWords));
    const zeros = heap.put(new Float32Array(reach + 1)) + 1;
    integers[zeros - 1] = zeros;
    const [slowness, results] = [heap.put(slownesses), heap.allocate(LANES * velocities.count)];
    const columns = heap.put(new Float32Array(COLUMNS.length * traces));
    const rows = heap.allocate(traces * DELAYS * rowWords);
    // Squares of field samples can pass the range of single precision.
    let largest = 0;
    if (!control) for (let i = 0; i < samples.length; i++) largest = Math.max(largest, Math.abs(samples[i]));
    offsets.forEach((offset, row) => {
      const trace = samples.subarray(row * count, (row + 1) * count);
      if (control) control(trace);
      else for (let i = 0; i < count; i++) trace[i] /= largest;
      const [base, start] = [rows + row * DELAYS * rowWords, starts[row] / step];
      for (let delay = 0; delay < DELAYS; delay++)
        interpolator.shift(trace, delay / DELAYS - half, heap.view(base + delay * rowWords, rowWords));
      // A trace does not count where it has been muted. Half a delay keeps a window that is centred on its end.
      const [first, last] = [
        trace.findIndex(Boolean) - 0.4 / DELAYS,
        trace.findLastIndex(Boolean) + 0.4 / DELAYS,
      ];
      [offset * offset, start, start + first, start + last].forEach(
        (value, k) => (floats[columns + k * traces + row] = value),
      );
      integers[columns + COLUMNS.indexOf("base") * traces + row] = base;
    });
    const [semblance, fold, power] = [0, 1, 2].map(() => new Float32Array(velocities.count * times.count));
    for (let k = 0; k < times.count; k++) {
      const t0 = valueAt(times, k) / step;
      if (t0 <= 0) continue;
      [floats[settings], floats[settings + 1]] = [t0 * t0, t0 * (1 + stretch / 100)];
      scan(columns, traces, stride, slowness, velocities.count, settings, zeros, results);
      for (let v = 0, at = k; v < velocities.count; v++, at += times.count) {
        const stacked = floats[results + LANES * v];
        const energy = floats[results + LANES * v + 1];
        const live = floats[results + LANES * v + 2];
        fold[at] = live;
        // One trace agrees with itself at any velocity.
        if (live < 2 || !(energy > 1e-30)) continue;
        semblance[at] = Math.min(1, stacked / (live * energy));
        power[at] = stacked / (live * live);
      }
    }
    return { semblance, fold, power };
  };
}
