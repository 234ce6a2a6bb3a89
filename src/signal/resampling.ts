/** Moves traces onto another axis by a windowed sinc, which also removes what a longer step would alias. */
import { indexOf, valueAt, type Axis } from "../data/axis.js";
import { constant, load } from "../kernel/expression.js";
import type { Program } from "../kernel/program.js";
import { windowedSinc } from "./interpolation.js";
import { LaneMachine, LANES, laneWords } from "./lanes.js";

/** In samples of the coarser axis. With the window's shape it gives a transition 0.2 of the Nyquist frequency wide. */
const HALF_WIDTH = 22;
/** Where the response is a half when the step grows: it is 1 up to 0.8 of the new Nyquist frequency and 0 from 1 on. */
const ANTI_ALIAS_CORNER = 0.9;

/** For each new sample, the first old one that it uses and `taps` weights. */
function operator(from: Axis, to: Axis): { taps: number; firsts: Int32Array; weights: Float32Array } {
  const coarser = to.step > from.step * (1 + 1e-9);
  const reach = HALF_WIDTH * (coarser ? to.step / from.step : 1);
  const bandwidth = coarser ? (ANTI_ALIAS_CORNER * from.step) / to.step : 1;
  const taps = Math.min(2 * Math.ceil(reach), from.count);
  const firsts = new Int32Array(to.count);
  const weights = new Float32Array(to.count * taps);
  // Steps in a simple ratio have few different rows.
  const rows = new Map<number, Float32Array>();
  for (let j = 0; j < to.count; j++) {
    const position = indexOf(from, valueAt(to, j));
    firsts[j] = Math.max(0, Math.min(Math.floor(position) + 1 - Math.ceil(reach), from.count - taps));
    const centre = Math.round((position - firsts[j]) * 1e7) / 1e7;
    const row =
      rows.get(centre) ??
      new Float32Array(taps).map(
        (_, k) => bandwidth * windowedSinc((k - centre) * bandwidth, reach * bandwidth),
      );
    if (rows.size < 1000) rows.set(centre, row);
    weights.set(row, j * taps);
  }
  return { taps, firsts, weights };
}

function addWeightedSums(program: Program, taps: number, count: number): void {
  program.routine("resample", 4, (code, [from, to, firsts, weights]) =>
    code.loop(0, count, 1, (j) => {
      const source = code.let(from.plus(load("int", firsts.plus(j)).times(LANES)));
      // Four independent sums let the processor overlap the additions.
      const sums = [0, 1, 2, 3].map(() => code.let(constant("floats", 0)));
      const add = (terms: number): void => {
        sums
          .slice(0, terms)
          .forEach((sum, k) =>
            code.set(sum, sum.plus(load("floats", source, k * LANES).times(load("float", weights, k)))),
          );
        code.set(source, source.plus(terms * LANES));
        code.set(weights, weights.plus(terms));
      };
      code.loop(0, taps >> 2, 1, () => add(4));
      add(taps % 4);
      code.store(
        to.plus(j.times(LANES)),
        0,
        sums.reduce((a, b) => a.plus(b)),
      );
    }),
  );
}

/** Gives the function that moves rows from one axis to the other. Traces are zero beyond their ends. */
export function resampler(from: Axis, to: Axis): (samples: Float32Array) => Float32Array {
  const { taps, firsts, weights } = operator(from, to);
  const words = laneWords(from.count) + laneWords(to.count) + firsts.length + weights.length;
  const machine = new LaneMachine(Math.max(from.count, to.count), words, (program) =>
    addWeightedSums(program, taps, to.count),
  );
  const [input, output] = [from, to].map(({ count }) => machine.heap.allocate(laneWords(count)));
  const tables = [firsts, weights].map((table) => machine.heap.put(table));
  return (samples) => {
    const count = samples.length / from.count;
    const result = new Float32Array(count * to.count);
    for (let row = 0; row < count; row += LANES) {
      machine.put(samples, from.count, row, input);
      machine.kernels.resample(input, output, ...tables);
      machine.take(output, result, to.count, row);
    }
    return result;
  };
}
