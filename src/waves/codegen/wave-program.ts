/**
 * The generated program that steps waves. What to do in each time step is data: a row of the step table. Its one
 * entry, `sweep`, does a few rows of the domain for each of several steps, every half step lagging the last by the
 * stencil's half-width. This is time skewing: a block of steps moves through the domain as one front, and finds its
 * rows still in the cache. In 3D a row is too large for that, so a sweep does only a tile of its lines, which lags likewise.
 */
import { coerce, constant, load, type Operand, type Value } from "../../kernel/expression.js";
import { ADDRESS_WORDS } from "../../kernel/heap.js";
import { Program, type Code } from "../../kernel/program.js";
import { EQUATIONS } from "../physics/equations.js";
import { is3d } from "../scheme/domain.js";
import { hasMasses, imageNear, type HalfStep, type Layout } from "./layout.js";
import { imagesAt } from "./images.js";
import { addPointRoutines } from "./point-routines.js";
import { scatterAccelerations, scatterStrains, updateScatteredStresses } from "./scattering.js";
import { pillarOffset, stencilLoops, type Cell } from "./stencil.js";
import { BOX, STEP } from "./step-table.js";
import {
  correlateAccelerations,
  correlateStrains,
  illuminate,
  passesOf,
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

/** Pillars to work on: the rows [from, to) and then, in 3D, the lines [from, to). */
type Pillars = readonly Value[];

/** The words of a Box that bound them. */
const pillarWords = (layout: Layout): number[] =>
  (["rowFrom", "rowTo", "lineFrom", "lineTo"] as const)
    .slice(0, is3d(layout) ? 4 : 2)
    .map((end) => BOX.indexOf(end));

/** Those that are in the Box at this word of a step. */
function within(code: Code, layout: Layout, pillars: Pillars, step: Value, box: number): Pillars {
  const ends = pillarWords(layout).map((word) => int(step, box + word));
  return pillars.map((end, i) => clamped(code, end, ends[i & ~1], ends[i | 1]));
}

const columnsOf = (code: Code, step: Value, box: number): Value[] =>
  (["columnFrom", "columnTo"] as const).map((end) => code.let(int(step, box + BOX.indexOf(end))));

function overPillars(
  code: Code,
  pillars: Pillars,
  rows: number,
  body: (row: Value, line?: Value) => void,
): void {
  const [rowFrom, rowTo, lineFrom, lineTo] = pillars;
  code.loop(rowFrom, rowTo, rows, (row) =>
    lineFrom ? code.loop(lineFrom, lineTo, 1, (line) => body(row, line)) : body(row),
  );
}

/** Writes the body twice: for an index in [from, to), and for one outside, with its place in the PML's strips. */
function byStrip(
  code: Code,
  index: Value | undefined,
  [from, to]: readonly number[],
  body: (place?: Value) => void,
): void {
  if (!index) return body();
  const outside = code.let(index.less(from).or(constant("int", to - 1).less(index)));
  code.when(outside.equals(0), () => body());
  // In the strips the far PML follows the near one.
  const skipped = index
    .less(from)
    .xor(1)
    .times(to - from);
  code.when(outside, () => body(code.let(index.minus(skipped))));
}

/** A routine of (step, ...pillars) that updates every cell in each pass, with the PML's terms only where they act. */
function updateRoutine(
  program: Program,
  layout: Layout,
  halfStep: HalfStep,
  passes: readonly ((cell: Cell) => void)[],
): number {
  const [top, bottom] = layout.innerColumns;
  // A long row leaves the L1 cache before the next one needs it, so two are done together if there are enough registers.
  const rows = program.lanes >= 16 && layout.columns > LONG_ROW && !is3d(layout) ? 2 : 1;
  return program.routine(halfStep, 1 + pillarWords(layout).length, (code, [step, ...pillars]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [from, to] = columnsOf(code, step, STEP.box);
    const [innerFrom, innerTo] = [top, bottom].map((column) => clamped(code, column, from, to));
    for (const body of passes)
      overPillars(code, pillars, rows, (row, line) =>
        byStrip(code, row, layout.innerRows, (stripRow) =>
          byStrip(code, line, layout.innerLines, (stripLine) => {
            const common = { row, line, rows, stripRow, stripLine, halfStep };
            if (top > 0) loop({ ...common, from, to: innerFrom, stripColumn: 0 }, body);
            loop({ ...common, from: innerFrom, to: innerTo }, body);
            loop({ ...common, from: innerTo, to, stripColumn: bottom - top }, body);
          }),
        ),
      );
  });
}

/** A routine of (step, stored planes, ...pillars) over the image's box. */
function imageRoutine(
  program: Program,
  layout: Layout,
  name: string,
  body: (cell: Cell, images: Images) => void,
): number {
  return program.routine(name, 2 + pillarWords(layout).length, (code, [step, stored, ...pillars]) => {
    const loop = stencilLoops(code, layout, program.lanes);
    const [from, to] = columnsOf(code, step, STEP.imageBox);
    overPillars(code, within(code, layout, pillars, step, STEP.imageBox), 1, (row, line) => {
      const origin = code.let(
        pillarOffset(layout.imageStrides, row.minus(layout.left - 1), line?.minus(imageNear(layout))).minus(
          layout.top - 1,
        ),
      );
      loop({ row, line, rows: 1, from, to, halfStep: "stresses" }, (cell) => {
        const at = code.let(origin.plus(cell.column));
        body(cell, imagesAt(code, layout, stored, at));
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

/**
 * Its entry is sweep(first step's address, end address, front, stride), which does the rows [front, front + stride) of
 * the first half step. In 3D two more arguments give the lines likewise.
 */
export function waveProgram(variant: Variant, lanes: number, clearDenormals: boolean): Program {
  const { layout, kind } = variant;
  const dilatation = kind === "dilatation";
  const program = new Program(lanes);
  const points = addPointRoutines(program);
  const passes = passesOf(EQUATIONS[layout.equation]);
  const velocities = updateRoutine(
    program,
    layout,
    "velocities",
    passes.velocities.map((pass) => (cell) => updateVelocities(cell, pass, clearDenormals)),
  );
  const stresses = updateRoutine(
    program,
    layout,
    "stresses",
    passes.stresses.map(
      (pass) => (cell) =>
        kind === "scattered"
          ? updateScatteredStresses(cell, layout, pass)
          : updateStresses(cell, layout, pass, dilatation),
    ),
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

  program.routine("sweep", 2 + pillarWords(layout).length, (code, [firstStep, endStep, ...fronts]) =>
    code.loop(firstStep, endStep, STEP.words, (step) => {
      const address = (word: number): Value => load("address", step, word);
      const image = (routines: number[][], pillars: Pillars): void => {
        for (const [word, routine] of routines)
          code.when(address(word), () => code.call(routine, step, address(word), ...pillars));
      };
      const halfStep = (
        work: (pillars: Pillars, apply: (routine: number, word: number) => void) => void,
      ): void => {
        const reached = fronts.map((value, i) => (i % 2 ? fronts[i - 1].plus(value) : value));
        const pillars = within(code, layout, reached, step, STEP.box);
        const [from, to, lineFrom, lineTo] = pillars;
        const apply = (routine: number, word: number): void =>
          code.when(address(word), () => {
            const call = (first: Value, end: Value): void =>
              code.call(routine, address(word), address(word + ADDRESS_WORDS), first, end);
            if (!lineFrom) return call(from, to);
            code.loop(from.times(layout.lines), to.times(layout.lines), layout.lines, (pillar) =>
              call(pillar.plus(lineFrom), pillar.plus(lineTo)),
            );
          });
        code.when(lineFrom ? from.less(to).and(lineFrom.less(lineTo)) : from.less(to), () =>
          work(pillars, apply),
        );
        for (const front of fronts.filter((_, i) => i % 2 === 0))
          code.set(front, front.minus(layout.spaceOrder / 2));
      };
      halfStep((pillars, apply) => {
        image(onVelocities.before, pillars);
        apply(points.inject, STEP.forces);
        apply(points.inject, STEP.slipForces);
        code.call(velocities, step, ...pillars);
        apply(points.mirror, STEP.mirrors);
        image(onVelocities.after, pillars);
        apply(points.record, STEP.velocityReceivers);
      });
      halfStep((pillars, apply) => {
        apply(points.inject, STEP.stressSources);
        apply(points.clearSlots, STEP.slipStrains);
        apply(points.record, STEP.slipStrains);
        image(onStresses.before, pillars);
        code.call(stresses, step, ...pillars);
        image(onStresses.after, pillars);
        if (dilatation) apply(points.clear, STEP.stressSources);
        apply(points.record, STEP.pressureReceivers);
      });
    }),
  );
  return program;
}
