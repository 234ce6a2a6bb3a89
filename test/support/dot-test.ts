import { dot, noise } from "./numbers.js";

/**
 * The dot test of a LinearOperator A that takes `modelLength` values: |⟨A·m, d⟩ − ⟨m, Aᵀ·d⟩| for random m and d, over the
 * size that such a product has, ‖A·m‖·‖d‖/√n for n data. An exact adjoint leaves only rounding.
 */
export function dotTestError({ forward, adjoint }, modelLength) {
  const model = noise(modelLength, 3);
  const modelled = forward(model.slice());
  const data = noise(modelled.length, 4);
  const size = Math.sqrt((dot(modelled, modelled) * dot(data, data)) / data.length);
  return Math.abs(dot(modelled, data) - dot(model, adjoint(data.slice()))) / size;
}
