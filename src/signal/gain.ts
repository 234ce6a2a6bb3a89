/** Automatic gain control. Each function gives one that changes a trace in place; zeros stay zeros. */
import { smoothAxis } from "./smoothing.js";

/** Divides by the root mean square over a centred window of `width` samples, which is shorter at the ends. */
export function rmsGainControl(length: number, width: number): (trace: Float32Array) => void {
  width = Math.min(width, 2 * length);
  const lead = width >> 1;
  // Any window is the end of one block of `width` and the start of the next. A running sum would have to subtract,
  // and would lose a quiet zone that follows a loud one.
  const squares = new Float64Array((Math.ceil(length / width) + 1) * width);
  const toBlockEnd = new Float64Array(width + 1);
  return (trace) => {
    for (let i = 0; i < length; i++) squares[i + lead] = trace[i] * trace[i];
    for (let block = 0; block < length; block += width) {
      for (let k = width - 1; k >= 0; k--) toBlockEnd[k] = toBlockEnd[k + 1] + squares[block + k];
      for (
        let i = block, intoNext = 0;
        i < Math.min(length, block + width);
        intoNext += squares[i++ + width]
      ) {
        const count = Math.min(length, i - lead + width) - Math.max(0, i - lead);
        if (trace[i] !== 0) trace[i] *= Math.sqrt(count / (toBlockEnd[i - block] + intoNext));
      }
    }
  };
}

/** Divides by the absolute value under triangle smoothing of that radius, as Madagascar's sfagc does. */
export function meanGainControl(length: number, radius: number): (trace: Float32Array) => void {
  const level = new Float64Array(length);
  return (trace) => {
    for (let i = 0; i < length; i++) level[i] = Math.abs(trace[i]);
    smoothAxis(level, length, 1, radius);
    // A sample's own share of the level is its floor, which rounding after a loud zone could otherwise break.
    for (let i = 0; i < length; i++)
      if (trace[i] !== 0) trace[i] /= Math.max(level[i], Math.abs(trace[i]) / radius);
  };
}
