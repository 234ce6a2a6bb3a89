/** Turns "the x-derivative of σxx" into loads at fixed offsets, inside a generated loop along a few neighbouring rows. */
import type { AxisName } from "../../data/earth.js";
import { load, type Value } from "../../kernel/expression.js";
import { LINE_WORDS } from "../../kernel/heap.js";
import type { Code } from "../../kernel/program.js";
import { DIFFERENCE_WEIGHTS, halfCells, type Derivatives, type Field } from "../physics/equations.js";
import { DECAY, GAIN, SPONGE } from "../scheme/pml.js";
import { aspectName, type HalfStep, type Layout, type Strides } from "./layout.js";

/** One vector of neighbouring nodes in one pillar. */
export interface Cell extends Derivatives {
  readonly column: Value;
  /** A plane's values here, or a coefficient's whether folded or not. */
  read(name: string): Value;
  write(name: string, value: Value): void;
  /** Writes a field's new value, which the PML's sponge may damp. */
  advance(field: Field, value: Value): void;
  scalar(name: string): Value;
  /** Evaluates now, to be used more than once. */
  keep(value: Value): Value;
}

interface RowSpan {
  readonly row: Value;
  /** Absent in 2D. */
  readonly line?: Value;
  /** How many rows each iteration of the loop does. They share what they load. */
  readonly rows: number;
  readonly from: Value;
  readonly to: Value;
  /** In the left or the right PML: the first row's place in the x strips. */
  readonly stripRow?: Value;
  /** Likewise in the y strips. */
  readonly stripLine?: Value;
  /** In the top or the bottom PML: the column that is first in the z strips. */
  readonly stripColumn?: number;
  /** Whose strips the loop's derivatives use. */
  readonly halfStep: HalfStep;
}

/**
 * How far ahead a 3D loop asks for its data. It reads more arrays than the processor's own prefetcher follows; from
 * further ahead, they would leave the L1 cache again before they were used.
 */
export const PREFETCH_WORDS = 2 * LINE_WORDS;

/** Words from an array's first node to a pillar's. */
export const pillarOffset = ({ x, y }: Strides, row: Value, line?: Value): Value =>
  row.times(x).plus(line?.times(y) ?? 0);

/** Each `span` lanes of `first`, moved down by `shift` and filled from the same span of `next`. */
function shifted(first: Value, next: Value, shift: number, span: number, lanes: number): Value {
  const picked = Array.from({ length: lanes }, (_, lane) =>
    (lane % span) + shift < span ? lane + shift : lane + shift - span + lanes,
  );
  // As integers it is one instruction.
  return first.reinterpret().shuffle(next.reinterpret(), picked).reinterpret();
}

