/** The analytic signal u + i·H[u] of rows of `length` samples, and the attributes that come from it. */
import { degreesOf, radians } from "../data/units.js";
import { batchedFftSize, filterTraces, modulusWithFiltered, spectraOf } from "./fft/batched-fft.js";

let latest: { length: number; response: Float32Array } | undefined;

/** The spectrum of the ideal operator, 2/(πk) at odd lags k, out to the longest lag that a trace has. */
function hilbertResponse(length: number, size: number): Float32Array {
  if (latest?.length === length) return latest.response;
  const operator = new Float32Array(size);
  for (let lag = 1; lag < length; lag += 2) operator[size - lag] = -(operator[lag] = 2 / (Math.PI * lag));
  return (latest = { length, response: spectraOf(operator, size, size) }).response;
}

/**
 * The Hilbert transform, which turns a cosine into a sine. The trace is zero beyond its ends, so a strong first
 * arrival does not wrap round to the last samples. The adjoint is minus the transform.
 */
export function hilbertTransform(samples: Float32Array, length: number): Float32Array {
  const size = batchedFftSize(2 * length - 1);
  return filterTraces(samples, length, hilbertResponse(length, size), size);
}

/** The modulus of the analytic signal. It goes into `spare` if that is given, which may be `samples` itself. */
export function envelopeOf(samples: Float32Array, length: number, spare?: Float32Array): Float32Array {
  const size = batchedFftSize(2 * length - 1);
  return modulusWithFiltered(samples, length, hilbertResponse(length, size), size, spare);
}

/** Its argument, in degrees from −180 to 180. */
export function instantaneousPhase(samples: Float32Array, length: number): Float32Array {
  const result = hilbertTransform(samples, length);
  // Adding 0 turns −0, whose argument is 180°, into 0.
  for (let i = 0; i < result.length; i++) result[i] = degreesOf(Math.atan2(result[i], samples[i] + 0));
  return result;
}

/** Adds `degrees` to the phase of every frequency: cos(ωt) becomes cos(ωt + φ). */
export function rotatePhase(samples: Float32Array, length: number, degrees: number): Float32Array {
  const [cosine, sine] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  const result = hilbertTransform(samples, length);
  for (let i = 0; i < result.length; i++) result[i] = cosine * samples[i] - sine * result[i];
  return result;
}

/**
 * The rate of that phase in hertz, from the turn between neighbouring samples: a sinusoid's is exact up to the Nyquist
 * frequency, which a difference quotient's is not, and nothing is divided by a small envelope.
 */
export function instantaneousFrequency(samples: Float32Array, length: number, dt: number): Float32Array {
  const quadrature = hilbertTransform(samples, length);
  const result = new Float32Array(samples.length);
  for (let start = 0; start < samples.length; start += length) {
    let [earlierRe, earlierIm] = [0, 0];
    for (let i = start; i < start + length; i++) {
      const inside = i + 1 < start + length;
      const re = inside ? samples[i + 1] * samples[i] + quadrature[i + 1] * quadrature[i] : 0;
      const im = inside ? quadrature[i + 1] * samples[i] - samples[i + 1] * quadrature[i] : 0;
      result[i] = Math.atan2(earlierIm + im, earlierRe + re + 0) / (2 * Math.PI * dt);
      earlierRe = re;
      earlierIm = im;
    }
  }
  return result;
}
