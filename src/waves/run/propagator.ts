/** The fields of one shot in the heap, and the means to step them. */
import { LINE_WORDS, type Heap } from "../../kernel/heap.js";
import type { Machine } from "../../parallel/executor.js";
import {
  DILATATION,
  foldCoefficients,
  layoutOf,
  SLIP,
  type Folding,
  type Layout,
} from "../codegen/layout.js";
import { STEP, POINT_WEIGHT_WORDS } from "../codegen/wave-program.js";
import { EQUATIONS, isNormal } from "../physics/equations.js";
import { stepped } from "../physics/relaxation.js";
import type { Box } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { WavePlan } from "../scheme/plan.js";
import { layerProfile } from "../scheme/pml.js";
import type { PointWeights } from "../scheme/points.js";
import { runSteps, skewedSchedule, type Schedule } from "./schedule.js";
import { borrowHeap } from "./thread-heap.js";

/** All that the shots through one earth have in common. */
export interface DiscreteModel {
  readonly plan: WavePlan;
  readonly medium: Medium;
  readonly folding: Folding;
  readonly layout: Layout;
  readonly schedule: Schedule;
}

export function discretise(plan: WavePlan, medium: Medium): DiscreteModel {
  const folding = foldCoefficients(medium.coefficients);
  const layout = layoutOf(plan, medium, folding);
  return { plan, medium, folding, layout, schedule: skewedSchedule(layout) };
}

/** A tap list's address, and the address of one step's values. */
export type Port = readonly [number, number];

/** One row of the step table: see STEP. */
export interface Step {
  readonly box: Box;
  readonly imageBox?: Box;
  readonly store?: number;
  readonly illumination?: number;
  readonly stiffness?: number;
  readonly loss?: number;
  readonly forces?: Port;
  readonly stressSources?: Port;
  readonly velocityReceivers?: Port;
  readonly pressureReceivers?: Port;
}

/** How taps act: reading a field, as a force or an explosion, or as the transpose of reading a pressure. */
export type TapRole = "receiver" | "source" | "dilatation";

/** The rows of the step table. */
export const STEPS_AT_ONCE = 1024;

export const tapListWords = (layout: Layout, taps: number): number =>
  layout.rows + 2 * taps * POINT_WEIGHT_WORDS + 2 * LINE_WORDS;

/** The words that a propagator takes for itself. */
export function propagatorWords({ layout, medium }: DiscreteModel): number {
  const mirrors = medium.mirrors.reduce((sum, pairs) => sum + 2 * pairs.length, layout.rows);
  return (
    layout.words +
    mirrors +
    tapListWords(layout, medium.slips.length) +
    layout.rows +
    STEPS_AT_ONCE * STEP.words +
    6 * LINE_WORDS
  );
}

export class Propagator {
  readonly heap: Heap;
  private readonly table: number;
  /** The lists that every step has. */
  private readonly contacts: Record<"mirrors" | "slipForces" | "slipStrains", number>;

  /** Takes the thread's heap, leaving `spareWords` for the caller to allocate. The fields start at rest. */
  constructor(
    readonly stage: DiscreteModel,
    readonly machine: Machine,
    spareWords: number,
  ) {
    const { plan, medium, layout, folding } = stage;
    const { rows, columns, left, top, nx, nz, pitch, planes } = layout;
    this.heap = borrowHeap(propagatorWords(stage) + spareWords);
    const { floats } = this.heap;
    floats.fill(0, this.heap.allocate(layout.words), layout.sumsFrom);
    for (const [name, values] of Object.entries(medium.coefficients)) {
      if (folding[name]) floats[layout.scalars[name]] = folding[name].factor;
      else
        for (let row = 0; row < rows; row++)
          floats.set(values.subarray(row * columns, (row + 1) * columns), planes[name] + row * pitch);
    }
    const { instant, delayed, decays, shares } = stepped(plan.relaxation, plan.steps.step);
    const mechanisms = decays.flatMap((decay, i): [string, number][] => [
      [`decay${i}`, decay],
      [`share${i}`, shares[i]],
    ]);
    const scalars = {
      instant,
      delayed,
      aspect: plan.grid.x.step / plan.grid.z.step,
      ...Object.fromEntries(mechanisms),
    };
    for (const [name, value] of Object.entries(scalars)) floats[layout.scalars[name]] = value;
    floats.set(
      layerProfile(plan.border.x, rows, [left, left + nx - 1], plan.steps.step, plan.band.peak),
      layout.profiles.x,
    );
    floats.set(
      layerProfile(plan.border.z, columns, [top, top + nz - 1], plan.steps.step, plan.band.peak),
      layout.profiles.z,
    );
    this.table = this.heap.allocate(STEPS_AT_ONCE * STEP.words);
    this.contacts = this.putContacts();
  }

