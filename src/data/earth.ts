import { formatNumber } from "../messages/words.js";
import { sameAxis, valueAt, type Axis } from "./axis.js";

/** x points right and z down, in metres. Node (ix, iz) of a field is at index ix·z.count + iz. */
export interface Grid {
  readonly x: Axis;
  readonly z: Axis;
}

/** An absent Q means no loss, absent anisotropy is 0, and an absent `vs` is a fluid. */
export const EARTH_FIELDS = [
  "vp",
  "vs",
  "rho",
  "epsilon",
  "delta",
  "qp",
  "qs",
  "epsilon_q",
  "delta_q",
] as const;
export type EarthField = (typeof EARTH_FIELDS)[number];

export const FIELD_UNITS: Readonly<Partial<Record<string, string>>> = { vp: "m/s", vs: "m/s", rho: "kg/m3" };

export const Q_LAWS = ["constant", "sls", "nondispersive"] as const;
export type QLaw = (typeof Q_LAWS)[number];

/** An array that is stored beside an earth's fields. */
export interface Attachment {
  readonly shape: readonly number[];
  readonly values: Float32Array | Float64Array;
}

/** Named arrays on one grid: an earth model, with whatever an inversion or a migration adds to it. */
export interface Earth {
  readonly kind: "earth";
  /** What messages call it. */
  readonly name: string;
  readonly grid: Grid;
  /** The EARTH_FIELDS that it has, and others such as `coverage` and `image`. */
  readonly fields: Readonly<Partial<Record<string, Float32Array>>>;
  /** The frequency in hertz at which velocities and Q hold. */
  readonly referenceFrequency?: number;
  readonly qLaw?: QLaw;
  /** By path: `history/misfit`, `start/qp`, `fit/observed`, `checkpoint/...`. */
  readonly attachments?: Readonly<Partial<Record<string, Attachment>>>;
  /** Such as `command` and `warnings`. */
  readonly attributes?: Readonly<Partial<Record<string, string | number>>>;
}

export const nodeCount = (grid: Grid): number => grid.x.count * grid.z.count;

export const sameGrid = (a: Grid, b: Grid): boolean => sameAxis(a.x, b.x) && sameAxis(a.z, b.z);

/** For messages: "x = 250 m, z = 40 m". */
export const placeOfNode = ({ x, z }: Grid, node: number): string =>
  `x = ${formatNumber(valueAt(x, Math.floor(node / z.count)), 9)} m, z = ${formatNumber(valueAt(z, node % z.count), 9)} m`;

/** For messages: "101 × 61 nodes at 5 × 5 m from (0, 0)". */
export function describeGrid({ x, z }: Grid): string {
  const spacing =
    x.step > 0 && z.step > 0
      ? ` at ${formatNumber(x.step)} × ${formatNumber(z.step)} m from (${formatNumber(x.first, 9)}, ${formatNumber(z.first, 9)})`
      : "";
  return `${x.count} × ${z.count} nodes${spacing}`;
}
