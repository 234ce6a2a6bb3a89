/** Chooses the stages from the data: their bands and grids first, and then the penalties and the iterations as it goes. */
import { cellVolume } from "../../../data/earth.js";
import { toDigits } from "../../../messages/words.js";
import type { Reporter } from "../../../messages/reporter.js";
import { clamp } from "../../../math/range.js";
import { meanOf, sumOf } from "../../../math/statistics.js";
import { DataError } from "../../../messages/errors.js";
import { bandsWithin } from "./bands.js";
import { heldOutMisfit } from "./fit.js";
import { emphasisOf, improvement } from "./held-out.js";
import type { SpectralFit } from "./spectra.js";
import { UNKNOWNS, type Unknown } from "../unknowns.js";
import type { JointProblem } from "./problem.js";
import type { Outcome, Runner } from "./runner.js";
import type { StageBand } from "./stage.js";
import type { ScheduledStage } from "./table.js";

/** Rising in frequency ends where even the inverted earth explains less than this share of the data. */
const MIN_COHERENCE = 0.35;

/**
 * A penalty weighs against the number of independent samples, and grows with the area in square wavelengths, or the volume in cubic ones. Their ratio
 * makes a weight fit surveys of any size, to within the factors that the held-out traces then find.
 */
function unitWeight(
  { data, start: { grid }, surveyed, wavelength }: JointProblem,
  { low, high }: StageBand,
): number {
  const size = (sumOf(surveyed) * cellVolume(grid)) / wavelength ** (grid.y ? 3 : 2);
  const traces = sumOf(data.shots.map(({ shot }) => shot.receivers.length));
  return size / (traces * 2 * (high - low) * data.shown.count * data.shown.step);
}

/** Where neighbouring traces leave the same residual, they count as fewer. A little of that is in the unit already. */
const redundancyOf = ({ correlation = 0 }: Partial<Outcome> = {}): number =>
  clamp((1 + correlation) / (1 - correlation) / 3, 1, 15);

/** In units of that ratio. */
interface Strengths {
  readonly velocity: number;
  readonly q: number;
}

/** Where the search begins: on the strong side of what test earths wanted. */
const FIRST_STRENGTHS: Strengths = { velocity: 1450, q: 8700 };
/** From one trial to the next. */
const STEP: Strengths = { velocity: 4, q: 3 };
/** Thomsen's parameters trade off against the velocities, so they move later. */
const FOR_ANISOTROPY = 5;
const ITERATIONS = { uniform: 8, band: 14, trial: 10, last: 14 };
/** The most times that the penalty on Q is weakened, in the last band. That on velocity is tried once in each middle band. */
const MAX_ROUNDS = 3;
/**
 * Another weight has to predict the held-out traces better by a standard error, and by this share. The bar is higher for a
 * weaker penalty: it lets Q take up errors that the held-out traces share with the rest, and velocity take up the loss.
 */
const MIN_GAIN: Strengths = { velocity: 0.04, q: 0.012 };

const MIN_GAIN_OF_STRONGER = 0.005;

export interface Trial {
  readonly outcome: Outcome;
  readonly kept: boolean;
}

