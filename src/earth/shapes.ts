/** Changes to one quantity of an earth: everywhere, below a layer's top, or within an anomaly. */
import { AXIS_TOLERANCE, valueAt } from "../data/axis.js";
import { aliasesOf } from "../data/column-names.js";
import { findColumn, numberColumn, placeOfRow } from "../data/columns.js";
import { describeGrid, EARTH_FIELDS, FIELD_UNITS, placeOfNode, type Earth } from "../data/earth.js";
import type { Table } from "../data/table.js";
import type { Unit } from "../data/units.js";
import { DataError } from "../messages/errors.js";
import { quantityOf, storedField, withQuantity } from "./quantities.js";

export type Operator = "=" | "+=" | "*=";

/** A weight from 0 to 1 for each node. */
export type Shape = (earth: Earth) => ArrayLike<number>;

export interface Change {
  /** As typed, for messages. */
  readonly text: string;
  readonly quantity: string;
  readonly operator: Operator;
  readonly amount: (earth: Earth) => Float64Array;
  /** Absent means everywhere. */
  readonly shape?: Shape;
}

function shapeFrom(weight: (x: number, z: number, slack: number) => number): Shape {
  return (earth) => {
    const z = quantityOf(earth, "z");
    const slack = AXIS_TOLERANCE * Math.min(earth.grid.x.step, earth.grid.z.step);
    return quantityOf(earth, "x").map((x, node) => weight(x, z[node], slack));
  };
}

export const gaussian = (centreX: number, centreZ: number, sigmaX: number, sigmaZ = sigmaX): Shape =>
  shapeFrom((x, z) => Math.exp(-(((x - centreX) / sigmaX) ** 2 + ((z - centreZ) / sigmaZ) ** 2) / 2));

/** Bounds are included. */
export const box = (left: number, right: number, top: number, bottom: number): Shape =>
  shapeFrom(
    (x, z, slack) => +(x >= left - slack && x <= right + slack && z >= top - slack && z <= bottom + slack),
  );

/** Everything from `top` down. */
export const below = (top: number): Shape => box(-Infinity, Infinity, top, Infinity);

/** Nodes outside `region` keep their values. */
export function applyChange(
  earth: Earth,
  { text, quantity, operator, amount, shape }: Change,
  region: Uint8Array,
): Earth {
  const weights = shape?.(earth);
  if (weights && !Array.prototype.some.call(weights, (weight) => weight > 1e-6)) {
    throw new DataError(`${text} lies outside the grid, which has ${describeGrid(earth.grid)}.`);
  }
  const amounts = amount(earth);
  const isNew = operator === "=" && !knows(earth, quantity);
  const before = isNew ? quantityOf(earth, "x").fill(NaN) : quantityOf(earth, quantity);
  const values = before.map((old, node) => {
    const weight = region[node] * (weights?.[node] ?? 1);
    const given = amounts[node];
    const target = operator === "=" ? given : operator === "+=" ? old + given : old * given;
    return weight === 0 || target === old ? old : weight === 1 ? target : old + weight * (target - old);
  });
  const lost = values.findIndex(
    (value, node) => Number.isNaN(value) && (isNew || !Number.isNaN(before[node])),
  );
  if (lost < 0) return withQuantity(earth, quantity, values);
  const advice =
    isNew && (shape || !region[lost])
      ? "Give the field a background first"
      : "Check for 0/0, and give a Gaussian in Q as 1/qp or 1/qs";
  throw new DataError(
    `${text} leaves ${quantity} without a value at ${placeOfNode(earth.grid, lost)}. ${advice}.`,
  );
}

/** Whether the quantity is stored, or has a default value when absent. */
function knows(earth: Earth, quantity: string): boolean {
  const name = quantity.replace("1/", "");
  return (
    storedField(earth, name) !== undefined || /^(vs|epsilon(_q)?|delta(_q)?|q[ps]|a(p0|s0|ph|pn))$/.test(name)
  );
}

/**
 * The changes that a table of layers makes: `top`, any fields, and FIELD_gradient per metre below the top. The first
 * layer reaches up to the grid's top.
 */
export function layersFrom(table: Table, earth: Earth): Change[] {
  const tops = numberColumn(table, ["top", "depth", "z"], { unit: "m" });
  const unordered = tops.findIndex((top, row) => row > 0 && top <= tops[row - 1]);
  if (unordered >= 0)
    throw new DataError(
      `${placeOfRow(table, unordered)}: tops must rise from row to row. Sort the layers by depth.`,
    );
  const fields = EARTH_FIELDS.filter((field) => findColumn(table, field));
  if (fields.length === 0)
    throw new DataError(
      `${table.name}: it has no column for a field. Name some of ${EARTH_FIELDS.join(", ")}.`,
    );
  return fields.map((field): Change => {
    const unit = FIELD_UNITS[field] as Unit | undefined;
    const values = numberColumn(table, field, {
      unit,
      infinite: field[0] === "q",
    });
    const gradients = numberColumn(
      table,
      [field, ...aliasesOf(field)].map((name) => `${name}_gradient`),
      { optional: true, gaps: true },
    );
    const { z } = earth.grid;
    let layer = 0;
    const profile = Float64Array.from({ length: z.count }, (_, iz) => {
      const depth = valueAt(z, iz);
      while (tops[layer + 1] <= depth + AXIS_TOLERANCE * z.step) layer++;
      return values[layer] + (gradients?.[layer] || 0) * Math.max(0, depth - tops[layer]);
    });
    return {
      text: table.name,
      quantity: field,
      operator: "=",
      amount: () => quantityOf(earth, "z").map((_, node) => profile[node % z.count]),
    };
  });
}
