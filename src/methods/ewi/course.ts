/** What EWI learns from one sweep for the next: momentum, and whether the misfit has stalled. */
import type { Medium } from "../../helmholtz/medium.js";
import { MIN_PENALTY, noiseShare } from "../../helmholtz/spectra/residual.js";
import { geometricMean } from "../../math/statistics.js";
import type { Problem, Strategy } from "./strategy.js";
import type { SweepResult } from "./sweep.js";
import { changeIn, moved } from "./unknowns.js";

export interface Course {
  /** The earth before the last sweep, if the next is to go on in the same direction. */
  readonly previous?: Medium;
  /** The start's, and that after each sweep. */
  readonly misfits: readonly number[];
  readonly leastPenalty: number;
}

const MAX_MOMENTUM = 0.7;

/** Nesterov's extrapolation after `done` sweeps. It would add up noise, so it fades as the penalty rises. */
export function extrapolated(
  { unknowns, strategy }: Problem,
  previous: Medium,
  { medium, penalties }: SweepResult,
  done: number,
): Medium {
  const momentum =
    Math.min(MAX_MOMENTUM, (done + 1) / (done + 3)) * (1 - noiseShare(geometricMean(penalties)));
  const fields = strategy.parameters.map((parameter) => {
    const [from, to] = [previous[parameter], medium[parameter]] as Float32Array[];
    return [parameter, moved(unknowns, parameter, to, changeIn(parameter, from, to), momentum)];
  });
  return { ...medium, ...Object.fromEntries(fields) };
}

/** The misfit has stalled if a sweep leaves more than these shares of the one before it and of the start's. */
const STALL = { ofLast: 0.6, ofStart: 0.15 };
const STALLED_PENALTY = 0.5;

/**
 * Converted waves and the like are not white along the receivers, so the likeliest penalty takes them for signal, and
 * the receivers' weak modes then amplify them. They show as a misfit that stalls. The penalty then stays high until
 * the misfit is low.
 */
export function leastPenaltyAfter(misfits: readonly number[], before: number): number {
  const [last, latest] = misfits.slice(-2);
  if (latest <= STALL.ofStart * misfits[0]) return MIN_PENALTY;
  return latest > STALL.ofLast * last ? STALLED_PENALTY : before;
}

/** Density is added to the unknowns for elastic data, so a stall is then expected. */
export const leastPenaltyAtFirst = ({ parameters }: Strategy): number =>
  parameters.includes("density") && parameters.length > 1 ? STALLED_PENALTY : MIN_PENALTY;

/** Whether the misfit has stalled well above what white noise would leave. */
export const stalledBeyondNoise = ({
  leastPenalty = 0,
  noisePenalty = Infinity,
}: Partial<Course & SweepResult>): boolean => leastPenalty > 10 * noisePenalty;
