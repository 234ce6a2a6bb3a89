/** What the Helmholtz operator needs of an earth, and its complex slowness at any frequency. */
import type { Earth, QLaw } from "../data/earth.js";
import { stiffnessGrowth } from "../earth/q-law.js";
import { complex, over, type Complex } from "../math/complex.js";

export interface LossLaw {
  readonly qLaw: QLaw;
  /** In hertz. The nondispersive law needs none. */
  readonly referenceFrequency?: number;
}

/** Fields on the earth's grid. */
export interface Medium extends LossLaw {
  readonly velocity: Float32Array;
  /** 1/Q. */
  readonly attenuation: Float32Array;
  /** In kg/m³; absent where it is uniform, for then it has no effect. */
  readonly density?: Float32Array;
}

export function mediumOf({ fields }: Earth, { qLaw, referenceFrequency }: LossLaw): Medium {
  const { vp, qp, rho } = fields as Earth["fields"] & { vp: Float32Array };
  const attenuation = qp ? qp.map((q) => 1 / q) : new Float32Array(vp.length);
  return {
    qLaw,
    referenceFrequency,
    velocity: vp,
    attenuation,
    density: rho?.some((value) => value !== rho[0]) ? rho : undefined,
  };
}

/** From 1/Q to v²/ṽ², where ṽ is the complex velocity at this frequency. Loss makes the imaginary part negative. */
export function slownessFactor(
  { qLaw, referenceFrequency }: LossLaw,
  frequency: number,
): (attenuation: number) => Complex {
  const ratio = frequency / (referenceFrequency ?? frequency);
  const logRatio = Math.log(ratio);
  return (q) => {
    if (qLaw === "nondispersive") {
      const size = (1 + (q * q) / 4) ** -2;
      return complex((1 - (q * q) / 4) * size, -q * size);
    }
    if (qLaw === "constant") {
      const size = stiffnessGrowth(q, -logRatio) / (1 + q * q);
      return complex(size, -q * size);
    }
    // The relaxation times of stress and strain, times the reference angular frequency, are each other's reciprocals.
    const stress = Math.sqrt(1 + q * q) - q;
    const relaxed = (1 + stress * stress) / 2;
    return over(complex(1, ratio * stress), complex(relaxed, (relaxed * ratio) / stress));
  };
}

/** From 1/Q to ∂ ln(1/ṽ²) / ∂(1/Q): about −i, with a real part from dispersion. */
export function attenuationSlope(law: LossLaw, frequency: number): (attenuation: number) => Complex {
  const factor = slownessFactor(law, frequency);
  const step = 1e-6;
  return (q) => {
    const ratio = over(factor(q + step), factor(q));
    return complex((ratio.re - 1) / step, ratio.im / step);
  };
}
