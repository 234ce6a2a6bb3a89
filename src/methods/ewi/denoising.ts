/**
 * Total-variation denoising after a sweep, with weights estimated from the sweep's own updates. They come from two
 * samples of what the updates would be without any signal. One is the update with every other shot's sign reversed, which
 * is noise. The other is the real part that comes with each update of 1/Q: what the velocity has left unexplained, and
 * so the crosstalk into Q. Each weight is about the one that would flatten those samples, so it falls to zero as clean
 * data are fitted.
 */
import type { Grid } from "../../data/earth.js";
import { noiseShare } from "../../helmholtz/spectra/residual.js";
import { addScaled, dot } from "../../math/vectors.js";
import { denoiseTotalVariation, type Shape } from "../../optimize/total-variation.js";
import { radiiInCells, smoothGrid } from "../../signal/smoothing.js";
import type { RequestedChange } from "./frequency-update.js";

/** The samples are measured after smoothing over this many wavelengths. */
const RADIUS = 0.8;
/** Each sample's part in the weights. They were set on a folded and faulted earth, a gas chimney and Gaussian anomalies. */
const SHARES = { crosstalk: 1, attenuationNoise: 3, velocityNoise: 0.6 };

/**
 * How nearly the imaginary part is the real one shifted by a quarter of a cycle: about 0 where waves cross the earth from
 * all sides, and 0.6 where they come from one. Reflections cannot tell a change in 1/Q from such a shifted change in velocity.
 */
export function oneSidedness({ re, im }: Pick<RequestedChange, "re" | "im">, nz: number): number {
  let [across, down, count] = [0, 0, 0];
  for (let i = 0; i + nz + 1 < re.length; i++) {
    const roughness =
      (re[i + 1] - re[i]) ** 2 +
      (im[i + 1] - im[i]) ** 2 +
      (re[i + nz] - re[i]) ** 2 +
      (im[i + nz] - im[i]) ** 2;
    // Every node counts alike, or the spikes beside the receivers would dominate.
    const size = Math.sqrt((re[i] ** 2 + im[i] ** 2) * roughness);
    if (!(size > 0)) continue;
    across += (re[i] * im[i + nz] - im[i] * re[i + nz]) / size;
    down += (re[i] * im[i + 1] - im[i] * re[i + 1]) / size;
    count++;
  }
  return Math.hypot(across, down) / count || 0;
}

/** Collects the samples over one sweep. Weights are in cells times the unit of what they denoise. */
export class Denoiser {
  private readonly samples: Record<keyof typeof SHARES, Float64Array>;
  private readonly sidedness: number[] = [];
  private readonly shape: Shape;
  private sign = 1;

  /** `wavelength` is in cells. */
  constructor(
    private readonly grid: Grid,
    private readonly free: Float32Array,
    private readonly wavelength: number,
  ) {
    this.shape = { nx: grid.x.count, nz: grid.z.count };
    const [crosstalk, attenuationNoise, velocityNoise] = [0, 1, 2].map(() => new Float64Array(free.length));
    this.samples = { crosstalk, attenuationNoise, velocityNoise };
  }

  /** A second pass meets the same noise as the first, so its samples have to add to the first's with the same signs. */
  startPass(): void {
    this.sign = 1;
  }

  /** `crosstalk` scales the real part, for a method whose later steps undo much of it. */
  addSamples(
    change: RequestedChange & { readonly velocityNoise?: Float64Array },
    updated: { velocity: boolean; attenuation: boolean },
    crosstalk = 1,
  ): void {
    const share = noiseShare(change.penalty);
    // Whatever signal is left in the reversed sums cancels between frequencies.
    this.sign = -this.sign;
    if (updated.velocity)
      addScaled(this.samples.velocityNoise, (this.sign * share) / 2, change.velocityNoise ?? change.noise);
    if (!updated.attenuation) return;
    addScaled(this.samples.attenuationNoise, this.sign * share, change.noise);
    addScaled(this.samples.crosstalk, crosstalk * (1 - share / 2), change.re);
    this.sidedness.push(oneSidedness(change, this.shape.nz));
  }

  attenuationWeight(): number {
    const sidedness = this.sidedness.reduce((sum, value) => sum + value / this.sidedness.length, 0);
    return (
      (0.25 + 1.3 * sidedness) *
      Math.hypot(this.flatteningWeight("crosstalk"), this.flatteningWeight("attenuationNoise"))
    );
  }

  /**
   * Denoises a change in 1/Q, and then soft-thresholds it by the height that denoising takes from a disc two
   * wavelengths in radius.
   */
  attenuationChange(change: Float64Array, weight: number): Float64Array {
    const threshold = weight / this.wavelength;
    return denoiseTotalVariation(change, this.shape, weight).map(
      (value) => Math.sign(value) * Math.max(0, Math.abs(value) - threshold),
    );
  }

  /** Denoises a change in ln v, for the noise in the data and for `ripples` of that height besides. */
  velocityChange(change: Float64Array, ripples = 0): Float64Array {
    const weight = this.flatteningWeight("velocityNoise") + ripples * this.wavelength;
    return denoiseTotalVariation(change, this.shape, weight, { iterations: 50 });
  }

  /** About the weight at which denoising would remove this sample. */
  private flatteningWeight(sample: keyof typeof SHARES): number {
    const radius = RADIUS * this.wavelength;
    const smooth = smoothGrid(this.samples[sample].slice(), this.grid, radiiInCells(this.grid, radius));
    return SHARES[sample] * radius * Math.sqrt(dot(smooth, smooth) / dot(this.free, this.free));
  }
}