  private putContacts(): Propagator["contacts"] {
    const { medium, layout } = this.stage;
    const address = (plane: string, { row, column }: { row: number; column: number }): number =>
      layout.planes[plane] + row * layout.pitch + column;
    const pairs = medium.mirrors.flatMap((list, row) =>
      list.map(([{ name }, above, image]) => ({
        row,
        ints: [above, image].map((column) => address(name, { row, column })),
        floats: [],
      })),
    );
    const strains = medium.slips.map((slip) => ({
      row: slip.cell.row,
      ints: [address(slip.component, slip), address(SLIP, slip.cell)],
      floats: slip.weights,
    }));
    const forces = medium.slips.map(({ cell, component, row, column, weights }) => ({
      row,
      ints: [address(component, { row, column }), address("sxz", cell)],
      floats: weights.map(
        (weight, k) =>
          weight && -weight * medium.coefficients[`b${component}`][row * layout.columns + column + k],
      ),
    }));
    return {
      mirrors: this.putList(pairs, 2),
      slipForces: this.putList(forces, POINT_WEIGHT_WORDS),
      slipStrains: this.putList(strains, POINT_WEIGHT_WORDS),
    };
  }

  /** Everything that a checkpoint has to hold, as a view. */
  get state(): Float32Array {
    return this.heap.floats.subarray(0, this.stage.layout.stateWords);
  }

  /** Gives the list's address, or 0 if it is empty. */
  putTaps(taps: readonly PointWeights[], role: TapRole): number {
    const { medium, layout } = this.stage;
    const normals = EQUATIONS[layout.equation].stresses
      .filter(({ field }) => isNormal(field))
      .map(({ field }) => field.name);
    const entries = taps.flatMap(({ component, row, column, weights, slot }) => {
      const entry = (
        plane: string,
        factor: (k: number) => number,
      ): { row: number; ints: number[]; floats: number[] } => ({
        row,
        ints: [layout.planes[plane] + row * layout.pitch + column, slot],
        floats: weights.map((weight, k) => weight && weight * factor(k)),
      });
      // Pressure is minus the mean of the normal stresses.
      if (component === "p")
        return (role === "dilatation" ? [DILATATION] : normals).map((plane) =>
          entry(plane, () => (role === "source" ? -1 : -1 / normals.length)),
        );
      return [
        entry(component, (k) =>
          role === "source" ? medium.coefficients[`b${component}`][row * layout.columns + column + k] : 1,
        ),
      ];
    });
    return this.putList(entries, POINT_WEIGHT_WORDS);
  }

  private putList(
    entries: { row: number; ints: readonly number[]; floats: readonly number[] }[],
    words: number,
  ): number {
    if (entries.length === 0) return 0;
    const { rows } = this.stage.layout;
    const list = this.heap.allocate(rows + 1 + entries.length * words);
    let [address, nextRow] = [list + rows + 1, 0];
    for (const { row, ints, floats } of entries.sort((a, b) => a.row - b.row)) {
      while (nextRow <= row) this.heap.ints[list + nextRow++] = address;
      this.heap.ints.set(ints, address);
      this.heap.floats.set(floats, address + ints.length);
      address += words;
    }
    this.heap.ints.fill(address, list + nextRow, list + rows + 1);
    return list;
  }

  /** Does the steps [from, to), and tells `onProgress` now and then which it has reached. */
  run(
    from: number,
    to: number,
    describe: (step: number) => Step,
    onProgress: (step: number) => void,
    dilatation = false,
  ): void {
    const { layout, schedule } = this.stage;
    for (let first = from; first < to; first += STEPS_AT_ONCE) {
      const count = Math.min(to - first, STEPS_AT_ONCE);
      for (let i = 0; i < count; i++) this.putStep(this.table + i * STEP.words, describe(first + i));
      runSteps(
        { variant: { layout, dilatation }, schedule, table: this.table, count },
        this.machine,
        (done) => onProgress(first + done),
      );
    }
  }

  private putStep(address: number, step: Step): void {
    const { ints } = this.heap;
    ints.fill(0, address, address + STEP.words);
    for (const key of ["box", "imageBox"] as const) {
      const box = step[key];
      if (box) ints.set([box.rowFrom, box.rowTo, box.columnFrom, box.columnTo], address + STEP[key]);
    }
    for (const key of ["store", "illumination", "stiffness", "loss"] as const)
      ints[address + STEP[key]] = step[key] ?? 0;
    for (const key of ["forces", "stressSources", "velocityReceivers", "pressureReceivers"] as const)
      ints.set(step[key] ?? [], address + STEP[key]);
    for (const key of ["mirrors", "slipForces", "slipStrains"] as const)
      ints[address + STEP[key]] = this.contacts[key];
  }

  /** A rough measure of the kinetic energy, from a lattice of nodes. */
  energy(): number {
    const { rows, columns, pitch, planes } = this.stage.layout;
    const { floats } = this.heap;
    let sum = 0;
    for (let row = 0; row < rows; row += 7) {
      const [x, z] = [planes.vx + row * pitch, planes.vz + row * pitch];
      for (let column = 0; column < columns; column += 3)
        sum += floats[x + column] ** 2 + floats[z + column] ** 2;
    }
    return sum;
  }
}
