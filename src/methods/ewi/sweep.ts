/** One outer iteration of Song and Alkhalifah's Algorithm 1, of its joint form, or of conventional FWI. */
import type { Parameter } from "../../helmholtz/born.js";
import { attenuationSlope, type Medium } from "../../helmholtz/medium.js";
import type { Setting } from "../../helmholtz/setting.js";
import { shotJobs, spreadsOf, type Spectra } from "../../helmholtz/spectra/spectra.js";
import type { Report } from "../../inversion/iterate.js";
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
  /** α² over the largest eigenvalue of G·Gᴴ. Absent, it is chosen for each update at each frequency. */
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

export interface SweepResult {
  readonly medium: Medium;
  /** The last for each frequency. */
  readonly penalties: readonly number[];
  readonly totalVariation: number;
  /** The relative error of the receivers' modes, which are an earlier earth's. */
  readonly staleness: number;
}

/** The part of the crosstalk that lasts in FWI: each Gauss-Newton step undoes most of that of the step before it. */
const FWI_CROSSTALK = 0.3;
/**
 * Density and velocity explain the same reflections. When both are unknown, density gets one step of this fraction,
 * to fit only what velocity leaves.
 */
const DENSITY_SHARE = 0.3;
/**
 * Within a sweep 1/Q may pass its bounds by this much, since cutting off one side of its oscillations would bias what
 * denoising leaves. With no limit, data that no fluid explains can make 1/Q so negative that the matrix is singular.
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
  before: Pick<SweepResult, "medium" | "penalties">,
  receiverModes: readonly ReceiverModes[],
  executor: Executor,
  report: Report,
): Promise<SweepResult> {
  const {
    setting: { mesh },
    spectra,
    unknowns,
    strategy,
  } = problem;
  const { frequencies, sourceKnown } = spectra;
  const spreads = new Map(spreadsOf(spectra).map((spread, i) => [spread, i]));
  const wavelength = mesh.stencilVelocity / geometricMean(frequencies) / mesh.grid.x.step;
  const denoiser = new Denoiser(mesh.grid, unknowns.free.velocity, wavelength);
  const [passes, penalties, staleness] = [passesOf(strategy), [...before.penalties], [] as number[]];
  let { medium } = before;

  for (const [done, pass] of passes.entries()) {
    for (const [f, frequency] of frequencies.entries()) {
      const { modes, illumination } = receiverModes[f];
      const jobs = shotJobs(spectra, f).map((job) =>
        job.map((shot) => ({ ...shot, modes: modes[spreads.get(shot.receivers) ?? 0] })),
      );
      const updateOf = (parameter: Parameter): FrequencyUpdate => {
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
        const requested = await reconstruct(executor, updateOf("velocity"), jobs);
        penalties[f] = requested.penalty;
        staleness.push(requested.staleness);
        denoiser.addSamples(requested, updated);
        if (updated.velocity)
          medium = {
            ...medium,
            velocity: moved(unknowns, "velocity", medium.velocity, requested.re, -1 / 2),
          };
        const { im } = attenuationSlope(medium, frequency)(0);
        if (updated.attenuation)
          medium = withAttenuation(
            problem,
            medium,
            moved(unknowns, "attenuation", medium.attenuation, requested.im, 1 / im, SLACK),
          );
      }
      // Density is inside the spatial derivatives and has no pointwise update, so every method updates it by a gradient step.
      for (const parameter of pass.filter((each) => strategy.method === "fwi" || each === "density")) {
        const afterVelocity = parameter === "density" && updated.velocity;
        const step = await newtonStep(
          executor,
          { ...updateOf(parameter), ...(afterVelocity && { innerIterations: 1 }) },
          jobs,
          parameter,
          illumination,
        );
        if (parameter !== "density") {
          penalties[f] = step.penalty;
          denoiser.addSamples(step, updated, FWI_CROSSTALK);
        }
        const values = moved(
          unknowns,
          parameter,
          medium[parameter] as Float32Array,
          step.change,
          afterVelocity ? DENSITY_SHARE : 1,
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
