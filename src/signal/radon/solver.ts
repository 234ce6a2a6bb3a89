/**
 * The damped least-squares Radon transform at four frequencies, one in each lane. A trace is d = Σ m[j] · conj(b · z^j),
 * where b is the phase of the first moveout at its offset and z that of one step. The normal matrix is therefore
 * Toeplitz but for its damping, and takes one sum over the traces for each diagonal.
 */
import { constant, load, type Value } from "../../kernel/expression.js";
import { LINE_WORDS } from "../../kernel/heap.js";
import type { Code, Program } from "../../kernel/program.js";
import { COMPLEX, complexArithmetic, conjugate, type Pair } from "../fft/fft-kernel.js";
import { LaneMachine } from "../lanes.js";

/** Where a trace's d, b and z lie in its record; then the results; and the record's length. */
export const [DATA, FIRST_PHASE, STEP_PHASE, MODELLED, RESIDUAL, TRACE_WORDS] = [0, 1, 2, 3, 4, 5].map(
  (i) => i * COMPLEX,
);

/** `value` − Σ a[i] · conj(b[i]) over `words`. Four sums keep the additions from waiting for each other. */
function lessProduct(code: Code, value: Pair, a: Value, b: Value, words: Value): Pair {
  const { read, plus, uniform, assign } = complexArithmetic(code);
  const other = uniform(0);
  code.loop(0, words, COMPLEX, (i) => {
    const [x, y] = [read(a.plus(i)), read(b.plus(i))];
    assign(value, { re: value.re.minus(x.re.times(y.re)), im: value.im.minus(x.im.times(y.re)) });
    assign(other, { re: other.re.minus(x.im.times(y.im)), im: other.im.plus(x.re.times(y.im)) });
  });
  return plus(value, other);
}

/** Lengths are in words. The right-hand side and the solution are kept as their conjugates. */
function addRoutines(program: Program): void {
  program.routine("normalEquations", 5, (code, [traces, traceWords, diagonals, right, words]) => {
    const { read, write, plus, plusConjugate, times, uniform, assign } = complexArithmetic(code);
    code.loop(traces, traces.plus(traceWords), TRACE_WORDS, (trace) => {
      const [step, power] = [read(trace, STEP_PHASE), uniform(1)];
      const data = times(read(trace, DATA), read(trace, FIRST_PHASE));
      code.loop(0, words, COMPLEX, (j) => {
        write(diagonals.plus(j), plus(read(diagonals.plus(j)), power));
        write(right.plus(j), plusConjugate(read(right.plus(j)), times(data, power)));
        assign(power, times(power, step));
      });
    });
  });
  // Cholesky's method, with the factor's rows packed one after another and the reciprocal of each pivot on the diagonal.
  program.routine("solve", 5, (code, [diagonals, damping, factor, right, words]) => {
    const { read, write, minus, times, scaled } = complexArithmetic(code);
    const row = code.let(factor);
    code.loop(0, words, COMPLEX, (j) => {
      const earlier = code.let(factor);
      code.loop(0, j, COMPLEX, (k) => {
        const entry = lessProduct(code, read(diagonals.plus(j).minus(k)), row, earlier, k);
        write(row.plus(k), scaled(entry, load("floats", earlier.plus(k))));
        code.set(earlier, earlier.plus(k).plus(COMPLEX));
      });
      // Only rounding could take a pivot below its damping.
      const pivot = lessProduct(code, read(diagonals), row, row, j).re.max(0);
      const reciprocal = code.let(
        constant("floats", 1).over(pivot.plus(load("float", damping.plus(j))).sqrt()),
      );
      code.store(row.plus(j), 0, reciprocal);
      write(right.plus(j), scaled(lessProduct(code, read(right.plus(j)), right, row, j), reciprocal));
      code.set(row, row.plus(j).plus(COMPLEX));
    });
    code.loop(0, words, COMPLEX, (done) => {
      const j = code.let(words.minus(done).minus(COMPLEX));
      code.set(row, row.minus(j).minus(COMPLEX));
      const solved = scaled(read(right.plus(j)), load("floats", row.plus(j)));
      write(right.plus(j), solved);
      code.loop(0, j, COMPLEX, (i) =>
        write(right.plus(i), minus(read(right.plus(i)), times(read(row.plus(i)), solved))),
      );
    });
  });
  program.routine("model", 5, (code, [traces, traceWords, solution, shares, words]) => {
    const { read, write, plus, minusConjugate, times, scaled, uniform, assign } = complexArithmetic(code);
    code.loop(traces, traces.plus(traceWords), TRACE_WORDS, (trace) => {
      const [step, power] = [read(trace, STEP_PHASE), read(trace, FIRST_PHASE)];
      const [all, shared] = [uniform(0), uniform(0)];
      code.loop(0, words, COMPLEX, (j) => {
        const event = times(read(solution.plus(j)), power);
        assign(all, plus(all, event));
        assign(shared, plus(shared, scaled(event, load("float", shares.plus(j)))));
        assign(power, times(power, step));
      });
      write(trace.plus(RESIDUAL), minusConjugate(read(trace, DATA), all));
      write(trace.plus(MODELLED), conjugate(shared));
    });
  });
}

/** Each array but `traces` has COMPLEX words for each moveout, and a real one uses the first of them. */
export interface RadonSolver {
  readonly traces: Float32Array;
  readonly damping: Float32Array;
  /** How much of each moveout goes into the modelled traces. */
  readonly shares: Float32Array;
  readonly conjugateSolution: Float32Array;
  /** Solves, and writes each trace's modelled value, and its residual from all the moveouts. */
  run(): void;
}

let machine: LaneMachine | undefined;
let firstFree = 0;

/** It takes over the memory of the solver before it. */
export function radonSolver(traceCount: number, moveoutCount: number): RadonSolver {
  const [traceWords, words] = [traceCount * TRACE_WORDS, moveoutCount * COMPLEX];
  const sizes = [traceWords, words, words, words, words, (words * (moveoutCount + 1)) / 2];
  const needed = sizes.reduce((sum, size) => sum + size + LINE_WORDS, 0);
  if (!machine || firstFree + needed > machine.heap.words) {
    machine = new LaneMachine(0, 2 * needed, addRoutines);
    firstFree = machine.heap.used;
  }
  const { heap, kernels, floats } = machine;
  heap.used = firstFree;
  const [traces, damping, shares, solution, diagonals, factor] = sizes.map((size) => heap.allocate(size));
  return {
    traces: heap.view(traces, traceWords),
    damping: heap.view(damping, words),
    shares: heap.view(shares, words),
    conjugateSolution: heap.view(solution, words),
    run() {
      floats.fill(0, solution, solution + words).fill(0, diagonals, diagonals + words);
      kernels.normalEquations(traces, traceWords, diagonals, solution, words);
      kernels.solve(diagonals, damping, factor, solution, words);
      kernels.model(traces, traceWords, solution, shares, words);
    },
  };
}
