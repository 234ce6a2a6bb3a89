/**
 * Routines on a line: four neighbouring frequencies, one in each lane, at each node of a spread. Lengths are in words.
 * Tables with an entry for each node give it COMPLEX words, as the line does, and use the first.
 */
import { constant, load, type Value } from "../../kernel/expression.js";
import type { Code, Program } from "../../kernel/program.js";
import { COMPLEX, complexArithmetic, conjugate, type Pair } from "../fft/fft-kernel.js";
import { LANES } from "../lanes.js";

/** For a trace off its node: how many nodes on each side it is interpolated from. */
export const REACH = 4;
/** A trace's record: its node's place in the line, its gain, and the weights of its interpolation. */
export const [NODE, GAIN, WEIGHTS, RECORD] = [0, 1, 2, 2 * REACH + 3];

const TINY = 2 ** -120;

function addTraceRoutines(program: Program): void {
  /** Calls `body` for each trace, with its four frequencies' address and the line's value at its place. */
  const overTraces = (
    name: string,
    body: (code: Code, at: Record<"spectrum" | "node" | "gain", Value>, value: Pair) => void,
  ): void =>
    void program.routine(name, 6, (code, [spectrum, stride, records, words, line, reach]) => {
      const { read, plus, scaled, uniform, assign } = complexArithmetic(code);
      code.loop(records, records.plus(words), RECORD, (record) => {
        const node = code.let(line.plus(load("int", record, NODE)));
        const value = uniform(0);
        code.loop(reach.times(-1), reach.plus(1), 1, (j) =>
          assign(
            value,
            plus(
              value,
              scaled(read(node.plus(j.times(COMPLEX))), load("float", record.plus(j), WEIGHTS + REACH)),
            ),
          ),
        );
        body(code, { spectrum, node, gain: load("float", record, GAIN) }, value);
        code.set(spectrum, spectrum.plus(stride));
      });
    });
  // Changes each trace's node by what the line lacks at the trace.
  overTraces("fit", (code, { spectrum, node, gain }, value) => {
    const { read, write, plus, minus, scaled } = complexArithmetic(code);
    const { re: low, im: high } = read(spectrum);
    const data = scaled({ re: low.shuffle(high, [0, 2, 4, 6]), im: low.shuffle(high, [1, 3, 5, 7]) }, gain);
    write(node, plus(read(node), minus(data, value)));
  });
  overTraces("readConjugate", (code, { spectrum, gain }, value) => {
    const [re, im] = [value.re.over(gain), value.im.over(gain).times(-1)].map((part) => code.let(part));
    code.store(spectrum, 0, re.shuffle(im, [0, 4, 1, 5]));
    code.store(spectrum, LANES, re.shuffle(im, [2, 6, 3, 7]));
  });
  program.routine("peak", 3, (code, [values, words, result]) => {
    const peak = code.let(constant("floats", 0));
    code.loop(values, values.plus(words), LANES, (at) =>
      code.set(peak, peak.max(load("ints", at).and(0x7fffffff).reinterpret())),
    );
    code.store(result, 0, peak);
  });
  // `result` holds a scale at first, which keeps the squares within range.
  program.routine("energy", 3, (code, [values, words, result]) => {
    const { read, plus, scaled, uniform, assign } = complexArithmetic(code);
    const [scale, sum] = [code.let(load("float", result)), uniform(0)];
    code.loop(values, values.plus(words), COMPLEX, (at) => {
      const { re, im } = scaled(read(at), scale);
      assign(sum, plus(sum, { re: re.times(re), im: im.times(im) }));
    });
    code.store(result, 0, sum.re.plus(sum.im));
  });
}

const power = ({ re, im }: Pair): Value => re.times(re).plus(im.times(im));

