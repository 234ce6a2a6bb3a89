/**
 * The Born operator J, from a small change of the earth to the change in the data: `scatteringPotential`, then `born`.
 * The adjoint Born operator is `adjointBorn`, then `imageOf`. Each is in two parts, so that the part on the earth's grid is
 * done once for all blocks of shots.
 */
import type { Receiver } from "../data/survey.js";
import { attenuationSlope } from "./medium.js";
import type { Block } from "./multifrontal/solver.js";
import { crossWeight, SERIES, sumSeries, type Coefficients } from "./operator.js";
import type { Wavefields } from "./wavefields.js";

/** A change is in ln v, in 1/Q or in ln ρ. Density must not change at sources, at receivers or on the earth's edge. */
export type Parameter = "velocity" | "attenuation" | "density";

/** Conjugate gradients ask for the same slopes at every iteration. */
const knownSlopes = {
  velocity: new WeakMap<Coefficients, Float64Array>(),
  attenuation: new WeakMap<Coefficients, Float64Array>(),
};

/** The change in the matrix's diagonal for a unit change of velocity or attenuation at the same node: interleaved. */
export function diagonalSlope(
  { coefficients, medium }: Wavefields,
  parameter: "velocity" | "attenuation",
): Float64Array {
  const known = knownSlopes[parameter].get(coefficients);
  if (known) return known;
  const slope = sumSeries(SERIES.massSlope, coefficients.wavenumbers);
  knownSlopes[parameter].set(coefficients, slope);
  const slopeOf = attenuationSlope(medium, coefficients.frequency);
  for (let i = 0; i < slope.length; i += 2) {
    const { re, im } = parameter === "velocity" ? { re: -2, im: 0 } : slopeOf(medium.attenuation[i / 2]);
    const before = slope[i];
    slope[i] = before * re - slope[i + 1] * im;
    slope[i + 1] = before * im + slope[i + 1] * re;
  }
  return slope;
}

/** Density changes the diagonal at a node by Σ weight · (its change at a neighbour − its change at the node). */
function forDensityLinks(
  { mesh, medium, coefficients }: Wavefields,
  link: (node: number, neighbour: number, weight: number) => void,
): void {
  const [nx, nz] = [mesh.grid.x.count, mesh.grid.z.count];
  const cross = crossWeight(mesh, coefficients.frequency);
  const first = mesh.freeSurface ? 1 : 0;
  const roots = medium.density?.map(Math.sqrt);
  for (let x = -1; x <= 1; x++) {
    for (let z = -1; z <= 1; z++) {
      const weight = (x && z ? cross : 1 - 2 * cross) / 2;
      for (let ix = Math.max(0, -x); ix < Math.min(nx, nx - x) && (x || z); ix++) {
        for (let node = ix * nz + first + Math.max(0, -z); node < ix * nz + Math.min(nz, nz - z); node++) {
          link(node, node + x * nz + z, roots ? (weight * roots[node]) / roots[node + x * nz + z] : weight);
        }
      }
    }
  }
}

/** Fills the map with −δL, which times a wavefield gives the secondary sources that a change of the earth causes. */
export function scatteringPotential(
  waves: Wavefields,
  map: Float32Array,
  parameter: Parameter,
  change: ArrayLike<number>,
): Float32Array {
  if (parameter !== "density") {
    const potential = diagonalSlope(waves, parameter).slice();
    for (let i = 0; i < potential.length; i++) potential[i] *= -change[i >> 1];
    return waves.toMap(map, potential);
  }
  const diagonal = new Float64Array(change.length);
  forDensityLinks(
    waves,
    (node, neighbour, weight) => (diagonal[node] -= weight * (change[neighbour] - change[node])),
  );
  return waves.toMap(map, diagonal);
}

/** Ends the adjoint: from a map that `adjointBorn` has filled to the change of the earth. */
export function imageOf(waves: Wavefields, map: Float32Array, parameter: Parameter): Float32Array {
  const sums = waves.fromMap(map);
  const image = new Float32Array(sums.length / 2);
  if (parameter === "density") {
    forDensityLinks(waves, (node, neighbour, weight) => {
      image[neighbour] -= weight * sums[2 * node];
      image[node] += weight * sums[2 * node];
    });
    return image;
  }
  const slope = diagonalSlope(waves, parameter);
  for (let node = 0; node < image.length; node++)
    image[node] = slope[2 * node + 1] * sums[2 * node + 1] - slope[2 * node] * sums[2 * node];
  return image;
}

/** What each lane's receivers record of the singly scattered field. It overwrites the solver's second and third blocks. */
export function born(
  waves: Wavefields,
  field: Block,
  map: Float32Array,
  lanes: readonly { receivers: readonly Receiver[] }[],
): Float64Array[] {
  const [, sources, scattered] = waves.solver.blocks;
  waves.solver.scale(sources, map, field);
  waves.solver.solve(scattered, sources);
  return lanes.map(({ receivers }, lane) => waves.record(scattered, lane, receivers));
}

/**
 * Adds to the map the product of `field` and the back-propagated values, with a weight for each lane. It leaves the
 * back-propagated field in the solver's third block.
 */
export function adjointBorn(
  waves: Wavefields,
  field: Block,
  map: Float32Array,
  lanes: readonly { receivers: readonly Receiver[]; values: ArrayLike<number>; weight: number }[],
): void {
  const [, scratch, adjointField] = waves.solver.blocks;
  waves.backPropagate(adjointField, scratch, lanes);
  waves.solver.correlate(
    map,
    field,
    adjointField,
    false,
    lanes.map(({ weight }) => weight),
  );
}

/** The diagonal of the Gauss-Newton Hessian at one frequency, to within a factor. */
export function sensitivityOf(
  sourceIllumination: ArrayLike<number>,
  receiverIllumination: Float32Array,
  velocity: Float32Array,
): Float64Array {
  const sensitivity = new Float64Array(velocity.length);
  for (let node = 0; node < velocity.length; node++) {
    const squared = velocity[node] * velocity[node];
    sensitivity[node] = (sourceIllumination[node] * receiverIllumination[node]) / (squared * squared);
  }
  return sensitivity;
}
