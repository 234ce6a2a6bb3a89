/**
 * Attenuation by a few relaxation mechanisms: a generalised standard linear solid. With time going as exp(+iωt), each
 * stiffness is C + I·M(ω), where
 *
 *     M(ω) = unrelaxed − Σ strength / (1 + iω·time)
 *
 * is the same everywhere and equals i at the pivot frequency, so that there Q = C / I.
 */
import { stiffnessExponent } from "../../earth/q-law.js";
import { complex, type Complex } from "../../math/complex.js";
import { leastSquares } from "../../math/least-squares.js";

export interface Relaxation {
  readonly mechanisms: readonly { readonly time: number; readonly strength: number }[];
  readonly unrelaxed: number;
  /** ln(pivot / reference frequency). Stiffnesses are carried that far by the constant-Q law, each with its own Q. */
  readonly pivotShift: number;
}

export const LOSSLESS: Relaxation = { mechanisms: [], unrelaxed: 0, pivotShift: 0 };

/** One standard linear solid, whose loss peaks at the reference frequency. */
export const singleMechanism = (referenceFrequency: number): Relaxation => ({
  mechanisms: [{ time: 1 / (2 * Math.PI * referenceFrequency), strength: 2 }],
  unrelaxed: 1,
  pivotShift: 0,
});

export function relaxationAt({ mechanisms, unrelaxed }: Relaxation, frequency: number): Complex {
  let [re, im] = [unrelaxed, 0];
  for (const { time, strength } of mechanisms) {
    const phase = 2 * Math.PI * frequency * time;
    re -= strength / (1 + phase ** 2);
    im += (strength * phase) / (1 + phase ** 2);
  }
  return complex(re, im);
}

/** The M that gives Kjartansson's law for this 1/Q, at `ratio` times the pivot frequency. */
function kjartansson(loss: number, ratio: number): Complex {
  const growth = ratio ** stiffnessExponent(loss);
  return complex((growth - 1) / loss, growth);
}

const MAX_MECHANISMS = 8;
const TOLERANCE = 0.03;
const FIT_POINTS = 33;

/** The best strengths for mechanisms that peak at `peaks`, and the worst error in M. Frequencies are ratios to the pivot. */
function fitStrengths(
  peaks: readonly number[],
  ratios: readonly number[],
  loss: number,
): { strengths: number[]; error: number } {
  // Two equations at each frequency, for Re M and Im M; the last holds Q to its stated value at the pivot.
  const equations = ratios.flatMap((ratio) => {
    const { re, im } = kjartansson(loss, ratio);
    return [
      {
        row: peaks.map((peak) => 1 / (1 + peak ** -2) - 1 / (1 + (ratio / peak) ** 2)),
        value: re,
        weight: 1,
      },
      { row: peaks.map((peak) => ratio / peak / (1 + (ratio / peak) ** 2)), value: im, weight: 1 },
    ];
  });
  equations.push({ row: peaks.map((peak) => 1 / peak / (1 + peak ** -2)), value: 1, weight: 1000 });
  const fit = leastSquares(equations);
  const strengths = [...(fit?.solution ?? [])];
  if (!fit || strengths.some((strength) => strength <= 0)) return { strengths, error: Infinity };
  const errors = equations.map(({ row, value }) =>
    Math.abs(row.reduce((total, term, i) => total + term * strengths[i], -value)),
  );
  return { strengths, error: Math.max(...errors) };
}

/**
 * The fewest mechanisms that follow Kjartansson's constant-Q law over a band, for a material with 1/Q = `loss`. In one
 * whose 1/Q differs from that by Δ, Q drifts by a further (2/π)·Δ for each factor of e in frequency from the pivot;
 * so the pivot is kept in the middle of the band, however far away the reference frequency is.
 */
export function constantQ(
  referenceFrequency: number,
  [low, high]: readonly number[],
  loss: number,
): Relaxation {
  const middle = Math.sqrt(low * high);
  const pivot =
    Math.abs(Math.log(referenceFrequency / middle)) < 0.2 * Math.log(high / low)
      ? referenceFrequency
      : middle;
  const spread = (from: number, to: number, count: number): number[] =>
    Array.from({ length: count }, (_, i) => (from * (to / from) ** (i / (count - 1))) / pivot);
  const ratios = spread(low, high, FIT_POINTS);
  const margins = [0.6, 0.8, 1, 1.2, 1.45, 1.75, 2.1, 2.5, 3, 3.6];
  let best = { peaks: [1], strengths: [2], error: Infinity };
  for (let count = 2; count <= MAX_MECHANISMS && best.error > TOLERANCE; count++) {
    for (const peaks of margins.flatMap((below) =>
      margins.map((above) => spread(low / below, high * above, count)),
    )) {
      const fit = fitStrengths(peaks, ratios, loss);
      if (fit.error < best.error) best = { peaks, ...fit };
    }
  }
  return {
    mechanisms: best.peaks.map((peak, i) => ({
      time: 1 / (2 * Math.PI * pivot * peak),
      strength: best.strengths[i],
    })),
    unrelaxed: best.peaks.reduce((sum, peak, i) => sum + best.strengths[i] / (1 + peak ** -2), 0),
    pivotShift: Math.log(pivot / referenceFrequency),
  };
}

/**
 * M in steps of dt, by the trapezoidal rule. Each mechanism has a memory variable q ← decay·q + e of the strain rate e, and
 * M·e = instant·e − delayed·Σ share·q, with the q from before the step. The first share is 1.
 */
interface SteppedRelaxation {
  readonly instant: number;
  readonly delayed: number;
  readonly decays: readonly number[];
  readonly shares: readonly number[];
}

export function stepped({ mechanisms, unrelaxed }: Relaxation, dt: number): SteppedRelaxation {
  const decays = mechanisms.map(({ time }) => (2 * time - dt) / (2 * time + dt));
  const gains = mechanisms.map(({ time, strength }) => (strength * dt) / (2 * time + dt));
  const weights = gains.map((gain, i) => gain * (1 + decays[i]));
  return {
    instant: gains.reduce((rest, gain) => rest - gain, unrelaxed),
    delayed: weights[0] ?? 0,
    decays,
    shares: weights.map((weight) => weight / weights[0]),
  };
}
