/**
 * The Gauss-Newton Hessian JᵀJ as a band matrix. The wavelets in J are truncated before the product is formed,
 * so the matrix stays positive definite however short they are. It preconditions the steps, which use the exact
 * operator, and gives the posterior deviations. With loss, Qp in one row attenuates every reflection below it,
 * which would fill the matrix. To keep it banded, the running sum of 1/Qp becomes a sixth unknown, constrained
 * by a large quadratic penalty.
 */
import {
  banded,
  bandIndex,
  factorBanded,
  inverseDiagonal,
  solveBanded,
  type Banded,
} from "../../../math/banded.js";
import { DataError } from "../../../messages/errors.js";
import {
  isQSpike,
  slopesAt,
  SPIKES,
  termOfSpike,
  TERMS,
  type Linearisation,
  type Physics,
} from "../forward.js";
import { QP, ROW, type Model } from "../parameters.js";
import type { Observation } from "./observation.js";
import { coupling, type Penalty, type Prior } from "./prior.js";
import { shortWavelets } from "./short-wavelets.js";

export interface BandHessian {
  /** Builds and factors the matrix at a model. */
  update(point: Linearisation, penalty: Penalty, noise: number): void;
  solve(gradient: Model): Model;
  /** The square roots of the inverse's diagonal. This overwrites the factor. */
  deviations(): Model;
}

/** The most unknowns in a row, and so the stride of their responses. */
const SLOTS = 6;
/** The weight of that penalty. It lets the running sum err by a hundredth of Qp's prior deviation in each row. */
const SUM_STIFFNESS = 1e4;

/** values[at + s] += weight · Σ one[k]·others[k][s], for the first `slots` of six interleaved series. */
function addProducts(
  values: Float64Array,
  at: number,
  slots: number,
  weight: number,
  one: Float64Array,
  own: number,
  others: Float64Array,
  other: number,
): void {
  let s0 = 0,
    s1 = 0,
    s2 = 0,
    s3 = 0,
    s4 = 0,
    s5 = 0;
  for (let k = other, from = own; k < others.length; k += SLOTS, from += SLOTS) {
    const value = one[from];
    s0 += value * others[k];
    s1 += value * others[k + 1];
    s2 += value * others[k + 2];
    s3 += value * others[k + 3];
    s4 += value * others[k + 4];
    s5 += value * others[k + 5];
  }
  const sums = [s0, s1, s2, s3, s4, s5];
  for (let s = 0; s < slots; s++) values[at + s] += weight * sums[s];
}

