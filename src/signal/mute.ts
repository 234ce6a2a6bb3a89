/** Mutes. Each is a weight from 0 to 1 on every sample, so it is its own adjoint. */
import type { Axis } from "../data/axis.js";
import { hannRamp } from "../math/taper.js";

/** The times that one trace keeps. It is zero before `top` and after `bottom`, with the ramps just inside them. */
export interface Zone {
  readonly top: number;
  readonly bottom: number;
}

export interface MuteCurve {
  /** The time at zero offset. */
  readonly t0: number;
  readonly velocity: number;
  readonly hyperbolic?: boolean;
}

export const muteTime = ({ t0, velocity, hyperbolic }: MuteCurve, offset: number): number =>
  hyperbolic ? Math.hypot(t0, offset / velocity) : t0 + Math.abs(offset) / velocity;

/** What a mute at `time` keeps: the later samples, or for an inner mute the earlier ones. */
export const zoneBeside = (time: number, inner = false): Zone =>
  inner ? { top: -Infinity, bottom: time } : { top: time, bottom: Infinity };

/** The tolerance, in samples, within which a sample counts as on an edge. */
const ROUNDING = 1e-6;

/** Mutes one trace in place, with sine-squared ramps of `taper` seconds. Its first sample is at the time `start`. */
export function muteTrace(trace: Float32Array, start: number, dt: number, zone: Zone, taper: number): void {
  const [top, bottom, ramp] = [(zone.top - start) / dt, (zone.bottom - start) / dt, taper / dt];
  const first = Math.max(0, Math.ceil(top - ROUNDING));
  const last = Math.min(trace.length - 1, Math.floor(bottom + ROUNDING));
  trace.fill(0, 0, first).fill(0, Math.max(0, last + 1));
  if (ramp === 0) return;
  const weight = (inside: number): number => (inside < ROUNDING ? 0 : hannRamp(inside / ramp));
  for (let i = first; i <= last && i < top + ramp; i++) trace[i] *= weight(i - top);
  for (let i = last; i >= first && i > bottom - ramp; i--) trace[i] *= weight(bottom - i);
}

/** The weights of traces that all lie on `time`, one row for each zone. */
export function muteWeights(time: Axis, zones: readonly Zone[], taper: number): Float32Array {
  const weights = new Float32Array(zones.length * time.count).fill(1);
  zones.forEach((zone, row) =>
    muteTrace(weights.subarray(row * time.count, (row + 1) * time.count), time.first, time.step, zone, taper),
  );
  return weights;
}
