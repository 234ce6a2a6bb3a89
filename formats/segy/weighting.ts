/** The trace weighting factor N, in bytes 169-170: the least significant bit of a sample is worth 2⁻ᴺ. */
import { headerColumn } from "../../src/data/traces/headers.js";
import { traceOf, type TraceBatch } from "../../src/data/traces/traces.js";
import type { RecordFile } from "./records.js";

/** Beyond this a 32-bit sample would leave float32's range, so the bytes hold something else. */
const MAX_POWER = 90;

/**
 * Gives a function that weights integer samples, and clears the factor so that no later reader applies it again. Floats
 * have no least significant bit, and often still carry the factor of the integers that they were made from.
 */
export function weighting({ source, format, settings }: RecordFile): (batch: TraceBatch) => TraceBatch {
  let firstPower: number | undefined;
  return (batch) => {
    const powers = headerColumn(batch, "trwf");
    firstPower ??= powers[0];
    if (!format.includes("int")) {
      if (powers.some((power) => power !== firstPower && Math.abs(power) <= MAX_POWER))
        settings.warn(
          `${source.name}: its traces differ in their weighting factor (trwf), which applies only to integer samples. If these floats still need it, multiply them by 2^-trwf with seisq math.`,
        );
      return batch;
    }
    if (!powers.some(Boolean)) return batch;
    const trwf = powers.map((power, i) => {
      if (!(Math.abs(power) <= MAX_POWER)) return power;
      const [trace, weight] = [traceOf(batch, i), 2 ** -power];
      for (let k = 0; k < trace.length; k++) trace[k] *= weight;
      return 0;
    });
    if (trwf.some(Boolean))
      settings.warn(
        `${source.name}: a weighting factor (trwf) beyond ±${MAX_POWER} is no power of 2 that samples could have, and is not applied.`,
      );
    return { ...batch, headers: { ...batch.headers, trwf } };
  };
}
