/** The chain rule, from the kernels' coefficients back to the material at each node. */
import { nodeCount, type Earth } from "../../data/earth.js";
import type { Heap } from "../../kernel/heap.js";
import { EQUATIONS, isNormal, pressure, stiffnessesOf } from "../physics/equations.js";
import { materialReader, MODULI, MODULI_OF, moduliOf } from "../physics/material.js";
import { differenceScale, IMPEDANCE } from "../scheme/medium.js";
import { NORMAL_MODULI, trimModuli } from "../scheme/surface.js";
import type { Wanted } from "./adjoint.js";
import { forEachShearCell, forEachUserPillar } from "./image.js";
import type { DiscreteModel } from "./propagator.js";

/** A derivative by one of these holds the others fixed. In a fluid, AP0 stands for all the loss. Only 3D waves feel ASh and gamma. */
export type Parameter =
  "ap0" | "as0" | "aph" | "apn" | "ash" | "vp" | "vs" | "rho" | "epsilon" | "delta" | "gamma";

/** For each of the equation's moduli that a parameter moves, its derivative at each node. */
export type Jacobian = readonly (Float32Array | undefined)[];

/** By central differences of the same function that makes the medium, so that the two cannot disagree. */
export function jacobianOf({ plan, medium }: DiscreteModel, earth: Earth, parameter: Parameter): Jacobian {
  const { left, near, top, ny, nz } = plan.domain;
  const used = [
    ...new Set(
      stiffnessesOf(EQUATIONS[plan.equation]).flatMap(({ element }) => Object.values(MODULI_OF[element])),
    ),
  ];
  const jacobian: (Float32Array | undefined)[] = Array.from({ length: MODULI }, () => undefined);
  const materialAt = materialReader(earth);
  const sides = [new Float64Array(MODULI), new Float64Array(MODULI)];
  for (let node = 0; node < nodeCount(plan.grid); node++) {
    const material = materialAt(node);
    const value = material[parameter];
    const change = 1e-5 * (parameter === "vp" || parameter === "vs" || parameter === "rho" ? value : 1);
    if (change === 0) continue;
    const row = left + Math.floor(node / (ny * nz));
    const column = top + (node % nz);
    const share = medium.closure.share(pressure, row, near + (Math.floor(node / nz) % ny), column);
    for (let side = 0; side < 2; side++) {
      material[parameter] = side ? value + change : value - change;
      moduliOf(material, plan, sides[side]);
      if (plan.surface) trimModuli(medium.surface, row, column, sides[side]);
      if (share !== 1) for (const modulus of NORMAL_MODULI) sides[side][modulus] *= share;
    }
    for (const modulus of used) {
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
  const { nx, ny, nz, imageWords, sums } = layout;
  const values = new Float32Array(nx * ny * nz);
  const sum = heap.view(sums[name], imageWords);
  forEachUserPillar(layout, (node, at) => {
    for (let iz = 0; iz < nz; iz++) values[node + iz] = factor * sum[at + iz];
  });
  return values;
}

/** The derivatives by each shear stiffness and its attenuation at the nodes: the transposes of the means that carry them to the cells. */
function shearSums(model: DiscreteModel, heap: Heap): Float32Array[] {
  const { plan, layout } = model;
  const byModulus: Float32Array[] = [];
  forEachShearCell(model, (element) => {
    const { stiffness, loss } = MODULI_OF[element];
    const [byShear, byAttenuation] = [stiffness, loss].map(
      (modulus) => (byModulus[modulus] ??= new Float32Array(nodeCount(plan.grid))),
    );
    const [byC, byI] = ["c", "i"].map((kind) => heap.view(layout.sums[kind + element], layout.imageWords));
    return ({ at, share, mean, inverseQ, nodes, stiffnesses }) => {
      const byMean = byC[at] + inverseQ * byI[at];
      for (let k = 0; k < 4; k++) {
        if (nodes[k] < 0) continue;
        byShear[nodes[k]] += (byMean * (mean / stiffnesses[k]) ** 2) / (4 * share);
        byAttenuation[nodes[k]] += (mean * byI[at]) / 2;
      }
    };
  });
  return byModulus;
}

/** The gradient for each Jacobian, from the sums that an adjoint run left in the heap and the factor that it gave. */
export function gradientsOf(
  model: DiscreteModel,
  heap: Heap,
  factor: number,
  jacobians: readonly Jacobian[],
): Float32Array[] {
  const byModulus = shearSums(model, heap);
  const names: string[] = [];
  for (const { element, stress } of stiffnessesOf(EQUATIONS[model.plan.equation])) {
    const { stiffness, loss } = MODULI_OF[element];
    if (isNormal(stress)) [names[stiffness], names[loss]] = [`c${element}`, `i${element}`];
  }
  return jacobians.map((jacobian) => {
    const gradient = new Float32Array(nodeCount(model.plan.grid));
    const scale = (factor * differenceScale(model.plan)) / IMPEDANCE;
    jacobian.forEach((slopes, modulus) => {
      if (!slopes) return;
      const sums = (byModulus[modulus] ??= sumAtNodes(model, heap, names[modulus], 1));
      for (let node = 0; node < gradient.length; node++) gradient[node] += scale * slopes[node] * sums[node];
    });
    return gradient;
  });
}
