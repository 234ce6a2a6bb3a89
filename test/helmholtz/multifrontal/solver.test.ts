import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { LINKS } from "../../../src/helmholtz/multifrontal/dissection.js";
import { Solver } from "../../../src/helmholtz/multifrontal/solver.js";
import { BACK_ENDS } from "../../support/compilers.js";
import { noise, relativeError } from "../../support/numbers.js";
import "../../support/seed.js";

/** Fills the matrix from entry(node, link), and gives its product with one lane's vector, in double precision. */
function fill(solver, entry) {
  const { nx, nz, matrix } = solver;
  const links = [];
  for (let node = 0; node < nx * nz; node++) {
    LINKS.forEach(([x, z], link) => {
      const [ix, iz] = [Math.floor(node / nz) + x, (node % nz) + z];
      if (ix >= nx || iz < 0 || iz >= nz) return;
      matrix.set(entry(node, link), 10 * node + 2 * link);
      const value = matrix.slice(10 * node + 2 * link, 10 * node + 2 * link + 2);
      links.push([node, ix * nz + iz, ...value]);
      if (link) links.push([ix * nz + iz, node, ...value]);
    });
  }
  return (vector) => {
    const product = new Float64Array(vector.length);
    for (const [row, column, re, im] of links) {
      product[2 * row] += re * vector[2 * column] - im * vector[2 * column + 1];
      product[2 * row + 1] += re * vector[2 * column + 1] + im * vector[2 * column];
    }
    return product;
  };
}

/** The largest error in solving for a known vector in the first lane and in the last. */
function errorOf(solver, multiply) {
  const {
    floats,
    lanes,
    blocks: [solution, right],
  } = solver;
  const word = (block, lane, i) => block + 2 * lanes * (i >> 1) + lane + lanes * (i & 1);
  const known = [0, lanes - 1].map((lane) => ({ lane, vector: noise(2 * solver.nodes, lane + 1) }));
  for (const { lane, vector } of known)
    multiply(vector).forEach((value, i) => (floats[word(right, lane, i)] = value));
  solver.factorise();
  solver.solve(solution, right);
  return Math.max(
    ...known.map(({ lane, vector }) =>
      relativeError(
        vector.map((_, i) => floats[word(solution, lane, i)]),
        vector,
      ),
    ),
  );
}

describe.each(BACK_ENDS)("the $name solver", ({ compiler, missing }) => {
  it.skipIf(missing)("solves a complex symmetric nine-point system on a grid of any shape", () => {
    const size = fc.integer({ min: 1, max: 45 });
    fc.assert(
      fc.property(size, size, (nx, nz) => {
        const solver = new Solver(nx, nz, compiler);
        const values = noise(10 * nx * nz, nx + nz);
        const multiply = fill(solver, (node, link) => [
          values[10 * node + 2 * link],
          values[10 * node + 2 * link + 1] - (link ? 0 : 7),
        ]);
        expect(errorOf(solver, multiply)).toBeLessThan(2e-6);
      }),
      { numRuns: 20 },
    );
  });

  it.skipIf(missing)("recovers from a zero pivot, as a lossless box at resonance gives", () => {
    const solver = new Solver(12, 9, compiler);
    const multiply = fill(solver, (node, link) => [
      [node === 0 ? 0 : -3, 1, 0, 1, 0][link],
      link === 0 && node > 90 ? -1 : 0,
    ]);
    expect(errorOf(solver, multiply)).toBeLessThan(2e-3);
  });

  it.skipIf(missing)("refuses a system that has no solution", () => {
    const solver = new Solver(6, 6, compiler);
    fill(solver, (node, link) => [link === 0 && node !== 20 ? 1 : 0, 0]);
    const [solution, right] = solver.blocks;
    solver.floats[right + 2 * solver.lanes * 20] = 1;
    solver.factorise();
    expect(() => solver.solve(solution, right)).toThrow(/residual of 1.0 after refinement/);
  });
});
