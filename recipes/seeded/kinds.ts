/**
 * What each kind of case keeps from seed to seed: the survey, the grid and the ranges of its rocks. Lengths are in
 * metres. At twice `frequency` the shortest wavelength has about 6 nodes, or 12 for Rayleigh waves.
 */
import type { Grid } from "../../src/data/earth.js";

export type Range = readonly [low: number, high: number];
type Points = Readonly<Record<string, number[]>>;

export interface Kind {
  readonly grid: Grid;
  readonly sources: Points;
  readonly receivers: Points;
  readonly record: "p" | "vz";
  readonly dt: number;
  readonly nt: number;
  /** The earths' reference frequency. The wavelet peaks within a tenth of it. */
  readonly frequency: number;
  readonly freeSurface?: true;
  readonly waterDepth?: number;
  /** The nodes to score. */
  readonly lit: (x: number, z: number) => boolean;
  /** The trend of vp from the top of the rock to the bottom of the grid. */
  readonly vp: Range;
  /** Absent in a viscoacoustic earth. */
  readonly vpOverVs?: Range;
  readonly thickness: Range;
  /** The layers' Q and the body's: Qs in an elastic earth. */
  readonly q: Range;
  readonly bodyQ: Range;
  /** Where the body's centre may lie, and its half-axes. Velocity anomalies are about as large. */
  readonly body: Readonly<Record<"x" | "z" | "halfWidth" | "halfHeight", Range>>;
  /** The standard deviations of the start's smoothing, along x and z. */
  readonly smoothing: readonly [x: number, z: number];
}

const gridOf = (nx: number, nz: number, step: number): Grid => ({
  x: { count: nx, step, first: 0 },
  z: { count: nz, step, first: 0 },
});

function line(count: number, x: Range, z: Range): Points {
  const along = ([from, to]: Range): number[] =>
    Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
  return { x: along(x), z: along(z) };
}

export const KINDS: Readonly<Record<string, Kind>> = {
  crosswell: {
    grid: gridOf(76, 96, 4),
    sources: line(8, [10, 10], [22, 358]),
    receivers: line(44, [290, 290], [18, 362]),
    record: "p",
    dt: 0.002,
    nt: 150,
    frequency: 42,
    lit: (x, z) => x >= 30 && x <= 270 && z >= 40 && z <= 340,
    vp: [2200, 2600],
    thickness: [35, 80],
    q: [45, 100],
    bodyQ: [15, 28],
    body: { x: [100, 200], z: [110, 270], halfWidth: [40, 65], halfHeight: [30, 50] },
    smoothing: [60, 45],
  },
  marine: {
    grid: gridOf(131, 46, 20),
    sources: line(7, [100, 2500], [10, 10]),
    receivers: line(64, [40, 2560], [20, 20]),
    record: "p",
    dt: 0.008,
    nt: 265,
    frequency: 6.5,
    waterDepth: 190,
    lit: (x, z) => z >= 220 && z <= 640 && Math.abs(x - 1300) <= 1100 - (z - 220),
    vp: [1750, 2700],
    thickness: [90, 200],
    q: [50, 130],
    bodyQ: [15, 28],
    body: { x: [900, 1700], z: [360, 480], halfWidth: [230, 400], halfHeight: [85, 130] },
    smoothing: [400, 100],
  },
  land: {
    grid: gridOf(97, 23, 0.5),
    sources: { ...line(6, [1.5, 46.5], [0, 0]), angle: new Array<number>(6).fill(0) },
    receivers: line(45, [2, 46], [0, 0]),
    record: "vz",
    dt: 0.004,
    nt: 105,
    frequency: 16,
    freeSurface: true,
    lit: (x, z) => x >= 5 && x <= 43 && z <= 5.5,
    vp: [360, 480],
    vpOverVs: [1.65, 1.85],
    thickness: [1.8, 4],
    q: [25, 55],
    bodyQ: [11, 15],
    body: { x: [17, 31], z: [2, 3.2], halfWidth: [4.5, 7.5], halfHeight: [1.6, 2.5] },
    smoothing: [10, 2],
  },
  vsp: {
    grid: gridOf(101, 76, 10),
    sources: line(6, [150, 950], [10, 10]),
    receivers: line(43, [80, 80], [80, 710]),
    record: "vz",
    dt: 0.004,
    nt: 190,
    frequency: 15,
    // Below the straight ray from the farthest source to the deepest receiver, no direct wave passes.
    lit: (x, z) => x >= 80 && z >= 50 && (x - 80) / 870 + (z - 10) / 700 <= 1,
    vp: [1900, 2800],
    thickness: [70, 160],
    q: [45, 110],
    bodyQ: [15, 28],
    body: { x: [220, 380], z: [190, 330], halfWidth: [100, 160], halfHeight: [60, 100] },
    smoothing: [150, 80],
  },
};
