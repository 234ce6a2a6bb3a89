/**
 * The generated program that steps waves. What to do in each time step is data: a row of the step table. Its one
 * entry, `sweep`, does a few rows of the domain for each of several steps, every half step lagging the last by the
 * stencil's reach. So a block of steps moves through the domain as one front, and finds its rows still in the cache.
 */
import { coerce, constant, load, type Operand, type Value } from "../../kernel/expression.js";
import { Program, type Code } from "../../kernel/program.js";
import { POINT_NODES } from "../scheme/domain.js";
import type { Layout } from "./layout.js";
import { stencilLoops, type Cell } from "./stencil.js";
import {
  correlateStrains,
  illuminate,
  storeStrains,
  updateStresses,
  updateVelocities,
  type Images,
} from "./updates.js";

/** The words in a row of the step table. Each address is 0 where there is nothing to do. */
export const STEP = {
  /** The Box to update. */
  box: 0,
  /** The Box of the image that is stored or correlated. */
  imageBox: 4,
  /** Where the forward strain rates are stored; and where they are found, to be squared, or correlated for stiffness and for loss. */
  store: 8,
  illumination: 9,
  stiffness: 10,
  loss: 11,
  /** Each is two words: the address of a tap list, and that of this step's values for its slots. */
  forces: 12,
  stressSources: 14,
  velocityReceivers: 16,
  pressureReceivers: 18,
  /** In these lists the slots are addresses: of the shear stress, of its strain's correction, and of a velocity's image. */
  slipForces: 20,
  slipStrains: 22,
  mirrors: 24,
  words: 26,
} as const;

/** A tap is an address, a slot, and weights for as many words on from that address. A list starts with each row's first tap's address. */
export const POINT_WEIGHT_WORDS = 2 + POINT_NODES;

export interface Variant {
  readonly layout: Layout;
  /** Whether stress sources go into the DILATATION plane, for an adjoint run with pressure receivers. */
  readonly dilatation: boolean;
}

const LONG_ROW = 600;
const OFFSETS = Array.from({ length: POINT_NODES }, (_, k) => k);
const int = (address: Value, offset: number): Value => load("int", address, offset);

function bounded(code: Code, value: Operand, least: Operand, most: Operand): Value {
  const result = code.let(coerce(value, "int"));
  code.when(coerce(most, "int").less(result), () => code.set(result, most));
  code.when(result.less(least), () => code.set(result, least));
  return result;
}

/** Routines of (list, values, first row, end row). */
function tapRoutines(
  program: Program,
): Record<"inject" | "record" | "clear" | "clearSlots" | "mirror", number> {
  const overTaps = (
    name: string,
    words: number,
    body: (code: Code, tap: Value, field: Value, slot: Value) => void,
  ): number =>
    program.routine(name, 4, (code, [list, values, from, to]) =>
      code.loop(int(list.plus(from), 0), int(list.plus(to), 0), words, (tap) =>
        body(code, tap, code.let(int(tap, 0)), code.let(values.plus(int(tap, 1)))),
      ),
    );
  return {
    inject: overTaps("inject", POINT_WEIGHT_WORDS, (code, tap, field, slot) => {
      const value = code.let(load("float", slot));
      for (const k of OFFSETS)
        code.store(field, k, load("float", field, k).plus(value.times(load("float", tap, 2 + k))));
    }),
    record: overTaps("record", POINT_WEIGHT_WORDS, (code, tap, field, slot) => {
      code.store(
        slot,
        0,
        OFFSETS.reduce(
          (sum, k) => sum.plus(load("float", field, k).times(load("float", tap, 2 + k))),
          load("float", slot),
        ),
      );
    }),
    clear: overTaps("clear", POINT_WEIGHT_WORDS, (code, _, field) =>
      OFFSETS.forEach((k) => code.store(field, k, constant("float", 0))),
    ),
    clearSlots: overTaps("clearSlots", POINT_WEIGHT_WORDS, (code, _, __, slot) =>
      code.store(slot, 0, constant("float", 0)),
    ),
    mirror: overTaps("mirror", 2, (code, _, field, image) => {
      const mean = code.let(load("float", field).plus(load("float", image)).times(0.5));
      code.store(field, 0, mean);
      code.store(image, 0, mean);
    }),
  };
}

