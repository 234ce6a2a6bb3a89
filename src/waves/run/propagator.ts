/** The fields of one shot in the heap, and the means to step them. */
import { axesOf } from "../../data/earth.js";
import { ADDRESS_WORDS, LINE_WORDS, writeAddress, type Heap } from "../../kernel/heap.js";
import type { Machine } from "../../parallel/executor.js";
import { aspectName, foldCoefficients, layoutOf, type Folding, type Layout } from "../codegen/layout.js";
import { BOX, STEP } from "../codegen/step-table.js";
import type { RunKind } from "../codegen/wave-program.js";
import { EQUATIONS } from "../physics/equations.js";
import { stepped } from "../physics/relaxation.js";
import { is3d, type Box } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { pmlProfile } from "../scheme/pml.js";
import { boundaryListWords, PointLists, type BoundaryLists } from "./point-lists.js";
import { runSteps, skewedSchedule, type Schedule } from "./schedule.js";
import { borrowHeap, type ThreadHeap } from "./thread-heap.js";

/** All that the shots through one earth have in common. */
export interface DiscreteModel {
  readonly plan: WavePlan;
  readonly medium: Medium;
  readonly folding: Folding;
  readonly layout: Layout;
  readonly schedule: Schedule;
}

export function discretise(plan: WavePlan, medium: Medium): DiscreteModel {
  const folding = foldCoefficients(plan.domain, medium);
  const layout = layoutOf(plan, medium, folding);
  return { plan, medium, folding, layout, schedule: skewedSchedule(layout) };
}

/** The address of a list of point weights, and that of one step's values for its slots. */
export type PointBinding = readonly [number, number];

/** One row of the step table: see STEP. */
export interface Step {
  readonly box: Box;
  readonly imageBox?: Box;
  readonly store?: number;
  readonly illumination?: number;
  readonly stiffness?: number;
  readonly loss?: number;
  readonly accelerations?: number;
  readonly mass?: number;
  readonly forces?: PointBinding;
  readonly stressSources?: PointBinding;
  readonly velocityReceivers?: PointBinding;
  readonly pressureReceivers?: PointBinding;
}

/** The rows of the step table. */
export const STEPS_AT_ONCE = 1024;
const TABLE_WORDS = STEPS_AT_ONCE * STEP.words;

/** The words that a propagator takes for itself. */
export const propagatorWords = ({ layout, medium }: DiscreteModel): number =>
  layout.end + TABLE_WORDS + LINE_WORDS + boundaryListWords(layout, medium);

/** A copy of all that changes from step to step: the fields and the memory variables, those of the PML included. */
export type Checkpoint = readonly Float32Array[];

export class Propagator {
  readonly threadHeap: ThreadHeap;
  readonly heap: Heap;
  readonly pointLists: PointLists;
  private readonly table: number;
  private readonly boundaries: BoundaryLists;

  /** Takes the thread's heap, leaving `spareWords` for the caller to allocate. The fields start at rest. */
  constructor(
    readonly model: DiscreteModel,
    readonly machine: Machine,
    spareWords: number,
  ) {
    const { medium, layout } = model;
    this.threadHeap = borrowHeap(machine.compiler, propagatorWords(model) + spareWords);
    this.heap = this.threadHeap.heap;
    this.heap.allocate(layout.end);
    // The shots through one earth share its coefficients, and clearing a new heap would only take its pages sooner.
    const { contents } = this.threadHeap;
    if (contents?.deref() === layout.planes) this.heap.clear(layout.start, layout.stateWords);
    else {
      if (contents) this.heap.clear(layout.start, layout.sumsFrom - layout.start);
      this.threadHeap.contents = new WeakRef(layout.planes);
      this.putCoefficients();
      this.putPmlProfiles();
    }
    this.table = this.heap.allocate(TABLE_WORDS);
    this.pointLists = new PointLists(this.heap, layout, medium);
    this.boundaries = this.pointLists.putBoundaries();
  }

  /** A view of a field or a coefficient, with `layout.strides` between its nodes. */
  plane(name: string): Float32Array {
    const { planes, rows, strides } = this.model.layout;
    return this.heap.view(planes[name], rows * strides.x);
  }