export function bandHessian(
  physics: Physics,
  observation: Observation,
  prior: Prior,
  signalToNoise: number,
): BandHessian {
  const { free, precisions } = prior;
  const count = prior.start.length / ROW;
  const sums = physics.loss && free.includes(QP);
  const width = free.length + Number(sums);
  const cut = shortWavelets(physics, signalToNoise, width);
  const matrix = banded(
    count * width,
    width * Math.min(count, Math.max(cut.length, ...free.map((p) => precisions[p].bandwidth)) + 1) - 1,
  );
  const { values } = matrix;
  const span = cut.length + 1;
  const responses = Array.from({ length: span }, () => new Float64Array(span * TERMS * SLOTS));
  const terms = new Float64Array(span * TERMS * SLOTS);

  /** The Jacobian's columns for one row's unknowns, from the time `row − 1 + cut.first` on. */
  function respond({ slopes, spikes, lossTimes }: Linearisation, row: number, response: Float64Array): void {
    const add = (wavelet: Float64Array, delay: number, spike: number, slot: number, factor: number): void => {
      if (factor === 0) return;
      for (
        let k = 0, at = (delay * TERMS + termOfSpike(spike)) * SLOTS + slot;
        k < wavelet.length;
        k++, at += TERMS * SLOTS
      )
        terms[at] += factor * wavelet[k];
    };
    terms.fill(0);
    for (let boundary = Math.max(0, row - 1); boundary <= row; boundary++) {
      const wavelets = cut.at(lossTimes?.[boundary] ?? 0);
      for (let spike = 0; spike < SPIKES; spike++) {
        const kind = Number(isQSpike(spike));
        const at = slopesAt(boundary, spike) + (row - boundary) * ROW;
        free.forEach((p, slot) => add(wavelets[kind], boundary - row + 1, spike, slot, slopes[at + p]));
        if (sums && boundary === row)
          add(wavelets[2 + kind], 1, spike, width - 1, spikes[spike][row] * physics.wavelet.dt);
      }
    }
    response.fill(0);
    const { mixing } = observation;
    const top = row - 1 + cut.first;
    for (let k = Math.max(0, -top); k < span && top + k < count; k++) {
      for (let term = 0; term < TERMS; term++) {
        const m = (TERMS * (top + k) + term) * TERMS;
        for (let slot = 0, from = k * TERMS * SLOTS; slot < width; slot++, from++) {
          response[from + term * SLOTS] =
            mixing[m] * terms[from] +
            mixing[m + 1] * terms[from + SLOTS] +
            mixing[m + 2] * terms[from + 2 * SLOTS];
        }
      }
    }
  }

  function addData(point: Linearisation, weight: number): void {
    for (let row = 0; row < count; row++) {
      const response = responses[row % span];
      respond(point, row, response);
      for (let above = Math.max(0, row - span + 1); above <= row; above++) {
        for (let slot = 0; slot < width; slot++) {
          const at = bandIndex(matrix, row * width + slot, above * width);
          addProducts(
            values,
            at,
            above === row ? slot + 1 : width,
            weight,
            response,
            slot,
            responses[above % span],
            (row - above) * TERMS * SLOTS,
          );
        }
      }
    }
  }

  function addPrecision(slot: number, other: number, weight: number): void {
    const precision = precisions[free[slot]];
    for (let row = 0; weight !== 0 && row < count; row++) {
      for (
        let above = Math.max(0, row - precision.bandwidth);
        above <= (other > slot ? row - 1 : row);
        above++
      ) {
        values[bandIndex(matrix, row * width + slot, above * width + other)] +=
          weight * precision.values[bandIndex(precision, row, above)];
      }
    }
  }

  function addPrior({ own, toNext }: Penalty): void {
    free.forEach((p, slot) => {
      free.forEach((q, other) => addPrecision(slot, other, coupling(prior, p, q)));
      for (let row = 0, i = slot; row < count; row++, i += width) {
        addQuadraticPenalty(matrix, own[ROW * row + p], [i], [1]);
        if (row > 0) addQuadraticPenalty(matrix, toNext[ROW * (row - 1) + p], [i - width, i], [-1, 1]);
        if (!sums || p !== QP) continue;
        const sum = (row + 1) * width - 1;
        const stiffness = SUM_STIFFNESS / prior.deviations[QP] ** 2;
        if (row === 0) addQuadraticPenalty(matrix, stiffness, [sum], [1]);
        else addQuadraticPenalty(matrix, stiffness, [sum - width, i, sum], [-1, -1, 1]);
      }
    });
  }

  function toModel(slots: Float64Array): Model {
    const model = new Float64Array(ROW * count);
    free.forEach((p, slot) => {
      for (let row = 0; row < count; row++) model[ROW * row + p] = slots[row * width + slot];
    });
    return model;
  }

  return {
    update(point, penalty, noise) {
      values.fill(0);
      addData(point, noise ** -2);
      addPrior(penalty);
      if (!factorBanded(matrix))
        throw new DataError(
          "the prior is too weak beside the data to fix a model. Raise --noise or --tikhonov.",
        );
    },
    solve(gradient) {
      const slots = new Float64Array(matrix.order);
      free.forEach((p, slot) => {
        for (let row = 0; row < count; row++) slots[row * width + slot] = gradient[ROW * row + p];
      });
      return toModel(solveBanded(matrix, slots));
    },
    deviations: () => toModel(inverseDiagonal(matrix)).map(Math.sqrt),
  };
}

/** Adds the curvature of ½·stiffness·(Σ sign·unknown)². `unknowns` rise. */
function addQuadraticPenalty(
  matrix: Banded,
  stiffness: number,
  unknowns: readonly number[],
  signs: readonly number[],
): void {
  for (let a = 0; a < unknowns.length; a++) {
    for (let b = 0; b <= a; b++)
      matrix.values[bandIndex(matrix, unknowns[a], unknowns[b])] += stiffness * signs[a] * signs[b];
  }
}
