/** The conditions for a stable run: materials that lose energy, and a time step within the CFL limit. */
import { nodeCount, placeOfNode, stridesOf, type Earth } from "../../data/earth.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { DIFFERENCE_WEIGHTS, type SpaceOrder } from "../physics/equations.js";
import {
  AS0,
  ASH,
  C11,
  C13,
  C33,
  C55,
  C66,
  christoffel,
  I11,
  I13,
  I33,
  MODULI,
  moduliOf,
  materialReader,
  type MaterialModel,
} from "../physics/material.js";
import { relaxationAt, type Relaxation } from "../physics/relaxation.js";

/** How far an inversion may change the earth that was planned for. The time step keeps within the changed earth's CFL limit. */
export interface CflMargin {
  /** The factor by which any velocity may grow. */
  readonly velocity?: number;
  readonly lowestQ?: number;
}

/** A run whose waves grew without bound. A line search can take it as a step too far. */
export class BlowUpError extends DataError {
  override name = "BlowUpError";
}

/** Below this a wave dies within a period, and the file more likely holds 1/Q. */
const MIN_Q = 2;

/** False also where C13 is not real. In 3D the rock must also resist an equal stretch along x and y. */
const isStable = (moduli: Float64Array, { grid }: Earth): boolean =>
  moduli[C13] ** 2 <= (moduli[C11] - (grid.y ? moduli[C66] : 0)) * moduli[C33] * (1 + 1e-5);

const unstableRock = ({ name, grid }: Earth, node: number): string =>
  `${name}: at ${placeOfNode(grid, node)}, ` +
  (grid.y
    ? "vp, vs, epsilon, delta and gamma together describe no stable rock. Lower vs, delta or gamma there."
    : "vp, vs, epsilon and delta together describe no stable rock. Lower vs or delta there.");

/** For an inversion's trial earth, whose waves might grow too slowly to be noticed in one record. */
export function checkTrialRock(earth: Earth, materialModel: MaterialModel): void {
  const moduli = new Float64Array(MODULI);
  const materialAt = materialReader(earth);
  for (let node = 0; node < nodeCount(earth.grid); node++) {
    const material = materialAt(node);
    if (material.vs === 0) continue;
    moduliOf(material, materialModel, moduli);
    if (!isStable(moduli, earth)) throw new BlowUpError(unstableRock(earth, node));
  }
}

/** Refuses materials that are unstable at any time step, and warns of ones in which waves may gain energy. */
export function checkMaterials(
  earth: Earth,
  relaxation: Relaxation,
  materialModel: MaterialModel,
  reporter: Reporter,
): void {
  const place = (node: number): string => `${earth.name}: at ${placeOfNode(earth.grid, node)}`;
  // At too low a Q the relaxation mechanisms also leave no stiffness at zero frequency.
  const lowestQ = Math.max(MIN_Q, -1.1 * relaxationAt(relaxation, 0).re);
  const moduli = new Float64Array(MODULI);
  const materialAt = materialReader(earth);
  let gaining = -1;
  for (let node = 0; node < nodeCount(earth.grid); node++) {
    const material = materialAt(node);
    moduliOf(material, materialModel, moduli);
    const q = 0.5 / Math.max(material.ap0, material.as0, material.aph, earth.grid.y ? material.ash : 0);
    if (q < lowestQ) {
      throw new DataError(
        `${place(node)}, Q is ${formatNumber(q, 3)}, and time stepping needs at least ${formatNumber(lowestQ, 2)}. Is the field 1/Q?`,
      );
    }
    if (!materialModel.isotropicFluids && material.delta > material.epsilon + 1e-6) {
      throw new DataError(
        `${place(node)}, delta exceeds epsilon, which is unstable without shear. Give vs, or lower delta.`,
      );
    }
    if (!isStable(moduli, earth)) throw new DataError(unstableRock(earth, node));
    const i55 = 2 * moduli[C55] * moduli[AS0];
    if (
      gaining < 0 &&
      Math.abs(moduli[I13] + i55) > (Math.sqrt(moduli[I11] * moduli[I33]) + i55) * (1 + 1e-5)
    )
      gaining = node;
  }
  if (gaining >= 0) {
    reporter.warn(
      `${place(gaining)}, qp, qs, epsilon_q and delta_q together let waves gain energy in some directions, so a long run may blow up.`,
    );
  }
}

