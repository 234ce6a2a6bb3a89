/** The grid that the solver works on: the user's, inside a PML. A row is one x; z runs along it. */
import type { Grid } from "../../data/earth.js";
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";

/** Cells between the user's grid and the PML, or above a free surface: the half-width of a point's weights or a stencil. */
export const GAP = 4;

export interface Domain {
  /** Rows are stepped in pairs and columns in vectors; the cells that this adds widen the right and the bottom PML. */
  readonly rows: number;
  readonly columns: number;
  /** The user's first node is at (left, top). */
  readonly left: number;
  readonly top: number;
  readonly nx: number;
  readonly nz: number;
}

/** `pml` is the PML's width in cells at the sides (x) and at the top and bottom (z). */
export function domainOf({ x, z }: Grid, pml: { x: number; z: number }, freeSurface: boolean): Domain {
  const left = pml.x + GAP;
  const top = freeSurface ? GAP : pml.z + GAP;
  const columns = roundUp(top + z.count + GAP + pml.z, LINE_WORDS);
  return { rows: roundUp(x.count + 2 * left, 2), columns, left, top, nx: x.count, nz: z.count };
}

/** The user's node that is nearest to a node of the domain. */
export const nearestNode = ({ left, top, nx, nz }: Domain, row: number, column: number): number =>
  clamp(row - left, 0, nx - 1) * nz + clamp(column - top, 0, nz - 1);

/** A rectangle of the domain; the ends are excluded. */
export interface Box {
  readonly rowFrom: number;
  readonly rowTo: number;
  readonly columnFrom: number;
  readonly columnTo: number;
}

/** The nodes down one row that a source or a receiver is spread over. */
export const POINT_NODES = 8;
