/** The fourth stage: Ψ(t) is continuous, piecewise linear and zero at the direct arrival. Its bends are the Q interfaces. */
import { qOfGamma } from "../../../earth/q-law.js";
import type { Points } from "../../../optimize/segmented-search.js";
import { breakPenalty, fitAt, fitSegments, type SegmentedFit } from "../../../optimize/segmented.js";
import { interpolateLinearly } from "../../../signal/interpolation.js";
import type { Reflection, TraceReflections } from "./lateral.js";

export interface LayerSettings {
  readonly referenceFrequency: number;
  readonly interfaces: number | "auto";
  /** A floor under the standard error of each Ψ, in seconds. By default a two-thousandth of the dominant period. */
  readonly psiError?: number;
  /** The probability, before the data, that an interface lies on a reflector. */
  readonly onReflector: number;
  /** Fits an intercept, so that Ψ need not be zero at the direct arrival. */
  readonly freeIntercept?: boolean;
}

interface QInterface {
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
const MIN_CONTRAST = 0.1;

/** How many times weaker a reflection is than its neighbours. Interference perturbs its Ψ that many times more. */
function faintness(reflections: readonly Reflection[], reflection: Reflection): number {
  const k = reflections.indexOf(reflection);
  const around = (reflections[k - 1] ?? reflection).amplitude * (reflections[k + 1] ?? reflection).amplitude;
  return Math.max(1, Math.sqrt(Math.abs(around)) / Math.abs(reflection.amplitude) || 1);
}

/**
 * Possible outliers: points with a large residual, and those beside a segment where Ψ falls, which would mean a
 * negative Q.
 */
function possibleOutliers({ knots, values, slopes }: SegmentedFit, { x, y, weight }: Points): number[] {
  const missed = (k: number): boolean =>
    (y[k] - interpolateLinearly(knots, values, x[k])) ** 2 * weight[k] > 2 ** 2;
  const besideFall = (k: number): boolean =>
    slopes.some(
      (slope, j) => slope < 0 && (x[k + 1] ?? Infinity) > knots[j] && (x[k - 1] ?? 0) < knots[j + 1],
    );
  return [...x.keys()].filter((k) => missed(k) || besideFall(k));
}

/**
 * Moves each break onto its nearest reflector if the posterior probability that it lies there, given the
 * `prior`, exceeds a half.
 */
function snapToReflectors(
  fit: SegmentedFit,
  points: Points,
  floor: number,
  prior: number,
  model: Parameters<typeof fitAt>[2],
): SegmentedFit {
  const spacing = points.x[points.x.length - 1] / points.x.length;
  const breaks = fit.breaks.map((place, k) => {
    const nearest = points.x.reduce(
      (best, x, j) => (Math.abs(x - place) < Math.abs(points.x[best] - place) ? j : best),
      0,
    );
    // The break's error is taken from the noise alone, without the precautionary floor under the errors of Ψ.
    const error = fit.breakErrors[k] * Math.sqrt(Math.max(0, 1 - floor ** 2 * points.weight[nearest]));
    const likelihood =
      Math.exp(-0.5 * ((points.x[nearest] - place) / error) ** 2) / (Math.sqrt(2 * Math.PI) * error);
    return prior * likelihood * spacing > 1 - prior ? points.x[nearest] : place;
  });
  const moved = fitAt(points, [fit.knots[0], ...breaks, fit.knots[fit.knots.length - 1]], model);
  return moved ? { ...moved, breakErrors: fit.breakErrors, slopeErrors: fit.slopeErrors } : fit;
}

/** Gives undefined if the reflectors are too few. */
export function findLayers(
  { reflections, directTime, frequency }: TraceReflections,
  settings: LayerSettings,
): Layers | undefined {
  const floor = settings.psiError ?? 5e-4 / frequency;
  const wanted = settings.interfaces === "auto" ? "auto" : settings.interfaces + 1;
  const model = { throughOrigin: !settings.freeIntercept, knownErrors: true };
  const pointsOf = (chosen: readonly Reflection[]): Points => ({
    x: Float64Array.from(chosen, ({ time }) => time - directTime),
    y: Float64Array.from(chosen, ({ psi }) => psi),
    weight: Float64Array.from(
      chosen,
      (each) => 1 / (each.psiError ** 2 + (floor * faintness(reflections, each)) ** 2),
    ),
  });
  const regress = (chosen: readonly Reflection[], segments: number | "auto"): SegmentedFit | undefined =>
    fitSegments(pointsOf(chosen), { ...model, segments, maxSegments: 10, candidates: 4 * chosen.length });
  let used = reflections;
  let fit = used.length >= 3 ? regress(used, wanted) : undefined;
  if (!fit) return undefined;

  // A thin bed or a diffraction spoils one event's Ψ while its waveform still fits. Up to a quarter may be left out.
  const penalty = breakPenalty(reflections.length);
  const score = (each: SegmentedFit): number => each.residualSumOfSquares + penalty * each.slopes.length;
  while (used.length - 1 >= Math.max(3, 0.75 * reflections.length)) {
    const trials: { rest: Reflection[]; refit: SegmentedFit }[] = [];
    const candidates: number[] = possibleOutliers(fit, pointsOf(used));
    for (const k of candidates) {
      const rest = used.toSpliced(k, 1);
      const refit = regress(rest, wanted);
      if (refit && score(refit) < score(fit) - penalty) trials.push({ rest, refit });
    }
    if (trials.length === 0) break;
    ({ rest: used, refit: fit } = trials.sort((a, b) => score(a.refit) - score(b.refit))[0]);
  }
  const slight = ({ slopes }: SegmentedFit): boolean =>
    slopes.some((slope, k) => k > 0 && Math.abs(slope - slopes[k - 1]) < MIN_CONTRAST * Math.abs(slope));
  while (wanted === "auto" && slight(fit)) fit = regress(used, fit.slopes.length - 1) as SegmentedFit;
  fit = snapToReflectors(fit, pointsOf(used), floor, settings.onReflector, model);

  const { knots, slopes: gammas, slopeErrors, breakErrors } = fit;
  const ratio = frequency / settings.referenceFrequency;
  // The direct arrival's envelope has come through the top layer at the group velocity.
  let time = directTime + Math.max(0, directTime) * Math.max(0, gammas[0]) * (1 + Math.log(ratio));
  const interfaces = breakErrors.map((error, k): QInterface => {
    time += (knots[k + 1] - (k && knots[k])) * ratio ** gammas[k];
    const span = (knots[k + 2] - knots[k]) / 2;
    const reflectivity = gammas[k + 1] - gammas[k];
    const negative = [k, k + 1].some((layer) => gammas[layer] < -2 * slopeErrors[layer]);
    const resolved = !negative && Math.abs(reflectivity) > 2 * Math.hypot(slopeErrors[k], slopeErrors[k + 1]);
    return {
      time,
      timeError: error < span ? error : span,
      qAbove: qOfGamma(gammas[k]),
      qBelow: qOfGamma(gammas[k + 1]),
      reflectivity,
      resolved,
    };
  });
  return { fit, interfaces };
}
