/** The chain rule, from the kernels' coefficients back to the material at each node. */
import { nodeCount, type Earth } from "../../data/earth.js";
import type { Heap } from "../../kernel/heap.js";
import { EQUATIONS, isNormal, pressure, stiffnessesOf } from "../physics/equations.js";
import { AS0, C55, materialReader, MODULI, MODULI_OF, moduliOf } from "../physics/material.js";
import { differenceScale, IMPEDANCE, shearShare } from "../scheme/medium.js";
import { NORMAL_MODULI, trimModuli } from "../scheme/surface.js";
import type { Wanted } from "./adjoint.js";
import type { DiscreteModel } from "./propagator.js";

/** A derivative by one of these holds the others fixed. In a fluid, AP0 stands for all the loss. */
export type Parameter = "ap0" | "as0" | "aph" | "apn" | "vp" | "vs" | "rho" | "epsilon" | "delta";

/** For each modulus that a parameter moves, its derivative at each node. */
export type Jacobian = readonly (Float32Array | undefined)[];

/** By central differences of the same function that makes the medium, so that the two cannot disagree. */
export function jacobianOf({ plan, medium }: DiscreteModel, earth: Earth, parameter: Parameter): Jacobian {
  const { left, top, nz } = plan.domain;
  const jacobian: (Float32Array | undefined)[] = Array.from({ length: MODULI }, () => undefined);
  const materialAt = materialReader(earth);
  const sides = [new Float64Array(MODULI), new Float64Array(MODULI)];
  for (let node = 0; node < nodeCount(plan.grid); node++) {
    const material = materialAt(node);
    const value = material[parameter];
    const change = 1e-5 * (parameter === "vp" || parameter === "vs" || parameter === "rho" ? value : 1);
    if (change === 0) continue;
    const [row, column] = [left + Math.floor(node / nz), top + (node % nz)];
    const share = medium.closure.share(pressure, row, column);
    for (let side = 0; side < 2; side++) {
      material[parameter] = side ? value + change : value - change;
      moduliOf(material, plan, sides[side]);
      if (plan.surface) trimModuli(medium.surface, row, column, sides[side]);
      if (share !== 1) for (const modulus of NORMAL_MODULI) sides[side][modulus] *= share;
    }
    for (let modulus = 0; modulus < MODULI; modulus++) {
      const slope = (sides[1][modulus] - sides[0][modulus]) / (2 * change);
      if (slope !== 0) (jacobian[modulus] ??= new Float32Array(nodeCount(plan.grid)))[node] = slope;
    }
  }
  return jacobian;
}

export const wantedFor = ({ plan }: DiscreteModel, jacobians: readonly Jacobian[]): Wanted => ({
  stiffness: jacobians.some((jacobian) =>
    Object.values(MODULI_OF).some(({ stiffness }) => jacobian[stiffness]),
  ),
  loss: plan.relaxation.mechanisms.length > 0,
});

/** One of the layout's sums at the user's nodes, times a factor. */
export function sumAtNodes(
  { layout }: DiscreteModel,
  heap: Heap,
  name: string,
  factor: number,
): Float32Array {
  const { nx, nz, imagePitch, imageWords, sums } = layout;
  const values = new Float32Array(nx * nz);
  const sum = heap.view(sums[name], imageWords);
  for (let ix = 0, node = 0; ix < nx; ix++) {
    for (let iz = 0, at = (ix + 1) * imagePitch + 1; iz < nz; iz++) values[node++] = factor * sum[at++];
  }
  return values;
}

/** The derivatives by C55 and by AS0 at the nodes: the transposes of the means that carry them to the cells. */
function shearSums({ layout, medium }: DiscreteModel, heap: Heap): [Float32Array, Float32Array] {
  const { nx, nz, left, top, columns, imagePitch, imageWords, sums } = layout;
  const [byShear, byAttenuation] = [new Float32Array(nx * nz), new Float32Array(nx * nz)];
  if (!medium.shear[55]) return [byShear, byAttenuation];
  const { stiffness: shear, attenuation: shearAttenuation } = medium.shear[55];
  const [c55, i55] = [sums.c55, sums.i55].map((address) => heap.view(address, imageWords));
  const [below, right, diagonal] = [1, columns, columns + 1];
  for (let ix = -1; ix < nx; ix++) {
    for (let iz = -1; iz < nz; iz++) {
      const [cell, at] = [(left + ix) * columns + top + iz, (ix + 1) * imagePitch + iz + 1];
      const share = shearShare(medium, left + ix, top + iz);
      const mean =
        (4 * share) /
        (1 / shear[cell] + 1 / shear[cell + below] + 1 / shear[cell + right] + 1 / shear[cell + diagonal]);
      if (mean === 0) continue;
      const loss =
        (shearAttenuation[cell] +
          shearAttenuation[cell + below] +
          shearAttenuation[cell + right] +
          shearAttenuation[cell + diagonal]) /
        2;
      const byMean = c55[at] + loss * i55[at];
      for (let jx = Math.max(0, ix); jx < Math.min(nx, ix + 2); jx++) {
        for (let jz = Math.max(0, iz); jz < Math.min(nz, iz + 2); jz++) {
          byShear[jx * nz + jz] +=
            (byMean * (mean / shear[(left + jx) * columns + top + jz]) ** 2) / (4 * share);
          byAttenuation[jx * nz + jz] += (mean * i55[at]) / 2;
        }
      }
    }
  }
  return [byShear, byAttenuation];
}

/** The gradient for each Jacobian, from the sums that an adjoint run left in the heap and the factor that it gave. */
export function gradientsOf(
  model: DiscreteModel,
  heap: Heap,
  factor: number,
  jacobians: readonly Jacobian[],
): Float32Array[] {
  const byModulus: Float32Array[] = [];
  [byModulus[C55], byModulus[AS0]] = shearSums(model, heap);
  const names: string[] = [];
  for (const { element, stress } of stiffnessesOf(EQUATIONS[model.plan.equation])) {
    const { stiffness, loss } = MODULI_OF[element];
    if (isNormal(stress)) [names[stiffness], names[loss]] = [`c${element}`, `i${element}`];
  }
  return jacobians.map((jacobian) => {
    const gradient = new Float32Array(nodeCount(model.plan.grid));
    const scale = (factor * differenceScale(model.plan)) / IMPEDANCE;
    jacobian.forEach((slopes, modulus) => {
      // A modulus that the equation lacks, such as C11 in a fluid, has no effect.
      if (!slopes || !(byModulus[modulus] || names[modulus])) return;
      const sums = (byModulus[modulus] ??= sumAtNodes(model, heap, names[modulus], 1));
      for (let node = 0; node < gradient.length; node++) gradient[node] += scale * slopes[node] * sums[node];
    });
    return gradient;
  });
}
