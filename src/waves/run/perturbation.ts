/** From a change of the material at each node to that of the kernels' coefficients: the transpose of a gradient's chain rule. */
import { nodeCount } from "../../data/earth.js";
import { massName } from "../codegen/layout.js";
import { EQUATIONS, halfCells, isNormal, stiffnessesOf } from "../physics/equations.js";
import { AS0, C55, MODULI_OF } from "../physics/material.js";
import { stepped } from "../physics/relaxation.js";
import { differenceScale, IMPEDANCE } from "../scheme/medium.js";
import type { MassJacobian } from "./masses.js";
import type { DiscreteModel } from "./propagator.js";
import type { Jacobian } from "./sensitivity.js";

/** Over the image, by the name of the sum that a gradient keeps for each: `c33`, `i33`, `mvx`, ... */
export type CoefficientChanges = Record<string, Float64Array>;

/** One parameter's Jacobian, and its change at each node. */
type Part = readonly [Jacobian, ArrayLike<number>];

function modulusChange({ plan }: DiscreteModel, parts: readonly Part[], modulus: number): Float64Array {
  const total = new Float64Array(nodeCount(plan.grid));
  for (const [jacobian, change] of parts) {
    const slopes = jacobian[modulus];
    for (let node = 0; slopes && node < total.length; node++) total[node] += slopes[node] * change[node];
  }
  return total;
}

/** Fills the image with a function of each of its points, which start one before the user's first node. */
function overImage(
  { layout }: DiscreteModel,
  valueAt: (ix: number, iz: number, at: number) => number,
): Float64Array {
  const { nx, nz, imagePitch, imageWords } = layout;
  const values = new Float64Array(imageWords);
  for (let ix = -1; ix < nx; ix++) {
    for (let iz = -1, at = (ix + 1) * imagePitch; iz < nz; iz++, at++) values[at] = valueAt(ix, iz, at);
  }
  return values;
}

/** Nothing changes beyond the user's grid. */
const nodeReader =
  ({ layout: { nx, nz } }: DiscreteModel, values: ArrayLike<number>) =>
  (ix: number, iz: number): number =>
    ix >= 0 && ix < nx && iz >= 0 && iz < nz ? values[ix * nz + iz] : 0;

/** A cell's C55 is in proportion to the harmonic mean of its corners', and its loss is C55 times their mean 2·AS0. */
function shearChanges(model: DiscreteModel, parts: readonly Part[]): CoefficientChanges {
  const { plan, medium, layout } = model;
  const nodal = medium.shear[55];
  if (!nodal) return {};
  const { instant } = stepped(plan.relaxation, plan.steps.step);
  const [shearAt, attenuationAt] = [C55, AS0].map((modulus) =>
    nodeReader(model, modulusChange(model, parts, modulus)),
  );
  const i55 = new Float64Array(layout.imageWords);
  const c55 = overImage(model, (ix, iz, at) => {
    const cell = (layout.left + ix) * layout.columns + layout.top + iz;
    if (medium.coefficients.c55[cell] === 0) return 0;
    let [compliance, softening, inverseQ, addedLoss] = [0, 0, 0, 0];
    for (let corner = 0; corner < 4; corner++) {
      const [across, down] = [corner >> 1, corner & 1];
      const node = cell + across * layout.columns + down;
      compliance += 1 / nodal.stiffness[node];
      softening -= shearAt(ix + across, iz + down) / nodal.stiffness[node] ** 2;
      inverseQ += nodal.attenuation[node] / 2;
      addedLoss += attenuationAt(ix + across, iz + down) / 2;
    }
    const stiffness = medium.coefficients.c55[cell] / (1 + instant * inverseQ);
    const change = (-stiffness * softening) / compliance;
    i55[at] = change * inverseQ + stiffness * addedLoss;
    return change;
  });
  return { c55, i55 };
}

export function stiffnessChanges(model: DiscreteModel, parts: readonly Part[]): CoefficientChanges {
  const changes = shearChanges(model, parts);
  const scale = differenceScale(model.plan) / IMPEDANCE;
  const normal = (modulus: number): Float64Array => {
    const changeAt = nodeReader(model, modulusChange(model, parts, modulus));
    return overImage(model, (ix, iz) => scale * changeAt(ix, iz));
  };
  for (const { element, stress } of stiffnessesOf(EQUATIONS[model.plan.equation])) {
    if (!isNormal(stress)) continue;
    changes[`c${element}`] = normal(MODULI_OF[element].stiffness);
    changes[`i${element}`] = normal(MODULI_OF[element].loss);
  }
  return changes;
}

export function massChanges(
  model: DiscreteModel,
  jacobian: MassJacobian,
  density: ArrayLike<number>,
): CoefficientChanges {
  const changeAt = nodeReader(model, density);
  return Object.fromEntries(
    jacobian.map(({ field, slopes }) => {
      const [across, down] = [halfCells(field, "x"), halfCells(field, "z")];
      return [
        massName(field),
        overImage(model, (ix, iz, at) => slopes[at] * (changeAt(ix, iz) + changeAt(ix + across, iz + down))),
      ];
    }),
  );
}
