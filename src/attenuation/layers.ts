/** The fourth stage: Ψ(t) is continuous, piecewise linear and zero at the direct arrival. Its bends are the Q interfaces. */
import type { Points } from "../optimize/segmented-search.js";
import { breakPenalty, fitAt, fitSegments, type SegmentedFit } from "../optimize/segmented.js";
import { qOfGamma } from "./constant-q.js";
import type { Reflection, TraceReflections } from "./lateral.js";

export interface LayerSettings {
  readonly referenceFrequency: number;
  readonly interfaces: number | "auto";
  /** What no Ψ is trusted beyond, in seconds. By default a two-thousandth of the dominant period. */
  readonly psiError?: number;
  /** The probability, before the data, that an interface lies on a reflector. */
  readonly onReflector: number;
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

/** A bend that changes 1/Q by less than this share is taken for an error in Ψ. */
const LEAST_CONTRAST = 0.1;

const FROM_ORIGIN = { throughOrigin: true, knownErrors: true };

const pointsOf = (reflections: readonly Reflection[], directTime: number, floor: number): Points => ({
  x: Float64Array.from(reflections, ({ time }) => time - directTime),
  y: Float64Array.from(reflections, ({ psi }) => psi),
  weight: Float64Array.from(reflections, ({ psiError }) => 1 / (psiError ** 2 + floor ** 2)),
});

const regress = (reflections: readonly Reflection[], directTime: number, floor: number, segments: number | "auto"): SegmentedFit | undefined =>
  fitSegments(pointsOf(reflections, directTime, floor), { ...FROM_ORIGIN, segments, maxSegments: 10, candidates: 4 * reflections.length });

/** Moves each break onto its nearest reflector if, with the `prior` that it lies on one, that is more likely than not. */
function drawnToReflectors(fit: SegmentedFit, points: Points, floor: number, prior: number): SegmentedFit {
  const spacing = points.x[points.x.length - 1] / points.x.length;
  const breaks = fit.breaks.map((place, k) => {
    const nearest = points.x.reduce((best, x, j) => (Math.abs(x - place) < Math.abs(points.x[best] - place) ? j : best), 0);
    // Only noise is a reason to move: the floor under the errors is a precaution.
    const error = fit.breakErrors[k] * Math.sqrt(Math.max(0, 1 - floor ** 2 * points.weight[nearest]));
    const likelihood = Math.exp(-0.5 * ((points.x[nearest] - place) / error) ** 2) / (Math.sqrt(2 * Math.PI) * error);
    return prior * likelihood * spacing > 1 - prior ? points.x[nearest] : place;
  });
  const moved = fitAt(points, [0, ...breaks, fit.knots[fit.knots.length - 1]], FROM_ORIGIN);
  return moved ? { ...moved, breakErrors: fit.breakErrors, slopeErrors: fit.slopeErrors } : fit;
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
  const score = (each: SegmentedFit): number => each.residualSumOfSquares + breakPenalty(reflections.length) * each.slopes.length;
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
  fit = drawnToReflectors(fit, pointsOf(used, directTime, floor), floor, settings.onReflector);

  const { knots, slopes: gammas, slopeErrors, breakErrors } = fit;
  const ratio = frequency / settings.referenceFrequency;
  // The direct arrival's envelope has come through the top layer at the group velocity.
  let time = directTime + Math.max(0, directTime) * Math.max(0, gammas[0]) * (1 + Math.log(ratio));
  const interfaces = breakErrors.map((error, k): QInterface => {
    time += (knots[k + 1] - knots[k]) * ratio ** gammas[k];
    const span = (knots[k + 2] - knots[k]) / 2;
    const reflectivity = gammas[k + 1] - gammas[k];
    const negative = [k, k + 1].some((layer) => gammas[layer] < -2 * slopeErrors[layer]);
    const resolved = !negative && Math.abs(reflectivity) > 2 * Math.hypot(slopeErrors[k], slopeErrors[k + 1]);
    return { time, timeError: error < span ? error : span, qAbove: qOfGamma(gammas[k]), qBelow: qOfGamma(gammas[k + 1]), reflectivity, resolved };
  });
  return { fit, interfaces };
}
