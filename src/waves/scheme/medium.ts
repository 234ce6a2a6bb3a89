/**
 * An earth as the coefficients that the kernels read. Stress is counted in units of IMPEDANCE times velocity, so that
 * all fields are of one size. The coefficients include the time step, the cell size and the first difference weight.
 */
import type { AxisName, Earth } from "../../data/earth.js";
import {
  DIFFERENCE_WEIGHTS,
  EQUATIONS,
  isNormal,
  pressure,
  stiffnessesOf,
  sxz,
  type Field,
  type Stiffness,
} from "../physics/equations.js";
import { C11, C33, I11, I33, materialReader, MODULI, MODULI_OF, moduliOf } from "../physics/material.js";
import { stepped } from "../physics/relaxation.js";
import { closureOf, type Closure } from "./closure.js";
import { nearestNode, type Domain } from "./domain.js";
import type { WavePlan } from "./plan.js";
import { slipsOf, type Slip } from "./sea-floor.js";
import { massShare, mirrorPairs, surfaceOf, trimModuli, type Surface } from "./surface.js";

export const IMPEDANCE = 2 ** 22;

/** A shear stiffness and its attenuation coefficient at the nodes, before they are averaged to the stress's position. */
interface NodalShear {
  readonly stiffness: Float32Array;
  readonly attenuation: Float32Array;
}

export interface Medium {
  /** Each rows × columns: `b` + a velocity's name is its buoyancy; `c33` multiplies a strain rate, and `d33` its memory. */
  readonly coefficients: Readonly<Record<string, Float32Array>>;
  readonly surface: Surface;
  readonly closure: Closure;
  /** For each row, the velocities above the surface and their images: [field, column, image's column]. */
  readonly mirrors: readonly (readonly [Field, number, number])[][];
  readonly slips: readonly Slip[];
  /** For each shear element of the equation; so none in a fluid. */
  readonly shear: Readonly<Partial<Record<Stiffness, NodalShear>>>;
  /** The fastest velocity in each row and in each column. */
  readonly rowSpeeds: Float64Array;
  readonly columnSpeeds: Float64Array;
}

type Boundaries = Pick<Medium, "surface" | "closure">;

/** The factor on the shear stiffness of the cell between this node and the next row and column. */
export const shearShare = ({ surface, closure }: Boundaries, row: number, column: number): number =>
  surface.filled(row, column) * closure.share(sxz, row, column);

/** Turns the kernels' finite difference into a derivative times the time step. */
export const differenceScale = ({ steps, spaceOrder, grid }: WavePlan): number =>
  (steps.step * DIFFERENCE_WEIGHTS[spaceOrder][0]) / grid.x.step;

/** `c` multiplies a strain rate, and `d` its memory variables, if there are any. */
const coefficientKinds = ({ relaxation }: WavePlan): string[] =>
  relaxation.mechanisms.length > 0 ? ["c", "d"] : ["c"];

function coefficientNames(plan: WavePlan): string[] {
  const equation = EQUATIONS[plan.equation];
  return [
    ...equation.velocities.map(({ field }) => `b${field.name}`),
    ...coefficientKinds(plan).flatMap((kind) => stiffnessesOf(equation).map(({ element }) => kind + element)),
  ];
}

/** How many arrays of the domain's size a Medium holds. */
export const mediumPlanes = (plan: WavePlan): number =>
  coefficientNames(plan).length +
  2 * stiffnessesOf(EQUATIONS[plan.equation]).filter(({ stress }) => !isNormal(stress)).length;

const newPlane = ({ rows, columns }: Domain): Float32Array => new Float32Array(rows * columns);

/** The PML repeats the edges of `pmlEarth`. */
export function mediumOf(plan: WavePlan, earth: Earth, pmlEarth: Earth): Medium {
  const { domain } = plan;
  const equation = EQUATIONS[plan.equation];
  const surface = surfaceOf(plan.surface, plan.grid, domain);
  const closure = closureOf(plan, pmlEarth, surface);
  const coefficients = Object.fromEntries(coefficientNames(plan).map((name) => [name, newPlane(domain)]));
  const { density, shear, rowSpeeds, columnSpeeds } = sampleNodes(
    plan,
    earth,
    pmlEarth,
    { surface, closure },
    coefficients,
  );
  for (const { field } of equation.velocities)
    averageDensity(plan, closure, field, density, coefficients[`b${field.name}`]);
  for (const { element, stress } of stiffnessesOf(equation)) {
    const nodal = shear[element];
    if (nodal)
      averageShear(
        plan,
        { surface, closure },
        stress,
        nodal,
        coefficients[`c${element}`],
        coefficients[`d${element}`],
      );
  }
  const mirrors = Array.from({ length: domain.rows }, (_, row) =>
    plan.surface
      ? equation.velocities.flatMap(({ field }) =>
          trimMasses(plan, surface, field, row, coefficients[`b${field.name}`]),
        )
      : [],
  );
  const slips = shear[55] ? slipsOf(plan, shear[55].stiffness, coefficients.c55) : [];
  return { coefficients, surface, closure, mirrors, slips, shear, rowSpeeds, columnSpeeds };
}

