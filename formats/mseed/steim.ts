/**
 * Steim compression (SEED 2.4, appendix B). A frame is 16 words, of which the first has a two-bit code for each. The
 * others pack differences between samples. The first frame also holds the first sample and, as a check, the last.
 */

export const FRAME_BYTES = 64;
/** Fifteen words of seven differences. */
export const MAX_IN_FRAME = 105;

/** How many differences a word holds, by 4 × its code + its own top two bits. 0 is a word that holds none. */
const COUNTS = {
  1: [0, 0, 0, 0, 4, 4, 4, 4, 2, 2, 2, 2, 1, 1, 1, 1],
  2: [0, 0, 0, 0, 4, 4, 4, 4, 0, 1, 2, 3, 5, 6, 7, 0],
};

/** Fills `target`, and tells whether the frames held enough samples and ended on the one that they state. */
export function decodeSteim(frames: DataView, level: 1 | 2, little: boolean, target: Float64Array): boolean {
  if (frames.byteLength < FRAME_BYTES) return false;
  const counts = COUNTS[level];
  let value = frames.getInt32(4, little);
  let filled = 0;
  for (
    let frame = 0;
    frame + FRAME_BYTES <= frames.byteLength && filled < target.length;
    frame += FRAME_BYTES
  ) {
    const codes = frames.getInt32(frame, little);
    for (let w = frame === 0 ? 3 : 1; w < 16; w++) {
      const code = (codes >>> (30 - 2 * w)) & 3;
      const word = frames.getInt32(frame + 4 * w, little);
      const count = counts[4 * code + (word >>> 30)];
      const wholeBytes = level === 1 || code === 1;
      const bits = ((wholeBytes ? 32 : 30) / count) | 0;
      for (let k = 0; k < count && filled < target.length; k++) {
        // Differences of whole bytes lie in the order of their addresses, so a little-endian word has the first lowest.
        const above = 32 - bits * (wholeBytes && little ? k + 1 : count - k);
        // The first difference is from the record before.
        if (filled > 0) value = (value + ((word << above) >> (32 - bits))) | 0;
        target[filled++] = value;
      }
    }
  }
  return filled === target.length && value === frames.getInt32(8, little);
}
