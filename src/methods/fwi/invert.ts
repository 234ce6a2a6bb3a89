/** Waveform inversion: bounded L-BFGS through the frequency stages, each of which settles its own warp, reference and scaling. */
import type { Earth } from "../../data/earth.js";
import { iterate, type History, type Iterate } from "../../inversion/iterate.js";
import { coverageOf, inversionResult } from "../../inversion/result.js";
import { clamp } from "../../math/range.js";
import { sumOf } from "../../math/statistics.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { stepLbfgs, type LbfgsState } from "../../optimize/lbfgs.js";
import { appraise, type Appraisal } from "./appraisal.js";
import type { FwiContext } from "./context.js";
import { penalise, runShots, type Pass, type Penalised } from "./objective.js";
import { optimiserSettings, scalingFor, type Scaling } from "./preconditioner.js";
import type { Problem } from "./problem.js";
import { firstGains } from "./receiver-gains.js";
import type { StageConstants } from "./shot-misfit.js";

interface State {
  readonly stage: number;
  readonly frozen: readonly StageConstants[];
  readonly scaling: Scaling;
  /** The misfit with which the stage began, and its illumination. */
  readonly opening: number;
  readonly illumination: Float64Array;
  readonly optimiser: LbfgsState<Penalised>;
  /** How many times the earlier stages ran the shots. */
  readonly earlierGradients: number;
  /** A warning about the start, kept so that a resumed run's result has it too. */
  readonly doubt?: string;
}

/** No error in Q or velocity explains amplitudes that are off by more than this factor. */
const WRONG_SCALE = 10;

/** Refuses data that the start cannot be compared with, before they are turned into false Q. Gives a warning for a lesser fault. */
function checkStart({ data, settings, start }: Problem, pass: Pass): string | undefined {
  const sum = (key: "observedEnergies" | "modelledEnergies"): number =>
    sumOf(pass.openings.flatMap((opening) => sumOf(opening?.[key] ?? [])));
  const ratio = Math.sqrt(sum("observedEnergies") / sum("modelledEnergies"));
  if (!Number.isFinite(ratio + pass.value)) {
    throw new DataError(
      `${data.name}: in ${start.name} no wave reaches the samples that are compared. Check the geometry, the windows and the wavelet.`,
    );
  }
  // A force and an explosion of the same wavelet differ by orders of magnitude, and other programs' files do not say which they hold.
  const explosions = data.shots.some(({ shot }) => shot.source.angle === undefined);
  const other =
    (explosions
      ? "If the sources are forces and not explosions, give --source-angle. Otherwise give"
      : "Give") +
    " the true source with --wavelet, or use --misfit matching or source-independent, which need none.";
  const off = settings.misfit === "waveform" ? Math.max(ratio, 1 / ratio) : 1;
  const scale = `${data.name}: its amplitudes are ${formatNumber(ratio, 2)} times the modelled ones`;
  if (off > WRONG_SCALE)
    throw new DataError(
      `${scale}, so it is not in the wavelet's units, or the windows miss the arrivals. ${other}`,
    );
  if (off > 2) return `${scale}, and the waveform misfit will put that down to the earth. ${other}`;
  if (pass.value < 0.8 || settings.misfit === "spectral") return undefined;
  const suspects = `${settings.misfit === "waveform" ? "the wavelet, the polarity, " : ""}--source-angle and the velocities`;
  return `the start explains little of ${data.name}, so the result may be false. Check ${suspects}; --warp or low --stages can help.`;
}

const WARP_EVERY = 5;

const frozenBy = ({ shares, openings }: Pass): StageConstants[] =>
  shares.map((_, shot) => openings[shot]?.frozen ?? {});

