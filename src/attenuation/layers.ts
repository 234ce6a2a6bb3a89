/** The fourth stage: Ψ(t) is continuous, piecewise linear and zero at the direct arrival. Its bends are the Q interfaces. */
import { fitSegments, type SegmentedFit } from "../optimize/segmented.js";
import { qOfGamma } from "./constant-q.js";
import type { Reflection, TraceReflections } from "./lateral.js";

export interface LayerSettings {
  readonly referenceFrequency: number;
  readonly interfaces: number | "auto";
  /** What no Ψ is trusted beyond, in seconds. By default a two-thousandth of the dominant period. */
  readonly psiError?: number;
}

export interface QInterface {
  /** Record time at the reference frequency. */
  readonly time: number;
  readonly timeError: number;
  readonly qAbove: number;
  readonly qBelow: number;
  /** The jump in γ: positive on the way into a lower Q. */
  readonly reflectivity: number;
  /** Whether the jump stands above its error, and neither Q is clearly negative. */
  readonly resolved: boolean;
}

export interface Layers {
  /** Against the time since the direct arrival. */
  readonly fit: SegmentedFit;
  readonly interfaces: readonly QInterface[];
}

/** A bend that changes 1/Q by less than this share is taken for an error of the first-order law. */
const LEAST_CONTRAST = 0.1;

function regress(reflections: readonly Reflection[], directTime: number, floor: number, segments: number | "auto"): SegmentedFit | undefined {
  const x = Float64Array.from(reflections, ({ time }) => time - directTime);
  const y = Float64Array.from(reflections, ({ psi }) => psi);
  const weight = Float64Array.from(reflections, ({ psiError }) => 1 / (psiError ** 2 + floor ** 2));
  return fitSegments({ x, y, weight }, { segments, maxSegments: 10, throughOrigin: true, knownErrors: true, candidates: 4 * x.length });
}

/** Gives undefined if the reflectors are too few. */
export function findLayers({ reflections, directTime, frequency }: TraceReflections, settings: LayerSettings): Layers | undefined {
  const floor = settings.psiError ?? 5e-4 / frequency;
  const wanted = settings.interfaces === "auto" ? "auto" : settings.interfaces + 1;
  let used = reflections;
  let fit = used.length >= 3 ? regress(used, directTime, floor, wanted) : undefined;
  if (!fit) return undefined;

  // Ψ cannot fall. Where it seems to, a thin bed or a diffraction has spoilt one event: leave out the likeliest.
  const falls = ({ slopes, slopeErrors }: SegmentedFit): boolean => slopes.some((slope, k) => slope < -2 * (slopeErrors[k] || 0));
  const score = (each: SegmentedFit): number => each.residualSumOfSquares + 3 * Math.log(reflections.length) * each.slopes.length;
  while (falls(fit) && used.length > Math.max(3, 0.75 * reflections.length)) {
    const [knots, slopes]: (readonly number[])[] = [fit.knots, fit.slopes];
    const steepest = slopes.indexOf(Math.min(...slopes));
    const isSuspect = (k: number): boolean =>
      (used[k + 1]?.time ?? Infinity) - directTime > knots[steepest] && (used[k - 1]?.time ?? 0) - directTime < knots[steepest + 1];
    const trials = used.flatMap((_, k) => {
      const rest = used.toSpliced(k, 1);
      const refit = isSuspect(k) ? regress(rest, directTime, floor, wanted) : undefined;
      return refit ? [{ rest, refit }] : [];
    });
    if (trials.length === 0) break;
    ({ rest: used, refit: fit } = trials.reduce((best, trial) => (score(trial.refit) < score(best.refit) ? trial : best)));
  }
  const slight = ({ slopes }: SegmentedFit): boolean => slopes.some((slope, k) => k > 0 && Math.abs(slope - slopes[k - 1]) < LEAST_CONTRAST * Math.abs(slope));
  while (wanted === "auto" && slight(fit)) fit = regress(used, directTime, floor, fit.slopes.length - 1) as SegmentedFit;

  const { knots, slopes, slopeErrors, breakErrors } = fit;
  // The first-order law reads a layer of the exact one as γ(1 − γ).
  const gammas = slopes.map((slope) => slope * (1 + slope));
  const ratio = frequency / settings.referenceFrequency;
  // The direct arrival's envelope has come through the top layer at the group velocity.
  let time = directTime + Math.max(0, directTime) * Math.max(0, gammas[0]) * (1 + Math.log(ratio));
  const interfaces = breakErrors.map((error, k): QInterface => {
    time += (knots[k + 1] - knots[k]) * ratio ** gammas[k];
    const span = (knots[k + 2] - knots[k]) / 2;
    const reflectivity = gammas[k + 1] - gammas[k];
    const negative = [k, k + 1].some((layer) => slopes[layer] < -2 * slopeErrors[layer]);
    const resolved = !negative && Math.abs(reflectivity) > 2 * Math.hypot(slopeErrors[k], slopeErrors[k + 1]);
    return { time, timeError: error < span ? error : span, qAbove: qOfGamma(gammas[k]), qBelow: qOfGamma(gammas[k + 1]), reflectivity, resolved };
  });
  return { fit, interfaces };
}
