/** The inversion of one gather from one start, as a job that can run on any core. */
import type { Axis } from "../../../data/axis.js";
import type { Wavelet } from "../../../data/survey.js";
import { clamp } from "../../../math/range.js";
import { DataError } from "../../../messages/errors.js";
import type { Task } from "../../../parallel/executor.js";
import type { Physics } from "../forward.js";
import { ROW, type Model } from "../parameters.js";
import { attenuated, waveletSpectrumOf } from "../wavelet-spectrum.js";
import { invertBands } from "./bands.js";
import { invertGather, type Estimate, type InversionSettings } from "./invert.js";
import { observe, type AngleGather } from "./observation.js";

export interface Experiment {
  readonly wavelet: Wavelet;
  readonly referenceFrequency: number;
  readonly printed: boolean;
  readonly loss: boolean;
}

export interface GatherJob {
  /** What messages call the gather. */
  readonly name: string;
  readonly gather: AngleGather;
  readonly time: Axis;
  readonly start: Model;
  /** ∫ dt/Qp from the top of the log to the first row of `start`. */
  readonly lossAbove: number;
  /** The centres of the bands in which Qp is wanted too, in hertz. */
  readonly bands: readonly number[];
}

export interface GatherResult extends Estimate {
  readonly bands: readonly Estimate[];
}

export function physicsOf(
  { wavelet, referenceFrequency, printed, loss }: Experiment,
  time: Axis,
  lossAbove: number,
): Physics {
  return {
    wavelet: attenuated(waveletSpectrumOf(wavelet, time, referenceFrequency, printed), loss ? lossAbove : 0),
    loss,
  };
}

export const invertTask: Task<
  { experiment: Experiment; settings: InversionSettings },
  GatherJob,
  Promise<GatherResult>
> = {
  name: "avo-invert",
  prepare:
    ({ experiment, settings: given }, { compiler }) =>
    async ({ name, gather, time, start, lossAbove, bands }) => {
      const physics = physicsOf(experiment, time, lossAbove);
      const observation = observe(gather);
      // A held unknown is not bounded.
      const open = (bounds: readonly number[], far: number): number[] =>
        bounds.map((bound, p) => (given.free.includes(p) ? bound : far));
      const settings = { ...given, lower: open(given.lower, -Infinity), upper: open(given.upper, Infinity) };
      const inside = start.map((value, at) =>
        clamp(value, settings.lower[at % ROW], settings.upper[at % ROW]),
      );
      try {
        const whole = await invertGather(observation, physics, inside, settings, compiler);
        return {
          ...whole,
          bands:
            bands.length > 0
              ? await invertBands(observation, physics, inside, whole, bands, settings, compiler)
              : [],
        };
      } catch (error) {
        throw error instanceof DataError ? new DataError(`${name}: ${error.message}`) : error;
      }
    },
};
