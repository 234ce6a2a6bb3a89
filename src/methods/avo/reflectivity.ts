/** The PP reflection coefficient of one boundary between lossy rocks. A rise of impedance downward is positive. */
import { degreesOf, radians } from "../../data/units.js";
import { complex, minus, over, plus, scaled, squareRoot, times, type Complex } from "../../math/complex.js";
import type { Rock } from "./parameters.js";

/** `printed` is equation 1 of Ahmed and others as it stands: it has Q's dispersion but lacks its quarter-cycle phase. */
export const REFLECTION_METHODS = ["exact", "linear", "printed"] as const;
export type ReflectionMethod = (typeof REFLECTION_METHODS)[number];

/** A rock's complex velocity at a frequency above 0 is V(1 + g/Q). */
export const lossFactor = (frequency: number, referenceFrequency: number): Complex =>
  complex(Math.log(frequency / referenceFrequency) / Math.PI, 0.5);

/**
 * The linearised coefficient is a sum of three terms, each one of these factors times a contrast that does not
 * depend on the angle.
 */
export const angleTerms = (angle: number): number[] => [
  0.5 / Math.cos(radians(angle)) ** 2,
  Math.sin(radians(angle)) ** 2,
  1,
];

/** In degrees; 90 where the lower rock is not the faster. */
export const criticalAngle = (upperVp: number, lowerVp: number): number =>
  degreesOf(Math.asin(Math.min(1, upperVp / lowerVp)));

const contrast = (upper: number, lower: number): number =>
  upper === lower ? 0 : (2 * (lower - upper)) / (lower + upper);

function linear(upper: Rock, lower: Rock, angle: number, g: Complex, printed: boolean): Complex {
  const [a, sine2] = angleTerms(angle);
  const b = -4 * ((upper.vs + lower.vs) / (upper.vp + lower.vp)) ** 2 * sine2;
  const loss = (q: "qp" | "qs"): number =>
    printed ? contrast(1 + 1 / upper[q], 1 + 1 / lower[q]) : 1 / lower[q] - 1 / upper[q];
  const elastic =
    a * contrast(upper.vp, lower.vp) +
    b * contrast(upper.vs, lower.vs) +
    ((1 + b) / 2) * contrast(upper.rho, lower.rho);
  return plus(complex(elastic), scaled(printed ? complex(g.re) : g, a * loss("qp") + b * loss("qs")));
}

/** Zoeppritz's equations with complex velocities, solved as in Aki and Richards, Quantitative Seismology. */
function exact(upper: Rock, lower: Rock, angle: number, g: Complex): Complex {
  // The formula divides by Vs; at 1 µm/s a rock is a fluid to nine digits.
  const velocity = (real: number, q: number): Complex =>
    scaled(plus(complex(1), scaled(g, 1 / q)), Math.max(real, 1e-6));
  const [vp1, vs1, vp2, vs2] = [upper, lower].flatMap((rock) => [
    velocity(rock.vp, rock.qp),
    velocity(rock.vs, rock.qs),
  ]);
  const p = over(complex(Math.sin(radians(angle))), vp1);
  const p2 = times(p, p);
  const verticalSlowness = (speed: Complex): Complex => {
    const cosine2 = minus(complex(1), times(p2, times(speed, speed)));
    const cosine = squareRoot(cosine2);
    // Past the critical angle the wave is evanescent. With exp(+iωt), the root that decays away from the boundary
    // has a negative imaginary part.
    return over(cosine2.re < 0 && cosine.im > 0 ? scaled(cosine, -1) : cosine, speed);
  };
  const [i1, j1, i2, j2] = [vp1, vs1, vp2, vs2].map(verticalSlowness);
  const d = scaled(minus(scaled(times(vs2, vs2), lower.rho), scaled(times(vs1, vs1), upper.rho)), 2);
  const dp2 = times(d, p2);
  const a = minus(complex(lower.rho - upper.rho), dp2);
  const b = minus(complex(lower.rho), dp2);
  const c = plus(complex(upper.rho), dp2);
  const f = plus(times(b, j1), times(c, j2));
  const hp2 = times(minus(a, times(d, times(i2, j1))), p2);
  const even = plus(times(times(c, i2), f), times(a, hp2));
  const odd = minus(times(times(b, i1), f), times(times(d, times(i1, j2)), hp2));
  return over(minus(odd, even), plus(odd, even));
}

/** `angle` is that of incidence in degrees, and `g` the frequency's `lossFactor`. */
export const reflectionCoefficient = (
  upper: Rock,
  lower: Rock,
  angle: number,
  g: Complex,
  method: ReflectionMethod,
): Complex =>
  method === "exact" ? exact(upper, lower, angle, g) : linear(upper, lower, angle, g, method === "printed");
