/** From velocities, Thomsen's parameters and attenuation coefficients to the stiffness C and the loss I at one node. */
import type { Earth } from "../../data/earth.js";
import { stiffnessGrowth } from "../../earth/q-law.js";
import { DEFAULT_DENSITY } from "../../earth/quantities.js";
import type { Stiffness } from "./equations.js";

/**
 * The attenuation coefficients are those of Bai, Tsvankin and Wu: AP0 = 1/2Qp, AS0 = 1/2Qs, APh = (1 + εQ)·AP0 and
 * APn = (1 + δQ)·AP0. That of horizontal SH waves is likewise ASh = (1 + γQ)·AS0.
 */
class Material {
  // As a class it shares no shape with records of other kinds, which would make V8 box every number that is put in it.
  vp = NaN;
  vs = NaN;
  rho = NaN;
  epsilon = NaN;
  delta = NaN;
  gamma = NaN;
  ap0 = NaN;
  as0 = NaN;
  aph = NaN;
  apn = NaN;
  ash = NaN;
}

/** Gives the function from a node to its material. Every call refills and returns the same object. */
export function materialReader({ fields }: Earth): (node: number) => Material {
  const { vp, vs, rho, epsilon, delta, gamma, qp, qs } = fields;
  const { epsilon_q: epsilonQ, delta_q: deltaQ, gamma_q: gammaQ } = fields;
  const material = new Material();
  return (node) => {
    material.vp = vp?.[node] ?? NaN;
    material.vs = vs?.[node] ?? 0;
    material.rho = rho?.[node] ?? DEFAULT_DENSITY;
    material.epsilon = epsilon?.[node] ?? 0;
    material.delta = delta?.[node] ?? 0;
    material.gamma = gamma?.[node] ?? 0;
    material.ap0 = qp ? 0.5 / qp[node] : 0;
    material.as0 = qs && material.vs > 0 ? 0.5 / qs[node] : 0;
    material.aph = material.ap0 * (1 + (epsilonQ?.[node] ?? 0));
    material.apn = material.ap0 * (1 + (deltaQ?.[node] ?? 0));
    material.ash = material.as0 * (1 + (gammaQ?.[node] ?? 0));
    return material;
  };
}

/** The settings that turn a material into moduli. */
export interface MaterialModel {
  /** See Relaxation. */
  readonly pivotShift: number;
  /** False only for an earth without any shear, whose anisotropy is then taken as that of P waves in a solid. */
  readonly isotropicFluids: boolean;
}

/** Where each modulus is in a list of them. Shear stress lies between the nodes, so its loss is kept as AS0 or ASh, to be averaged. */
export const [C11, C13, C33, C55, I11, I13, I33, AS0] = [0, 1, 2, 3, 4, 5, 6, 7];
/** Only 3D waves feel these. */
export const [C12, C66, I12, ASH] = [8, 9, 10, 11];
export const MODULI = 12;

/** The places in that list of each element's stiffness and loss. */
export const MODULI_OF: Readonly<Record<Stiffness, { readonly stiffness: number; readonly loss: number }>> = {
  11: { stiffness: C11, loss: I11 },
  12: { stiffness: C12, loss: I12 },
  13: { stiffness: C13, loss: I13 },
  33: { stiffness: C33, loss: I33 },
  44: { stiffness: C55, loss: AS0 },
  55: { stiffness: C55, loss: AS0 },
  66: { stiffness: C66, loss: ASH },
};

/** Fills `moduli`. The loss I13 is often negative, and C13 may be zero, so Q13 is never formed. */
export function moduliOf(
  material: Material,
  { pivotShift, isotropicFluids }: MaterialModel,
  moduli: Float64Array,
): void {
  const { vp, vs, rho, ap0, as0, ash } = material;
  const isotropic = vs === 0 && isotropicFluids;
  const aph = isotropic ? ap0 : material.aph;
  const apn = isotropic ? ap0 : material.apn;
  const vertical = dispersion(ap0, pivotShift);
  const c33 = rho * vp * vp * vertical;
  const c55 = rho * vs * vs * dispersion(as0, pivotShift);
  const c66 = (1 + 2 * material.gamma) * (ash === as0 ? c55 : rho * vs * vs * dispersion(ash, pivotShift));
  const c11 = isotropic
    ? c33
    : rho * vp * vp * (1 + 2 * material.epsilon) * (aph === ap0 ? vertical : dispersion(aph, pivotShift));
  const normalMoveout =
    rho * vp * vp * (1 + 2 * material.delta) * (apn === ap0 ? vertical : dispersion(apn, pivotShift));
  const c13 = isotropic ? c33 : Math.sqrt((c33 - c55) * (normalMoveout - c55)) - c55;
  const ratio = (c13 + c33) / (c33 - c55);
  const a = (c55 / c33) * (ratio * ratio);
  const k = (c33 * (c33 - c55)) / (2 * (c13 + c55));
  moduli[C11] = c11;
  moduli[C13] = c13;
  moduli[C33] = c33;
  moduli[C55] = c55;
  moduli[I11] = 2 * c11 * aph;
  moduli[I13] = 2 * (c13 * ap0 + k * (apn - ap0 + a * (ap0 - as0)));
  moduli[I33] = 2 * c33 * ap0;
  moduli[AS0] = as0;
  moduli[C12] = c11 - 2 * c66;
  moduli[C66] = c66;
  moduli[I12] = 2 * c11 * aph - 4 * c66 * ash;
  moduli[ASH] = ash;
}

/** How a stiffness grows under Kjartansson's law over a change `shift` in the logarithm of frequency. */
function dispersion(attenuation: number, shift: number): number {
  return shift === 0 ? 1 : stiffnessGrowth(2 * attenuation, shift);
}

/** The squared frequencies of the P and the S wave of wavenumber (kx, kz), times the density. In 3D, kx is the horizontal wavenumber. */
export function christoffel(
  c11: number,
  c13: number,
  c33: number,
  c55: number,
  kx: number,
  kz: number,
): [number, number] {
  const along = c11 * kx * kx + c55 * kz * kz;
  const down = c55 * kx * kx + c33 * kz * kz;
  const coupling = 2 * (c13 + c55) * kx * kz;
  const split = Math.sqrt((along - down) * (along - down) + coupling * coupling);
  return [(along + down + split) / 2, (along + down - split) / 2];
}
