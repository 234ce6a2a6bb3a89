/** Turns "the x-derivative of σxx" into loads at fixed offsets, inside a generated loop along a few neighbouring rows. */
import { load, type Value } from "../../kernel/expression.js";
import { LINE_WORDS } from "../../kernel/heap.js";
import type { Code } from "../../kernel/program.js";
import { DIFFERENCE_WEIGHTS, type Derivatives, type Field } from "../physics/equations.js";
import { DECAY, GAIN, SPONGE } from "../scheme/pml.js";
import type { Layout } from "./layout.js";

/** One vector of neighbouring nodes in one row. */
export interface Cell extends Derivatives {
  readonly column: Value;
  /** A plane's values here, or a coefficient's whether folded or not. */
  read(name: string): Value;
  write(name: string, value: Value): void;
  /** Writes a field's new value, which the border may damp. */
  advance(field: Field, value: Value): void;
  scalar(name: string): Value;
  /** Evaluates now, to be used more than once. */
  keep(value: Value): Value;
}

interface Stretch {
  readonly row: Value;
  /** How many rows each turn of the loop does. They share what they load. */
  readonly rows: number;
  readonly from: Value;
  readonly to: Value;
  /** In the side borders: the first row's place in the x strips. */
  readonly stripRow?: Value;
  /** In the top or the bottom border: the column that is first in the z strips. */
  readonly stripColumn?: number;
  /** Which two of each axis's four strips this loop owns. */
  readonly phase: 0 | 1;
}

/** The loops of one routine, with the scalars that they share held in registers. */
export function stencilLoops(
  code: Code,
  layout: Layout,
  lanes: number,
): (stretch: Stretch, body: (cell: Cell) => void) => void {
  const { pitch, planes, profiles, strips, stripWords } = layout;
  const [first, ...others] = DIFFERENCE_WEIGHTS[layout.spaceOrder];
  const vector = (address: Value | number, offset = 0): Value =>
    code.let(load("float", address, offset).splat());
  const scalars = Object.fromEntries(
    Object.entries(layout.scalars).map(([name, address]) => [name, vector(address)]),
  );
  const stripPitch = layout.columns - layout.innerColumns[1] + layout.innerColumns[0];

  return ({ row, rows, from, to, stripRow, stripColumn, phase }, body) => {
    const start = code.let(row.times(pitch));
    const toStrip = {
      x: stripRow && code.let(stripRow.minus(row).times(pitch)),
      z: stripColumn === undefined ? undefined : code.let(row.times(stripPitch - pitch).minus(stripColumn)),
    };
    code.loop(start.plus(from), start.plus(to), lanes, (at) => {
      const column = at.minus(start);
      const loaded = new Map<string, Value>();
      const once = (key: string, value: Value): Value =>
        loaded.get(key) ?? (loaded.set(key, code.let(value)).get(key) as Value);
      const word = (address: number): Value => {
        // A vector as wide as a cache line is quicker to piece together from two lines than to load across them.
        const skew = lanes === LINE_WORDS ? address % lanes : 0;
        if (skew === 0) return once(String(address), load("floats", at, address));
        return word(address - skew).shuffle(
          word(address - skew + lanes),
          Array.from({ length: lanes }, (_, lane) => lane + skew),
        );
      };

      for (let r = 0; r < rows; r++) {
        const profile = (axis: "x" | "z", line: number): Value =>
          axis === "x"
            ? load("float", row, profiles.x + line * layout.rows + r).splat()
            : once(`z${line}`, load("floats", column, profiles.z + line * layout.columns));
        const stripsUsed = { x: 2 * phase, z: 2 * phase };

        const derivative = (axis: "x" | "z", field: Field): Value => {
          const stride = axis === "x" ? pitch : 1;
          const here = planes[field.name] + r * pitch - field[axis] * stride;
          const across = (k: number): Value => word(here + (k + 1) * stride).minus(word(here - k * stride));
          let sum = others.reduce(
            (total, weight, k) => total.plus(across(k + 1).times(weight / first)),
            across(0),
          );
          if (axis === "z" && !layout.squareCells) sum = sum.times(scalars.aspect);
          const shift = toStrip[axis];
          if (!shift) return sum;
          const plain = code.let(sum);
          const half = 1 - field[axis];
          const strip =
            strips[axis] + stripsUsed[axis]++ * stripWords[axis] + r * (axis === "x" ? pitch : stripPitch);
          const faded = code.let(load("floats", at.plus(shift), strip).times(profile(axis, DECAY + half)));
          const memory = code.let(plain.times(profile(axis, GAIN + half)).plus(faded));
          code.store(at.plus(shift), strip, memory);
          return plain.plus(memory);
        };
        const read = (name: string): Value => {
          if (name in planes) return word(planes[name] + r * pitch);
          return layout.folded[name]
            ? once(`${name}${r}`, read(layout.folded[name]).times(scalars[name]))
            : scalars[name];
        };
        const write = (name: string, value: Value): void => code.store(at, planes[name] + r * pitch, value);
        body({
          column,
          dx: (field) => derivative("x", field),
          dz: (field) => derivative("z", field),
          read,
          write,
          advance(field, value) {
            const axes = (["x", "z"] as const).filter((axis) => toStrip[axis]);
            write(
              field.name,
              axes.reduce((damped, axis) => damped.times(profile(axis, SPONGE + field[axis])), value),
            );
          },
          scalar: (name) => scalars[name],
          keep: (value) => code.let(value),
        });
      }
    });
  };
}
