/**
 * The loops of a wide band matrix, in double precision. Entry (i, j) of a matrix is at its place + i·stride + j, and
 * places count doubles. Each row is stored with zeros on both sides, so that no loop has an edge case.
 */
import { constant, load, type Operand, type Value } from "../../../kernel/expression.js";
import { Program, type Code } from "../../../kernel/program.js";

/** The rows that are worked on together, so that each value fetched serves several sums. */
export const PANEL = 4;
/** The vectors across a tile. Its 12 sums and 4 operands fill 16 registers. */
const VECTORS = 3;

/** The columns of a tile, for a compiler with this many lanes of floats. */
export const tileWidth = (lanes: number): number => (VECTORS * lanes) / 2;

const ROWS = [...Array(PANEL).keys()];
const one = (place: Value, offset = 0): Value => load("double", place.shiftLeft(1), 2 * offset);
const many = (place: Value, offset = 0): Value => load("doubles", place.shiftLeft(1), 2 * offset);
const put = (code: Code, place: Value, offset: number, value: Value): void =>
  code.store(place.shiftLeft(1), 2 * offset, value);

function atLeast(code: Code, value: Value, least: Operand): Value {
  const result = code.let(value);
  code.when(result.less(least), () => code.set(result, least));
  return result;
}

function atMost(code: Code, value: Value, most: Value): Value {
  const result = code.let(value);
  code.when(most.less(result), () => code.set(result, most));
  return result;
}

export function bandProgram(lanes: number): Program {
  const program = new Program(lanes);
  const step = lanes / 2;
  const tile = tileWidth(lanes);
  const columns = Array.from({ length: VECTORS }, (_, v) => v * step);

  /** c(r, j) ± Σ a(k, r)·b(k, j) over `count` values of k, for one tile of c. */
  const tileRoutine = (sign: "plus" | "minus"): number =>
    program.routine(`tile_${sign}`, 7, (code, [c, cStride, a, aStride, b, bStride, count]) => {
      const rows = ROWS.map((r) => c.plus(cStride.times(r)));
      const sums = rows.map((row) => columns.map((j) => code.let(many(row, j))));
      code.loop(0, count, 1, () => {
        const right = columns.map((j) => code.let(many(b, j)));
        for (const r of ROWS) {
          const left = code.let(one(a, r).splat());
          sums[r].forEach((sum, v) => code.set(sum, sum[sign](left.times(right[v]))));
        }
        code.set(a, a.plus(aStride));
        code.set(b, b.plus(bStride));
      });
      rows.forEach((row, r) => columns.forEach((j, v) => put(code, row, j, sums[r][v])));
    });
  const [addTile, subtractTile] = [tileRoutine("plus"), tileRoutine("minus")];

  // The upper band of h gains JᵀJ. J's columns come in groups of `group`, and those of group g fill `span` rows from row g.
  program.routine("addGram", 8, (code, [h, stride, order, bandwidth, jacobian, pitch, group, span]) =>
    code.loop(0, order, PANEL, (i) =>
      code.loop(i, atMost(code, i.plus(bandwidth).plus(PANEL), order), tile, (j) => {
        const first = code.let(j.over(group));
        const count = i
          .plus(PANEL - 1)
          .over(group)
          .plus(span)
          .minus(first);
        const row = code.let(jacobian.plus(first.times(pitch)));
        code.call(
          addTile,
          h.plus(i.times(stride)).plus(j),
          stride,
          row.plus(i),
          pitch,
          row.plus(j),
          pitch,
          count,
        );
      }),
    ),
  );

  // The upper band becomes U, with UᵀU the matrix. A pivot that is not positive leaves NaN on the diagonal.
  program.routine("factor", 4, (code, [u, stride, order, bandwidth]) =>
    code.loop(0, order, PANEL, (i) => {
      const end = atMost(code, i.plus(bandwidth).plus(PANEL), order);
      const rows = ROWS.map((r) => code.let(u.plus(i.plus(r).times(stride))));
      code.loop(i, end, tile, (j) => {
        const first = atLeast(code, j.minus(bandwidth), 0);
        const row = code.let(u.plus(first.times(stride)));
        code.call(
          subtractTile,
          rows[0].plus(j),
          stride,
          row.plus(i),
          stride,
          row.plus(j),
          stride,
          i.minus(first),
        );
      });
      for (const r of ROWS) {
        const above = ROWS.slice(0, r);
        const couplings = above.map((s) => code.let(one(rows[s].plus(i), r)));
        const rest = (read: typeof one, j: Value): Value =>
          above.reduce(
            (sum, s) => sum.minus(read(rows[s].plus(j)).times(couplings[s])),
            read(rows[r].plus(j)),
          );
        const scale = code.let(constant("double", 1).over(rest(one, i.plus(r)).sqrt()));
        code.loop(i.plus(r), end, step, (j) => put(code, rows[r].plus(j), 0, rest(many, j).times(scale)));
        for (const s of above) put(code, rows[r].plus(i), s, constant("double", 0));
      }
    }),
  );

  // x becomes (UᵀU)⁻¹x. It has room for a band's width of zeros after it.
  program.routine("solve", 5, (code, [u, stride, order, bandwidth, x]) => {
    const rowsAt = (i: Value): Value[] => ROWS.map((r) => code.let(u.plus(i.plus(r).times(stride)).plus(i)));
    code.loop(0, order, PANEL, (i) => {
      const [rows, part] = [rowsAt(i), code.let(x.plus(i))];
      const solved: Value[] = [];
      for (const r of ROWS) {
        const rest = solved.reduce((sum, value, s) => sum.minus(value.times(one(rows[s], r))), one(part, r));
        solved.push(code.let(rest.over(one(rows[r], r))));
        put(code, part, r, solved[r]);
      }
      code.loop(PANEL, bandwidth.plus(PANEL), step, (j) => {
        const rest = rows.reduce(
          (sum, row, r) => sum.minus(many(row.plus(j)).times(solved[r])),
          many(part.plus(j)),
        );
        put(code, part.plus(j), 0, rest);
      });
    });
    code.loop(0, order, PANEL, (done) => {
      const i = code.let(order.minus(PANEL).minus(done));
      const [rows, part] = [rowsAt(i), code.let(x.plus(i))];
      const sums = ROWS.map(() => code.let(constant("doubles", 0)));
      code.loop(PANEL, bandwidth.plus(PANEL), step, (j) => {
        const known = code.let(many(part.plus(j)));
        sums.forEach((sum, r) => code.set(sum, sum.plus(many(rows[r].plus(j)).times(known))));
      });
      for (const r of [...ROWS].reverse()) {
        let rest = one(part, r);
        for (let lane = 0; lane < step; lane++) rest = rest.minus(sums[r].lane(lane));
        for (const s of ROWS.slice(r + 1)) rest = rest.minus(one(rows[r], s).times(one(part, s)));
        put(code, part, r, rest.over(one(rows[r], r)));
      }
    });
  });

  // A panel c, of `size` columns, loses aᵀ·z. z is square, and a has a panel's width.
  program.routine("subtractProduct", 4, (code, [c, a, z, size]) =>
    code.loop(0, size, tile, (j) =>
      code.call(subtractTile, c.plus(j), size, a, PANEL, z.plus(j), size, size),
    ),
  );
  return program;
}
