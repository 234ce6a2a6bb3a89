/** A search for a step that meets the weak Wolfe conditions, with cubic interpolation (Nocedal and Wright, chapter 3). */
import { clamp } from "../math/range.js";

/** The function along the line, at one step. */
interface Trial {
  readonly step: number;
  readonly value: number;
  readonly slope: number;
}

const SUFFICIENT_DECREASE = 1e-4;
const CURVATURE = 0.9;
// Each trial may cost a run of every shot, so a direction that gives nothing is dropped early.
const MAX_TRIALS = 8;

/** Where the cubic through two trials has its minimum; NaN if it has none. */
function cubicMinimum(a: Trial, b: Trial): number {
  const d1 = a.slope + b.slope - (3 * (a.value - b.value)) / (a.step - b.step);
  const d2 = Math.sign(b.step - a.step) * Math.sqrt(d1 * d1 - a.slope * b.slope);
  return b.step - ((b.step - a.step) * (b.slope + d2 - d1)) / (b.slope - a.slope + 2 * d2);
}

function nextStep(origin: Trial, short: Trial, long: Trial | undefined): number {
  if (!long) {
    const guess = cubicMinimum(origin, short);
    return guess > short.step ? clamp(guess, 2 * short.step, 20 * short.step) : 5 * short.step;
  }
  const share = (cubicMinimum(short, long) - short.step) / (long.step - short.step);
  return short.step + (long.step - short.step) * (Number.isFinite(share) ? clamp(share, 0.05, 0.7) : 0.25);
}

/** Gives the best trial that lowers the value, or undefined. A value that is not finite counts as a step too long. */
export async function searchLine<T extends Trial>(
  tryStep: (step: number) => Promise<T>,
  origin: Trial,
  firstStep: number,
  longestStep: number,
  maxTrials = MAX_TRIALS,
): Promise<T | undefined> {
  let best: T | undefined;
  let long: Trial | undefined;
  let step = Math.min(firstStep, longestStep);
  for (let count = 0; count < maxTrials; count++) {
    const trial = await tryStep(step);
    const lower =
      trial.value <= origin.value + SUFFICIENT_DECREASE * step * origin.slope &&
      trial.value < (best ?? origin).value;
    if (lower && Number.isFinite(trial.slope)) {
      best = trial;
      if (trial.slope >= CURVATURE * origin.slope || step >= longestStep) break;
    } else if (best) break;
    else long = trial;
    step = Math.min(nextStep(origin, best ?? origin, long), longestStep);
  }
  return best;
}
