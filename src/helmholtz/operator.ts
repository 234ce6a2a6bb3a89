/**
 * The nine-point Helmholtz matrix, h²(∇² + k²) ≈ Dxx + Dzz + γ·Dxx·Dzz + (2 − 2 cos kh), which is exact for waves along
 * the axes, and along the diagonals at the velocity that γ is tuned to.
 *
 * Density enters by Liouville's substitution. With a = 1/√ρ and q = a·p, ρ∇·(∇p/ρ) = (∇²q − q·∇²a/a)/a. So the matrix
 * stays complex symmetric, and the earth enters only its diagonal.
 */
import { complex, over, plus, scaled, times, type Complex } from "../math/complex.js";
import { slownessFactor, type Medium } from "./medium.js";
import type { Mesh } from "./mesh.js";
import { LINKS, MATRIX_WORDS } from "./multifrontal/dissection.js";

/** Cells of the PML that are not stretched, for the stencils of points near the edge. */
const PLAIN_CELLS = 2;

/** Power series in z = (kh)², good to 1e-6 down to three points a wavelength. */
export const SERIES = {
  /** 2 − 2 cos kh. */
  mass: [0, 1, -1 / 12, 1 / 360, -1 / 20160, 1 / 1814400, -1 / 239500800],
  /** z·d(mass)/dz = kh·sin kh. */
  massSlope: [0, 1, -1 / 6, 1 / 120, -1 / 5040, 1 / 362880, -1 / 39916800],
  /** √(sin kh / kh): a source and a receiver each need it, to give the far field its true amplitude. */
  amplitude: [1, -1 / 12, 1 / 1440, -1 / 24192, -67 / 29030400],
} as const;

/** A series at each of some interleaved complex values. */
export function sumSeries(series: readonly number[], values: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(values.length);
  const terms = Float64Array.from(series);
  for (let i = 0; i < values.length; i += 2) {
    let re = 0;
    let im = 0;
    for (let power = terms.length - 1; power >= 0; power--) {
      const next = re * values[i] - im * values[i + 1] + terms[power];
      im = re * values[i + 1] + im * values[i];
      re = next;
    }
    sums[i] = re;
    sums[i + 1] = im;
  }
  return sums;
}

/** (kh)² at each node of the earth, as interleaved complex numbers. */
export function squaredWavenumbers(mesh: Mesh, medium: Medium, frequency: number): Float64Array {
  const { velocity, attenuation } = medium;
  const values = new Float64Array(2 * velocity.length);
  const factorOf = slownessFactor(medium, frequency);
  const scale = (2 * Math.PI * frequency * mesh.grid.x.step) ** 2;
  for (let node = 0; node < velocity.length; node++) {
    const { re, im } = factorOf(attenuation[node]);
    const lossless = scale / (velocity[node] * velocity[node]);
    values[2 * node] = lossless * re;
    values[2 * node + 1] = lossless * im;
  }
  return values;
}

/** γ, with so few bits that the rows of the Laplacian still sum to zero in single precision. */
export function crossWeight(mesh: Mesh, frequency: number): number {
  const kh = (2 * Math.PI * frequency * mesh.grid.x.step) / mesh.stencilVelocity;
  const [axial, diagonal] = [2 * Math.sin(kh / 2), 2 * Math.sin(kh / Math.sqrt(8))];
  return Math.round(((2 * diagonal ** 2 - axial ** 2) / diagonal ** 4) * 2 ** 16) / 2 ** 16;
}

/** For each node of an axis, the stretch and the second difference's weights before, at and after it. */
interface StretchedNode {
  readonly stretch: Complex;
  readonly weights: readonly [Complex, Complex, Complex];
  readonly plain: boolean;
}

/**
 * The PML's complex coordinate stretching. Its profile was fitted to reflect least from normal to grazing incidence,
 * which is common in surface surveys: twelve stretched cells reflect about 0.1%. The real part damps evanescent waves too.
 */