/** `outcomes` are the stages that were kept, and `trials` those that chose the penalty on Q. */
export async function chooseStages(
  problem: JointProblem,
  runner: Runner,
  widest: StageBand,
  ofStart: SpectralFit,
  reporter: Reporter,
): Promise<{ outcomes: Outcome[]; trials: Trial[] }> {
  const { unknowns } = problem.parameterisation;
  const bands = bandsWithin(problem, widest, ofStart);
  const outcomes: Outcome[] = [];
  const canHoldOut =
    emphasisOf(problem.blocks, true)
      .flatMap((row) => [...row])
      .filter((factor) => factor === 0).length >= 3;
  if (!canHoldOut)
    throw new DataError(
      `${problem.data.name}: it has too few traces to hold some out. List the stages yourself, for --schedule FILE.`,
    );

  let redundancy = 1;

  function stageOf(
    band: StageBand,
    { velocity, q }: Strengths,
    iterations: number,
    names = unknowns,
  ): ScheduledStage {
    const weightOf = (name: Unknown): number =>
      UNKNOWNS[name].isLoss
        ? q * redundancy * unitWeight(problem, bands.at(-1)!)
        : velocity * unitWeight(problem, band) * (UNKNOWNS[name].isFraction ? FOR_ANISOTROPY : 1);
    const weights = Object.fromEntries(names.map((name) => [name, toDigits(weightOf(name), 2)]));
    return { ...band, iterations, optimiser: "l-bfgs", holdOut: true, weights };
  }
  const run = (stage: ScheduledStage, what: string, stopsEarly = true): Promise<Outcome> =>
    runner.run(stage, outcomes.at(-1), { label: `${stage.low}–${stage.high} Hz, ${what}`, stopsEarly });

  let strengths = FIRST_STRENGTHS;
  let trials: Trial[] = [];

  /** Tries other weights beside the present ones, from the same earth and for as many iterations. Gives the factor of a better one. */
  async function tryOthers(
    band: StageBand,
    kind: keyof Strengths,
    bothWays: boolean,
  ): Promise<number | undefined> {
    if (!unknowns.some((name) => UNKNOWNS[name].isLoss === (kind === "q"))) return undefined;
    const control = await run(stageOf(band, strengths, ITERATIONS.trial), "the same penalties", false);
    let chosen: { outcome: Outcome; factor?: number } = { outcome: control };
    const tried = [control];
    for (const factor of [1 / STEP[kind], STEP[kind]]) {
      const what = `a ${factor < 1 ? "weaker" : "stronger"} penalty on ${kind === "q" ? "Q" : "velocity"}`;
      const other = { ...strengths, [kind]: factor * strengths[kind] };
      const outcome = await run(stageOf(band, other, ITERATIONS.trial), what, false);
      tried.push(outcome);
      const { gain, error } = improvement(control.heldOut, outcome.heldOut);
      if (gain > Math.max(error, factor < 1 ? MIN_GAIN[kind] : MIN_GAIN_OF_STRONGER))
        [chosen, strengths] = [{ outcome, factor }, other];
      if (gain > 0 || !bothWays) break;
    }
    trials.push(...tried.map((outcome) => ({ outcome, kept: outcome === chosen.outcome })));
    outcomes.push(chosen.outcome);
    return chosen.factor;
  }

  const velocities = unknowns.filter((name) => name === "vp" || name === "vs");
  /** A start that is right but for its scale needs no other change of velocity, and any would take up some of the loss. */
  let isScaled = velocities.length > 0;
  for (const [k, band] of bands.entries()) {
    if (isScaled)
      outcomes.push(
        await run(
          stageOf(band, { ...strengths, velocity: Infinity }, ITERATIONS.uniform, velocities),
          "the mean velocity",
        ),
      );
    redundancy = redundancyOf(outcomes.at(-1));
    let widened = await run(stageOf(band, strengths, ITERATIONS.band), "all unknowns");
    if (isScaled) {
      const scaled = await run(
        stageOf(band, { ...strengths, velocity: Infinity }, ITERATIONS.band),
        "only Q varying",
      );
      isScaled = heldOutMisfit(scaled) < heldOutMisfit(widened);
      if (isScaled) widened = scaled;
    }
    if (k > 0 && !problem.settings.band && widened.misfit > MIN_COHERENCE / 2) {
      const { frequencies, coherence } = await runner.agreement(band, widened);
      if (meanOf(coherence.filter((_, i) => frequencies[i] > bands[k - 1].high)) < MIN_COHERENCE) {
        reporter.note(
          `no earth found explains the data above ${bands[k - 1].high} Hz, so the band ends there.`,
        );
        break;
      }
    }
    outcomes.push(widened);
    if (!isScaled && (bands.length < 3 || (k > 0 && k < bands.length - 1)))
      await tryOthers(band, "velocity", true);
  }
  const { low, high, spacing } = outcomes.at(-1)!.stage;
  redundancy = redundancyOf(outcomes.at(-1));
  // Until now Q was held more firmly, since it would have taken up what the velocities had not yet explained.
  strengths = { velocity: isScaled ? Infinity : strengths.velocity, q: strengths.q / STEP.q };
  outcomes.push(await run(stageOf({ low, high, spacing }, strengths, ITERATIONS.trial), "Q set free", false));
  trials = [];
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const factor = await tryOthers({ low, high, spacing }, "q", round === 0);
    if (!factor || factor > 1) break;
  }
  const { stage: chosen, heldOut } = outcomes.at(-1)!;
  // One block gives no standard error, so no trial can have won.
  if (heldOut.length < 2)
    reporter.warn(
      `${problem.data.name}: too few held-out traces are compared to choose the penalties, so they are first guesses. Use more shots, or wider windows and offsets.`,
    );
  outcomes.push(await run({ ...chosen, iterations: ITERATIONS.last, holdOut: false }, "all traces", false));
  return { outcomes, trials };
}
