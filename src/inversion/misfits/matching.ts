/**
 * The waveform misfit after the short filter c that fits best: min ‖W(c ∗ u − d)‖². The filter absorbs whatever is wrong
 * with the wavelet. At the optimum the misfit is stationary in c, so the gradient is that for a fixed filter (variable projection).
 */
import { cholesky, choleskySolve } from "../../math/dense.js";
import type { LinearOperator } from "../../math/linear-operator.js";
import { dot } from "../../math/vectors.js";
import { batchedFftSize, filterTraces } from "../../signal/fft/batched-fft.js";
import { energyOf, type Misfit, type Observed } from "./misfit.js";
import { waveformMisfit } from "./waveform.js";

/** A filter with 2·side + 1 taps, `spacing` samples apart, the middle one at no lag. */
export interface Taps {
  readonly side: number;
  readonly spacing: number;
}

/**
 * Tikhonov damping, as a fraction of the modelled energy. It keeps the filter from boosting frequencies that the
 * wavelet lacks.
 */
const RIDGE = 1e-6;

/**
 * Weights come after the filter, so that a mute may cut through an event. The normal matrix is then not Toeplitz, but each
 * entry differs from the one before it on its diagonal only by the samples at which the weights change.
 */
function normalEquations(
  modelled: Float32Array,
  { length, samples, weights }: Observed,
  { side, spacing }: Taps,
): [Float64Array, Float64Array] {
  const count = 2 * side + 1;
  const [matrix, right] = [new Float64Array(count * count), new Float64Array(count)];
  const margin = (side + 1) * spacing;
  const [u, squares] = [0, 1].map(() => new Float64Array(length + 2 * margin));
  const [earliest, target] = [0, 1].map(() => new Float64Array(length));
  const lagged = new Float64Array(count);
  // Tap k reads u[t + first − k·spacing] for the sample t.
  const first = margin + side * spacing;
  for (let start = 0; start < samples.length; start += length) {
    u.set(modelled.subarray(start, start + length), margin);
    for (let t = 0; t < length; t++) {
      const square = (squares[margin + t] = weights[start + t] ** 2);
      earliest[t] = square * u[t + first];
      target[t] = square * samples[start + t];
    }
    for (let k = 0; k < count; k++) {
      let [withFirst, withTarget] = [0, 0];
      for (let t = 0, at = first - k * spacing; t < length; t++, at++) {
        withFirst += earliest[t] * u[at];
        withTarget += target[t] * u[at];
      }
      matrix[k] += withFirst;
      right[k] += withTarget;
    }
    for (let t = -spacing; t < length; t++) {
      const change = squares[margin + t + spacing] - squares[margin + t];
      if (change === 0) continue;
      for (let k = 0; k < count; k++) lagged[k] = u[t + first - k * spacing];
      for (let k = 1; k < count; k++) {
        const factor = change * lagged[k - 1];
        for (let l = k; l < count; l++) matrix[k * count + l] += factor * lagged[l - 1];
      }
    }
  }
  for (let k = 0; k < count; k++) {
    for (let l = k; l < count; l++)
      matrix[l * count + k] = matrix[k * count + l] += k > 0 ? matrix[(k - 1) * count + l - 1] : 0;
  }
  return [matrix, right];
}

export function matchingFilter(modelled: Float32Array, observed: Observed, taps: Taps): Float64Array {
  const [matrix, right] = normalEquations(modelled, observed, taps);
  const ridge = RIDGE * matrix[taps.side * (right.length + 1)];
  for (let k = 0; k < right.length; k++) matrix[k * (right.length + 1)] += ridge;
  const factor = cholesky(matrix);
  return factor ? choleskySolve(factor, right) : new Float64Array(right.length);
}

/** Convolves each row with a filter whose taps are `spacing` samples apart. A negative spacing gives the transpose. */
function applyTaps(
  samples: Float32Array,
  length: number,
  filter: Float64Array,
  spacing: number,
): Float32Array {
  const side = (filter.length - 1) / 2;
  const size = batchedFftSize(length + side * Math.abs(spacing));
  const response = new Float64Array(size + 2);
  filter.forEach((tap, k) => {
    const turn = (2 * Math.PI * (k - side) * spacing) / size;
    for (let bin = 0; bin <= size / 2; bin++) {
      response[2 * bin] += tap * Math.cos(turn * bin);
      response[2 * bin + 1] -= tap * Math.sin(turn * bin);
    }
  });
  return filterTraces(samples, length, response, size);
}

/** Convolution of rows of `length` samples with a matching filter. */
export const tapFilter = (
  filter: Float64Array,
  length: number,
  spacing: number,
): LinearOperator<Float32Array> => ({
  forward: (samples) => applyTaps(samples, length, filter, spacing),
  adjoint: (samples) => applyTaps(samples, length, filter, -spacing),
});

export function matchingMisfit(observed: Observed, taps: Taps): Misfit {
  const { length, weights } = observed;
  const difference = waveformMisfit(observed);
  const energy = energyOf(observed);
  return (modelled) => {
    const filter = matchingFilter(modelled, observed, taps);
    const convolution = tapFilter(filter, length, taps.spacing);
    const predicted = convolution.forward(modelled);
    const compared = difference(predicted);
    const adjointSource = convolution.adjoint(compared.adjointSource);
    const penalty = (RIDGE * dot(filter, filter)) / energy;
    for (let i = 0; i < modelled.length; i++) adjointSource[i] += 2 * penalty * weights[i] ** 2 * modelled[i];
    const value = compared.value + penalty * energyOf({ ...observed, samples: modelled });
    return { value, adjointSource, predicted };
  };
}