function stretchedAxis(mesh: Mesh, count: number, absorbsFirst: boolean, frequency: number): StretchedNode[] {
  const cells = mesh.border - PLAIN_CELLS;
  const kh = (2 * Math.PI * frequency * mesh.grid.x.step) / mesh.pmlVelocity;
  const stretchAt = (index: number): Complex => {
    const depth = Math.max(0, absorbsFirst ? cells - index : 0, index - (count - 1 - cells)) / cells;
    const strength = (3.3 / kh) * depth ** (1 + cells / 21) * Math.exp(3.25 * depth * depth);
    return complex(1 + 0.57 * strength, -strength);
  };
  return Array.from({ length: count }, (_, i) => {
    const [before, after] = [over(complex(1), stretchAt(i - 0.5)), over(complex(1), stretchAt(i + 0.5))];
    return {
      stretch: stretchAt(i),
      weights: [before, scaled(plus(before, after), -1), after],
      plain: before.im === 0 && after.im === 0,
    };
  });
}

function fillLaplacian(
  matrix: Float32Array,
  along: StretchedNode[],
  down: StretchedNode[],
  cross: number,
): void {
  const columnWords = MATRIX_WORDS * down.length;
  along.forEach((x, ix) => {
    if (x.plain && along[ix - 1].plain)
      return void matrix.copyWithin(ix * columnWords, (ix - 1) * columnWords, ix * columnWords);
    for (let link = 0; link < LINKS.length; link++) {
      const [stepX, stepZ] = LINKS[link];
      const { re: ownRe, im: ownIm } = x.weights[1 + stepX];
      const across = plus(scaled(x.weights[1 + stepX], cross), stepX ? complex(0) : x.stretch);
      for (
        let iz = Math.max(0, -stepZ);
        iz < Math.min(down.length, down.length - stepZ) && ix + stepX < along.length;
        iz++
      ) {
        const { stretch, weights } = down[iz];
        const { re, im } = times(across, weights[1 + stepZ]);
        const word = ix * columnWords + iz * MATRIX_WORDS + 2 * link;
        matrix[word] = re + (stepZ ? 0 : ownRe * stretch.re - ownIm * stretch.im);
        matrix[word + 1] = im + (stepZ ? 0 : ownRe * stretch.im + ownIm * stretch.re);
      }
    }
  });
}

/** Subtracts ∇²a/a, with the matrix's own Laplacian. It amounts to the geometric mean of density between nodes. */
function addDensity(matrix: Float32Array, nz: number, density: Float32Array, nearest: Int32Array): void {
  for (let link = 1; link < LINKS.length; link++) {
    const step = LINKS[link][0] * nz + LINKS[link][1];
    for (let node = 0; node + step < nearest.length; node++) {
      const ratio = Math.sqrt(density[nearest[node]] / density[nearest[node + step]]);
      for (let part = 0; part < 2 && ratio !== 1; part++) {
        const weight = matrix[MATRIX_WORDS * node + 2 * link + part];
        matrix[MATRIX_WORDS * node + part] -= weight * (ratio - 1);
        matrix[MATRIX_WORDS * (node + step) + part] -= weight * (1 / ratio - 1);
      }
    }
  }
}

export interface Coefficients {
  readonly frequency: number;
  /** From `squaredWavenumbers`. */
  readonly wavenumbers: Float64Array;
  readonly density?: Float32Array;
}

/** `nearest` gives each node of the mesh its node of the earth. */
export function fillOperator(
  matrix: Float32Array,
  mesh: Mesh,
  nearest: Int32Array,
  { frequency, wavenumbers, density }: Coefficients,
): void {
  const along = stretchedAxis(mesh, mesh.nx, true, frequency);
  const down = stretchedAxis(mesh, mesh.nz, !mesh.freeSurface, frequency);
  fillLaplacian(matrix, along, down, crossWeight(mesh, frequency));
  const mass = sumSeries(SERIES.mass, wavenumbers);
  for (let ix = 0, node = 0; ix < mesh.nx; ix++) {
    for (let iz = 0; iz < mesh.nz; iz++, node++) {
      const { re, im } = times(along[ix].stretch, down[iz].stretch);
      const at = 2 * nearest[node];
      matrix[MATRIX_WORDS * node] += re * mass[at] - im * mass[at + 1];
      matrix[MATRIX_WORDS * node + 1] += re * mass[at + 1] + im * mass[at];
    }
  }
  if (density) addDensity(matrix, mesh.nz, density, nearest);
}
