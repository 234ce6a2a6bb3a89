/**
 * The absorbing boundary: a convolutional perfectly matched layer (PML), in which each derivative across the layer is
 * divided by 1 + d/(α + iω). A PML amplifies backward waves, whose group velocity across it opposes their phase
 * velocity: shear waves in some anisotropic rocks, and guided waves in layers or under a free surface. There a weak
 * sponge (plain damping of the fields) is added, which keeps reciprocity.
 */
import { axesOf, stridesOf, type AxisName, type Earth } from "../../data/earth.js";
import {
  C11,
  C13,
  C33,
  C55,
  christoffel,
  MODULI,
  moduliOf,
  materialReader,
  type MaterialModel,
} from "../physics/material.js";
import { GAP } from "./domain.js";

/** The PML across one axis. */
export interface Pml {
  readonly cells: number;
  /** d at the outer edge, per second. */
  readonly damping: number;
  /** The sponge's damping at the outer edge, as shares of d: against backward shear waves, and against guided ones. */
  readonly backward: number;
  readonly guided: number;
}

/** α, as a share of the peak frequency. It lets a static stress relax and costs little absorption. */
const FREQUENCY_SHIFT = 0.15;
/** d at the outer edge, in units of the fastest velocity over the cell size. */
const STRENGTH = 2.2;
const GUIDED_WAVE_SPONGE = 0.06;

/** The fastest growth of a plane wave in the PML, as a share of d (Bécache, Fauqueux and Joly's condition, measured). */
function backwardShare(moduli: Float64Array, axis: AxisName): number {
  const shear = (across: number, along: number): number =>
    christoffel(
      moduli[C11],
      moduli[C13],
      moduli[C33],
      moduli[C55],
      axis === "z" ? along : across,
      axis === "z" ? across : along,
    )[1];
  let worst = 0;
  for (let angle = 0.05; angle < Math.PI / 2; angle += 0.1) {
    const [across, along] = [Math.cos(angle), Math.sin(angle)];
    const here = shear(across, along);
    if (here > 1e-6 * moduli[C33])
      worst = Math.max(worst, -Math.log(shear(1.001 * across, along) / here) / 0.002);
  }
  return worst;
}

/** Fits a PML to the materials on the two edges or faces that `axis` crosses. `cells` overrules its width. */
export function designPml(
  earth: Earth,
  axis: AxisName,
  settings: MaterialModel & { freeSurface: boolean; cells?: number },
): Pml {
  const [axes, strides] = [axesOf(earth.grid), stridesOf(earth.grid)];
  const [{ count, step }] = axes.filter(({ name }) => name === axis);
  const others = axes.filter(({ name }) => name !== axis);
  const face = others.reduce(
    (nodes, other) =>
      nodes.flatMap((node) => Array.from({ length: other.count }, (_, i) => node + i * strides[other.name])),
    [0],
  );
  const edges = [...(axis === "z" && settings.freeSurface ? [] : [0]), (count - 1) * strides[axis]];
  const moduli = new Float64Array(MODULI);
  const materialAt = materialReader(earth);
  let [fastest, backward, guided] = [0, 0, 0];
  for (const edge of edges) {
    let [slowestShear, fastestShear] = [Infinity, 0];
    for (const node of face) {
      const material = materialAt(edge + node);
      moduliOf(material, settings, moduli);
      fastest = Math.max(fastest, Math.sqrt(moduli[axis === "z" ? C33 : C11] / material.rho));
      [slowestShear, fastestShear] = [
        Math.min(slowestShear, material.vs),
        Math.max(fastestShear, material.vs),
      ];
      backward = Math.max(backward, 1.3 * backwardShare(moduli, axis));
    }
    const guides =
      fastestShear > 1.2 * slowestShear || (axis !== "z" && settings.freeSurface && fastestShear > 0);
    if (guides) guided = GUIDED_WAVE_SPONGE;
  }
  // A wave that grazes the PML is absorbed as exp(−cells²/length), and a sponge reflects unless it rises slowly.
  const along = Math.max(...others.map((other) => other.count * other.step)) / step;
  const cells =
    settings.cells ??
    Math.round(Math.max(12, 1.2 * Math.sqrt(along)) + Math.min(40, 200 * backward + 100 * guided));
  return { cells, damping: (STRENGTH * fastest) / step, backward, guided };
}

/** The rows of a profile. Each is followed by the same row for the points half a cell further on. */
export const [DECAY, GAIN, SPONGE] = [0, 2, 4];
export const PROFILES = 6;

/**
 * The PML's coefficients along an axis of `count` points, whose part inside the user's grid is [first, last].
 * A derivative g becomes g + ψ, after ψ ← DECAY·ψ + GAIN·g; and each new value of a field is multiplied by SPONGE.
 */
export function pmlProfile(
  pml: Pml,
  count: number,
  [first, last]: readonly number[],
  dt: number,
  peak: number,
): Float32Array {
  const profile = new Float32Array(PROFILES * count);
  for (const half of [0, 1]) {
    for (let i = 0; i < count; i++) {
      const before = first > GAP ? (first - GAP - i - half / 2) / (first - GAP) : 0;
      const depth = Math.max(0, before, (i + half / 2 - last - GAP) / (count - 1 - last - GAP));
      const damping = pml.damping * depth ** 2 * dt;
      const decay = 1 / (1 + damping + 2 * Math.PI * FREQUENCY_SHIFT * peak * dt);
      profile[(DECAY + half) * count + i] = decay;
      profile[(GAIN + half) * count + i] = -damping * decay;
      profile[(SPONGE + half) * count + i] = Math.exp(
        -damping * (pml.backward * depth + pml.guided * depth ** 4),
      );
    }
  }
  return profile;
}
