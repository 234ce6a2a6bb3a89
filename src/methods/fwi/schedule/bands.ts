/** The bands of the stages, and the grid that each needs. */
import { stepsOf } from "../../../data/earth.js";
import { DataError } from "../../../messages/errors.js";
import type { Reporter } from "../../../messages/reporter.js";
import { toDigits } from "../../../messages/words.js";
import type { JointProblem } from "./problem.js";
import type { SpectralFit } from "./spectra.js";
import type { StageBand } from "./stage.js";

/** Points in the shortest wavelength at a stage's high corner: what the last stage would like, what the others get, and the fewest. */
const POINTS = { last: 7, early: 5.5, fewest: 3.5 };
/** Rayleigh waves need this many times more. */
const FOR_SURFACE_WAVES = 1.6;
/** From one high corner to the next. */
const MAX_RATIO = 1.65;

/** The lowest frequency at which the start explains this share of what it explains at best. Below it lies ambient noise. */
const COHERENT = 0.7;

function shortestWavelength({ slowest, hasSurfaceWaves }: JointProblem, frequency: number): number {
  return slowest / frequency / (hasSurfaceWaves ? FOR_SURFACE_WAVES : 1);
}

const cellOf = ({ start: { grid } }: JointProblem): number => Math.max(...stepsOf(grid));

function onGrid(problem: JointProblem, low: number, high: number, points: number): StageBand {
  const spacing = toDigits(shortestWavelength(problem, high) / points, 2);
  return { low, high, spacing: spacing > 1.15 * cellOf(problem) ? spacing : undefined };
}

/** The data's band, as far as the grid carries it. */
export function widestBand(problem: JointProblem, reporter: Reporter): StageBand {
  const { settings, band, start } = problem;
  const carried = toDigits(shortestWavelength(problem, 1) / POINTS.fewest / cellOf(problem), 2);
  const [low, high] = settings.band ?? [band.low, Math.min(band.high, carried)];
  if (settings.band) checkBand(problem, { low, high }, "--band", reporter);
  const needed = `a spacing of ${toDigits(shortestWavelength(problem, settings.band ? high : band.high) / POINTS.fewest, 2)} m`;
  if (high < 1.5 * low && !settings.band)
    throw new DataError(
      `${start.name}: its grid carries waves up to ${carried} Hz, and the data begin at ${low} Hz. Give it ${needed}, with seisq earth.`,
    );
  if (carried < (settings.band ? high : 1.3 * band.peak))
    reporter.warn(
      `${start.name}: its grid carries waves only up to ${carried} Hz, and Q shows best in the highest frequencies. Give it ${needed}, with seisq earth.`,
    );
  return onGrid(problem, low, high, POINTS.last);
}

/** High corners that rise evenly, each with its grid. */
export function bandsWithin(
  problem: JointProblem,
  widest: StageBand,
  { frequencies, coherence }: SpectralFit,
): StageBand[] {
  const best = Math.max(...coherence);
  const lowest = toDigits(frequencies[coherence.findIndex((value) => value >= COHERENT * best)], 2);
  const { high } = widest;
  const low = problem.settings.band ? widest.low : Math.min(lowest, toDigits(high / 1.5, 2));
  const first = Math.min(high, 1.6 * Math.max(low, lowest, problem.band.low));
  const steps = Math.ceil(Math.log(high / first) / Math.log(MAX_RATIO));
  const early = Array.from({ length: steps }, (_, k) => toDigits(first * (high / first) ** (k / steps), 2));
  return [...early.map((corner) => onGrid(problem, low, corner, POINTS.early)), { ...widest, low }];
}

/** The trial wavelet of a band far below the data's is many records long, and would take hours to model. */
function checkBand(
  { data, band }: JointProblem,
  { low, high }: StageBand,
  place: string,
  reporter: Reporter,
): void {
  const signal = `${data.name} has signal from ${band.low} to ${band.high} Hz`;
  if (high * data.time.count * data.time.step < 1)
    throw new DataError(
      `${place}: a period of ${high} Hz is longer than the record. Give the band in hertz: ${signal}.`,
    );
  if (high < band.low / 1.5 || low > band.high)
    reporter.warn(
      `${place}: ${signal}, so from ${low} to ${high} Hz only noise may be fitted. Move the band.`,
    );
}

/** A grid finer than the start's, and this many times finer than it need be, is a slip of the unit. */
const FAR_TOO_FINE = 30;

export function checkStages(problem: JointProblem, stages: readonly StageBand[], reporter: Reporter): void {
  stages.forEach((stage, k) => {
    checkBand(problem, stage, `stage ${k + 1}`, reporter);
    const { high, spacing = cellOf(problem) } = stage;
    const needed = toDigits(shortestWavelength(problem, high) / POINTS.fewest, 2);
    if (spacing < Math.min(needed / FAR_TOO_FINE, cellOf(problem) / 4))
      throw new DataError(
        `stage ${k + 1}: a grid of ${spacing} m is far finer than ${high} Hz needs. Give the spacing in metres, such as ${toDigits(needed / 2, 2)}, or leave it empty.`,
      );
    if (spacing > 1.1 * needed)
      reporter.warn(
        `stage ${k + 1}: a grid of ${spacing} m is too coarse for ${high} Hz. Give it a spacing of ${needed} m or less.`,
      );
  });
}
