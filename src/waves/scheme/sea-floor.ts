/**
 * Water slides over rock, so the velocity along their contact jumps. The outer points of a shear strain's stencil
 * lie across that jump and would couple the two, an error that falls only as the first power of the cell
 * size. Each such point is replaced by its mirror image in the rock, through a correction to the strain and its
 * transpose in the forces, which keeps the scheme reciprocal.
 */
import { DIFFERENCE_WEIGHTS } from "../physics/equations.js";
import { POINT_NODES } from "./domain.js";
import type { WavePlan } from "./plan.js";

/** What one cell's shear strain gains from POINT_NODES velocities down one row. */
export interface Slip {
  readonly cell: { readonly row: number; readonly column: number };
  readonly component: "vx" | "vz";
  readonly row: number;
  readonly column: number;
  readonly weights: readonly number[];
}

/** `shear` is C55 at the nodes and `cellShear` at the cells. */
export function slipsOf(
  { domain: { rows, columns }, spaceOrder, grid }: WavePlan,
  shear: Float32Array,
  cellShear: Float32Array,
): Slip[] {
  const weights = DIFFERENCE_WEIGHTS[spaceOrder].map((weight) => weight / DIFFERENCE_WEIGHTS[spaceOrder][0]);
  const halfWidth = weights.length;
  const wet = (cell: number): boolean =>
    shear[cell] * shear[cell + 1] * shear[cell + columns] * shear[cell + columns + 1] === 0;

  /** The change to a difference across the cell, for the nodes from 1 − halfWidth on. Undefined away from water. */
  function correction(cell: number, stride: number): number[] | undefined {
    let [first, last] = [0, 1];
    while (first > 1 - halfWidth && !wet(cell + (first - 1) * stride)) first--;
    while (last < halfWidth && !wet(cell + last * stride)) last++;
    if (last - first === 2 * halfWidth - 1) return undefined;
    const image = (node: number): number =>
      node < first ? image(2 * first - 1 - node) : node > last ? image(2 * last + 1 - node) : node;
    const change = Array<number>(POINT_NODES).fill(0);
    weights.forEach((weight, k) => {
      for (const [node, signed] of [
        [k + 1, weight],
        [-k, -weight],
      ]) {
        change[node + halfWidth - 1] -= signed;
        change[image(node) + halfWidth - 1] += signed;
      }
    });
    return change;
  }

  const slips: Slip[] = [];
  if (!shear.includes(0)) return slips;
  for (let row = 0; row < rows - 1; row++) {
    for (let column = 0; column < columns - 1; column++) {
      const cell = row * columns + column;
      if (cellShear[cell] === 0) continue;
      const down = column >= halfWidth && column < columns - halfWidth ? correction(cell, 1) : undefined;
      const across = row >= halfWidth && row < rows - halfWidth ? correction(cell, columns) : undefined;
      const aspect = grid.x.step / grid.z.step;
      if (down)
        slips.push({
          cell: { row, column },
          component: "vx",
          row,
          column: column + 1 - halfWidth,
          weights: down.map((weight) => weight * aspect),
        });
      across?.forEach((weight, k) => {
        if (weight)
          slips.push({
            cell: { row, column },
            component: "vz",
            row: row + k + 1 - halfWidth,
            column,
            weights: across.map((_, i) => (i ? 0 : weight)),
          });
      });
    }
  }
  return slips;
}
