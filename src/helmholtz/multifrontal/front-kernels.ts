/**
 * Multifrontal LDLᵀ of a complex symmetric matrix, without pivoting, and the substitutions that use it. The table of
 * dissection.ts is at address 0. A front's factor is `pivots` rows of Lᵀ, `size` long, with 1/D on the diagonal.
 * Factoring has a front's columns in the lanes of a vector; substitution has one right-hand side in each lane.
 */
import { constant, load, type Value } from "../../kernel/expression.js";
import type { Code, Program } from "../../kernel/program.js";
import {
  acrossLanes,
  hold,
  product,
  read,
  squaredModulus,
  subtractProduct,
  write,
  type Pair,
  type Place,
} from "./complex-code.js";
import { FRONT, STRIP, TILE } from "./dissection.js";

const ROWS = Array.from({ length: TILE }, (_, row) => row);

function recordAt<Key extends string>(
  code: Code,
  address: Value,
  layout: Record<Key, number>,
): Record<Key, Value> {
  const words = Object.entries<number>(layout).filter(([key]) => key !== "words");
  return Object.fromEntries(
    words.map(([key, word]) => [key, code.let(load("int", address, word))]),
  ) as Record<Key, Value>;
}

const lesser = (a: Value, b: Value): Value => a.plus(b.minus(a).times(b.less(a)));

/** Zeroes a front, then adds the matrix's own entries and the children's Schur complements. */
function assemble(program: Program): number {
  const { lanes } = program;
  return program.routine("assemble", 4, (code, [record, work, matrix, masks]) => {
    const { size, width, entries, strips, end, front: offset } = recordAt(code, record, FRONT);
    const front = code.let(work.plus(offset));
    const zero = constant("floats", 0);
    code.loop(0, size, 1, (row) => {
      const start = code.let(front.plus(row.times(width).times(2)));
      code.loop(row.and(-lanes), width, lanes, (column) =>
        write(code, { address: start.plus(column), gap: width }, { re: zero, im: zero }),
      );
    });
    code.loop(entries, strips, 2, (entry) => {
      const value = read(code, "float", { address: matrix.plus(load("int", entry, 1)), gap: 1 });
      write(code, { address: code.let(front.plus(load("int", entry))), gap: width }, value);
    });
    code.loop(strips, end, STRIP.words, (address) => {
      const strip = recordAt(code, address, STRIP);
      const mask = code.let(load("ints", masks.plus(lanes).minus(strip.length)));
      const from = code.let(work.plus(strip.from));
      const masked = (value: Value): Value => value.reinterpret().and(mask).reinterpret();
      code.loop(strip.places, strip.places.plus(strip.rows), 1, (place) => {
        const to = { address: code.let(front.plus(strip.column).plus(load("int", place))), gap: width };
        const part = read(code, "floats", { address: from, gap: strip.childWidth });
        // The real parts are stored before the imaginary ones are read, for the masked lanes may overlap them.
        code.store(to.address, 0, load("floats", to.address).plus(masked(part.re)));
        code.store(to.address.plus(width), 0, load("floats", to.address.plus(width)).plus(masked(part.im)));
        code.set(from, from.plus(strip.childWidth.times(2)));
      });
    });
  });
}

/** Factors a tile on the diagonal, in scalars: the multipliers, by pivot and then row, and the reciprocal pivots. */
function factorTile(
  code: Code,
  at: (row: number, column: number) => Place,
): { multipliers: Pair[][]; reciprocals: Pair[] } {
  const tile = ROWS.map(
    (row) =>
      ROWS.map((column) => (column >= row ? read(code, "float", at(row, column)) : undefined)) as Pair[],
  );
  const multipliers: Pair[][] = [];
  const reciprocals = ROWS.map((k) => {
    const scale = code.let(constant("float", 1).over(squaredModulus(tile[k][k])));
    const reciprocal = hold(code, {
      re: tile[k][k].re.times(scale),
      im: tile[k][k].im.times(scale).times(-1),
    });
    multipliers[k] = [];
    for (const row of ROWS.slice(k + 1)) {
      multipliers[k][row] = hold(code, product(tile[k][row], reciprocal));
      for (const column of ROWS.slice(row))
        subtractProduct(code, tile[row][column], multipliers[k][row], tile[k][column]);
    }
    return reciprocal;
  });
  return { multipliers, reciprocals };
}

