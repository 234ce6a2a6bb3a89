/**
 * The generated program that steps waves. What to do in each time step is data: a row of the step table. Its one
 * entry, `sweep`, does a few rows of the domain for each of several steps, every half step lagging the last by the
 * stencil's half-width. This is time skewing: a block of steps moves through the domain as one front, and finds its
 * rows still in the cache.
 */
import { coerce, constant, load, type Operand, type Value } from "../../kernel/expression.js";
import { ADDRESS_WORDS } from "../../kernel/heap.js";
import { Program, type Code } from "../../kernel/program.js";
import { hasMasses, type HalfStep, type Layout } from "./layout.js";
import { addPointRoutines } from "./point-routines.js";
import { scatterAccelerations, scatterStrains, updateScatteredStresses } from "./scattering.js";
import { stencilLoops, type Cell } from "./stencil.js";
import { STEP } from "./step-table.js";
import {
  correlateAccelerations,
  correlateStrains,
  illuminate,
  storeAccelerations,
  storeStrains,
  updateStresses,
  updateVelocities,
  type Images,
  type Visit,
} from "./updates.js";

/**
 * Which field is stepped. A `dilatation` run is an adjoint one with pressure receivers, whose stress sources go into the
 * DILATATION plane. A `scattered` run is driven by the stored planes that a `plain` one would correlate with.
 */
export type RunKind = "plain" | "dilatation" | "scattered";

export interface Variant {
  readonly layout: Layout;
  readonly kind: RunKind;
}

const LONG_ROW = 600;
const int = (address: Value, offset: number): Value => load("int", address, offset);

function clamped(code: Code, value: Operand, min: Operand, max: Operand): Value {
  const result = code.let(coerce(value, "address"));
  code.when(coerce(max, "address").less(result), () => code.set(result, max));
  code.when(result.less(min), () => code.set(result, min));
  return result;
}

/** A routine of (step, first row, end row) that updates every cell, with the PML's terms only where they act. */
function updateRoutine(
  program: Program,
  layout: Layout,
  halfStep: HalfStep,
  body: (cell: Cell) => void,
): number {
  const [[left, right], [top, bottom]] = [layout.innerRows, layout.innerColumns];
  // A long row leaves the L1 cache before the next one needs it, so two are done together if there are enough registers.
  const rows = program.lanes >= 16 && layout.columns > LONG_ROW ? 2 : 1;
  return program.routine(halfStep, 3, (code, [step, rowFrom, rowTo]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [from, to] = [2, 3].map((word) => code.let(int(step, STEP.box + word)));
    const [innerFrom, innerTo] = [top, bottom].map((column) => clamped(code, column, from, to));
    function spans(row: Value, stripRow?: Value): void {
      const common = { row, stripRow, halfStep };
      if (top > 0) loop({ ...common, rows, from, to: innerFrom, stripColumn: 0 }, body);
      loop({ ...common, rows, from: innerFrom, to: innerTo }, body);
      loop({ ...common, rows, from: innerTo, to, stripColumn: bottom - top }, body);
    }
    code.loop(rowFrom, rowTo, rows, (row) => {
      const outside = code.let(row.less(left).or(constant("int", right - 1).less(row)));
      code.when(outside.equals(0), () => spans(row));
      // In the x strips the right PML's rows follow the left one's.
      const skipped = row
        .less(left)
        .xor(1)
        .times(right - left);
      code.when(outside, () => spans(row, code.let(row.minus(skipped))));
    });
  });
}

