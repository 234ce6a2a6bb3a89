/**
 * What is done at each cell for a scattered field. Its sources are the transposes of a gradient's correlations, with
 * the changes of the coefficients in the place of the sums.
 */
import { constant, type Value } from "../../kernel/expression.js";
import { EQUATIONS, type Equation, type Stiffness } from "../physics/equations.js";
import { massName, memoryName, type Layout } from "./layout.js";
import type { Cell } from "./stencil.js";
import { strainRateOf, type Images } from "./updates.js";

/** One row of a stiffness matrix, times the strain rates. */
const rowTimes = (
  cell: Cell,
  row: Readonly<Record<string, Stiffness>>,
  coefficient: (element: Stiffness) => Value,
  rates: Readonly<Record<string, Value>>,
): Value =>
  cell.keep(
    Object.entries(row).reduce(
      (sum, [other, element]) => sum.plus(coefficient(element).times(rates[other])),
      constant("floats", 0),
    ),
  );

/**
 * The same step as `updateStresses`, but with memory variables of stress and not of strain. A change of loss can then
 * be added to them, even where the medium has no loss.
 */
export function updateScatteredStresses(cell: Cell, layout: Layout, stresses: Equation["stresses"]): void {
  const rates = Object.fromEntries(
    stresses.map((stress) => [stress.field.name, strainRateOf(cell, layout, stress, false)]),
  );
  for (const { field, stiffness } of stresses) {
    const through = (kind: "c" | "d"): Value =>
      rowTimes(cell, stiffness, (element) => cell.read(kind + element), rates);
    let change = through("c");
    const delayed = layout.mechanisms > 0 ? through("d") : undefined;
    for (let mechanism = 0; delayed && mechanism < layout.mechanisms; mechanism++) {
      const past = cell.read(memoryName(field.name, mechanism));
      change = change.plus(mechanism === 0 ? past : past.times(cell.scalar(`share${mechanism}`)));
      cell.write(
        memoryName(field.name, mechanism),
        past.times(cell.scalar(`decay${mechanism}`)).plus(delayed),
      );
    }
    cell.advance(field, cell.read(field.name).plus(change));
  }
}

/** Adds the stress that the changes of stiffness and loss make of the stored strain rates. */
export function scatterStrains(cell: Cell, layout: Layout, images: Images): void {
  const { stresses } = EQUATIONS[layout.equation];
  const rates = Object.fromEntries(
    stresses.map(({ field }, i) => [field.name, cell.keep(images.strains.read(i))]),
  );
  const add = (plane: string, value: Value): void => cell.write(plane, cell.read(plane).plus(value));
  for (const { field, stiffness } of stresses) {
    const through = (kind: "c" | "i"): Value =>
      rowTimes(cell, stiffness, (element) => images.sum(kind + element), rates);
    if (layout.mechanisms === 0) {
      add(field.name, through("c"));
      continue;
    }
    const loss = through("i");
    add(field.name, through("c").plus(loss.times(cell.scalar("instant"))));
    for (let mechanism = 0; mechanism < layout.mechanisms; mechanism++)
      add(memoryName(field.name, mechanism), loss.times(cell.scalar("delayed")).times(-1));
  }
}

/** Adds the force with which a change of mass resists the stored accelerations. */
export function scatterAccelerations(cell: Cell, layout: Layout, images: Images): void {
  EQUATIONS[layout.equation].velocities.forEach(({ field }, i) => {
    const inertia = images.sum(massName(field)).times(images.accelerations.read(i));
    cell.write(field.name, cell.read(field.name).minus(cell.read(`b${field.name}`).times(inertia)));
  });
}