/** Fills the coefficients of the normal stresses, and gives what the staggered ones are averaged from. */
function sampleNodes(
  plan: WavePlan,
  earth: Earth,
  pmlEarth: Earth,
  { surface, closure }: Boundaries,
  coefficients: Medium["coefficients"],
): { density: Float32Array } & Pick<Medium, "shear" | "rowSpeeds" | "columnSpeeds"> {
  const { domain, relaxation } = plan;
  const { rows, columns, left, top, nx, nz } = domain;
  const { instant, delayed } = stepped(relaxation, plan.steps.step);
  const scale = differenceScale(plan) / IMPEDANCE;
  const elements = stiffnessesOf(EQUATIONS[plan.equation]);
  const normals = elements
    .filter(({ stress }) => isNormal(stress))
    .map(({ element }) => ({
      at: MODULI_OF[element],
      c: coefficients[`c${element}`],
      d: coefficients[`d${element}`] as Float32Array | undefined,
    }));
  const shears = elements
    .filter(({ stress }) => !isNormal(stress))
    .map(({ element }) => ({
      element,
      at: MODULI_OF[element],
      nodal: { stiffness: newPlane(domain), attenuation: newPlane(domain) },
    }));
  const density = newPlane(domain);
  const [rowSpeeds, columnSpeeds] = [new Float64Array(rows), new Float64Array(columns)];

  const [materialAt, pmlMaterialAt] = [earth, pmlEarth].map(materialReader);
  const moduli = new Float64Array(MODULI);
  for (let row = 0, node = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++, node++) {
      const inside = row >= left && row < left + nx && column >= top && column < top + nz;
      const material = (inside ? materialAt : pmlMaterialAt)(nearestNode(domain, row, column));
      moduliOf(material, plan, moduli);
      const stiffest = Math.max(
        moduli[C11] + relaxation.unrelaxed * moduli[I11],
        moduli[C33] + relaxation.unrelaxed * moduli[I33],
      );
      const speed = Math.sqrt(stiffest / material.rho);
      rowSpeeds[row] = Math.max(rowSpeeds[row], speed);
      columnSpeeds[column] = Math.max(columnSpeeds[column], speed);
      if (plan.surface) trimModuli(surface, row, column, moduli);
      density[node] = material.rho;
      const factor = scale * closure.share(pressure, row, column);
      for (let i = 0; i < normals.length; i++) {
        const { at, c, d } = normals[i];
        c[node] = factor * (moduli[at.stiffness] + instant * moduli[at.loss]);
        if (d) d[node] = -factor * delayed * moduli[at.loss];
      }
      for (let i = 0; i < shears.length; i++) {
        const { at, nodal } = shears[i];
        nodal.stiffness[node] = moduli[at.stiffness];
        nodal.attenuation[node] = moduli[at.loss];
      }
    }
  }
  const shear = Object.fromEntries(shears.map(({ element, nodal }) => [element, nodal]));
  return { density, shear, rowSpeeds, columnSpeeds };
}

/**
 * Visits each point of a field, with the offsets of the nodes around it: two if it is staggered along one axis, and
 * four if along two. Beyond the domain the last node is repeated.
 */
function forEachPoint(
  { rows, columns }: Domain,
  { staggered }: Field,
  visit: (node: number, corners: readonly number[], row: number, column: number) => void,
): void {
  const cornersFor = (strides: Partial<Record<AxisName, number>>): number[] =>
    staggered.reduce((corners, axis) => [...corners, ...corners.map((at) => at + (strides[axis] ?? 0))], [0]);
  for (let row = 0, node = 0; row < rows; row++) {
    const x = row + 1 < rows ? columns : 0;
    const [inner, last] = [cornersFor({ x, z: 1 }), cornersFor({ x })];
    for (let column = 0; column < columns; column++, node++)
      visit(node, column + 1 < columns ? inner : last, row, column);
  }
}

/** A velocity's buoyancy is the inverse of the mean density around it. */
function averageDensity(
  plan: WavePlan,
  closure: Closure,
  velocity: Field,
  density: Float32Array,
  buoyancy: Float32Array,
): void {
  const scale = differenceScale(plan) * IMPEDANCE;
  forEachPoint(plan.domain, velocity, (node, corners, row, column) => {
    let sum = 0;
    for (let i = 0; i < corners.length; i++) sum += density[node + corners[i]];
    buoyancy[node] = (corners.length * scale) / (sum * closure.share(velocity, row, column));
  });
}

/** Takes the harmonic mean of the stiffness, which vanishes beside a fluid and so lets the sea floor slip. */
function averageShear(
  plan: WavePlan,
  boundaries: Boundaries,
  stress: Field,
  nodal: NodalShear,
  c: Float32Array,
  d: Float32Array | undefined,
): void {
  const { instant, delayed } = stepped(plan.relaxation, plan.steps.step);
  const scale = differenceScale(plan) / IMPEDANCE;
  forEachPoint(plan.domain, stress, (node, corners, row, column) => {
    let compliance = 0;
    let attenuation = 0;
    for (let i = 0; i < corners.length; i++) {
      compliance += 1 / nodal.stiffness[node + corners[i]];
      attenuation += nodal.attenuation[node + corners[i]];
    }
    const stiffness = (corners.length * scale * shearShare(boundaries, row, column)) / compliance;
    const inverseQ = (2 * attenuation) / corners.length;
    c[node] = stiffness * (1 + instant * inverseQ);
    if (d) d[node] = -stiffness * delayed * inverseQ;
  });
}

/** Applies the free surface to one row of a buoyancy, and gives its mirrored pairs. Each node of a pair has half the mass. */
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
