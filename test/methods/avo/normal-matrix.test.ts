import { describe, expect, it } from "vitest";
import { cholesky, choleskyInverse, choleskySolve } from "../../../src/math/dense.js";
import { normalMatrix } from "../../../src/methods/avo/inversion/normal-matrix.js";
import { BACK_ENDS } from "../../support/compilers.js";
import { dot, noise, relativeError } from "../../support/numbers.js";

describe.each(BACK_ENDS)("$name", ({ compiler, missing }) => {
  it.skipIf(missing).each([
    { groups: 31, group: 5, span: 6, layers: 3, bandwidth: 29 },
    { groups: 23, group: 6, span: 3, layers: 2, bandwidth: 47 },
    { groups: 50, group: 1, span: 2, layers: 1, bandwidth: 1 },
    { groups: 7, group: 3, span: 12, layers: 3, bandwidth: 20 },
  ])("the band matrix of %o solves and inverts as the dense one does", (shape) => {
    const { groups, group, span, layers } = shape;
    const order = groups * group;
    const matrix = normalMatrix(compiler, shape);
    const columns = Array.from({ length: order }, (_, j) => {
      const column = new Float64Array(layers * (groups + span));
      noise(layers * span, j + 1).forEach((value, k) => {
        const [layer, row] = [k % layers, Math.floor(j / group) + Math.floor(k / layers)];
        const { values, stride } = matrix.jacobian[layer];
        values[row * stride + j] = column[row * layers + layer] = value;
      });
      return column;
    });
    const { values, stride } = matrix.upper;
    const factorWith = (damping) => {
      matrix.multiply();
      for (let i = 0; i < order; i++) values[i * stride + i] += damping;
      return matrix.factor();
    };
    expect(factorWith(-1000)).toBe(false);
    expect(factorWith(0.1)).toBe(true);

    const dense = cholesky(
      columns.flatMap((a, i) => columns.map((b, j) => dot(a, b) + 0.1 * Number(i === j))),
    );
    const right = Float64Array.from(noise(order, 99));
    expect(relativeError(matrix.solve(right), choleskySolve(dense, right))).toBeLessThan(1e-12);
    const diagonal = choleskyInverse(dense).filter((_, at) => at % (order + 1) === 0);
    expect(relativeError(matrix.inverseDiagonal(), diagonal)).toBeLessThan(1e-12);
  });
});
