/** Everything that stays the same through a waveform inversion, worked out and checked once. */
import { lastValue } from "../../data/axis.js";
import type { Earth } from "../../data/earth.js";
import type { Wavelet } from "../../data/survey.js";
import { median } from "../../math/statistics.js";
import { DataError, UsageError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { bandOf } from "../../waves/scheme/band.js";
import { describePlan, planWaves, type WavePlan, type WaveRequest } from "../../waves/scheme/plan.js";
import { checkShot } from "../../waves/scheme/points.js";
import { parameterise, type Constraints, type Parameterisation, type Unknown } from "./parameterisation.js";
import { stationsOf, type Stations } from "./receiver-gains.js";
import type { Recordings } from "./recordings.js";
import type { MisfitSettings } from "./shot-misfit.js";
import type { Weighting } from "./weighting.js";

/** What the user chooses. Plain data; whatever is absent follows from the wavelet and the earth. */
interface InversionSettings {
  readonly wavelet: Wavelet;
  readonly waves: Omit<WaveRequest, "time" | "wavelet" | "headroom">;
  readonly unknowns: readonly Unknown[];
  readonly constraints: Constraints;
  /** The radii in x and z, in metres, over which updates are smoothed. */
  readonly smoothing?: readonly number[];
  readonly totalVariation: number;
  readonly illumination: boolean;
  readonly misfit: MisfitSettings["misfit"];
  readonly warp: boolean;
  readonly maxShift?: number;
  /** The shifts are found anew after so many iterations. */
  readonly warpEvery?: number;
  /** How far the matching filter reaches to either side, in seconds. */
  readonly filterLag?: number;
  readonly reference: Omit<MisfitSettings["reference"], "clearance">;
  readonly receiverGains: boolean;
  readonly weighting: Omit<Weighting, "taper" | "impedance"> & { readonly taper?: number };
  readonly band?: readonly number[];
  /** The high corner of each stage, in hertz. */
  readonly stages?: readonly number[];
}

export interface Problem {
  readonly settings: InversionSettings;
  readonly data: Recordings;
  readonly start: Earth;
  readonly plan: WavePlan;
  readonly parameterisation: Parameterisation;
  /** One for each stage. */
  readonly measures: readonly MisfitSettings[];
  /** Only if their gains are unknown. */
  readonly stations?: Stations;
  /** That of the slowest wave at the wavelet's peak frequency, in a typical part of the earth. */
  readonly wavelength: number;
}

/** Taps this many to a period can shape a Ricker's whole band. */
const TAPS_PER_PERIOD = 7;
/** By default, warping allows for velocities that are wrong by this share. */
const VELOCITY_ERROR = 0.06;

function bandsOf({ band, stages }: InversionSettings, { time, name }: Recordings): MisfitSettings["band"][] {
  const [low, high] = band ?? [];
  const bands = (stages ?? [high]).map(
    (corner: number | undefined) =>
      corner && { low: low || undefined, high: Math.min(corner, high ?? corner) },
  );
  for (const each of bands) {
    if (!each) continue;
    if (each.high <= (each.low ?? 0))
      throw new UsageError(`a band from ${low} to ${each.high} Hz is empty. Check --band and --stages.`);
    if (each.high >= 0.5 / time.step)
      throw new DataError(
        `${name}: ${each.high} Hz is not below its Nyquist frequency, ${formatNumber(0.5 / time.step)} Hz.`,
      );
  }
  return bands.map((each) => each || undefined);
}

export function poseProblem(
  data: Recordings,
  earth: Earth,
  settings: InversionSettings,
  reporter: Reporter,
): Problem {
  const { wavelet, waves, misfit } = settings;
  const { peak, centre } = bandOf(wavelet);
  const bands = bandsOf(settings, data);
  const spacing = Math.max(1, Math.floor(1 / (TAPS_PER_PERIOD * peak * data.time.step)));
  // The default reaches from a Ricker's peak back to a trigger at time zero, with half a period to spare.
  const lag = Math.min(settings.filterLag ?? 2 / peak, (data.time.count * data.time.step) / 2);
  const taps = { spacing, side: Math.round(lag / (spacing * data.time.step)) };
  // The filter looks ahead, so the modelled record goes on beyond the observed one.
  const time = { ...data.time, count: data.time.count + (misfit === "matching" ? taps.side * spacing : 0) };

  const start = { ...earth, referenceFrequency: waves.referenceFrequency, qLaw: waves.qLaw };
  const parameterisation = parameterise(start, settings.unknowns, settings.constraints, reporter);
  const plan = planWaves(start, { ...waves, time, wavelet, headroom: parameterisation.headroom }, reporter);
  for (const { shot, number } of data.shots) checkShot(plan, shot, `${data.name}: shot ${number}`);
  reporter.note(describePlan(plan));

  const { vp, vs, rho } = start.fields as Record<"vp", Float32Array> & Earth["fields"];
  const weighting = {
    ...settings.weighting,
    taper: settings.weighting.taper ?? 0.5 / peak,
    impedance: median(vp) * (rho ? median(rho) : 1000),
  };
  const measure = {
    misfit,
    time,
    peak,
    taps,
    weighting,
    recorded: data.time.count,
    maxShift: settings.warp
      ? (settings.maxShift ?? Math.max(0.5 / peak, VELOCITY_ERROR * (lastValue(data.time) - centre)))
      : undefined,
    reference: { ...settings.reference, clearance: 2 * Math.max(start.grid.x.step, start.grid.z.step) },
  };
  return {
    settings,
    data,
    start,
    plan,
    parameterisation,
    measures: bands.map((band) => ({ ...measure, band })),
    stations: settings.receiverGains ? stationsOf(data.shots.map(({ shot }) => shot)) : undefined,
    wavelength: median(vp.map((velocity, i) => vs?.[i] || velocity)) / peak,
  };
}
