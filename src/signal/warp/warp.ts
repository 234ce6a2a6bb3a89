/**
 * Time-varying shifts as a linear operator on rows of `length` samples: moved(t) = input(t − s(t)). The shifts
 * are in seconds, one for each sample, on the time axis of the result. shifts.ts finds them.
 */
import { interpolate, interpolateLinearly } from "../interpolation.js";

const TAPS = 16;
const PHASES = 2048;
let table: Float32Array | undefined;

/** The weights of `interpolate` for each fraction of a sample. Both directions read them, so the adjoint is exact. */
function weightTable(): Float32Array {
  const impulse = [1];
  return new Float32Array(PHASES * TAPS).map((_, at) =>
    interpolate(impulse, Math.floor(at / TAPS) / PHASES + TAPS / 2 - 1 - (at % TAPS)),
  );
}

function moveRows(
  from: Float32Array,
  shifts: ArrayLike<number>,
  length: number,
  dt: number,
  adjoint: boolean,
): Float32Array {
  const weights = (table ??= weightTable());
  const to = new Float32Array(from.length);
  for (let row = 0; row < from.length; row += length) {
    for (let i = 0; i < length; i++) {
      const position = Math.round((i - shifts[row + i] / dt) * PHASES);
      const whole = Math.floor(position / PHASES);
      const first = whole + 1 - TAPS / 2;
      if (!(first > -TAPS && first < length)) continue;
      const begin = Math.max(0, -first) | 0;
      const end = Math.min(TAPS, length - first) | 0;
      const source = (row + first) | 0;
      const phase = ((position - whole * PHASES) * TAPS) | 0;
      if (adjoint) {
        const value = from[row + i];
        for (let k = begin; k < end; k++) to[source + k] += weights[phase + k] * value;
      } else {
        let sum = 0;
        for (let k = begin; k < end; k++) sum += weights[phase + k] * from[source + k];
        to[row + i] = sum;
      }
    }
  }
  return to;
}

/** Samples that come from beyond the ends are zero. */
export const applyShifts = (
  samples: Float32Array,
  shifts: ArrayLike<number>,
  length: number,
  dt: number,
): Float32Array => moveRows(samples, shifts, length, dt, false);

/** The transpose of `applyShifts`, which is not its inverse. */
export const applyShiftsAdjoint = (
  samples: Float32Array,
  shifts: ArrayLike<number>,
  length: number,
  dt: number,
): Float32Array => moveRows(samples, shifts, length, dt, true);

/** The shifts that undo these. They live on the other time axis, so they are not −s. Where time folds, the first pass counts. */
export function inverseShifts(shifts: Float32Array, length: number, dt: number): Float32Array {
  const inverse = new Float32Array(shifts.length);
  const origins = new Float64Array(length);
  for (let row = 0; row < shifts.length; row += length) {
    const own = shifts.subarray(row, row + length);
    for (let i = 0; i < length; i++)
      origins[i] = Math.max(i - own[i] / dt, i ? origins[i - 1] + 1e-6 : -Infinity);
    for (let i = 0; i < length; i++) inverse[row + i] = -interpolateLinearly(origins, own, i);
  }
  return inverse;
}
