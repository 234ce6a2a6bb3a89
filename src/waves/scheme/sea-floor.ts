/**
 * Water slides over rock, so the velocity along their contact jumps. The outer points of a shear strain's stencil
 * lie across that jump and would couple the two, an error that falls only as the first power of the cell
 * size. Each such point is replaced by its mirror image in the rock, through a correction to the strain and its
 * transpose in the forces, which keeps the scheme reciprocal.
 */
import type { AxisName } from "../../data/earth.js";
import { DIFFERENCE_WEIGHTS, EQUATIONS, halfCells, shearsOf, type Field } from "../physics/equations.js";
import { POINT_NODES, type Place } from "./domain.js";
import type { WavePlan } from "./plan.js";
import { cellShare, type Surface } from "./surface.js";

/** What one cell's shear strain gains from POINT_NODES velocities down one pillar. */
export interface Slip extends Place {
  readonly stress: Field;
  readonly cell: Place;
  readonly component: string;
  readonly weights: readonly number[];
}

/** The change to a difference whose rock spans the nodes first..last, for the nodes from 1 − halfWidth on. */
function correction(weights: readonly number[], first: number, last: number): number[] {
  const image = (node: number): number =>
    node < first ? image(2 * first - 1 - node) : node > last ? image(2 * last + 1 - node) : node;
  const change = Array<number>(POINT_NODES).fill(0);
  weights.forEach((weight, k) => {
    for (const [node, signed] of [
      [k + 1, weight],
      [-k, -weight],
    ]) {
      change[node + weights.length - 1] -= signed;
      change[image(node) + weights.length - 1] += signed;
    }
  });
  return change;
}

/** `fluid` is 1 at each node of the domain that has no shear. */
export function slipsOf(plan: WavePlan, surface: Surface, fluid: Uint8Array): Slip[] {
  const { domain, spaceOrder, grid } = plan;
  const { rows, lines, columns } = domain;
  const weights = DIFFERENCE_WEIGHTS[spaceOrder].map((weight) => weight / DIFFERENCE_WEIGHTS[spaceOrder][0]);
  const halfWidth = weights.length;
  const counts = { x: rows, y: lines, z: columns };
  const strides = { x: lines * columns, y: columns, z: 1 };
  const slips: Slip[] = [];

  for (const { stress } of shearsOf(EQUATIONS[plan.equation])) {
    const [slow, fast] = stress.staggered;
    const [a, b] = [strides[slow], strides[fast]];
    const wet = (at: number): number => fluid[at] | fluid[at + a] | fluid[at + b] | fluid[at + a + b];

    /** The derivative along `axis` is that of the velocity along the stress's `other` axis. */
    const correct = (row: number, line: number, column: number, axis: AxisName, other: AxisName): void => {
      const index = axis === "x" ? row : axis === "y" ? line : column;
      if (index < halfWidth || index >= counts[axis] - halfWidth) return;
      const at = (row * lines + line) * columns + column;
      const stride = strides[axis];
      let first = 0;
      let last = 1;
      while (first > 1 - halfWidth && !wet(at + (first - 1) * stride)) first--;
      while (last < halfWidth && !wet(at + last * stride)) last++;
      if (last - first === 2 * halfWidth - 1) return;
      const aspect = grid.x.step / (grid[axis] ?? grid.x).step;
      const change = correction(weights, first, last).map((weight) => weight * aspect);
      const cell = { row, line, column };
      const common = { ...cell, stress, cell, component: `v${other}` };
      if (axis === "z") slips.push({ ...common, column: column + 1 - halfWidth, weights: change });
      else
        change.forEach((weight, k) => {
          const moved = { [axis === "x" ? "row" : "line"]: index + k + 1 - halfWidth };
          if (weight) slips.push({ ...common, ...moved, weights: change.map((_, i) => (i ? 0 : weight)) });
        });
    };

    const [rowEnd, lineEnd, columnEnd] = (["x", "y", "z"] as const).map(
      (axis) => counts[axis] - halfCells(stress, axis),
    );
    for (let row = 0; row < rowEnd; row++) {
      for (let line = 0; line < lineEnd; line++) {
        for (let column = 0, at = (row * lines + line) * columns; column < columnEnd; column++, at++) {
          if (wet(at) || cellShare(surface, stress, row, column) === 0) continue;
          correct(row, line, column, fast, slow);
          correct(row, line, column, slow, fast);
        }
      }
    }
  }
  return slips;
}
