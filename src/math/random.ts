/** Repeatable random numbers: Blackman and Vigna's xoshiro128**. A seed gives the same numbers in every release. */

export interface Random {
  /** In (0, 1). */
  uniform(): number;
  /** With mean 0 and deviation 1. */
  gaussian(): number;
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** A hash of one word, so that neighbouring seeds give unrelated streams. */
function mix(word: number): number {
  word = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  word = Math.imul(word ^ (word >>> 15), 0x735a2d97);
  return word ^ (word >>> 15);
}

/** Each `stream` of a seed is independent of the others: use one for each shot or trial. */
export function seededRandom(seed: number, stream = 0): Random {
  const state = Int32Array.from([1, 2, 3, 4], (i) =>
    mix(mix(mix(seed + i * 0x9e3779b9) + stream) + Math.floor(seed / 2 ** 32)),
  );
  let spare = NaN;

  function uniform(): number {
    const word = Math.imul(rotate(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotate(state[3], 11);
    return ((word >>> 0) + 0.5) / 2 ** 32;
  }

  /** Marsaglia's polar method, which gives two at a time. */
  function gaussian(): number {
    const kept = spare;
    spare = NaN;
    if (!Number.isNaN(kept)) return kept;
    for (;;) {
      const x = 2 * uniform() - 1;
      const y = 2 * uniform() - 1;
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      spare = y * scale;
      return x * scale;
    }
  }
  return { uniform, gaussian };
}
