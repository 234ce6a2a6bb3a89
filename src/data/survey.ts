import type { Axis } from "./axis.js";

export type Component = "p" | "vx" | "vz";

/** The value of the `trid` header for each component. */
export const TRACE_ID: Readonly<Record<Component, number>> = { p: 11, vz: 12, vx: 14 };
/** The `trid` of a dead trace. */
export const DEAD = 2;
/** A dummy trace, with `trid` 3, counts too. */
export const isDead = (trid: number): boolean => trid === DEAD || trid === 3;

/** In metres; z is depth. */
export interface Point {
  readonly x: number;
  /** Absent in 2D. */
  readonly y?: number;
  readonly z: number;
}

export interface Source extends Point {
  /** The direction of a force, in degrees from down toward +x. Absent for an explosion. */
  readonly angle?: number;
}

export interface Receiver extends Point {
  readonly component: Component;
}

/** One source, and one receiver for each of its traces. */
export interface Shot {
  readonly source: Source;
  readonly receivers: readonly Receiver[];
}

/** A source's time function: a force in N/m, or for an explosion the rate of pressure times area, in Pa·m²/s. */
export interface Wavelet {
  readonly time: Axis;
  readonly samples: Float32Array;
}
