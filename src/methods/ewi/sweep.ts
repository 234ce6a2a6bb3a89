/** One outer iteration of Song and Alkhalifah's Algorithm 1, of its joint form, or of conventional waveform inversion. */
import type { Parameter } from "../../helmholtz/born.js";
import { attenuationSlope, type Medium } from "../../helmholtz/medium.js";
import type { Setting } from "../../helmholtz/setting.js";
import { shotJobs, spreadsOf, type Spectra } from "../../helmholtz/spectra/spectra.js";
import { geometricMean, sumOf } from "../../math/statistics.js";
import type { Executor } from "../../parallel/executor.js";
import { Denoiser } from "./denoising.js";
import { newtonStep, reconstruct } from "./frequency-update.js";
import type { ReceiverModes } from "./modes-task.js";
import type { FrequencyUpdate } from "./reconstruction.js";
import { changeIn, moved, type Unknowns } from "./unknowns.js";

export const METHODS = ["sequential", "joint", "fwi"] as const;

export interface Strategy {
  readonly method: (typeof METHODS)[number];
  readonly parameters: readonly Parameter[];
  readonly innerIterations: number;
  /** α² over the largest eigenvalue of G·Gᴴ. Absent, it is chosen at every visit. */
  readonly penalty?: number;
  /** In metres. Absent, it is chosen after every sweep; 0 is no denoising at all. */
  readonly totalVariation?: number;
}

export interface Problem {
  readonly setting: Setting;
  readonly spectra: Spectra;
  readonly unknowns: Unknowns;
  readonly strategy: Strategy;
}

export interface Swept {
  readonly medium: Medium;
  /** The last for each frequency. */
  readonly penalties: readonly number[];
  readonly totalVariation: number;
  /** How far the receivers' modes are out of date: a share. */
  readonly staleness: number;
}

/** Gauss-Newton steps are so long that each takes back most of what the one before it leaked. */
const FWI_LEAK = 0.3;
/** Density and velocity explain the same reflections. Beside velocity, density gets one short step, to take only what is left. */
const DENSITY_SHARE = 0.3;
/**
 * Within a sweep 1/Q may pass its bounds by this much, since cutting off one side of its oscillations would bias what
 * denoising leaves. With no limit, data that no fluid explains can ask for so much gain that the matrix is singular.
 */
const SLACK = 0.1;

/** The parameters that each pass over the frequencies updates. Density goes with velocity, as in the paper. */
function passesOf({ method, parameters }: Strategy): Parameter[][] {
  const passes =
    method === "joint"
      ? [[...parameters]]
      : [
          parameters.filter((each) => each !== "attenuation"),
          parameters.filter((each) => each === "attenuation"),
        ];
  return passes.filter((pass) => pass.length > 0);
}

/** With dispersion, a change in Q alone would shift the velocity in the data's band. Where velocity is free, that is undone. */
function withAttenuation(
  { unknowns, spectra, strategy }: Problem,
  medium: Medium,
  attenuation: Float32Array,
): Medium {
  if (medium.qLaw === "nondispersive" || !strategy.parameters.includes("velocity"))
    return { ...medium, attenuation };
  const { re } = attenuationSlope(medium, geometricMean(spectra.frequencies))(0);
  const velocity = moved(
    unknowns,
    "velocity",
    medium.velocity,
    changeIn("attenuation", medium.attenuation, attenuation),
    re / 2,
  );
  return { ...medium, attenuation, velocity };
}

