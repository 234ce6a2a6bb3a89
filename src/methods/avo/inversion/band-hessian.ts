/**
 * The Gauss-Newton Hessian JᵀJ as a band matrix. The wavelets in J are truncated before the product is formed,
 * so the matrix stays positive definite however short they are. It preconditions the steps, which use the exact
 * operator, and gives the posterior deviations. With loss, Qp in one row attenuates every reflection below it,
 * which would fill the matrix. To keep it banded, the running sum of 1/Qp becomes a sixth unknown, constrained
 * by a large quadratic penalty.
 */
import type { Compiler } from "../../../kernel/compiler.js";
import { bandIndex } from "../../../math/banded.js";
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
import { normalMatrix } from "./normal-matrix.js";
import type { Observation } from "./observation.js";
import { coupling, type Penalty, type Prior } from "./prior.js";
import { shortWavelets } from "./short-wavelets.js";

export interface BandHessian {
  /** Builds and factors the matrix at a model. */
  update(point: Linearisation, penalty: Penalty, noise: number): void;
  solve(gradient: Model): Model;
  /** The square roots of the inverse's diagonal. */
  deviations(): Model;
}

/** The weight of that penalty. It lets the running sum err by a hundredth of Qp's prior deviation in each row. */
const SUM_STIFFNESS = 1e4;

export function bandHessian(
  physics: Physics,
  observation: Observation,
  prior: Prior,
  signalToNoise: number,
  compiler: Compiler,
): BandHessian {
  const { free, precisions } = prior;
  const count = prior.start.length / ROW;
  const sums = physics.loss && free.includes(QP);
  const width = free.length + Number(sums);
  const cut = shortWavelets(physics, signalToNoise, width);
  const span = cut.length + 1;
  const reach = Math.max(cut.length, ...free.map((p) => precisions[p].bandwidth));
  const matrix = normalMatrix(compiler, {
    groups: count,
    group: width,
    span,
    layers: TERMS,
    bandwidth: width * Math.min(count, reach + 1) - 1,
  });
  const { values, stride } = matrix.upper;
  const [first, second, third] = matrix.jacobian.map((layer) => layer.values);
  const pitch = matrix.jacobian[0].stride;
  /** One column of the Jacobian as angle terms, one after the other. */
  const terms = new Float64Array(TERMS * span);

  function addWavelet(wavelet: Float64Array, delay: number, spike: number, factor: number): void {
    if (factor === 0) return;
    const at = termOfSpike(spike) * span + delay;
    for (let k = 0; k < wavelet.length; k++) terms[at + k] += factor * wavelet[k];
  }

  /** Stores `terms`, which begin at the time `row − 1 + cut.first`, as the data's coordinates over the noise. */
  function storeColumn(row: number, slot: number, scale: number): void {
    const { mixing } = observation;
    const top = row - 1 + cut.first;
    const end = Math.min(span, count - top);
    for (let k = Math.max(0, -top); k < end; k++) {
      const a = scale * terms[k],
        b = scale * terms[span + k],
        c = scale * terms[2 * span + k];
      const m = TERMS * TERMS * (top + k);
      const at = (row + k) * pitch + row * width + slot;
      first[at] = mixing[m] * a + mixing[m + 1] * b + mixing[m + 2] * c;
      second[at] = mixing[m + 3] * a + mixing[m + 4] * b + mixing[m + 5] * c;
      third[at] = mixing[m + 6] * a + mixing[m + 7] * b + mixing[m + 8] * c;
    }
  }

  function fillJacobian({ slopes, spikes, lossTimes }: Linearisation, noise: number): void {
    let above: Float64Array[] = [];
    for (let row = 0; row < count; row++) {
      const below = cut.at(lossTimes?.[row] ?? 0);
      for (let slot = 0; slot < width; slot++) {
        terms.fill(0);
        for (let spike = 0; spike < SPIKES; spike++) {
          const kind = Number(isQSpike(spike));
          if (slot === free.length) {
            addWavelet(below[2 + kind], 1, spike, spikes[spike][row] * physics.wavelet.dt);
            continue;
          }
          if (row > 0) addWavelet(above[kind], 0, spike, slopes[slopesAt(row - 1, spike) + ROW + free[slot]]);
          addWavelet(below[kind], 1, spike, slopes[slopesAt(row, spike) + free[slot]]);
        }
        storeColumn(row, slot, 1 / noise);
      }
      above = below;
    }
  }

  /** Adds the curvature of ½·stiffness·(Σ sign·unknown)². `unknowns` rise. */
  function addQuadraticPenalty(
    stiffness: number,
    unknowns: readonly number[],
    signs: readonly number[],
  ): void {
    for (let a = 0; stiffness !== 0 && a < unknowns.length; a++) {
      for (let b = 0; b <= a; b++)
        values[unknowns[b] * stride + unknowns[a]] += stiffness * signs[a] * signs[b];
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
        values[(above * width + other) * stride + row * width + slot] +=
          weight * precision.values[bandIndex(precision, row, above)];
      }
    }
  }

  function addPrior({ own, toNext }: Penalty): void {
    free.forEach((p, slot) => {
      free.forEach((q, other) => addPrecision(slot, other, coupling(prior, p, q)));
      for (let row = 0, i = slot; row < count; row++, i += width) {
        addQuadraticPenalty(own[ROW * row + p], [i], [1]);
        if (row > 0) addQuadraticPenalty(toNext[ROW * (row - 1) + p], [i - width, i], [-1, 1]);
        if (!sums || p !== QP) continue;
        const sum = (row + 1) * width - 1;
        const stiffness = SUM_STIFFNESS / prior.deviations[QP] ** 2;
        if (row === 0) addQuadraticPenalty(stiffness, [sum], [1]);
        else addQuadraticPenalty(stiffness, [sum - width, i, sum], [-1, -1, 1]);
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
      fillJacobian(point, noise);
      matrix.multiply();
      addPrior(penalty);
      if (!matrix.factor())
        throw new DataError(
          "the prior is too weak beside the data to fix a model. Raise --noise or --tikhonov.",
        );
    },
    solve(gradient) {
      const slots = new Float64Array(count * width);
      free.forEach((p, slot) => {
        for (let row = 0; row < count; row++) slots[row * width + slot] = gradient[ROW * row + p];
      });
      return toModel(matrix.solve(slots));
    },
    deviations: () => toModel(matrix.inverseDiagonal()).map(Math.sqrt),
  };
}
