/**
 * An earth as the coefficients that the kernels read. Stress is counted in units of IMPEDANCE times velocity, so that
 * all fields are of one size, and the time step, the cell size and the first difference weight are folded in.
 */
import type { Earth } from "../../data/earth.js";
import { DIFFERENCE_WEIGHTS, EQUATIONS, stiffnessesOf, type Field } from "../physics/equations.js";
import { AS0, C11, C13, C33, C55, I11, I13, I33, MODULI, moduliOf, materialAt } from "../physics/material.js";
import { stepped } from "../physics/relaxation.js";
import { nearestNode } from "./domain.js";
import type { WavePlan } from "./plan.js";
import { slipsOf, type Slip } from "./sea-floor.js";
import { massShare, mirrorPairs, surfaceOf, trimModuli, type Surface } from "./surface.js";

export const IMPEDANCE = 2 ** 22;

export interface Medium {
  /** Each rows × columns: `b` + a velocity's name is its buoyancy; `c33` multiplies a strain rate, and `d33` its memory. */
  readonly coefficients: Readonly<Record<string, Float32Array>>;
  readonly surface: Surface;
  /** For each row, the velocities above the surface and their images: [field, column, image's column]. */
  readonly mirrors: readonly (readonly [Field, number, number])[][];
  readonly slips: readonly Slip[];
  /** C55 and AS0 at the nodes. */
  readonly shear: Float32Array;
  readonly shearAttenuation: Float32Array;
  /** The fastest velocity in each row and in each column. */
  readonly rowSpeeds: Float64Array;
  readonly columnSpeeds: Float64Array;
}

/** The factor that a difference lacks of being a derivative times the time step. */
export const differenceScale = ({ steps, spaceOrder, grid }: WavePlan): number =>
  (steps.step * DIFFERENCE_WEIGHTS[spaceOrder][0]) / grid.x.step;

/** `borderEarth` fills the border, by its own edges. */
export function mediumOf(plan: WavePlan, earth: Earth, borderEarth: Earth): Medium {
  const { domain, relaxation } = plan;
  const { rows, columns, left, top, nx, nz } = domain;
  const equation = EQUATIONS[plan.equation];
  const surface = surfaceOf(plan.surface, plan.grid, domain);
  const { instant, delayed } = stepped(relaxation, plan.steps.step);
  const scale = differenceScale(plan) / IMPEDANCE;
  const plane = (): Float32Array => new Float32Array(rows * columns);
  const [density, shear, shearAttenuation] = [plane(), plane(), plane()];
  const [c11, c13, c33, c55, d11, d13, d33, d55] = Array.from({ length: 8 }, plane);
  const [rowSpeeds, columnSpeeds] = [new Float64Array(rows), new Float64Array(columns)];

  const moduli = new Float64Array(MODULI);
  for (let row = 0, node = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, node++) {
      const inside = row >= left && row < left + nx && column >= top && column < top + nz;
      const material = materialAt(inside ? earth : borderEarth, nearestNode(domain, row, column));
      moduliOf(material, plan, moduli);
      const stiffest = Math.max(
        moduli[C11] + relaxation.unrelaxed * moduli[I11],
        moduli[C33] + relaxation.unrelaxed * moduli[I33],
      );
      rowSpeeds[row] = Math.max(rowSpeeds[row], Math.sqrt(stiffest / material.rho));
      columnSpeeds[column] = Math.max(columnSpeeds[column], Math.sqrt(stiffest / material.rho));
      if (plan.surface) trimModuli(surface, row, column, moduli);
      density[node] = material.rho;
      shear[node] = moduli[C55];
      shearAttenuation[node] = moduli[AS0];
      c11[node] = scale * (moduli[C11] + instant * moduli[I11]);
      c13[node] = scale * (moduli[C13] + instant * moduli[I13]);
      c33[node] = scale * (moduli[C33] + instant * moduli[I33]);
      d11[node] = -scale * delayed * moduli[I11];
      d13[node] = -scale * delayed * moduli[I13];
      d33[node] = -scale * delayed * moduli[I33];
    }
  }

  const [bvx, bvz] = [plane(), plane()];
  const buoyancy = 2 * differenceScale(plan) * IMPEDANCE;
  for (let row = 0, node = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, node++) {
      const [right, below] = [row + 1 < rows ? columns : 0, column + 1 < columns ? 1 : 0];
      bvx[node] = buoyancy / (density[node] + density[node + right]);
      bvz[node] = buoyancy / (density[node] + density[node + below]);
      // The harmonic mean vanishes beside a fluid, which lets the sea floor slip.
      const compliance =
        1 / shear[node] + 1 / shear[node + right] + 1 / shear[node + below] + 1 / shear[node + right + below];
      const stiffness = (4 * scale * surface.filled(row, column)) / compliance;
      const loss =
        (shearAttenuation[node] +
          shearAttenuation[node + right] +
          shearAttenuation[node + below] +
          shearAttenuation[node + right + below]) /
        2;
      c55[node] = stiffness * (1 + instant * loss);
      d55[node] = -stiffness * delayed * loss;
    }
  }

  const all: Record<string, Float32Array> = { bvx, bvz, c11, c13, c33, c55, d11, d13, d33, d55 };
  const kinds = relaxation.mechanisms.length > 0 ? ["c", "d"] : ["c"];
  const names = [
    "bvx",
    "bvz",
    ...kinds.flatMap((kind) => stiffnessesOf(equation).map((stiffness) => kind + stiffness)),
  ];
  const mirrors = Array.from({ length: rows }, (_, row) =>
    plan.surface
      ? equation.velocities.flatMap(({ field }) =>
          trimMasses(plan, surface, field, row, all[`b${field.name}`]),
        )
      : [],
  );
  const coefficients = Object.fromEntries(names.map((name) => [name, all[name]]));
  return {
    coefficients,
    surface,
    mirrors,
    slips: slipsOf(plan, shear, c55),
    shear,
    shearAttenuation,
    rowSpeeds,
    columnSpeeds,
  };
}

/** Applies the free surface to one row of a buoyancy, and gives the row's mirrored pairs. Each of a pair has half the mass. */
function trimMasses(
  plan: WavePlan,
  surface: Surface,
  field: Field,
  row: number,
  buoyancy: Float32Array,
): [Field, number, number][] {
  const { columns } = plan.domain;
  const values = buoyancy.subarray(row * columns, (row + 1) * columns);
  for (let column = 0; column < columns; column++) {
    const share = massShare(surface, field, row, column);
    if (share === 1) break;
    values[column] = share && values[column] / share;
  }
  return mirrorPairs(surface, field, row, plan.spaceOrder / 2, columns).map(([above, image]) => {
    values[above] = values[image] *= 2;
    return [field, above, image];
  });
}
