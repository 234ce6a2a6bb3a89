/** Tells floats that are read in the wrong byte order. */
import { viewOf } from "./samples.js";

const LEAST_EVIDENCE = 8;

/**
 * The share of the values, zeros aside, that are of a size that data has and near that of the one before. In the wrong
 * order a float's exponent comes from the last bits of its fraction, which are random, or else 0.
 */
function coherence(bytes: Uint8Array, width: 4 | 8, little: boolean): number {
  const view = viewOf(bytes);
  let [filled, coherent, previous] = [0, 0, NaN];
  for (let at = 0; at + width <= bytes.length && filled < 4096; at += width) {
    const size = Math.abs(width === 4 ? view.getFloat32(at, little) : view.getFloat64(at, little));
    if (size === 0) continue;
    filled++;
    if (size > 1e-30 && size < 1e30 && size < 256 * previous && previous < 256 * size) coherent++;
    previous = size;
  }
  return filled < LEAST_EVIDENCE ? NaN : coherent / filled;
}

/** Whether floats make sense only in the other order than `little` says. */
export const looksSwapped = (bytes: Uint8Array, little: boolean, width: 4 | 8 = 4): boolean =>
  coherence(bytes, width, little) < 0.35 && coherence(bytes, width, !little) > 0.7;
