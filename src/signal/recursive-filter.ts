/**
 * Runs recursive filters on many traces. Each second-order section is in delta form: its state is a value and
 * its first difference, not the last two samples. That is the same filter as the direct form, but stays accurate
 * in single precision when a corner is a thousandth of the sampling rate.
 */
import { constant, load, type Value } from "../kernel/expression.js";
import { LINE_WORDS, roundUp } from "../kernel/heap.js";
import { Program, type Code } from "../kernel/program.js";
import { tiered } from "../kernel/tiering.js";
import { addBlockTransposes, LaneMachine, LANES } from "./lanes.js";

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

/** A block holds this many traces, sample by sample. */
const BLOCK = LINE_WORDS;
/** Each output depends on the one before, so a sweep takes up to four vectors at once to keep the processor busy. */
const blocksAtOnce = (lanes: number): number => (lanes > LANES ? 2 : 1);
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

function addSweep(program: Program, name: string, { sections, backward }: Sweep): void {
  const { lanes } = program;
  program.routine(name, 4, (code, [data, table, length, blockWords]) => {
    const coefficients = sections.map((_, s) =>
      Array.from({ length: COEFFICIENTS }, (_, i) =>
        code.let(load("float", table, s * COEFFICIENTS + i).splat()),
      ),
    );
    const vectors = Array.from({ length: (blocksAtOnce(lanes) * BLOCK) / lanes }, (_, i) => ({
      block: i * lanes < BLOCK ? data : data.plus(blockWords),
      offset: (i * lanes) % BLOCK,
      states: sections.map(() => [0, 1].map(() => code.let(constant("floats", 0)))),
    }));
    if (backward) code.set(data, data.plus(length.minus(1).times(BLOCK)));
    code.loop(0, length, FLUSH_EVERY, (done) => {
      const count = code.let(length.minus(done));
      code.when(constant("address", FLUSH_EVERY).less(count), () => code.set(count, FLUSH_EVERY));
      code.loop(0, count, 1, () => {
        for (const { block, offset, states } of vectors) {
          const output = sections.reduce(
            (value, section, s) => advance(code, section, coefficients[s], states[s], value),
            code.let(load("floats", block, offset)),
          );
          code.store(block, offset, output);
        }
        code.set(data, data.plus(backward ? -BLOCK : BLOCK));
      });
      for (const state of vectors.flatMap(({ states }) => states.flat())) {
        const size = state.reinterpret().and(0x7fffffff);
        const matters = constant("floats", FLUSH_BELOW).reinterpret().less(size);
        code.set(state, state.reinterpret().and(matters).reinterpret());
      }
    });
  });
}

/** Compiles the sweeps for traces of `length` samples. Keep the result for as long as the filter is used. */
export function recursiveFilter(sweeps: readonly Sweep[], length: number): TraceFilter {
  const coefficients = sweeps.map(({ sections }) => Float32Array.from(sections.flatMap(coefficientsOf)));
  const blockWords = BLOCK * roundUp(length, LANES);
  const tableWords = coefficients.reduce((sum, { length }) => sum + length + LINE_WORDS, 0);
  const machine = new LaneMachine(length, 2 * blockWords + tableWords, () => undefined, BLOCK);
  const data = machine.heap.allocate(2 * blockWords);
  const tables = coefficients.map((values) => machine.heap.put(values));
  const tier = tiered((lanes) => {
    const program = new Program(lanes);
    sweeps.forEach((sweep, i) => addSweep(program, `sweep${i}`, sweep));
    if (lanes > LANES) addBlockTransposes(program);
    return program;
  }, machine.heap);
  const placeOf = (trace: number): number => data + Math.floor(trace / BLOCK) * blockWords + (trace % BLOCK);
  return (samples) => {
    const { lanes, kernels, addressOf } = tier(samples.length);
    const together = blocksAtOnce(lanes) * BLOCK;
    const rows = lanes > LANES && length >= lanes ? addressOf(samples) : undefined;
    for (let row = 0; row * length < samples.length; row += together) {
      const direct = rows !== undefined && (row + together) * length <= samples.length;
      for (let i = 0; i < together; i += direct ? BLOCK : LANES)
        if (direct) kernels.toBlock(rows + (row + i) * length, length, placeOf(i));
        else machine.put(samples, length, row + i, placeOf(i));
      tables.forEach((table, i) => kernels[`sweep${i}`](data, table, length, blockWords));
      for (let i = 0; i < together; i += direct ? BLOCK : LANES)
        if (direct) kernels.fromBlock(rows + (row + i) * length, length, placeOf(i));
        else machine.take(placeOf(i), samples, length, row + i);
    }
  };
}