/**
 * The CFL (Courant–Friedrichs–Lewy) limit on the time step, in seconds. It is exact in a uniform medium. At a contrast
 * each stiffness is weighted with all the densities that its stencil touches, since a stiff material beside a light
 * one has a higher natural frequency than either alone. A boundary's closure lowers it by under 0.5%, which is left out.
 */
export function cflLimit(
  earth: Earth,
  { unrelaxed }: Relaxation,
  materialModel: MaterialModel,
  order: SpaceOrder,
  cflMargin: CflMargin = {},
): number {
  const { x, y, z } = earth.grid;
  const strides = stridesOf(earth.grid);
  const weights = DIFFERENCE_WEIGHTS[order];
  const materialAt = materialReader(earth);
  const density = earth.fields.rho;
  const uniform = materialAt(0).rho;
  const maxAttenuation = cflMargin.lowestQ ? 0.5 / cflMargin.lowestQ : 0;
  const moduli = new Float64Array(MODULI);
  /** The largest wavenumber along one axis, over the square root of the density. */
  function wavenumber(node: number, index: number, count: number, stride: number, step: number): number {
    let sum = 0;
    let ahead = density ? density[node] : uniform;
    let behind = ahead;
    for (let k = 0; k < weights.length; k++) {
      const next = density ? density[node + Math.min(k + 1, count - 1 - index) * stride] : uniform;
      const previous = density ? density[node - Math.min(k + 1, index) * stride] : uniform;
      sum += Math.abs(weights[k]) * (Math.sqrt(2 / (ahead + next)) + Math.sqrt(2 / (behind + previous)));
      ahead = next;
      behind = previous;
    }
    return sum / step;
  }
  function squaredFrequency(node: number, ix: number, iy: number, iz: number): number {
    const material = materialAt(node);
    material.ap0 = Math.max(material.ap0, maxAttenuation);
    material.as0 = Math.max(material.as0, maxAttenuation);
    material.aph = Math.max(material.aph, maxAttenuation);
    material.apn = Math.max(material.apn, maxAttenuation);
    material.ash = Math.max(material.ash, maxAttenuation);
    moduliOf(material, materialModel, moduli);
    const kx = wavenumber(node, ix, x.count, strides.x, x.step);
    const ky = y ? wavenumber(node, iy, y.count, strides.y, y.step) : 0;
    const kz = wavenumber(node, iz, z.count, 1, z.step);
    const horizontal = y ? Math.sqrt(kx * kx + ky * ky) : kx;
    const c55 = moduli[C55] * (1 + 2 * unrelaxed * moduli[AS0]);
    const squared = christoffel(
      moduli[C11] + unrelaxed * moduli[I11],
      moduli[C13] + unrelaxed * moduli[I13],
      moduli[C33] + unrelaxed * moduli[I33],
      c55,
      horizontal,
      kz,
    )[0];
    const sh = y ? moduli[C66] * (1 + 2 * unrelaxed * moduli[ASH]) * horizontal ** 2 + c55 * kz * kz : 0;
    return Math.max(squared, sh);
  }
  let highest = 0;
  for (let ix = 0, node = 0; ix < x.count; ix++)
    for (let iy = 0; iy < (y?.count ?? 1); iy++)
      for (let iz = 0; iz < z.count; iz++) highest = Math.max(highest, squaredFrequency(node++, ix, iy, iz));
  return 2 / Math.sqrt(highest) / (cflMargin.velocity ?? 1);
}
