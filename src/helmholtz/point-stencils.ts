/** Sources and receivers anywhere on the grid, as weights on its nodes. */
import { indexOf } from "../data/axis.js";
import type { Point, Receiver, Source } from "../data/survey.js";
import { radians } from "../data/units.js";
import { complex, times, type Complex } from "../math/complex.js";
import { lagrangeWeights } from "../signal/interpolation.js";
import type { Mesh } from "./mesh.js";
import { SERIES, sumSeries, type Coefficients } from "./operator.js";

/**
 * A polynomial through eight nodes is right to 0.5% at five points a wavelength. A windowed sinc is better there, but its
 * slope is 2% off at every wavelength, and so is the pressure just under a free surface.
 */
export const STENCIL_RADIUS = 4;

export interface PointStencil {
  readonly nodes: Int32Array;
  /** Interleaved complex numbers. */
  readonly weights: Float64Array;
}

/** Nodes along one axis, and Lagrange's weights for the value there or for its change per cell. */
function axisWeights(position: number, derivative: boolean): [index: number, weight: number][] {
  if (Math.abs(position - Math.round(position)) < 1e-4 && !derivative) return [[Math.round(position), 1]];
  const first = Math.floor(position) + 1 - STENCIL_RADIUS;
  const { value, slope } = lagrangeWeights(position, first, 2 * STENCIL_RADIUS);
  return (derivative ? slope : value).map((weight, k) => [first + k, weight]);
}

/** A unit vector (x, z) for a derivative, or undefined for the value. */
type Direction = readonly [number, number] | undefined;

/** Samples pressure, or its derivative over the stencil's wavenumber, from the solver's unknown p/√ρ. */
function stencilAt(
  mesh: Mesh,
  nearest: Int32Array,
  at: Coefficients,
  point: Point,
  direction: Direction,
  gain: (density: number) => Complex,
): PointStencil {
  const [x, z] = [indexOf(mesh.grid.x, point.x) + mesh.border, indexOf(mesh.grid.z, point.z) + mesh.top];
  const perCell = mesh.stencilVelocity / (2 * Math.PI * at.frequency * mesh.grid.x.step);
  const terms = direction
    ? direction.map((part, axis) => ({ size: part * perCell, axis }))
    : [{ size: 1, axis: -1 }];
  const [nodes, plain]: number[][] = [[], []];
  for (const { size, axis } of terms.filter((term) => Math.abs(term.size) > 1e-9)) {
    const down = axisWeights(z, axis === 1);
    for (const [ix, weightX] of axisWeights(x, axis === 0)) {
      // Above a free surface, which is row −1, pressure is the negative of its mirror image.
      for (const [iz, weightZ] of down.filter(([row]) => row !== -1)) {
        nodes.push(ix * mesh.nz + (iz < 0 ? -2 - iz : iz));
        plain.push(size * weightX * weightZ * (iz < 0 ? -1 : 1));
      }
    }
  }
  const density = (node: number): number =>
    at.density ? (at.density[nearest[node]] * mesh.stencilVelocity) / mesh.impedance : 1;
  const [left, above] = [Math.floor(x), Math.floor(z)];
  let local = 0;
  for (const [ix, shareX] of [
    [left, 1 - x + left],
    [left + 1, x - left],
  ]) {
    for (const [iz, shareZ] of [
      [above, 1 - z + above],
      [above + 1, z - above],
    ])
      local += shareX * shareZ * density(ix * mesh.nz + Math.max(0, iz));
  }
  const factor = gain(local);
  const weights = sumSeries(
    SERIES.amplitude,
    nodes.flatMap((node) => [at.wavenumbers[2 * nearest[node]], at.wavenumbers[2 * nearest[node] + 1]]),
  );
  nodes.forEach((node, k) => {
    const size = plain[k] * Math.sqrt(density(node));
    const { re, im } = times(factor, complex(size * weights[2 * k], size * weights[2 * k + 1]));
    weights[2 * k] = re;
    weights[2 * k + 1] = im;
  });
  return { nodes: Int32Array.from(nodes), weights };
}

/** The right-hand side of ρ∇·(∇U/ρ) + k²U = −δ, or of a dipole for a force. */
export function sourceStencil(
  mesh: Mesh,
  nearest: Int32Array,
  at: Coefficients,
  source: Source,
): PointStencil {
  const angle = source.angle === undefined ? undefined : radians(source.angle);
  return stencilAt(
    mesh,
    nearest,
    at,
    source,
    angle === undefined ? undefined : [Math.sin(angle), Math.cos(angle)],
    (density) => complex(-1 / density),
  );
}

/** Particle velocity, v = i∇p/ωρ, is recorded times the mesh's `impedance`. */
export function receiverStencil(
  mesh: Mesh,
  nearest: Int32Array,
  at: Coefficients,
  receiver: Receiver,
): PointStencil {
  if (receiver.component === "p") return stencilAt(mesh, nearest, at, receiver, undefined, () => complex(1));
  return stencilAt(mesh, nearest, at, receiver, receiver.component === "vx" ? [1, 0] : [0, 1], (density) =>
    complex(0, 1 / density),
  );
}
