/** The conditions for a stable run: materials that lose energy, and a time step within the CFL limit. */
import type { Axis } from "../../data/axis.js";
import { nodeCount, placeOfNode, stridesOf, type Earth } from "../../data/earth.js";
import { clamp } from "../../math/range.js";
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
  moduli[C13] * moduli[C13] <= (moduli[C11] - (grid.y ? moduli[C66] : 0)) * moduli[C33] * (1 + 1e-5);

const unstableRock = ({ name, grid }: Earth, node: number): string =>
  `${name}: at ${placeOfNode(grid, node)}, ` +
  (grid.y
    ? "vp, vs, epsilon, delta and gamma together describe no stable rock. Lower vs, delta or gamma there."
    : "vp, vs, epsilon and delta together describe no stable rock. Lower vs or delta there.");

/** For an inversion's trial earth, whose waves might grow too slowly to be noticed in one record. */
export function checkTrialRock(earth: Earth, materialModel: MaterialModel): void {
  const moduli = new Float64Array(MODULI);
  const materialAt = materialReader(earth);
  for (let node = 0, count = nodeCount(earth.grid); node < count; node++) {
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
  for (let node = 0, count = nodeCount(earth.grid); node < count; node++) {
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
  const uniform = new Float32Array(z.count).fill(materialAt(0).rho);
  const maxAttenuation = cflMargin.lowestQ ? 0.5 / cflMargin.lowestQ : 0;
  const moduli = new Float64Array(MODULI);
  const [kx, ky, kz] = [0, 1, 2].map(() => new Float64Array(z.count));

  function highestInPillar(first: number): number {
    let highest = 0;
    for (let iz = 0; iz < z.count; iz++) {
      const material = materialAt(first + iz);
      if (maxAttenuation > 0) {
        material.ap0 = Math.max(material.ap0, maxAttenuation);
        material.as0 = Math.max(material.as0, maxAttenuation);
        material.aph = Math.max(material.aph, maxAttenuation);
        material.apn = Math.max(material.apn, maxAttenuation);
        material.ash = Math.max(material.ash, maxAttenuation);
      }
      moduliOf(material, materialModel, moduli);
      const horizontal = y ? Math.sqrt(kx[iz] * kx[iz] + ky[iz] * ky[iz]) : kx[iz];
      const c55 = moduli[C55] * (1 + 2 * unrelaxed * moduli[AS0]);
      const squared = christoffel(
        moduli[C11] + unrelaxed * moduli[I11],
        moduli[C13] + unrelaxed * moduli[I13],
        moduli[C33] + unrelaxed * moduli[I33],
        c55,
        horizontal,
        kz[iz],
      )[0];
      const sh = y
        ? moduli[C66] * (1 + 2 * unrelaxed * moduli[ASH]) * (horizontal * horizontal) + c55 * kz[iz] * kz[iz]
        : 0;
      if (!(squared <= highest && sh <= highest)) highest = Math.max(highest, squared, sh);
    }
    return highest;
  }

  const reach = weights.length;
  const offsets = Array.from({ length: 2 * reach + 1 }, (_, k) => k - reach);
  const pillarAt = (first: number): Float32Array => density?.subarray(first, first + z.count) ?? uniform;
  const across = (first: number, index: number, { count }: Axis, stride: number): Float32Array[] =>
    offsets.map((offset) => pillarAt(first + (clamp(index + offset, 0, count - 1) - index) * stride));
  const padded = new Float32Array(z.count + 2 * reach);
  const down = offsets.map((offset) => padded.subarray(reach + offset));
  let highest = 0;
  for (let ix = 0, first = 0; ix < x.count; ix++)
    for (let iy = 0; iy < (y?.count ?? 1); iy++, first += z.count) {
      const here = pillarAt(first);
      padded
        .fill(here[0], 0, reach)
        .fill(here[z.count - 1], reach + z.count)
        .set(here, reach);
      largestWavenumbers(across(first, ix, x, strides.x), weights, x.step, kx);
      if (y) largestWavenumbers(across(first, iy, y, strides.y), weights, y.step, ky);
      largestWavenumbers(down, weights, z.step, kz);
      highest = Math.max(highest, highestInPillar(first));
    }
  return 2 / Math.sqrt(highest) / (cflMargin.velocity ?? 1);
}

/**
 * Down one pillar, the largest wavenumber along an axis, over the square root of the density. `densities` has the
 * pillar's own in the middle, and its neighbours' along that axis on either side.
 */
function largestWavenumbers(
  densities: readonly Float32Array[],
  weights: readonly number[],
  step: number,
  result: Float64Array,
): void {
  result.fill(0);
  for (let k = 0, middle = weights.length; k < middle; k++) {
    const [previous, behind, ahead, next] = [-k - 1, -k, k, k + 1].map(
      (offset) => densities[middle + offset],
    );
    const weight = Math.abs(weights[k]);
    for (let i = 0; i < result.length; i++)
      result[i] += weight * (Math.sqrt(2 / (ahead[i] + next[i])) + Math.sqrt(2 / (behind[i] + previous[i])));
  }
  for (let i = 0; i < result.length; i++) result[i] /= step;
}
