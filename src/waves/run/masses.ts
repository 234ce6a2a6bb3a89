/** The chain rule between the density at the nodes and the mass of each velocity, which is the inverse of its buoyancy. */
import { nodeCount, type Earth } from "../../data/earth.js";
import { DEFAULT_DENSITY } from "../../earth/quantities.js";
import type { Heap } from "../../kernel/heap.js";
import { massName } from "../codegen/layout.js";
import { EQUATIONS, halfCells, type Field } from "../physics/equations.js";
import { nearestNode } from "../scheme/domain.js";
import type { DiscreteModel } from "./propagator.js";

/** For each velocity, over the image: the derivative of its mass by the density of either node beside it. */
export type MassJacobian = readonly { readonly field: Field; readonly slopes: Float32Array }[];

/** A mass is proportional to the sum of those two densities, whatever share of it the free surface leaves. */
export function massJacobianOf(
  { plan, medium, layout }: DiscreteModel,
  earth: Earth,
  pmlEarth: Earth,
): MassJacobian {
  const { left, top, nx, nz, columns, imagePitch, imageWords } = layout;
  const density = (ix: number, iz: number): number =>
    (ix >= 0 && ix < nx && iz >= 0 && iz < nz ? earth : pmlEarth).fields.rho?.[
      nearestNode(layout, left + ix, top + iz)
    ] ?? DEFAULT_DENSITY;
  return EQUATIONS[plan.equation].velocities.map(({ field }) => {
    const slopes = new Float32Array(imageWords);
    const [across, down] = [halfCells(field, "x"), halfCells(field, "z")];
    for (let ix = -1; ix < nx; ix++) {
      const row = left + ix;
      const masses = medium.coefficients[`b${field.name}`]
        .subarray(row * columns, (row + 1) * columns)
        .map((buoyancy) => buoyancy && 1 / buoyancy);
      // A velocity above the surface moves with its image, and has its image's density.
      for (const [mirrored, above, image] of medium.mirrors[row]) {
        if (mirrored.name !== field.name) continue;
        masses[image] += masses[above];
        masses[above] = 0;
      }
      for (let iz = -1; iz < nz; iz++) {
        slopes[(ix + 1) * imagePitch + iz + 1] =
          masses[top + iz] / (density(ix, iz) + density(ix + across, iz + down));
      }
    }
    return { field, slopes };
  });
}

/** Adds to a density's gradient its part at fixed stiffness, from the sums that an adjoint run left and the factor that it gave. */
export function addMassGradient(
  { plan, layout }: DiscreteModel,
  heap: Heap,
  factor: number,
  jacobian: MassJacobian,
  gradient: Float32Array,
): void {
  const { nz, imagePitch, imageWords, sums } = layout;
  for (const { field, slopes } of jacobian) {
    const sum = heap.view(sums[massName(field)], imageWords);
    const back = halfCells(field, "x") * imagePitch + halfCells(field, "z");
    for (let node = 0, count = nodeCount(plan.grid); node < count; node++) {
      const at = (Math.floor(node / nz) + 1) * imagePitch + (node % nz) + 1;
      gradient[node] += factor * (slopes[at] * sum[at] + slopes[at - back] * sum[at - back]);
    }
  }
}
