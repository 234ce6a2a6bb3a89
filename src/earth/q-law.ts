/** Kjartansson's (1979) constant-Q law: stiffness grows with frequency as f^2γ, and velocity as f^γ. */

/** γ = atan(1/Q)/π. */
export const kjartanssonGamma = (inverseQ: number): number => Math.atan(inverseQ) / Math.PI;

export const qOfGamma = (gamma: number): number => 1 / Math.tan(Math.PI * gamma);

/** The factor by which stiffness grows when the frequency is multiplied by exp(logRatio). */
export const stiffnessGrowth = (inverseQ: number, logRatio: number): number =>
  Math.exp(2 * kjartanssonGamma(inverseQ) * logRatio);
