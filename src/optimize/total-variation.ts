/**
 * Isotropic total variation of a field of nx × nz or nx × ny × nz values, z fastest: the sum over nodes of the length of the forward
 * differences, which are per cell and vanish at the far edges. A single column (nx = 1) is the 1D case.
 */

export interface Shape {
  readonly nx: number;
  readonly ny?: number;
  readonly nz: number;
}

/** Σ (√(|∇u|² + corner²) − corner) and its gradient. Differences well under `corner` are penalised as squares. */
export function smoothTotalVariation(
  field: ArrayLike<number>,
  { nx, ny = 1, nz }: Shape,
  corner: number,
): { value: number; gradient: Float64Array } {
  const gradient = new Float64Array(nx * ny * nz);
  let value = 0;
  for (let ix = 0, i = 0; ix < nx; ix++) {
    for (let iy = 0; iy < ny; iy++) {
      for (let iz = 0; iz < nz; iz++, i++) {
        const right = ix + 1 < nx ? i + ny * nz : i;
        const beyond = iy + 1 < ny ? i + nz : i;
        const below = iz + 1 < nz ? i + 1 : i;
        const dx = field[right] - field[i];
        const dy = field[beyond] - field[i];
        const dz = field[below] - field[i];
        const length = Math.sqrt(dx * dx + dy * dy + dz * dz + corner * corner);
        if (length === 0) continue;
        value += length - corner;
        gradient[right] += dx / length;
        gradient[beyond] += dy / length;
        gradient[below] += dz / length;
        gradient[i] -= (dx + dy + dz) / length;
      }
    }
  }
  return { value, gradient };
}

interface DenoiseSettings {
  /** Default 100. */
  readonly iterations?: number;
  readonly lower?: number;
  readonly upper?: number;
}

/**
 * The u within the bounds that minimises ½‖u − field‖² + weight·TV(u), by fast projected gradient on the dual (Beck and
 * Teboulle, 2009). `weight` has the field's unit: a disc of radius r cells loses 2·weight/r of its height.
 */
export function denoiseTotalVariation(
  field: ArrayLike<number>,
  { nx, nz }: Omit<Shape, "ny">,
  weight: number,
  { iterations = 100, lower = -Infinity, upper = Infinity }: DenoiseSettings = {},
): Float64Array {
  const [u, px, pz, aheadX, aheadZ] = Array.from({ length: 5 }, () => new Float64Array(nx * nz));
  const primal = (x: Float64Array, z: Float64Array): Float64Array => {
    for (let ix = 0, i = 0; ix < nx; ix++) {
      for (let iz = 0; iz < nz; iz++, i++) {
        const divergence = x[i] - (ix > 0 ? x[i - nz] : 0) + z[i] - (iz > 0 ? z[i - 1] : 0);
        u[i] = Math.min(upper, Math.max(lower, field[i] + weight * divergence));
      }
    }
    return u;
  };
  // The squared norm of the difference operator is at most 4 for each axis.
  const step = 1 / (weight * (nx > 1 && nz > 1 ? 8 : 4));
  for (let done = 0, t = 1; done < iterations && weight > 0; done++) {
    primal(aheadX, aheadZ);
    const next = (1 + Math.sqrt(1 + 4 * t * t)) / 2;
    const momentum = (t - 1) / next;
    t = next;
    for (let ix = 0, i = 0; ix < nx; ix++) {
      for (let iz = 0; iz < nz; iz++, i++) {
        const x = ix + 1 < nx ? aheadX[i] + step * (u[i + nz] - u[i]) : 0;
        const z = iz + 1 < nz ? aheadZ[i] + step * (u[i + 1] - u[i]) : 0;
        const shrink = 1 / Math.max(1, Math.sqrt(x * x + z * z));
        aheadX[i] = x * shrink + momentum * (x * shrink - px[i]);
        aheadZ[i] = z * shrink + momentum * (z * shrink - pz[i]);
        px[i] = x * shrink;
        pz[i] = z * shrink;
      }
    }
  }
  return primal(px, pz);
}
