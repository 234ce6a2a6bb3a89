/** From a user's earth to what the solver works on, and back. */
import type { Earth, Grid } from "../data/earth.js";
import { regridEarth } from "../earth/regrid.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatNumber } from "../messages/words.js";
import { mediumOf, type LossLaw, type Medium } from "./medium.js";
import { meshOf, type Boundaries, type Mesh } from "./mesh.js";

export type HelmholtzSettings = LossLaw & Boundaries;

export interface Setting {
  /** As the user gave it. */
  readonly earth: Earth;
  readonly mesh: Mesh;
  readonly medium: Medium;
}

/** The stencil needs square cells. Others are refined to the smaller step, over at least the same extent. */
function squareGrid(grid: Grid): Grid {
  const step = Math.min(grid.x.step, grid.z.step);
  if (Math.max(grid.x.step, grid.z.step) < step * (1 + 1e-5)) return grid;
  const [x, z] = [grid.x, grid.z].map((axis) => ({
    ...axis,
    step,
    count: Math.ceil(((axis.count - 1) * axis.step) / step - 1e-3) + 1,
  }));
  return { x, z };
}

/** Moves values between the user's grid and the solver's, which are usually the same. */
export const regridded = (values: Float32Array, from: Grid, to: Grid): Float32Array =>
  from === to
    ? values
    : (regridEarth({ kind: "earth", name: "", grid: from, fields: { values } }, to).fields
        .values as Float32Array);

export function settingOf(earth: Earth, settings: HelmholtzSettings, reporter: Reporter): Setting {
  const { vp, qp, rho, epsilon, delta } = earth.fields;
  if (Math.min(earth.grid.x.count, earth.grid.z.count) < 2)
    throw new DataError(`${earth.name}: waves need at least two nodes each way.`);
  if (epsilon?.some(Boolean) || delta?.some(Boolean))
    reporter.warn(`${earth.name}: the Helmholtz equation is isotropic, so epsilon and delta are ignored.`);
  const grid = squareGrid(earth.grid);
  const fluid = { ...earth, fields: { vp, ...(qp && { qp }), ...(rho && { rho }) } };
  if (grid !== earth.grid)
    reporter.note(
      `${earth.name}: its cells are not square, so the solver works on cells of ${formatNumber(grid.x.step)} m.`,
    );
  const square = grid === earth.grid ? fluid : regridEarth(fluid, grid);
  const medium = mediumOf(square, settings);
  return { earth, medium, mesh: { ...meshOf(square, medium, settings), extent: earth.grid } };
}
