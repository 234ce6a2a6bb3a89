/**
 * The wave equations, in velocity and stress on a staggered grid. This is all the physics that the kernels hold:
 *
 *     ρ ∂v/∂t = divergence(σ)        ∂σ/∂t = (C + I·M) strainRate(v)
 *
 * where M is the relaxation of solids.ts. Each divergence must be minus the transpose of the strain rates. The scheme
 * is then reciprocal, so that the same kernel also propagates the adjoint field.
 */
import type { Value } from "../../kernel/expression.js";

/** `x` and `z` are 1 where the field lies half a cell to the right of, or below, the node. */
export interface Field {
  readonly name: string;
  readonly x: 0 | 1;
  readonly z: 0 | 1;
}

/** Differences, which land half a cell from the field's own position. */
export interface Derivatives {
  dx(field: Field): Value;
  dz(field: Field): Value;
}

type Stiffness = "11" | "13" | "33" | "55";

export interface Equation {
  readonly velocities: readonly { readonly field: Field; divergence(d: Derivatives): Value }[];
  readonly stresses: readonly {
    readonly field: Field;
    /** The strain rate that goes with this stress. */
    strainRate(d: Derivatives): Value;
    /** The stress's row of the stiffness matrix, by the names of the stresses whose strain rates it multiplies. */
    readonly stiffness: Readonly<Record<string, Stiffness>>;
  }[];
}

export const vx: Field = { name: "vx", x: 1, z: 0 };
export const vz: Field = { name: "vz", x: 0, z: 1 };
const sxx: Field = { name: "sxx", x: 0, z: 0 };
const szz: Field = { name: "szz", x: 0, z: 0 };
const sxz: Field = { name: "sxz", x: 1, z: 1 };

const elastic: Equation = {
  velocities: [
    { field: vx, divergence: ({ dx, dz }) => dx(sxx).plus(dz(sxz)) },
    { field: vz, divergence: ({ dx, dz }) => dx(sxz).plus(dz(szz)) },
  ],
  stresses: [
    { field: sxz, strainRate: ({ dx, dz }) => dz(vx).plus(dx(vz)), stiffness: { sxz: "55" } },
    { field: sxx, strainRate: ({ dx }) => dx(vx), stiffness: { sxx: "11", szz: "13" } },
    { field: szz, strainRate: ({ dz }) => dz(vz), stiffness: { sxx: "13", szz: "33" } },
  ],
};

/** In a fluid σxx = σzz = −p. */
const acoustic: Equation = {
  velocities: [
    { field: vx, divergence: ({ dx }) => dx(szz) },
    { field: vz, divergence: ({ dz }) => dz(szz) },
  ],
  stresses: [{ field: szz, strainRate: ({ dx, dz }) => dx(vx).plus(dz(vz)), stiffness: { szz: "33" } }],
};

export const EQUATIONS = { elastic, acoustic } as const;
export type EquationName = keyof typeof EQUATIONS;

export const isNormal = (stress: Field): boolean => stress.x === 0;

/** The distinct elements of an equation's stiffness matrix. */
export const stiffnessesOf = (equation: Equation): Stiffness[] => [
  ...new Set(equation.stresses.flatMap(({ stiffness }) => Object.values(stiffness))),
];

export type SpaceOrder = 4 | 8;

/** Taylor's weights for a difference across 1, 3, 5, ... cells. */
export const DIFFERENCE_WEIGHTS: Readonly<Record<SpaceOrder, readonly number[]>> = {
  4: [9 / 8, -1 / 24],
  8: [1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168],
};
