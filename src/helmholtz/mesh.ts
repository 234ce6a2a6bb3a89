/** The solver's grid: the earth's, with a perfectly matched layer (PML) around it. */
import type { Earth, Grid } from "../data/earth.js";
import { DEFAULT_DENSITY } from "../earth/quantities.js";
import { clamp } from "../math/range.js";
import { meanOf } from "../math/statistics.js";
import type { Medium } from "./medium.js";

export interface Boundaries {
  /** The width of the PML, in cells. */
  readonly border: number;
  /** The earth's top row is then a surface of zero pressure, and no part of the mesh. */
  readonly freeSurface: boolean;
}

/** Plain data, fixed once for a whole inversion. */
export interface Mesh extends Boundaries {
  /** The earth's, with square cells. */
  readonly grid: Grid;
  /** The earth's as the user gave it, which square cells may overhang. */
  readonly extent: Grid;
  readonly nx: number;
  readonly nz: number;
  /** The mesh's row of the earth's first row. */
  readonly top: number;
  /** The velocities that the stencil and the PML are tuned to. */
  readonly stencilVelocity: number;
  readonly pmlVelocity: number;
  /** A typical ρ·v. Particle velocities are multiplied by it, to be of the size of pressures. */
  readonly impedance: number;
}

export const DEFAULT_BORDER = 14;
/** Jobs and memory are planned for the widest vectors, so that neither depends on the processor. */
export const WIDEST_LANES = 16;

export function meshOf(
  { grid, fields: { rho } }: Earth,
  { velocity }: Medium,
  { border, freeSurface }: Boundaries,
): Mesh {
  const [nx, nz] = [grid.x.count, grid.z.count];
  let [cubes, fifths, slowest, fastest] = [0, 0, Infinity, 0];
  for (let node = 0; node < velocity.length; node++) {
    // The phase error of a stencil tuned to another velocity grows as the cube of the slowness.
    const squared = 1 / (velocity[node] * velocity[node]);
    cubes += squared / velocity[node];
    fifths += (squared * squared) / velocity[node];
    // The PML is tuned to the velocities on the earth's edges.
    if (node >= nz && node < velocity.length - nz && (node + 1) % nz > 1) continue;
    slowest = Math.min(slowest, velocity[node]);
    fastest = Math.max(fastest, velocity[node]);
  }
  const top = freeSurface ? -1 : border;
  const stencilVelocity = Math.sqrt(cubes / fifths);
  const density = rho ? meanOf(rho) : DEFAULT_DENSITY;
  const tuning = {
    stencilVelocity,
    pmlVelocity: Math.sqrt(slowest * fastest),
    impedance: density * stencilVelocity,
  };
  return {
    grid,
    extent: grid,
    border,
    freeSurface,
    top,
    nx: nx + 2 * border,
    nz: top + nz + border,
    ...tuning,
  };
}

/** For each node of the mesh, the nearest node of the earth. */
export function nearestEarthNodes({ grid, nx, nz, border, top }: Mesh): Int32Array {
  const nodes = new Int32Array(nx * nz);
  for (let ix = 0; ix < nx; ix++) {
    const column = clamp(ix - border, 0, grid.x.count - 1) * grid.z.count;
    for (let iz = 0; iz < nz; iz++) nodes[ix * nz + iz] = column + clamp(iz - top, 0, grid.z.count - 1);
  }
  return nodes;
}

/** For each node of the earth, its node in the mesh, or −1 on a free surface. */
export function meshNodes({ grid, nz, border, top }: Mesh): Int32Array {
  const nodes = new Int32Array(grid.x.count * grid.z.count);
  for (let ix = 0, node = 0; ix < grid.x.count; ix++) {
    for (let iz = 0; iz < grid.z.count; iz++)
      nodes[node++] = iz + top < 0 ? -1 : (ix + border) * nz + iz + top;
  }
  return nodes;
}
