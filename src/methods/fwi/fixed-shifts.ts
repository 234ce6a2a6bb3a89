/** Time shifts that are found once and then held, so that the misfit stays a smooth function of the earth. */
import type { Observed } from "../../inversion/misfits/misfit.js";
import type { LinearOperator } from "../../math/linear-operator.js";
import { findShifts } from "../../signal/warp/shifts.js";
import { applyShifts, applyShiftsAdjoint } from "../../signal/warp/warp.js";

/** In samples. Shifts are smooth, and every checkpoint holds them, so only each `stride`th is kept. */
export interface FixedShifts {
  readonly length: number;
  readonly stride: number;
  readonly values: Float32Array;
}

const nodesIn = (length: number, stride: number): number => Math.floor((length - 1) / stride) + 2;

/** The shifts that move `input` onto `target`. `period` and `maxShift` are in samples. */
export function fixedShifts(
  target: Float32Array,
  input: Float32Array,
  length: number,
  period: number,
  maxShift: number,
): FixedShifts {
  // A short radius lets P and S arrivals that are close together take different shifts.
  const shifts = findShifts(target, input, { length, dt: 1, period, maxShift, radius: period });
  const stride = Math.max(1, Math.round(period / 2));
  const nodes = nodesIn(length, stride);
  const at = (_: unknown, k: number): number =>
    shifts[Math.floor(k / nodes) * length + Math.min(length - 1, (k % nodes) * stride)];
  return { length, stride, values: Float32Array.from({ length: (target.length / length) * nodes }, at) };
}

function allShifts({ length, stride, values }: FixedShifts): Float32Array {
  const nodes = nodesIn(length, stride);
  const shifts = new Float32Array((values.length / nodes) * length);
  for (let from = 0, i = 0; from < values.length; from += nodes) {
    for (let t = 0; t < length; t++, i++) {
      const k = from + Math.floor(t / stride);
      shifts[i] = values[k] + ((t % stride) / stride) * (values[k + 1] - values[k]);
    }
  }
  return shifts;
}

export function warpOperator(fixed: FixedShifts): LinearOperator<Float32Array> {
  const shifts = allShifts(fixed);
  return {
    forward: (samples) => applyShifts(samples, shifts, fixed.length, 1),
    adjoint: (samples) => applyShiftsAdjoint(samples, shifts, fixed.length, 1),
  };
}

/** The data moved by the shifts. Samples that would come from beyond the first `recorded` get no weight. */
export function warped(
  { length, samples, weights }: Observed,
  fixed: FixedShifts,
  recorded: number,
): Observed {
  const shifts = allShifts(fixed);
  const known = weights.slice();
  for (let i = 0; i < known.length; i++) if ((i % length) - shifts[i] > recorded - 1) known[i] = 0;
  return { length, samples: applyShifts(samples, shifts, length, 1), weights: known };
}
