/** A pass that updates the earth after each single frequency: the paper's EWI, and conventional FWI. */
import type { Parameter } from "../../helmholtz/born.js";
import { attenuationSlope } from "../../helmholtz/medium.js";
import { newtonStep, reconstruct } from "./frequency-update.js";
import { jobsAt, type Pass } from "./pass.js";
import type { FrequencyUpdate } from "./reconstruction.js";
import { SLACK, withAttenuation } from "./strategy.js";
import { moved } from "./unknowns.js";

/** The part of the crosstalk that lasts in FWI: each Gauss-Newton step undoes most of that of the step before it. */
const FWI_CROSSTALK = 0.3;
/**
 * Density and velocity explain the same reflections. When both are unknown, density gets one step of this fraction,
 * to fit only what velocity leaves.
 */
const DENSITY_SHARE = 0.3;

export const singlePass: Pass = async (sweep, medium, pass, report) => {
  const { problem, receiverModes, executor, denoiser, penalties, staleness } = sweep;
  const {
    setting: { mesh },
    spectra,
    unknowns,
    strategy,
  } = problem;
  const { frequencies, sourceKnown } = spectra;
  for (const [f, frequency] of frequencies.entries()) {
    const { modes, illumination } = receiverModes[f];
    const jobs = jobsAt(spectra, f, modes);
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
        strategy.method === "fwi" && strategy.plain ? undefined : illumination,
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
    report((f + 1) / frequencies.length);
  }
  return medium;
};