/** The loops of one routine, with the scalars that they share held in registers. */
export function stencilLoops(
  code: Code,
  layout: Layout,
  lanes: number,
): (span: RowSpan, body: (cell: Cell) => void) => void {
  const { strides, planes, pml, profiles } = layout;
  const [first, ...others] = DIFFERENCE_WEIGHTS[layout.spaceOrder];
  const vector = (address: Value | number, offset = 0): Value =>
    code.let(load("float", address, offset).splat());
  const scalars = Object.fromEntries(
    Object.entries(layout.scalars).map(([name, address]) => [name, vector(address)]),
  );
  // Each derivative has one strip, whichever of the routine's loops takes it.
  const differenced: Record<AxisName, Field[]> = { x: [], y: [], z: [] };
  const stripOf = (axis: AxisName, field: Field): number =>
    differenced[axis].includes(field) ? differenced[axis].indexOf(field) : differenced[axis].push(field) - 1;

  return ({ row, line, rows, from, to, stripRow, stripLine, stripColumn, halfStep }, body) => {
    const start = code.let(pillarOffset(strides, row, line));
    // From a node's place in a plane to its place in a strip, for each axis whose PML acts here.
    const toStrip: Partial<Record<AxisName, Value>> = {
      x: stripRow && code.let(pillarOffset(pml.x.stripStrides, stripRow, line).minus(start)),
      y: stripLine && code.let(pillarOffset(pml.y.stripStrides, row, stripLine).minus(start)),
      z:
        stripColumn === undefined
          ? undefined
          : code.let(pillarOffset(pml.z.stripStrides, row, line).minus(start).minus(stripColumn)),
    };
    code.loop(start.plus(from), start.plus(to), lanes, (at) => {
      const column = at.minus(start);
      const loaded = new Map<string, Value>();
      const once = (key: string, value: Value): Value =>
        loaded.get(key) ?? (loaded.set(key, code.let(value)).get(key) as Value);
      const fetched = new Set<number>();
      const fetchAhead = (base: Value, address: number): void => {
        if (line && !fetched.has(address)) code.prefetch(base, address + PREFETCH_WORDS);
        fetched.add(address);
      };
      const word = (address: number): Value => {
        // A wide vector is quicker to piece together from its two aligned neighbours than to load across them.
        const skew = lanes > 4 ? address % lanes : 0;
        if (skew === 0) return once(String(address), load("floats", at, address));
        // AVX2 shifts only within each half of a vector, so it goes by way of the vector that lies halfway.
        const span = lanes === 8 && skew !== 4 ? 4 : lanes;
        const first = address - (skew % span);
        return once(String(address), shifted(word(first), word(first + span), skew % span, span, lanes));
      };

      for (let r = 0; r < rows; r++) {
        const profile = (axis: AxisName, part: number): Value => {
          if (axis === "z")
            return once(`z${part}`, load("floats", column, profiles.z + part * layout.columns));
          return axis === "y" && line
            ? load("float", line, profiles.y + part * layout.lines).splat()
            : load("float", row, profiles.x + part * layout.rows + r).splat();
        };

        const d = (axis: AxisName, field: Field): Value => {
          const stride = strides[axis];
          const here = planes[field.name] + r * strides.x - halfCells(field, axis) * stride;
          // Only the stencil's leading pillar is new to the cache.
          if (axis !== "z") fetchAhead(at, here + (others.length + 1) * stride);
          const across = (k: number): Value => word(here + (k + 1) * stride).minus(word(here - k * stride));
          let sum = others.reduce(
            (total, weight, k) => total.plus(across(k + 1).times(weight / first)),
            across(0),
          );
          if (layout.stretched.includes(axis)) sum = sum.times(scalars[aspectName(axis)]);
          const shift = toStrip[axis];
          if (!shift) return sum;
          const plain = code.let(sum);
          const half = 1 - halfCells(field, axis);
          const { strips, stripWords, stripStrides } = pml[axis];
          const strip = strips[halfStep] + stripOf(axis, field) * stripWords + r * stripStrides.x;
          fetchAhead(at.plus(shift), strip);
          const decayed = code.let(load("floats", at.plus(shift), strip).times(profile(axis, DECAY + half)));
          const memory = code.let(plain.times(profile(axis, GAIN + half)).plus(decayed));
          code.store(at.plus(shift), strip, memory);
          return plain.plus(memory);
        };
        const read = (name: string): Value => {
          if (name in planes) {
            fetchAhead(at, planes[name]);
            return word(planes[name] + r * strides.x);
          }
          return layout.folded[name]
            ? once(`${name}${r}`, read(layout.folded[name]).times(scalars[name]))
            : scalars[name];
        };
        const write = (name: string, value: Value): void =>
          code.store(at, planes[name] + r * strides.x, value);
        body({
          column,
          d,
          read,
          write,
          advance(field, value) {
            const absorbing = layout.sponges.filter((axis) => toStrip[axis]);
            write(
              field.name,
              absorbing.reduce(
                (damped, axis) => damped.times(profile(axis, SPONGE + halfCells(field, axis))),
                value,
              ),
            );
          },
          scalar: (name) => scalars[name],
          keep: (value) => code.let(value),
        });
      }
    });
  };
}