/** A routine of (step, stored planes, first row, end row) over the image's box. */
function imageRoutine(
  program: Program,
  layout: Layout,
  name: string,
  body: (cell: Cell, images: Images) => void,
): number {
  return program.routine(name, 4, (code, [step, stored, rowFrom, rowTo]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [first, end, from, to] = [0, 1, 2, 3].map((word) => code.let(int(step, STEP.imageBox + word)));
    code.loop(clamped(code, rowFrom, first, end), clamped(code, rowTo, first, end), 1, (row) => {
      const origin = code.let(
        row
          .minus(layout.left - 1)
          .times(layout.imagePitch)
          .minus(layout.top - 1),
      );
      loop({ row, rows: 1, from, to, halfStep: "stresses" }, (cell) => {
        const at = code.let(origin.plus(cell.column));
        body(cell, {
          stored: (plane) => load("floats", at.plus(stored), plane * layout.imageWords),
          store: (plane, value) => code.store(at.plus(stored), plane * layout.imageWords, value),
          sum: (sum) => load("floats", at, layout.sums[sum]),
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

/** Work on the image: the word of the step table that has the address of the stored planes, and what to do at each cell. */
type ImageWork = readonly [word: keyof typeof STEP, body: (cell: Cell, images: Images) => void];

/** The work on the image before and after each half step. */
function imageWorkOf({ layout, kind }: Variant): Record<HalfStep, Record<Visit, ImageWork[]>> {
  const ifMasses = (...work: ImageWork[]): ImageWork[] => (hasMasses(layout) ? work : []);
  if (kind === "scattered") {
    return {
      velocities: {
        before: ifMasses(["mass", (cell, images) => scatterAccelerations(cell, layout, images)]),
        after: [],
      },
      stresses: {
        before: [],
        after: [["stiffness", (cell, images) => scatterStrains(cell, layout, images)]],
      },
    };
  }
  const accelerations = (visit: Visit): ImageWork[] =>
    ifMasses(
      ["accelerations", (cell, images) => storeAccelerations(cell, layout, images, visit)],
      ["mass", (cell, images) => correlateAccelerations(cell, layout, images, visit)],
    );
  const dilatation = kind === "dilatation";
  const strains: ImageWork[] = [
    ["store", (cell, images) => storeStrains(cell, layout, images)],
    ["illumination", (_, images) => illuminate(layout, images)],
    ["stiffness", (cell, images) => correlateStrains(cell, layout, images, { dilatation, sum: "c" })],
    ["loss", (cell, images) => correlateStrains(cell, layout, images, { dilatation, sum: "i" })],
  ];
  return {
    velocities: { before: accelerations("before"), after: accelerations("after") },
    stresses: { before: strains, after: [] },
  };
}

/** Its entry is sweep(first step's address, end address, front, stride): the rows [front, front + stride) of the first half step. */
export function waveProgram(variant: Variant, lanes: number, clearDenormals: boolean): Program {
  const { layout, kind } = variant;
  const dilatation = kind === "dilatation";
  const program = new Program(lanes);
  const points = addPointRoutines(program);
  const velocities = updateRoutine(program, layout, "velocities", (cell) =>
    updateVelocities(cell, layout, clearDenormals),
  );
  const stresses = updateRoutine(program, layout, "stresses", (cell) =>
    kind === "scattered" ? updateScatteredStresses(cell, layout) : updateStresses(cell, layout, dilatation),
  );
  const imageWork = imageWorkOf(variant);
  const [onVelocities, onStresses] = (["velocities", "stresses"] as const).map((half) => {
    const routines = (visit: Visit): number[][] =>
      imageWork[half][visit].map(([word, body]) => [
        STEP[word],
        imageRoutine(program, layout, `${word}_${visit}`, body),
      ]);
    return { before: routines("before"), after: routines("after") };
  });

  program.routine("sweep", 4, (code, [firstStep, endStep, front, stride]) =>
    code.loop(firstStep, endStep, STEP.words, (step) => {
      const address = (word: number): Value => load("address", step, word);
      const image = (routines: number[][], from: Value, to: Value): void => {
        for (const [word, routine] of routines)
          code.when(address(word), () => code.call(routine, step, address(word), from, to));
      };
      const halfStep = (
        work: (from: Value, to: Value, apply: (routine: number, word: number) => void) => void,
      ): void => {
        const [from, to] = [front, front.plus(stride)].map((row) =>
          clamped(code, row, int(step, STEP.box), int(step, STEP.box + 1)),
        );
        const apply = (routine: number, word: number): void =>
          code.when(address(word), () =>
            code.call(routine, address(word), address(word + ADDRESS_WORDS), from, to),
          );
        code.when(from.less(to), () => work(from, to, apply));
        code.set(front, front.minus(layout.spaceOrder / 2));
      };
      halfStep((from, to, apply) => {
        image(onVelocities.before, from, to);
        apply(points.inject, STEP.forces);
        apply(points.inject, STEP.slipForces);
        code.call(velocities, step, from, to);
        apply(points.mirror, STEP.mirrors);
        image(onVelocities.after, from, to);
        apply(points.record, STEP.velocityReceivers);
      });
      halfStep((from, to, apply) => {
        apply(points.inject, STEP.stressSources);
        apply(points.clearSlots, STEP.slipStrains);
        apply(points.record, STEP.slipStrains);
        image(onStresses.before, from, to);
        code.call(stresses, step, from, to);
        image(onStresses.after, from, to);
        if (dilatation) apply(points.clear, STEP.stressSources);
        apply(points.record, STEP.pressureReceivers);
      });
    }),
  );
  return program;
}
