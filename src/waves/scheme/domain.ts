/**
 * The grid that the solver works on: the user's, inside a PML. A row is one x, a line is one y and a column is one z.
 * In memory z is fastest, so a row and a line name a pillar of consecutive nodes. A 2D domain has one line.
 */
import type { Grid } from "../../data/earth.js";
import { LINE_WORDS, roundUp } from "../../kernel/heap.js";
import { clamp } from "../../math/range.js";

/** Cells between the user's grid and the PML, or above a free surface: the half-width of a point's weights or a stencil. */
export const GAP = 4;

export interface Domain {
  /** Rows are stepped in pairs and columns in vectors; the cells that this adds widen the right and the bottom PML. */
  readonly rows: number;
  readonly lines: number;
  readonly columns: number;
  /** The user's first node is at (left, near, top). */
  readonly left: number;
  readonly near: number;
  readonly top: number;
  readonly nx: number;
  readonly ny: number;
  readonly nz: number;
}

/** `pml` has the PML's width in cells across each axis. */
export function domainOf(
  { x, y, z }: Grid,
  pml: Readonly<Record<"x" | "z", { cells: number }> & { y?: { cells: number } }>,
  freeSurface: boolean,
): Domain {
  const left = pml.x.cells + GAP;
  const near = pml.y ? pml.y.cells + GAP : 0;
  const top = freeSurface ? GAP : pml.z.cells + GAP;
  const [nx, ny, nz] = [x.count, y?.count ?? 1, z.count];
  const columns = roundUp(top + nz + GAP + pml.z.cells, LINE_WORDS);
  return { rows: roundUp(nx + 2 * left, 2), lines: ny + 2 * near, columns, left, near, top, nx, ny, nz };
}

export const is3d = ({ lines }: Domain): boolean => lines > 1;

export const cellCount = ({ rows, lines, columns }: Domain): number => rows * lines * columns;

/** The user's node that is nearest to a node of the domain. */
export const nearestNode = (
  { left, near, top, nx, ny, nz }: Domain,
  row: number,
  line: number,
  column: number,
): number =>
  (clamp(row - left, 0, nx - 1) * ny + clamp(line - near, 0, ny - 1)) * nz + clamp(column - top, 0, nz - 1);

/** Whether a node of the domain is one of the user's. */
export const isInside = (
  { left, near, top, nx, ny, nz }: Domain,
  row: number,
  line: number,
  column: number,
): boolean =>
  row >= left && row < left + nx && line >= near && line < near + ny && column >= top && column < top + nz;

/** A node of the domain. */
export interface Place {
  readonly row: number;
  readonly line: number;
  readonly column: number;
}

/** A part of the domain; the ends are excluded. */
export interface Box {
  readonly rowFrom: number;
  readonly rowTo: number;
  readonly lineFrom: number;
  readonly lineTo: number;
  readonly columnFrom: number;
  readonly columnTo: number;
}

export const wholeBox = ({ rows, lines, columns }: Domain): Box => ({
  rowFrom: 0,
  rowTo: rows,
  lineFrom: 0,
  lineTo: lines,
  columnFrom: 0,
  columnTo: columns,
});

/** If the boxes do not meet, the result is empty. */
export function intersection(a: Box, b: Box): Box {
  const [rowFrom, lineFrom, columnFrom] = (["rowFrom", "lineFrom", "columnFrom"] as const).map((end) =>
    Math.max(a[end], b[end]),
  );
  return {
    ...{ rowFrom, lineFrom, columnFrom },
    rowTo: Math.max(rowFrom, Math.min(a.rowTo, b.rowTo)),
    lineTo: Math.max(lineFrom, Math.min(a.lineTo, b.lineTo)),
    columnTo: Math.max(columnFrom, Math.min(a.columnTo, b.columnTo)),
  };
}

/** The nodes down one pillar that a source or a receiver is spread over. */
export const POINT_NODES = 8;
