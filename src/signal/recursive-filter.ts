/**
 * Runs recursive filters on many traces. Each second-order section is in delta form: its state is a value and
 * its first difference, not the last two samples. That is the same filter as the direct form, but stays accurate
 * in single precision when a corner is a thousandth of the sampling rate.
 */
import { constant, load, type Value } from "../kernel/expression.js";
import type { Code, Program } from "../kernel/program.js";
import { LaneMachine, LANES, laneWords } from "./lanes.js";

export interface Section {
  readonly kind: "low" | "high" | "notch";
  /** tan(π · corner · dt). */
  readonly warpedCorner: number;
  /** 1/Q of a pair of poles. Absent for a single pole. */
  readonly damping?: number;
}

/** One run along the traces through some sections, starting from rest. */
export interface Sweep {
  readonly sections: readonly Section[];
  readonly backward: boolean;
}

/** Changes rows in place. */
export type TraceFilter = (samples: Float32Array) => void;

/**
 * Each output depends on the one before, so four sets of four traces are interleaved to keep the processor busy.
 */
const SETS = [0, 1, 2, 3];
const COEFFICIENTS = 3;
/**
 * A state that decays in a muted zone would become denormal, which is slow. Every FLUSH_EVERY samples, tiny
 * states are set to zero.
 */
const FLUSH_EVERY = 64;
const FLUSH_BELOW = 1e-34;

/** Above half the Nyquist frequency a pair of poles is mirrored, z → −z, so that it is as accurate there as near 0. */
const isMirrored = ({ warpedCorner, damping }: Section): boolean => damping !== undefined && warpedCorner > 1;

/** Whether the section's pass band includes z = 1, or z = −1 for a mirrored section. */
const passesLevel = (section: Section): boolean => section.kind !== (isMirrored(section) ? "low" : "high");

/**
 * With D a delay, the denominator is (1 − D)² + gk(1 − D²) + g²(1 + D)². Its first term is the high-pass
 * numerator, and its last the low-pass one.
 */
function coefficientsOf(section: Section): number[] {
  const { kind, damping: k } = section;
  const g = isMirrored(section) ? 1 / section.warpedCorner : section.warpedCorner;
  if (k === undefined) return [g / (1 + g), 0, 0];
  const d = 1 / (1 + g * (g + k));
  return [
    2 * g * k * d,
    4 * g * g * d,
    kind === "notch" ? (1 + g * g) * d : passesLevel(section) ? g * g * d : d,
  ];
}

/** Advances one section by a sample, and gives its output. */
function advance(
  code: Code,
  section: Section,
  c: readonly Value[],
  [slope, level]: readonly Value[],
  input: Value,
): Value {
  if (section.damping === undefined) {
    const change = code.let(input.minus(level).times(c[0]));
    const middle = code.let(level.plus(change));
    code.set(level, middle.plus(change));
    return section.kind === "low" ? middle : code.let(input.minus(middle));
  }
  const sign = isMirrored(section) ? -1 : 1;
  const pull = code.let(c[1].times(level));
  const curvature = code.let(input.minus(c[0].times(slope)).minus(pull));
  const nextSlope = code.let(slope.plus(curvature));
  code.set(slope, nextSlope.times(sign));
  code.set(level, level.plus(nextSlope).times(sign));
  return code.let(curvature.times(c[2]).plus(passesLevel(section) ? pull : 0));
}

function addSweep(program: Program, name: string, { sections, backward }: Sweep, length: number): void {
  program.routine(name, 2, (code, [data, table]) => {
    const coefficients = sections.map((_, s) =>
      Array.from({ length: COEFFICIENTS }, (_, i) =>
        code.let(load("floats", table, (s * COEFFICIENTS + i) * LANES)),
      ),
    );
    const states = SETS.map(() => sections.map(() => [0, 1].map(() => code.let(constant("floats", 0)))));
    const run = (count: number): void =>
      code.loop(0, count, 1, () => {
        for (const set of SETS) {
          const input = code.let(load("floats", data, set * laneWords(length)));
          const output = sections.reduce(
            (value, section, s) => advance(code, section, coefficients[s], states[set][s], value),
            input,
          );
          code.store(data, set * laneWords(length), output);
        }
        code.set(data, data.plus(backward ? -LANES : LANES));
      });
    if (backward) code.set(data, data.plus((length - 1) * LANES));
    code.loop(0, Math.floor(length / FLUSH_EVERY), 1, () => {
      run(FLUSH_EVERY);
      for (const state of states.flat(2)) {
        const size = state.reinterpret().and(0x7fffffff);
        const matters = constant("floats", FLUSH_BELOW).reinterpret().less(size);
        code.set(state, state.reinterpret().and(matters).reinterpret());
      }
    });
    run(length % FLUSH_EVERY);
  });
}

/** Compiles the sweeps for traces of `length` samples. Keep the result for as long as the filter is used. */
export function recursiveFilter(sweeps: readonly Sweep[], length: number): TraceFilter {
  const tables = sweeps.flatMap(({ sections }) => sections.flatMap(coefficientsOf));
  const machine = new LaneMachine(
    length,
    SETS.length * laneWords(length) + LANES * tables.length,
    (program) => sweeps.forEach((sweep, i) => addSweep(program, `sweep${i}`, sweep, length)),
  );
  const data = machine.heap.allocate(SETS.length * laneWords(length));
  let table = machine.heap.put(
    Float32Array.from(tables.flatMap((value) => Array<number>(LANES).fill(value))),
  );
  const runs = sweeps.map(({ sections }, i) => {
    const run = machine.kernels[`sweep${i}`].bind(undefined, data, table);
    table += sections.length * COEFFICIENTS * LANES;
    return run;
  });
  return (samples) => {
    for (let row = 0; row * length < samples.length; row += SETS.length * LANES) {
      for (const set of SETS) machine.put(samples, length, row + set * LANES, data + set * laneWords(length));
      for (const run of runs) run();
      for (const set of SETS)
        machine.take(data + set * laneWords(length), samples, length, row + set * LANES);
    }
  };
}
