/** Everything that stays the same through an FWI, worked out and checked once. */
import { lastValue } from "../../data/axis.js";
import { stepsOf, type Earth } from "../../data/earth.js";
import type { Wavelet } from "../../data/survey.js";
import { medianImpedance } from "../../earth/quantities.js";
import { median } from "../../math/statistics.js";
import { DataError, UsageError } from "../../messages/errors.js";
import { silent, type Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { bandOf } from "../../waves/scheme/band.js";
import { describePlan, planWaves, type WavePlan, type WaveRequest } from "../../waves/scheme/plan.js";
import { checkShot } from "../../waves/scheme/points.js";
import type { CflMargin } from "../../waves/scheme/stability.js";
import { MISFITS } from "./misfits.js";
import {
  cflMarginOf,
  checkUnknowns,
  parameterise,
  warnOfStartOutsideBounds,
  type Constraints,
  type Fields,
  type Parameterisation,
} from "./parameterisation.js";
import { stationsOf, type Stations } from "./receiver-gains.js";
import type { Recordings } from "./recordings.js";
import type { DataSettings } from "./shot-data.js";
import type { MisfitSettings } from "./shot-misfit.js";
import { unknownsOf, type Stage } from "./stages.js";
import type { Weighting } from "./weighting.js";

/** What the user chooses. Plain data; whatever is absent follows from the wavelet and the earth. */
export interface InversionSettings {
  readonly wavelet: Wavelet;
  readonly waves: Omit<WaveRequest, "time" | "wavelet" | "cflMargin">;
  readonly stages: readonly Stage[];
  readonly constraints: Constraints;
  /** By default the time step allows for every earth within the bounds. */
  readonly cflMargin?: CflMargin;
  readonly totalVariation: number;
  readonly illumination: boolean;
  readonly warp: boolean;
  readonly maxShift?: number;
  /** The shifts are found anew after so many iterations. */
  readonly warpEvery?: number;
  /** How far the matching filter reaches to either side, in seconds. */
  readonly filterLag?: number;
  readonly reference: Omit<DataSettings["reference"], "clearance">;
  readonly receiverGains: boolean;
  readonly weighting: Omit<Weighting, "taper" | "impedance"> & { readonly taper?: number };
}

export interface Problem {
  readonly settings: InversionSettings;
  readonly data: Recordings;
  readonly start: Earth;
  /** For the longest record that any stage models. */
  readonly plan: WavePlan;
  /** For the unknowns of all stages. */
  readonly parameterisation: Parameterisation;
  readonly dataSettings: Omit<DataSettings, "time" | "band">;
  /** Only if their gains are unknown. */
  readonly stations?: Stations;
  /** Whether the PML repeats the edges of each trial earth. The gradient has no terms for that, so it is then not exact. */
  readonly pmlFollows?: boolean;
  /** For each shot, a factor on the weight of each trace. */
  readonly emphasis?: readonly Float64Array[];
  /** That of the slowest wave at the wavelet's peak frequency, in a typical part of the earth. */
  readonly wavelength: number;
}

/** The problem as one stage sees it. */
export interface StageProblem extends Problem {
  readonly stage: Stage;
  /** These two are for this stage's record and unknowns. */
  readonly plan: WavePlan;
  readonly parameterisation: Parameterisation;
  readonly misfitSettings: MisfitSettings;
}

/** With this many taps to a period, a matching filter can shape a Ricker's whole band. */
const TAPS_PER_PERIOD = 7;
/** By default, warping allows for velocities that are wrong by this share. */
export const VELOCITY_ERROR = 0.06;

function checkBand({ band: { low = 0, high } = {} }: Stage, { time, name }: Recordings): void {
  if (high === undefined) return;
  if (high <= low)
    throw new UsageError(`a band from ${low} to ${high} Hz is empty. Check --band and --stages.`);
  if (high >= 0.5 / time.step)
    throw new DataError(
      `${name}: ${high} Hz is not below its Nyquist frequency, ${formatNumber(0.5 / time.step)} Hz.`,
    );
}

/** The time step is stable for every earth within the bounds. `lookAhead` samples are modelled beyond the data's end. */
function planFor(
  {
    settings: { waves, wavelet, cflMargin },
    data,
    start,
    parameterisation,
  }: Pick<Problem, "settings" | "data" | "start" | "parameterisation">,
  lookAhead: number,
  reporter: Reporter,
): WavePlan {
  const time = { ...data.time, count: data.time.count + lookAhead };
  return planWaves(
    start,
    { ...waves, time, wavelet, cflMargin: cflMargin ?? cflMarginOf(start, parameterisation) },
    reporter,
  );
}

export function poseProblem(
  data: Recordings,
  earth: Earth,
  settings: InversionSettings,
  reporter: Reporter,
): Problem {
  const { wavelet, waves, stages } = settings;
  const { peak, centre } = bandOf(wavelet);
  for (const stage of stages) checkBand(stage, data);
  const free = stages.find(({ misfit }) => !MISFITS[misfit].needsWavelet);
  if (free && data.shots.every(({ shot }) => shot.receivers.length === 1))
    throw new DataError(
      `${data.name}: each shot has one live trace, which the ${free.misfit} misfit fits with any earth. ` +
        "Give the traces of a shot one fldr, with seisq sethead, or use --misfit waveform.",
    );
  const spacing = Math.max(1, Math.floor(1 / (TAPS_PER_PERIOD * peak * data.time.step)));
  // The default reaches from a Ricker's peak back to a trigger at time zero, with half a period to spare.
  const lag = Math.min(settings.filterLag ?? 2 / peak, (data.time.count * data.time.step) / 2);
  const taps = { spacing, side: Math.round(lag / (spacing * data.time.step)) };

  const start = { ...earth, referenceFrequency: waves.referenceFrequency, qLaw: waves.qLaw };
  stages.forEach((_, index) => checkUnknowns(start, unknownsOf(stages.slice(0, index + 1))));
  const parameterisation = parameterise(start, unknownsOf(stages), settings.constraints);
  warnOfStartOutsideBounds(start, parameterisation, reporter);
  const lookAhead = Math.max(...stages.map(({ misfit }) => MISFITS[misfit].lookAhead(taps)));
  const plan = planFor({ settings, data, start, parameterisation }, lookAhead, reporter);
  for (const { shot, number } of data.shots) checkShot(plan, shot, `${data.name}: shot ${number}`);
  reporter.note(describePlan(plan));

  const { vp, vs } = start.fields as Record<"vp", Float32Array> & Earth["fields"];
  const weighting = {
    ...settings.weighting,
    taper: settings.weighting.taper ?? 0.5 / peak,
    impedance: medianImpedance(start),
  };
  const dataSettings = {
    peak,
    taps,
    weighting,
    recorded: data.time.count,
    maxShift: settings.warp
      ? (settings.maxShift ?? Math.max(0.5 / peak, VELOCITY_ERROR * (lastValue(data.time) - centre)))
      : undefined,
    reference: { ...settings.reference, clearance: 2 * Math.max(...stepsOf(start.grid)) },
  };
  return {
    settings,
    data,
    start,
    plan,
    parameterisation,
    dataSettings,
    stations: settings.receiverGains ? stationsOf(data.shots.map(({ shot }) => shot)) : undefined,
    wavelength: median(vp.map((velocity, i) => vs?.[i] || velocity)) / peak,
  };
}

/** `earlier` holds the fields that the stages before this one changed. */
export function poseStage(problem: Problem, index: number, earlier: Fields = {}): StageProblem {
  const { start, settings, dataSettings } = problem;
  const stage = settings.stages[index];
  // What there is to warn of was said for the problem's own plan.
  const plan = planFor(problem, MISFITS[stage.misfit].lookAhead(dataSettings.taps), silent);
  return {
    ...problem,
    stage,
    plan,
    parameterisation: parameterise(start, stage.unknowns, settings.constraints, earlier),
    misfitSettings: { ...dataSettings, time: plan.time, misfit: stage.misfit, band: stage.band },
  };
}
