/**
 * Kjartansson's (1979) constant-Q law. A wave that spends the time τ in a layer, measured at the reference frequency
 * f₀, is multiplied by H(f) = exp(−2πfτ (f/f₀)^−γ (tan(πγ/2) + i)), where γ = atan(1/Q)/π.
 */

/** −ln H without the plain delay, at each frequency: the loss in nepers and the phase lag in radians. */
export interface LogTransfer {
  readonly nepers: Float64Array;
  readonly lag: Float64Array;
}

/** Those of one second of travel. */
export function constantQRates(
  frequencies: Float64Array,
  gamma: number,
  referenceFrequency: number,
): LogTransfer {
  const [nepers, lag] = [new Float64Array(frequencies.length), new Float64Array(frequencies.length)];
  const loss = Math.tan((Math.PI * gamma) / 2);
  for (let k = 0; k < frequencies.length; k++) {
    const angular = 2 * Math.PI * frequencies[k];
    const slowness = angular === 0 ? 1 : (frequencies[k] / referenceFrequency) ** -gamma;
    nepers[k] = angular * slowness * loss;
    lag[k] = angular * (slowness - 1);
  }
  return { nepers, lag };
}

/**
 * H for `duration` seconds of travel, as its modulus and its phase. The phase is the dispersion alone, without
 * the delay τ.
 */
export interface TransferFunction {
  readonly decay: Float64Array;
  readonly cosine: Float64Array;
  readonly sine: Float64Array;
}

export function constantQTransfer(
  frequencies: Float64Array,
  gamma: number,
  duration: number,
  referenceFrequency: number,
): TransferFunction {
  const { nepers, lag } = constantQRates(frequencies, gamma, referenceFrequency);
  return {
    decay: nepers.map((rate) => Math.exp(-rate * duration)),
    cosine: lag.map((rate) => Math.cos(rate * duration)),
    sine: lag.map((rate) => -Math.sin(rate * duration)),
  };
}

/**
 * The s for which the inverse filter's gain (β + s)/(β² + s), at the loss β, peaks at `decibels` (Wang 2006).
 * A limit of 0 dB gives an s so large that the gain is 1.
 */
export function stabiliser(decibels: number): number {
  const gain = 10 ** (decibels / 20);
  return 1 / Math.max(4 * gain * (gain - 1), 1e-12);
}

export interface QFilterSettings {
  readonly referenceFrequency: number;
  readonly inverse: boolean;
  /** In decibels. */
  readonly gainLimit: number;
  readonly only?: "phase" | "amplitude";
}

/** The γ that a wave meets on its way to each sample of one trace. */
export interface LossProfile {
  /** Layers that were crossed before the first sample. */
  readonly before: readonly { readonly gamma: number; readonly duration: number }[];
  /** The mean from the previous sample to this one; 0 for the first. */
  readonly gammas: Float64Array;
}
