/**
 * A free surface, flat or with topography. The earth is the union of whole cells below it, and a node on its outline
 * keeps only its share of the mass and the stiffness (after Mittet, "Free-surface boundary conditions for elastic
 * staggered-grid modeling schemes", 2002). Long stencils extend above the surface, where each velocity is tied to its
 * mirror image below. On a flat surface that is the method of images; on any surface the scheme stays reciprocal.
 * Images are exact only in a fluid: closure.ts corrects them in rock. A 3D surface is flat, so nothing here depends on y.
 */
import type { Grid } from "../../data/earth.js";
import { clamp } from "../../math/range.js";
import { halfCells, pressure, vx, type Field } from "../physics/equations.js";
import { C11, C12, C13, C33, C55, I11, I12, I13, I33 } from "../physics/material.js";
import type { Domain } from "./domain.js";

export interface Surface {
  /** The true surface at a fractional row, as a fractional column. */
  depthAt(row: number): number;
  /** The first column at which a field is in the earth or on its outline. */
  firstColumn(field: Field, row: number): number;
  /** Whether the cell between this node and the next row and column is earth: 1 or 0. */
  filled(row: number, column: number): number;
}

/** `depths` has one z for each x of the grid. Without it, the earth goes on upward. */
export function surfaceOf(depths: Float64Array | undefined, grid: Grid, domain: Domain): Surface {
  const depthAt = (row: number): number => {
    if (!depths) return -Infinity;
    const x = clamp(row - domain.left, 0, domain.nx - 1);
    const depth = depths[Math.floor(x)] + (x % 1) * (depths[Math.ceil(x)] - depths[Math.floor(x)]);
    return domain.top + (depth - grid.z.first) / grid.z.step;
  };
  const tops = Int32Array.from({ length: domain.rows }, (_, row) =>
    Math.max(-1, Math.round(depthAt(row + 0.5))),
  );
  const topOf = (row: number): number => tops[clamp(row, 0, domain.rows - 1)];
  return {
    depthAt,
    firstColumn: (field, row) =>
      Math.max(0, halfCells(field, "x") ? topOf(row) : Math.min(topOf(row - 1), topOf(row))),
    filled: (row, column) => (column >= topOf(row) ? 1 : 0),
  };
}

/** From this column down, all the cells around a row's nodes are earth. */
export const firstWholeColumn = ({ firstColumn }: Surface, row: number): number =>
  Math.max(firstColumn(vx, row - 1), firstColumn(vx, row)) + 1;

/** The share of a velocity node's cell that is earth. */
export const massShare = ({ filled }: Surface, field: Field, row: number, column: number): number =>
  (filled(row, column) + (halfCells(field, "z") ? filled(row - 1, column) : filled(row, column - 1))) / 2;

/** The same for a shear stress. σxy lies at the depth of the nodes, and so on the surface. */
export const cellShare = ({ filled }: Surface, stress: Field, row: number, column: number): number =>
  halfCells(stress, "z") ? filled(row, column) : (filled(row, column) + filled(row, column - 1)) / 2;

export const NORMAL_MODULI = [C11, C12, C13, C33, I11, I12, I13, I33];

/** Gives a node on the surface its share of the normal stiffnesses, with no stress across a flat face. */
export function trimModuli({ filled }: Surface, row: number, column: number, moduli: Float64Array): void {
  const left = filled(row - 1, column - 1) + filled(row - 1, column);
  const right = filled(row, column - 1) + filled(row, column);
  if (left + right === 4) return;
  const { [C11]: c11, [C13]: c13, [C33]: c33, [I11]: i11, [I13]: i13, [I33]: i33 } = moduli;
  const { [C12]: c12, [I12]: i12 } = moduli;
  const solid = moduli[C55] > 0;
  for (const modulus of NORMAL_MODULI) moduli[modulus] *= solid && left + right === 3 ? 0.75 : 0;
  if (!solid || left + right !== 2) return;
  const level = left === 1;
  const ratio = c13 / (level ? c33 : c11);
  moduli[level ? C11 : C33] = ((level ? c11 : c33) - ratio * c13) / 2;
  moduli[level ? I11 : I33] = ((level ? i11 : i33) - 2 * ratio * i13 + ratio ** 2 * (level ? i33 : i11)) / 2;
  if (!level) return;
  moduli[C12] = (c12 - ratio * c13) / 2;
  moduli[I12] = (i12 - 2 * ratio * i13 + ratio ** 2 * i33) / 2;
}

/** The columns of one row that are tied in pairs: [above the surface, its image below]. `halfWidth` is the stencil's. */
export function mirrorPairs(
  surface: Surface,
  field: Field,
  row: number,
  halfWidth: number,
  columns: number,
): [number, number][] {
  const first = surface.firstColumn(field, row);
  let highest = first - (halfWidth - 1);
  for (let other = row - halfWidth; other <= row + halfWidth; other++)
    highest = Math.min(highest, surface.firstColumn(pressure, other));
  const pairs: [number, number][] = [];
  for (let above = first - 1; above >= Math.max(0, highest); above--) {
    const image = 2 * first - halfCells(field, "z") - above;
    if (image < columns) pairs.push([above, image]);
  }
  return pairs;
}