  private putCoefficients(): void {
    const { plan, medium, layout, folding } = this.model;
    const { rows, lines, columns, strides } = layout;
    const putScalar = (name: string, value: number): void =>
      this.heap.view(layout.scalars[name], 1).set([value]);
    for (const [name, { factor }] of Object.entries(folding)) putScalar(name, factor);
    const copies = Object.entries(medium.coefficients)
      .filter(([name]) => !folding[name])
      .map(([name, values]) => ({ values, plane: this.plane(name) }));
    for (let row = 0; row < rows && copies.length > 0; row++) {
      const start = medium.rowAt(row);
      for (const { values, plane } of copies)
        for (let line = 0, from = start; line < lines; line++, from += columns)
          plane.set(values.subarray(from, from + columns), row * strides.x + line * strides.y);
    }
    const { instant, delayed, decays, shares } = stepped(plan.relaxation, plan.steps.step);
    putScalar("instant", instant);
    putScalar("delayed", delayed);
    for (const { name, step } of axesOf(plan.grid))
      if (layout.stretched.includes(name)) putScalar(aspectName(name), plan.grid.x.step / step);
    decays.forEach((decay, i) => putScalar(`decay${i}`, decay));
    shares.forEach((share, i) => putScalar(`share${i}`, share));
  }

  private putPmlProfiles(): void {
    const { pml, steps, band } = this.model.plan;
    const { rows, lines, columns, left, near, top, nx, ny, nz, profiles } = this.model.layout;
    const put = (address: number, profile: Float32Array): void =>
      this.heap.view(address, profile.length).set(profile);
    put(profiles.x, pmlProfile(pml.x, rows, [left, left + nx - 1], steps.step, band.peak));
    if (pml.y) put(profiles.y, pmlProfile(pml.y, lines, [near, near + ny - 1], steps.step, band.peak));
    put(profiles.z, pmlProfile(pml.z, columns, [top, top + nz - 1], steps.step, band.peak));
  }

  private get state(): Float32Array[] {
    return this.heap.views(this.model.layout.start, this.model.layout.stateWords);
  }

  /** Overwrites `reused`, if it is given. */
  save(reused?: Checkpoint): Checkpoint {
    return this.state.map((piece, i) => {
      const copy = reused?.[i] ?? new Float32Array(piece.length);
      copy.set(piece);
      return copy;
    });
  }

  /** Without a checkpoint, puts the fields at rest. */
  restore(checkpoint?: Checkpoint): void {
    this.state.forEach((piece, i) => (checkpoint ? piece.set(checkpoint[i]) : piece.fill(0)));
  }

  /** Does the steps [from, to), and tells `onProgress` now and then which it has reached. */
  run(
    from: number,
    to: number,
    describe: (step: number) => Step,
    onProgress: (step: number) => void,
    kind: RunKind = "plain",
  ): void {
    const { layout, schedule } = this.model;
    const table = this.heap.intView(this.table, TABLE_WORDS);
    for (let first = from; first < to; first += STEPS_AT_ONCE) {
      const count = Math.min(to - first, STEPS_AT_ONCE);
      table.fill(0, 0, count * STEP.words);
      for (let i = 0; i < count; i++) this.putStep(table, i * STEP.words, describe(first + i));
      runSteps(
        {
          variant: { layout, kind },
          schedule,
          table: this.table,
          count,
          skipped: is3d(layout) ? first % schedule.depth : 0,
        },
        this.threadHeap,
        this.machine,
        (done) => onProgress(first + done),
      );
    }
  }

  private putStep(table: Int32Array, at: number, step: Step): void {
    for (const key of ["box", "imageBox"] as const) {
      const box = step[key];
      if (box)
        table.set(
          BOX.map((end) => box[end]),
          at + STEP[key],
        );
    }
    for (const key of ["store", "illumination", "stiffness", "loss", "accelerations", "mass"] as const)
      writeAddress(table, at + STEP[key], step[key] ?? 0);
    for (const key of ["forces", "stressSources", "velocityReceivers", "pressureReceivers"] as const)
      step[key]?.forEach((address, i) => writeAddress(table, at + STEP[key] + i * ADDRESS_WORDS, address));
    for (const key of ["mirrors", "slipForces", "slipStrains"] as const)
      writeAddress(table, at + STEP[key], this.boundaries[key]);
  }

  /** A rough measure of the kinetic energy, from a lattice of nodes. */
  energy(): number {
    const { equation, rows, lines, columns, strides } = this.model.layout;
    let sum = 0;
    for (const { field } of EQUATIONS[equation].velocities) {
      const plane = this.plane(field.name);
      for (let row = 0; row < rows; row += 7)
        for (let line = 0; line < lines; line += 5)
          for (let column = 0; column < columns; column += 3)
            sum += plane[row * strides.x + line * strides.y + column] ** 2;
    }
    return sum;
  }
}