/** Left-looking: each tile of rows takes the updates of all the pivots above it while it sits in registers. */
function eliminate(program: Program): number {
  const { lanes } = program;
  return program.routine("eliminate", 4, (code, [record, work, factors, plane]) => {
    const { pivots, size, width, ...offsets } = recordAt(code, record, FRONT);
    const front = code.let(work.plus(offsets.front));
    const factor = code.let(factors.plus(offsets.factor));
    const stride = code.let(width.times(2));
    code.loop(0, size, TILE, (top) => {
      const rows = code.let(front.plus(top.times(stride)));
      const inFront = (row: number, column: Value): Place => ({
        address: rows.plus(stride.times(row)).plus(column),
        gap: width,
      });
      const firstColumn = code.let(top.and(-lanes));
      const above = code.let(lesser(top, pivots));
      code.loop(firstColumn, width.times(constant("int", 0).less(above)), lanes, (column) => {
        const sums = ROWS.map((row) => read(code, "floats", inFront(row, column)));
        const multiplier = code.let(factor.plus(top));
        code.loop(front.plus(column), front.plus(above.times(stride)), stride, (address) => {
          const pivotRow = read(code, "floats", { address, gap: width });
          ROWS.forEach((row) =>
            subtractProduct(
              code,
              sums[row],
              read(code, "float", { address: multiplier, gap: plane, offset: row }),
              pivotRow,
            ),
          );
          code.set(multiplier, multiplier.plus(size));
        });
        ROWS.forEach((row) => write(code, inFront(row, column), sums[row]));
      });
      code.when(top.less(pivots), () => {
        const { multipliers, reciprocals } = factorTile(code, (row, column) =>
          inFront(row, top.plus(column)),
        );
        const inFactor = (row: number, column: Value): Place => ({
          address: factor.plus(top.plus(row).times(size)).plus(column),
          gap: plane,
        });
        // From right to left: the factor's rows are not padded, so a row's last vector spills into the next row.
        code.loop(0, width.minus(firstColumn), lanes, (back) => {
          const column = code.let(width.minus(lanes).minus(back));
          const values = ROWS.map((row) => read(code, "floats", inFront(row, column)));
          for (const row of ROWS) {
            for (const k of ROWS.slice(0, row))
              subtractProduct(code, values[row], multipliers[k][row], values[k]);
            write(code, inFront(row, column), values[row]);
            write(code, inFactor(row, column), product(reciprocals[row], values[row]));
          }
        });
        ROWS.forEach((row) => write(code, inFactor(row, top.plus(row)), reciprocals[row]));
      });
    });
  });
}

function substitutions(program: Program): [forward: number, backward: number] {
  const { lanes } = program;
  const nodeAt = (field: Value, list: Value, row = 0): Place => ({
    address: field.plus(load("int", list, row)),
    gap: lanes,
  });

  const forward = program.routine("forward", 4, (code, [record, field, factors, plane]) => {
    const { pivots, size, nodes, factor } = recordAt(code, record, FRONT);
    // For point sources the right-hand side is zero in most fronts, which are skipped.
    const bits = code.let(constant("ints", 0));
    code.loop(nodes, nodes.plus(pivots), 1, (node) => {
      const { re, im } = read(code, "ints", nodeAt(field, node));
      code.set(bits, bits.or(re).or(im));
    });
    code.loop(0, size.times(acrossLanes(code, bits, lanes, "or").equals(0).xor(1)), TILE, (top) => {
      const list = code.let(nodes.plus(top));
      const sums = ROWS.map((row) => read(code, "floats", nodeAt(field, list, row)));
      const address = code.let(factors.plus(factor).plus(top));
      const eliminateFrom = (rows: readonly number[], known: Pair): void => {
        rows.forEach((row) =>
          subtractProduct(code, sums[row], read(code, "float", { address, gap: plane, offset: row }), known),
        );
        code.set(address, address.plus(size));
      };
      code.loop(nodes, nodes.plus(lesser(top, pivots)), 1, (node) =>
        eliminateFrom(ROWS, read(code, "floats", nodeAt(field, node))),
      );
      code.when(top.less(pivots), () => ROWS.forEach((k) => eliminateFrom(ROWS.slice(k + 1), sums[k])));
      ROWS.forEach((row) => write(code, nodeAt(field, list, row), sums[row]));
    });
  });

  const backward = program.routine("backward", 4, (code, [record, field, factors, plane]) => {
    const { pivots, size, nodes, factor } = recordAt(code, record, FRONT);
    code.loop(0, pivots, TILE, (back) => {
      const top = code.let(pivots.minus(TILE).minus(back));
      const list = code.let(nodes.plus(top));
      const starts = ROWS.map((row) => code.let(factors.plus(factor).plus(top.plus(row).times(size))));
      const entry = (row: number, column: Value): Pair =>
        read(code, "float", { address: starts[row].plus(column), gap: plane });
      const sums = ROWS.map((row) =>
        hold(code, product(entry(row, top.plus(row)), read(code, "floats", nodeAt(field, list, row)))),
      );
      code.loop(top.plus(TILE), size, 1, (column) => {
        const known = read(code, "floats", nodeAt(field, nodes.plus(column)));
        ROWS.forEach((row) => subtractProduct(code, sums[row], entry(row, column), known));
      });
      for (const k of [...ROWS].reverse()) {
        ROWS.slice(0, k).forEach((row) => subtractProduct(code, sums[row], entry(row, top.plus(k)), sums[k]));
        write(code, nodeAt(field, list, k), sums[k]);
      }
    });
  });
  return [forward, backward];
}

/** Adds `factorise` and `substitute`. `masks` is one vector of set bits and then one of zeros. */
export function addFrontKernels(program: Program): void {
  const [assembling, eliminating] = [assemble(program), eliminate(program)];
  program.routine("factorise", 6, (code, [fronts, work, matrix, masks, factors, plane]) =>
    code.loop(0, fronts.times(FRONT.words), FRONT.words, (record) => {
      code.call(assembling, record, work, matrix, masks);
      code.call(eliminating, record, work, factors, plane);
    }),
  );
  const [forward, backward] = substitutions(program);
  program.routine("substitute", 4, (code, [fronts, field, factors, plane]) => {
    const end = code.let(fronts.times(FRONT.words));
    code.loop(0, end, FRONT.words, (record) => code.call(forward, record, field, factors, plane));
    code.loop(0, end, FRONT.words, (back) =>
      code.call(backward, end.minus(FRONT.words).minus(back), field, factors, plane),
    );
  });
}