/** What is denoised is the change from the start, so that the start's own structure stays. */
function denoised(
  problem: Problem,
  medium: Medium,
  denoiser: Denoiser,
): { medium: Medium; totalVariation: number } {
  const { unknowns, strategy } = problem;
  const [{ start }, cell] = [unknowns, problem.setting.mesh.grid.x.step];
  if (strategy.parameters.includes("velocity") && strategy.totalVariation !== 0) {
    const change = denoiser.velocityChange(changeIn("velocity", start.velocity, medium.velocity));
    medium = { ...medium, velocity: moved(unknowns, "velocity", start.velocity, change) };
  }
  if (!strategy.parameters.includes("attenuation")) return { medium, totalVariation: 0 };
  const totalVariation = strategy.totalVariation ?? cell * denoiser.attenuationWeight();
  const change = denoiser.attenuationChange(
    changeIn("attenuation", start.attenuation, medium.attenuation),
    totalVariation / cell,
  );
  return {
    medium: withAttenuation(problem, medium, moved(unknowns, "attenuation", start.attenuation, change)),
    totalVariation,
  };
}

export async function sweep(
  problem: Problem,
  before: Pick<Swept, "medium" | "penalties">,
  receptions: readonly ReceiverModes[],
  executor: Executor,
  report: (share: number) => void,
): Promise<Swept> {
  const {
    setting: { mesh },
    spectra,
    unknowns,
    strategy,
  } = problem;
  const { frequencies, sourceKnown } = spectra;
  const spreads = new Map(spreadsOf(spectra).map((spread, i) => [spread, i]));
  const wavelength = mesh.stencilVelocity / geometricMean(frequencies) / mesh.grid.x.step;
  const denoiser = new Denoiser(
    { nx: mesh.grid.x.count, nz: mesh.grid.z.count },
    unknowns.free.velocity,
    wavelength,
  );
  const [passes, penalties, staleness] = [passesOf(strategy), [...before.penalties], [] as number[]];
  let { medium } = before;

  for (const [done, pass] of passes.entries()) {
    for (const [f, frequency] of frequencies.entries()) {
      const { modes, illumination } = receptions[f];
      const jobs = shotJobs(spectra, f).map((job) =>
        job.map((shot) => ({ ...shot, modes: modes[spreads.get(shot.receivers) ?? 0] })),
      );
      const visit = (parameter: Parameter): FrequencyUpdate => {
        const penalty = { value: penalties[f], fixed: strategy.penalty !== undefined };
        return {
          mesh,
          medium,
          frequency,
          free: unknowns.free[parameter],
          sourceKnown,
          innerIterations: strategy.innerIterations,
          penalty,
        };
      };
      const updated = { velocity: pass.includes("velocity"), attenuation: pass.includes("attenuation") };
      if (strategy.method !== "fwi" && (updated.velocity || updated.attenuation)) {
        const request = await reconstruct(executor, visit("velocity"), jobs);
        penalties[f] = request.penalty;
        staleness.push(request.staleness);
        denoiser.note(request, updated);
        if (updated.velocity)
          medium = { ...medium, velocity: moved(unknowns, "velocity", medium.velocity, request.re, -1 / 2) };
        const { im } = attenuationSlope(medium, frequency)(0);
        if (updated.attenuation)
          medium = withAttenuation(
            problem,
            medium,
            moved(unknowns, "attenuation", medium.attenuation, request.im, 1 / im, SLACK),
          );
      }
      // Density is inside the derivatives, where no division reaches it, so every method updates it by a gradient step.
      for (const parameter of pass.filter((each) => strategy.method === "fwi" || each === "density")) {
        const second = parameter === "density" && updated.velocity;
        const step = await newtonStep(
          executor,
          { ...visit(parameter), ...(second && { innerIterations: 1 }) },
          jobs,
          parameter,
          illumination,
        );
        if (parameter !== "density") {
          penalties[f] = step.penalty;
          denoiser.note(step, updated, FWI_LEAK);
        }
        const values = moved(
          unknowns,
          parameter,
          medium[parameter] as Float32Array,
          step.change,
          second ? DENSITY_SHARE : 1,
          parameter === "attenuation" ? SLACK : 0,
        );
        medium = { ...medium, [parameter]: values };
      }
      report((done + (f + 1) / frequencies.length) / passes.length);
    }
  }
  return {
    ...denoised(problem, medium, denoiser),
    penalties,
    staleness: sumOf(staleness) / staleness.length || 0,
  };
}
