/** Moduli and Q of porous rock. Everything is in SI units. */
import {
  complex,
  exponential,
  minus,
  over,
  plus,
  scaled,
  squareRoot,
  times,
  type Complex,
} from "../math/complex.js";

export interface Fluid {
  readonly bulk: number;
  readonly density: number;
  readonly viscosity: number;
}

/** A dry rock. */
export interface Frame {
  readonly dryBulk: number;
  readonly shear: number;
  readonly mineralBulk: number;
  readonly porosity: number;
}

/** Water, and the oil or gas that fills the rest of the pores. */
export interface Fluids {
  readonly water: Fluid;
  readonly hydrocarbon: Fluid;
}

/** Waters' rule, for P and S waves alike. */
export const watersQ = (velocity: number): number => 10.76 * (velocity / 1000) ** 2;

/** Gassmann's saturated modulus. Mavko's approximation uses the same form for P-wave moduli. */
export const gassmann = (dry: number, mineral: number, fluid: number, porosity: number): number =>
  dry + (1 - dry / mineral) ** 2 / (porosity / fluid + (1 - porosity) / mineral - dry / mineral ** 2);

/** The inverse of `gassmann`. */
export function dryModulus(saturated: number, mineral: number, fluid: number, porosity: number): number {
  const pores = (porosity * mineral) / fluid;
  return (saturated * (pores + 1 - porosity) - mineral) / (pores + saturated / mineral - 1 - porosity);
}

/** The harmonic mean, with `share` of the first: Wood's for fluids, and Backus's for layers. */
export const reuss = (share: number, first: number, second: number): number =>
  1 / (share / first + (1 - share) / second);
export const hill = (share: number, first: number, second: number): number =>
  (reuss(share, first, second) + share * first + (1 - share) * second) / 2;

export const fluidDensity = ({ water, hydrocarbon }: Fluids, saturation: number): number =>
  saturation * water.density + (1 - saturation) * hydrocarbon.density;

/** The P-wave modulus with one fluid in the pores. */
const saturatedModulus = ({ dryBulk, shear, mineralBulk, porosity }: Frame, fluid: number): number =>
  gassmann(dryBulk, mineralBulk, fluid, porosity) + (4 * shear) / 3;

/** The P-wave modulus at low frequency, when the fluids share one pressure. */
export const relaxedModulus = (frame: Frame, { water, hydrocarbon }: Fluids, saturation: number): number =>
  saturatedModulus(frame, reuss(saturation, water.bulk, hydrocarbon.bulk));

/** The P-wave modulus at high frequency, when each patch keeps its own pressure. */
export const patchyModulus = (frame: Frame, { water, hydrocarbon }: Fluids, saturation: number): number =>
  reuss(saturation, saturatedModulus(frame, water.bulk), saturatedModulus(frame, hydrocarbon.bulk));

/** Dvorkin and Mavko's 1/Q: the peak loss of a standard linear solid with these two limits. */
export function peakLoss(relaxed: number, unrelaxed: number): number {
  const loss = (unrelaxed - relaxed) / (2 * Math.sqrt(unrelaxed * relaxed));
  return loss > 1e-12 ? loss : 0;
}

/** Qs/Qp of a water-saturated rock whose loss comes from randomly oriented flaws (Mavko, Dvorkin and Walls). */
export function shearQRatio(vpOverVs: number): number {
  const gamma = vpOverVs ** 2;
  return (
    ((5 / 4) * (gamma - 2) ** 2) / (gamma - 1) / ((2 * gamma) / (3 * gamma - 2) + gamma / (3 * gamma - 3))
  );
}

/** White's complex P-wave modulus of water and hydrocarbon in alternate layers, a pair of which is `period` thick. */
export function whiteModulus(
  frame: Frame,
  fluids: Fluids,
  saturation: number,
  permeability: number,
  period: number,
  frequency: number,
): Complex {
  const unrelaxed = patchyModulus(frame, fluids, saturation);
  if (saturation <= 0 || saturation >= 1) return complex(unrelaxed);
  const { dryBulk, shear, mineralBulk, porosity } = frame;
  const biot = 1 - dryBulk / mineralBulk;
  const layers = [fluids.water, fluids.hydrocarbon].map((fluid, j) => {
    const share = j === 0 ? saturation : 1 - saturation;
    const storage = 1 / ((biot - porosity) / mineralBulk + porosity / fluid.bulk);
    const saturated = saturatedModulus(frame, fluid.bulk);
    const effective = ((dryBulk + (4 * shear) / 3) * storage) / saturated;
    const root = squareRoot(
      complex(
        0,
        (2 * Math.PI * frequency * fluid.viscosity * (share * period) ** 2) / (effective * permeability),
      ),
    );
    // coth(x/2) = (1 + e⁻ˣ)/(1 − e⁻ˣ), which cannot overflow.
    const decay = exponential(scaled(root, -1));
    const impedance = times(root, over(plus(complex(1), decay), minus(complex(1), decay)));
    return {
      tension: (biot * storage) / saturated,
      stiffness: scaled(impedance, effective / (2 * unrelaxed * share)),
    };
  });
  const flow = over(
    complex((layers[1].tension - layers[0].tension) ** 2),
    plus(layers[0].stiffness, layers[1].stiffness),
  );
  return over(complex(unrelaxed), plus(complex(1), flow));
}
