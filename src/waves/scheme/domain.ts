/** The grid that the solver works on: the user's, inside an absorbing border. A row is one x; z runs along it. */
import type { Grid } from "../../data/earth.js";
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";

/** Cells between the user's grid and the border, or above a free surface: as far as a point or a stencil reaches. */
export const GAP = 4;

export interface Domain {
  /** Rows are stepped in pairs and columns in vectors; what that adds goes to the right and the bottom border. */
  readonly rows: number;
  readonly columns: number;
  /** The user's first node is at (left, top). */
  readonly left: number;
  readonly top: number;
  readonly nx: number;
  readonly nz: number;
}

/** `border` is the width in cells at the sides (x) and at the top and bottom (z). */
export function domainOf({ x, z }: Grid, border: { x: number; z: number }, freeSurface: boolean): Domain {
  const left = border.x + GAP;
  const top = freeSurface ? GAP : border.z + GAP;
  const columns = roundUp(top + z.count + GAP + border.z, LINE_WORDS);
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