function addPredictionRoutines(program: Program): void {
  // One order of Burg's recursion, on the nodes that end a run of more than `order` traces.
  program.routine("burg", 7, (code, [forward, backward, runs, words, order, lower, filter]) => {
    const { read, write, plus, times, scaled, uniform, assign } = complexArithmetic(code);
    const [cross, total] = [uniform(0), code.let(constant("floats", TINY))];
    code.loop(COMPLEX, words, COMPLEX, (n) =>
      code.when(order.less(load("int", runs.plus(n))), () => {
        const [f, b] = [read(forward.plus(n)), read(backward.plus(n), -COMPLEX)];
        assign(cross, plus(cross, times(f, conjugate(b))));
        code.set(total, total.plus(power(f).plus(power(b))));
      }),
    );
    const reflection = scaled(cross, code.let(constant("floats", -2).over(total)));
    const b = read(backward);
    code.loop(COMPLEX, words, COMPLEX, (n) => {
      const [f, next] = [read(forward.plus(n)), read(backward.plus(n))];
      write(forward.plus(n), plus(f, times(reflection, b)));
      write(backward.plus(n), plus(b, times(conjugate(reflection), f)));
      assign(b, next);
    });
    const last = code.let(order.times(COMPLEX));
    code.loop(0, last.plus(1), COMPLEX, (j) =>
      write(
        filter.plus(j),
        plus(read(lower.plus(j)), times(reflection, conjugate(read(lower.plus(last).minus(j))))),
      ),
    );
  });
  // A wave seen from the other end is its conjugate.
  for (const [name, sign] of [
    ["predictForward", 1],
    ["predictBackward", -1],
  ] as const)
    program.routine(name, 4, (code, [at, count, filter, order]) => {
      const { read, write, minus, times, uniform, assign } = complexArithmetic(code);
      code.loop(0, count, 1, () => {
        const sum = uniform(0);
        code.loop(order.times(-COMPLEX), 0, COMPLEX, (back) => {
          const weight = read(filter.minus(back));
          assign(
            sum,
            minus(sum, times(sign > 0 ? weight : conjugate(weight), read(at.plus(back.times(sign))))),
          );
        });
        write(at, sum);
        code.set(at, at.plus(sign * COMPLEX));
      });
    });
  // Moves the line towards another, by each node's share.
  program.routine("blend", 4, (code, [line, other, shares, words]) => {
    const { read, write, plus, minus, scaled } = complexArithmetic(code);
    code.loop(0, words, COMPLEX, (n) => {
      const own = read(line.plus(n));
      write(line.plus(n), plus(own, scaled(minus(read(other.plus(n)), own), load("float", shares.plus(n)))));
    });
  });
}

function addWavenumberRoutines(program: Program): void {
  // Leaves the product's conjugate, whose forward transform is the conjugate of the inverse one. `sums` gathers the energy
  // before, after, and after in the wavenumbers that are `marked`.
  program.routine("respond", 5, (code, [line, words, response, marked, sums]) => {
    const { read, write, scaled } = complexArithmetic(code);
    const totals = [0, 1, 2].map((i) => code.let(load("floats", sums, i * LANES)));
    code.loop(0, words, COMPLEX, (k) => {
      const wave = read(line.plus(k));
      const product = scaled(wave, code.let(load("floats", response.plus(k.shiftRight(1)))));
      const after = code.let(power(product));
      write(line.plus(k), conjugate(product));
      [power(wave), after, after.times(load("float", marked.plus(k)))].forEach((term, i) =>
        code.set(totals[i], totals[i].plus(term)),
      );
    });
    totals.forEach((total, i) => code.store(sums, i * LANES, total));
  });
  program.routine("addShifted", 4, (code, [sum, line, phases, words]) => {
    const { read, write, plus, times } = complexArithmetic(code);
    code.loop(0, words, COMPLEX, (k) =>
      write(sum.plus(k), plus(read(sum.plus(k)), times(read(line.plus(k)), read(phases.plus(k))))),
    );
  });
  program.routine("amplitudes", 5, (code, [line, words, to, stride, scale]) => {
    code.loop(0, words, COMPLEX, (k) => {
      code.store(
        to,
        0,
        power(complexArithmetic(code).read(line.plus(k)))
          .sqrt()
          .times(load("float", scale)),
      );
      code.set(to, to.plus(stride));
    });
  });
}

export function addLineRoutines(program: Program): void {
  addTraceRoutines(program);
  addPredictionRoutines(program);
  addWavenumberRoutines(program);
}
