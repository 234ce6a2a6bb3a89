/**
 * The normal equations of t* = Σ time · (1/Q) + source term + receiver term, with both kinds of term eliminated, so that
 * 1/Q is solved for with their uncertainty in it.
 */
import { banded, bandIndex, factorBanded, solveBanded, type Banded } from "../../../math/banded.js";
import { addScaled, dot } from "../../../math/vectors.js";
import { rayOperator, travelTime, type Ray } from "../shortest-paths.js";

export interface Design {
  readonly nodeCount: number;
  readonly rays: readonly Ray[];
  /** The measurements of each source. Its term is free. */
  readonly sources: readonly (readonly number[])[];
  /** The term of each measurement, how many there are, and the variance that they are expected to have. */
  readonly receivers?: { readonly of: Int32Array; readonly count: number; readonly variance: number };
}

export interface Equations {
  readonly matrix: Banded;
  rightSide(values: Float64Array): Float64Array;
  /** The term of each measurement's receiver that fits best beside this 1/Q. */
  receiverTerms(values: Float64Array, inverseQ: Float64Array): Float64Array;
}

/** A band matrix of full width, since the banded solver is the fast one. */
const fullMatrix = (order: number): Banded => banded(order, order - 1);

/** The weighted mean of each measurement's source. */
export function sourceMeans({ sources }: Design, values: Float64Array, weights: Float64Array): Float64Array {
  const means = new Float64Array(values.length);
  for (const rows of sources) {
    let [sum, total] = [0, 0];
    for (const row of rows) {
      sum += weights[row] * values[row];
      total += weights[row];
    }
    for (const row of rows) means[row] = sum / total || 0;
  }
  return means;
}

/** matrix += factor · v·vᵀ for a sparse v, in one triangle or the other of a square array. */
function addOuter(matrix: Float64Array, order: number, { nodes, lengths }: Ray, factor: number): void {
  for (let a = 0; a < nodes.length; a++) {
    const start = nodes[a] * order;
    const scaled = factor * lengths[a];
    for (let b = 0; b <= a; b++) matrix[start + nodes[b]] += scaled * lengths[b];
  }
}

/** Gives the entries for the nodes and then the receivers, with the sources' terms eliminated. */
function assemble(
  { nodeCount, rays, sources, receivers }: Design,
  weights: Float64Array,
): (i: number, j: number) => number {
  const order = nodeCount + (receivers?.count ?? 0);
  const matrix = new Float64Array(order * order);
  for (const rows of sources) {
    const sums = new Float64Array(order);
    let total = 0;
    for (const row of rows) {
      const weight = weights[row];
      if (weight === 0) continue;
      const { nodes, lengths } = rays[row];
      total += weight;
      addOuter(matrix, order, rays[row], weight);
      for (let k = 0; k < nodes.length; k++) sums[nodes[k]] += weight * lengths[k];
      if (!receivers) continue;
      const term = nodeCount + receivers.of[row];
      sums[term] += weight;
      matrix[term * order + term] += weight;
      for (let k = 0; k < nodes.length; k++) matrix[term * order + nodes[k]] += weight * lengths[k];
    }
    const nodes = Int32Array.from(sums.keys()).filter((i) => sums[i] > 0);
    addOuter(matrix, order, { nodes, lengths: Float64Array.from(nodes, (i) => sums[i]) }, -1 / total);
  }
  return (i, j) => matrix[i * order + j] + (i === j ? 0 : matrix[j * order + i]);
}

/** A measurement of weight 0 takes no part. */
export function normalEquations(design: Design, weights: Float64Array): Equations {
  const { nodeCount, rays, receivers } = design;
  const entry = assemble(design, weights);
  const matrix = fullMatrix(nodeCount);
  for (let i = 0; i < nodeCount; i++)
    for (let j = 0; j <= i; j++) matrix.values[bandIndex(matrix, i, j)] = entry(i, j);
  const weighted = (values: Float64Array): Float64Array =>
    sourceMeans(design, values, weights).map((mean, row) => weights[row] * (values[row] - mean));
  const backProject = (values: Float64Array): Float64Array =>
    rayOperator(rays, nodeCount).adjoint(weighted(values));
  if (!receivers) return { matrix, rightSide: backProject, receiverTerms: (values) => values.map(() => 0) };

  const { count, of, variance } = receivers;
  const block = fullMatrix(count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) block.values[bandIndex(block, i, j)] = entry(nodeCount + i, nodeCount + j);
    // A constant in all receivers' terms could be in the sources' as well, and rounding must not decide that.
    block.values[bandIndex(block, i, i)] += 1 / variance + 1e-10 * entry(nodeCount + i, nodeCount + i);
  }
  if (!factorBanded(block)) throw new Error("the receivers' terms are not determined");
  const coupling = Array.from({ length: nodeCount }, (_, node) =>
    new Float64Array(count).map((_, term) => entry(node, nodeCount + term)),
  );
  coupling.forEach((column, i) => {
    const solved = solveBanded(block, column);
    for (let j = 0; j <= i; j++) matrix.values[bandIndex(matrix, i, j)] -= dot(solved, coupling[j]);
  });
  const termsOf = (values: Float64Array): Float64Array => {
    const sums = new Float64Array(count);
    weighted(values).forEach((value, row) => (sums[of[row]] += value));
    return solveBanded(block, sums);
  };
  return {
    matrix,
    rightSide(values) {
      const terms = termsOf(values);
      return backProject(values).map((value, node) => value - dot(coupling[node], terms));
    },
    receiverTerms(values, inverseQ) {
      const terms = termsOf(values.map((value, row) => value - travelTime(rays[row], inverseQ)));
      return Float64Array.from(of, (term) => terms[term]);
    },
  };
}

/** What the earth and the receivers predict. The sources' terms are left to whoever compares. */
export function predict(
  { rays }: Design,
  equations: Equations,
  values: Float64Array,
  inverseQ: Float64Array,
): Float64Array {
  const predicted = equations.receiverTerms(values, inverseQ);
  addScaled(predicted, 1, rayOperator(rays, inverseQ.length).forward(inverseQ));
  return predicted;
}

/** Measured less predicted, less each source's term. */
export function residualsOf(
  design: Design,
  values: Float64Array,
  predicted: Float64Array,
  weights: Float64Array,
): Float64Array {
  const residuals = values.map((value, row) => value - predicted[row]);
  addScaled(residuals, -1, sourceMeans(design, residuals, weights));
  return residuals;
}
