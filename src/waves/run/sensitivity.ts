/** The chain rule, from the kernels' coefficients back to the rock at each node. */
import { nodeCount, type Earth } from "../../data/earth.js";
import { AS0, C11, C13, C33, C55, I11, I13, I33, MODULI, moduliOf, materialAt } from "../physics/material.js";
import { differenceScale, IMPEDANCE } from "../scheme/medium.js";
import { trimModuli } from "../scheme/surface.js";
import type { Wanted } from "./adjoint.js";
import type { DiscreteModel } from "./propagator.js";

/** A derivative by one of these holds the other five, the density, ε and δ. In a fluid, AP0 stands for all the loss. */
export type Parameter = "ap0" | "as0" | "aph" | "apn" | "vp" | "vs";

/** For each modulus that a parameter moves, its derivative at each node. */
export type Jacobian = readonly (Float32Array | undefined)[];

/** By central differences of the very function that makes the medium, so that the two cannot disagree. */
export function jacobianOf({ plan, medium }: DiscreteModel, earth: Earth, parameter: Parameter): Jacobian {
  const { left, top, nz } = plan.domain;
  const jacobian: (Float32Array | undefined)[] = Array.from({ length: MODULI }, () => undefined);
  const sides = [new Float64Array(MODULI), new Float64Array(MODULI)];
  for (let node = 0; node < nodeCount(plan.grid); node++) {
    const material = materialAt(earth, node);
    const value = material[parameter];
    const change = 1e-5 * (parameter === "vp" || parameter === "vs" ? value : 1);
    if (change === 0) continue;
    for (let side = 0; side < 2; side++) {
      material[parameter] = side ? value + change : value - change;
      moduliOf(material, plan, sides[side]);
      if (plan.surface)
        trimModuli(medium.surface, left + Math.floor(node / nz), top + (node % nz), sides[side]);
    }
    for (let modulus = 0; modulus < MODULI; modulus++) {
      const slope = (sides[1][modulus] - sides[0][modulus]) / (2 * change);
      if (slope !== 0) (jacobian[modulus] ??= new Float32Array(nodeCount(plan.grid)))[node] = slope;
    }
  }
  return jacobian;
}

export const wantedFor = ({ plan }: DiscreteModel, jacobians: readonly Jacobian[]): Wanted => ({
  stiffness: jacobians.some((jacobian) => [C11, C13, C33, C55].some((modulus) => jacobian[modulus])),
  loss: plan.relaxation.mechanisms.length > 0,
});

/** One of the layout's sums at the user's nodes, times a factor. */
export function sumAtNodes(
  { layout }: DiscreteModel,
  heap: Float32Array,
  name: string,
  factor: number,
): Float32Array {
  const { nx, nz, imagePitch, sums } = layout;
  const values = new Float32Array(nx * nz);
  if (!(name in sums)) return values;
  for (let ix = 0, node = 0; ix < nx; ix++) {
    for (let iz = 0, at = sums[name] + (ix + 1) * imagePitch + 1; iz < nz; iz++)
      values[node++] = factor * heap[at++];
  }
  return values;
}

/** The derivatives by C55 and by AS0 at the nodes: the transposes of the means that carry them to the cells. */
function shearSums({ layout, medium }: DiscreteModel, heap: Float32Array): [Float32Array, Float32Array] {
  const { nx, nz, left, top, columns, imagePitch, sums } = layout;
  const { shear, shearAttenuation, surface } = medium;
  const [byShear, byAttenuation] = [new Float32Array(nx * nz), new Float32Array(nx * nz)];
  if (!("c55" in sums)) return [byShear, byAttenuation];
  const [below, right, diagonal] = [1, columns, columns + 1];
  for (let ix = -1; ix < nx; ix++) {
    for (let iz = -1; iz < nz; iz++) {
      const [cell, at] = [(left + ix) * columns + top + iz, (ix + 1) * imagePitch + iz + 1];
      const mean =
        (4 * surface.filled(left + ix, top + iz)) /
        (1 / shear[cell] + 1 / shear[cell + below] + 1 / shear[cell + right] + 1 / shear[cell + diagonal]);
      if (mean === 0) continue;
      const loss =
        (shearAttenuation[cell] +
          shearAttenuation[cell + below] +
          shearAttenuation[cell + right] +
          shearAttenuation[cell + diagonal]) /
        2;
      const byMean = heap[sums.c55 + at] + loss * heap[sums.i55 + at];
      for (let jx = Math.max(0, ix); jx < Math.min(nx, ix + 2); jx++) {
        for (let jz = Math.max(0, iz); jz < Math.min(nz, iz + 2); jz++) {
          byShear[jx * nz + jz] += (byMean * (mean / shear[(left + jx) * columns + top + jz]) ** 2) / 4;
          byAttenuation[jx * nz + jz] += (mean * heap[sums.i55 + at]) / 2;
        }
      }
    }
  }
  return [byShear, byAttenuation];
}

/** The gradient for each Jacobian, from the sums that an adjoint run left in the heap and the factor that it gave. */
export function gradientsOf(
  stage: DiscreteModel,
  heap: Float32Array,
  factor: number,
  jacobians: readonly Jacobian[],
): Float32Array[] {
  const byModulus: Float32Array[] = [];
  [byModulus[C55], byModulus[AS0]] = shearSums(stage, heap);
  const names: Record<number, string> = {
    [C11]: "c11",
    [C13]: "c13",
    [C33]: "c33",
    [I11]: "i11",
    [I13]: "i13",
    [I33]: "i33",
  };
  return jacobians.map((jacobian) => {
    const gradient = new Float32Array(nodeCount(stage.plan.grid));
    const scale = (factor * differenceScale(stage.plan)) / IMPEDANCE;
    jacobian.forEach((slopes, modulus) => {
      if (!slopes) return;
      const sums = (byModulus[modulus] ??= sumAtNodes(stage, heap, names[modulus], 1));
      for (let node = 0; node < gradient.length; node++) gradient[node] += scale * slopes[node] * sums[node];
    });
    return gradient;
  });
}
