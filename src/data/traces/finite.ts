/** Checks for NaN and infinite samples, which a filter would spread over a whole trace. */
import { DataError } from "../../messages/errors.js";
import { formatCount } from "../../messages/words.js";
import { mapBatches, type Traces } from "./traces.js";

/** The index of the first value that is NaN or infinite, or −1. */
function firstNonFinite(samples: Float32Array): number {
  const words = new Int32Array(samples.buffer, samples.byteOffset, samples.length);
  // Only an exponent of all ones carries into the sign bit. Testing four at a time, with no branch, is twice as fast.
  let carries = 0;
  let i = 0;
  for (; i + 3 < words.length; i += 4) {
    carries |= ((words[i] & 0x7f800000) + 0x800000) | ((words[i + 1] & 0x7f800000) + 0x800000);
    carries |= ((words[i + 2] & 0x7f800000) + 0x800000) | ((words[i + 3] & 0x7f800000) + 0x800000);
  }
  for (; i < words.length; i++) carries |= (words[i] & 0x7f800000) + 0x800000;
  return carries < 0 ? samples.findIndex((value) => !Number.isFinite(value)) : -1;
}

const REMEDY = "seisq edit --find invalid zeroes such traces";
const NOT_FINITE = `holds NaN or an infinite sample. ${REMEDY}`;

/** Refuses such a sample among traces of `length` samples. `before` counts the traces that came earlier. */
export function checkFinite(samples: Float32Array, length: number, name: string, before: number): void {
  const index = firstNonFinite(samples);
  if (index < 0) return;
  const place = `trace ${formatCount(before + Math.floor(index / length) + 1)}, sample ${formatCount((index % length) + 1)}`;
  throw new DataError(`${name}: ${place} is ${samples[index]}. ${REMEDY}.`);
}

/** Refuses the traces of a stream that hold one. */
export function finiteTraces(input: Traces, cause = NOT_FINITE): Traces {
  return mapBatches(input, (batch, before) => {
    const index = firstNonFinite(batch.samples);
    if (index < 0) return batch;
    throw new DataError(
      `${input.name}: trace ${formatCount(before + Math.floor(index / input.time.count) + 1)} ${cause}.`,
    );
  });
}

/**
 * The same check at almost no cost, for use after an FFT or a recursive filter, which spread a NaN to an end of
 * its trace.
 */
export function finiteAtEnds(output: Traces): Traces {
  const { count } = output.time;
  return mapBatches(output, (batch, before) => {
    for (let row = 0; row < batch.count; row++) {
      if (Number.isFinite(batch.samples[row * count] + batch.samples[(row + 1) * count - 1])) continue;
      throw new DataError(`${output.name}: trace ${formatCount(before + row + 1)} ${NOT_FINITE}.`);
    }
    return batch;
  });
}
