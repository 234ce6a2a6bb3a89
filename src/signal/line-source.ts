/**
 * Turns records of a point source into those of a line source, which is what 2D modelling computes. In the far field
 * U_line = U_point · √(2π·r·v / iω): a convolution with 1/√t, and a factor √(2·r·v) (Forbriger, Groos and Schäfer, 2014).
 */
import { valueAt, type Axis } from "../data/axis.js";
import { complex, over, squareRoot } from "../math/complex.js";
import { batchedFftSize, filterTraces } from "./fft/batched-fft.js";

export type Spreading =
  /** Waves that come straight from the source, each at its own speed v = r/t. */
  | { readonly method: "direct" }
  /** Every wave has this speed and comes straight, or else has travelled r = v·t. */
  | { readonly method: "single-velocity" | "reflected"; readonly velocity: number };

/**
 * The 1/√t kernel decays too slowly for zero padding, so an exponential of this many nepers damps its
 * wrap-around.
 */
const DAMPING = 8;

/** Convolves rows with 1/√t, in place of an integral. */
export function halfIntegral(samples: Float32Array, time: Axis): Float32Array {
  const size = batchedFftSize(3 * time.count);
  const response = new Float64Array(size + 2);
  for (let bin = 0; bin <= size / 2; bin++) {
    const { re, im } = squareRoot(
      over(complex(Math.PI * size * time.step, 0), complex(DAMPING, 2 * Math.PI * bin)),
    );
    response.set([re, im], 2 * bin);
  }
  const decay = Float64Array.from({ length: time.count }, (_, i) => Math.exp((-DAMPING * i) / size));
  const damped = samples.map((value, i) => value * decay[i % time.count]);
  return filterTraces(damped, time.count, response, size).map((value, i) => value / decay[i % time.count]);
}

/** In m/s. No direct wave is taken to be faster, or noise at t = 0 would be raised without limit. */
const FASTEST = 8000;

/** r·v for a wave that reaches the distance r after the time t. */
export function pathTimesSpeed(spreading: Spreading, r: number, t: number): number {
  if (spreading.method === "direct") return t > 0 ? r * Math.min(FASTEST, r / t) : 0;
  return spreading.velocity * (spreading.method === "reflected" ? spreading.velocity * Math.max(0, t) : r);
}

/** `distances` are from the source, in metres. `origins` are the times on the axis from which travel times count. */
export function toLineSource(
  samples: Float32Array,
  time: Axis,
  distances: ArrayLike<number>,
  origins: ArrayLike<number>,
  spreading: Spreading,
): Float32Array {
  const result = halfIntegral(samples, time);
  for (let trace = 0; trace < distances.length; trace++) {
    for (let i = 0; i < time.count; i++) {
      result[trace * time.count + i] *= Math.sqrt(
        2 * pathTimesSpeed(spreading, distances[trace], valueAt(time, i) - origins[trace]),
      );
    }
  }
  return result;
}