/** A routine of (step, first row, end row) that updates every cell, with the border's terms only where they act. */
function updateRoutine(program: Program, layout: Layout, phase: 0 | 1, body: (cell: Cell) => void): number {
  const [[left, right], [top, bottom]] = [layout.innerRows, layout.innerColumns];
  // Long rows leave the first-level cache before their neighbour needs them; then two go together, if there are the registers.
  const rows = program.lanes >= 16 && layout.columns > LONG_ROW ? 2 : 1;
  return program.routine(phase ? "stresses" : "velocities", 3, (code, [step, rowFrom, rowTo]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [from, to] = [2, 3].map((word) => code.let(int(step, STEP.box + word)));
    const [innerFrom, innerTo] = [top, bottom].map((column) => bounded(code, column, from, to));
    function stretches(row: Value, stripRow?: Value): void {
      const common = { row, stripRow, phase };
      if (top > 0) loop({ ...common, rows, from, to: innerFrom, stripColumn: 0 }, body);
      loop({ ...common, rows, from: innerFrom, to: innerTo }, body);
      loop({ ...common, rows, from: innerTo, to, stripColumn: bottom - top }, body);
    }
    code.loop(rowFrom, rowTo, rows, (row) => {
      const outside = code.let(row.less(left).or(constant("int", right - 1).less(row)));
      code.when(outside.equals(0), () => stretches(row));
      code.when(outside, () =>
        stretches(
          row,
          code.let(
            row.minus(
              row
                .less(left)
                .xor(1)
                .times(right - left),
            ),
          ),
        ),
      );
    });
  });
}

/** A routine of (step, stored strains, first row, end row) over the image's box. */
function imageRoutine(
  program: Program,
  layout: Layout,
  name: string,
  body: (cell: Cell, images: Images) => void,
): number {
  return program.routine(name, 4, (code, [step, stored, rowFrom, rowTo]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [first, end, from, to] = [0, 1, 2, 3].map((word) => code.let(int(step, STEP.imageBox + word)));
    code.loop(bounded(code, rowFrom, first, end), bounded(code, rowTo, first, end), 1, (row) => {
      const origin = code.let(
        row
          .minus(layout.left - 1)
          .times(layout.imagePitch)
          .minus(layout.top - 1),
      );
      loop({ row, rows: 1, from, to, phase: 1 }, (cell) => {
        const at = code.let(origin.plus(cell.column));
        body(cell, {
          stored: (strain) => load("floats", at.plus(stored), strain * layout.imageWords),
          store: (strain, value) => code.store(at.plus(stored), strain * layout.imageWords, value),
          add: (sum, products) =>
            code.store(
              at,
              layout.sums[sum],
              products.reduce(
                (total, [a, b]) => total.plus(a.times(b)),
                load("floats", at, layout.sums[sum]),
              ),
            ),
        });
      });
    });
  });
}

/** Its entry is sweep(first step's address, end address, front, stride): the rows [front, front + stride) of the first half step. */
export function waveProgram(
  { layout, dilatation }: Variant,
  lanes: number,
  clearDenormals: boolean,
): Program {
  const program = new Program(lanes);
  const taps = tapRoutines(program);
  const velocities = updateRoutine(program, layout, 0, (cell) =>
    updateVelocities(cell, layout, clearDenormals),
  );
  const stresses = updateRoutine(program, layout, 1, (cell) => updateStresses(cell, layout, dilatation));
  const correlation = (sum: "c" | "i"): number =>
    imageRoutine(program, layout, `correlate_${sum}`, (cell, images) =>
      correlateStrains(cell, layout, images, { dilatation, sum }),
    );
  const imaging = [
    [
      STEP.store,
      imageRoutine(program, layout, "store", (cell, images) => storeStrains(cell, layout, images)),
    ],
    [
      STEP.illumination,
      imageRoutine(program, layout, "illuminate", (_, images) => illuminate(layout, images)),
    ],
    [STEP.stiffness, correlation("c")],
    [STEP.loss, correlation("i")],
  ];

  program.routine("sweep", 4, (code, [firstStep, endStep, front, stride]) =>
    code.loop(firstStep, endStep, STEP.words, (step) => {
      const halfStep = (
        work: (from: Value, to: Value, tap: (routine: number, word: number) => void) => void,
      ): void => {
        const [from, to] = [front, front.plus(stride)].map((row) =>
          bounded(code, row, int(step, STEP.box), int(step, STEP.box + 1)),
        );
        const tap = (routine: number, word: number): void =>
          code.when(int(step, word), () =>
            code.call(routine, int(step, word), int(step, word + 1), from, to),
          );
        code.when(from.less(to), () => work(from, to, tap));
        code.set(front, front.minus(layout.spaceOrder / 2));
      };
      halfStep((from, to, tap) => {
        tap(taps.inject, STEP.forces);
        tap(taps.inject, STEP.slipForces);
        code.call(velocities, step, from, to);
        tap(taps.mirror, STEP.mirrors);
        tap(taps.record, STEP.velocityReceivers);
      });
      halfStep((from, to, tap) => {
        tap(taps.inject, STEP.stressSources);
        tap(taps.clearSlots, STEP.slipStrains);
        tap(taps.record, STEP.slipStrains);
        for (const [word, routine] of imaging)
          code.when(int(step, word), () => code.call(routine, step, int(step, word), from, to));
        code.call(stresses, step, from, to);
        if (dilatation) tap(taps.clear, STEP.stressSources);
        tap(taps.record, STEP.pressureReceivers);
      });
    }),
  );
  return program;
}