export async function invertWaveforms(
  problem: Problem,
  iterations: number,
  means: FwiContext,
): Promise<Appraisal & { earth: Earth }> {
  const { executor, reporter } = means;
  const { parameterisation, stations, measures } = problem;

  async function open(
    stage: number,
    x: Float64Array,
    earlierGradients: number,
    report: (share: number) => void,
  ): Promise<State> {
    const pass = await runShots(problem, executor, x, { stage }, report);
    const doubt = stage === 0 ? checkStart(problem, pass) : undefined;
    if (doubt) reporter.warn(doubt);
    const at = penalise(problem, x, pass, pass.value);
    return {
      stage,
      frozen: frozenBy(pass),
      scaling: scalingFor(problem, pass),
      opening: pass.value,
      illumination: pass.illumination,
      optimiser: { x, at, steps: [], gradientChanges: [], iterations: 0, evaluations: 1 },
      earlierGradients,
      doubt,
    };
  }

  const row = (state: State): Iterate<State> => ({
    state,
    figures: {
      misfit: state.optimiser.at.misfit,
      stage: state.stage + 1,
      gradients: state.earlierGradients + state.optimiser.evaluations,
    },
  });

  async function start(report: (share: number) => void): Promise<Iterate<State>> {
    const { lower, upper } = optimiserSettings(problem) as Record<"lower" | "upper", Float64Array>;
    const within = (value: number, i: number): number => clamp(value, lower[i], upper[i]);
    const x = lower.map((_, i) => within(parameterisation.start[i] ?? 0, i));
    if (stations)
      x.set(
        firstGains(stations, (await runShots(problem, executor, x, { stage: 0 }, report)).openings),
        parameterisation.start.length,
      );
    return row(await open(0, x.map(within), stations ? 1 : 0, report));
  }

  /** Shifts also take up some of the phase that Q causes. Found again in a better earth, they give that back. */
  async function rewarped(state: State, report: (share: number) => void): Promise<State> {
    const { optimiser, stage } = state;
    const { warp, warpEvery = WARP_EVERY } = problem.settings;
    if (
      !warp ||
      optimiser.iterations === 0 ||
      optimiser.iterations >= iterations ||
      optimiser.iterations % warpEvery !== 0
    )
      return state;
    const pass = await runShots(problem, executor, optimiser.x, { stage }, report);
    const at = penalise(problem, optimiser.x, pass, state.opening);
    // Keeping the past steps would converge faster, but mostly on the amplitude errors that warping cannot mend.
    return {
      ...state,
      frozen: frozenBy(pass),
      optimiser: { ...optimiser, at, steps: [], gradientChanges: [], evaluations: optimiser.evaluations + 1 },
    };
  }

  async function advance(
    last: State,
    done: number,
    report: (share: number) => void,
  ): Promise<Iterate<State> | undefined> {
    const state = await rewarped(last, report);
    const objective = async (x: Float64Array): Promise<Penalised> => {
      try {
        return penalise(problem, x, await runShots(problem, executor, x, state, report), state.opening);
      } catch (error) {
        // A trial earth in which waves grow is only a step too long. Errors keep their name across threads, but not their class.
        if ((error as Error).name !== "BlowUpError") throw error;
        return { value: Infinity, misfit: Infinity, gradient: new Float64Array(x.length) };
      }
    };
    const { optimiser, stage } = state;
    const next =
      optimiser.iterations < iterations &&
      (await stepLbfgs(objective, optimiser, optimiserSettings(problem, state.scaling)));
    if (next) return row({ ...state, optimiser: next });
    if (stage + 1 === measures.length) return undefined;
    reporter.note(`stage ${stage + 2} of ${measures.length}: up to ${measures[stage + 1].band?.high} Hz.`);
    const opened = await open(stage + 1, optimiser.x, state.earlierGradients + optimiser.evaluations, report);
    return advance({ ...opened, doubt: state.doubt }, done, report);
  }

  const earth = ({ optimiser, illumination }: State, history: History): Earth =>
    inversionResult(problem.start, {
      fields: parameterisation.fields(optimiser.x),
      coverage: coverageOf(illumination),
      history,
    });

  const { state, history } = await iterate(
    { start, advance, earth },
    iterations * measures.length,
    reporter,
    means.checkpoints,
  );
  if (state.doubt) reporter.warn(state.doubt);
  const { x } = state.optimiser;
  const appraisal = await appraise(problem, x, state.stage, means);
  return {
    ...appraisal,
    earth: inversionResult(problem.start, { ...appraisal, fields: parameterisation.fields(x), history }),
  };
}
