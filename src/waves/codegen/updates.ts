/** What is done at each cell, for any equation: the two half steps, and the two halves of a gradient. */
import { constant, type Value } from "../../kernel/expression.js";
import { EQUATIONS, isNormal, stiffnessesOf, type Equation } from "../physics/equations.js";
import { DILATATION, massName, memoryName, slipName, type Layout } from "./layout.js";
import type { Cell } from "./stencil.js";

/** Adding and subtracting this rounds denormal numbers to zero. They are slow, and WebAssembly cannot flush them. */
const FLOOR = 1e-18;

/**
 * The fields that are updated together. A solid has more arrays than the processor's prefetcher follows, so each of its
 * half steps takes several passes over the same few rows. The normal stresses stay together, since they share their strains.
 */
export function passesOf({ velocities, stresses }: Equation): {
  velocities: Equation["velocities"][];
  stresses: Equation["stresses"][];
} {
  const shears = stresses.filter(({ field }) => !isNormal(field));
  if (shears.length === 0) return { velocities: [velocities], stresses: [stresses] };
  return {
    velocities: velocities.map((velocity) => [velocity]),
    stresses: [shears, stresses.filter(({ field }) => isNormal(field))],
  };
}

export function updateVelocities(
  cell: Cell,
  velocities: Equation["velocities"],
  clearDenormals: boolean,
): void {
  for (const { field, divergence } of velocities) {
    const force = cell.keep(divergence(cell));
    const velocity = cell.read(field.name).plus(cell.read(`b${field.name}`).times(force));
    cell.advance(field, clearDenormals ? velocity.plus(FLOOR).minus(FLOOR) : velocity);
  }
}

export function strainRateOf(
  cell: Cell,
  layout: Layout,
  { field, strainRate }: Equation["stresses"][number],
  dilatation: boolean,
): Value {
  const added = isNormal(field)
    ? dilatation && DILATATION
    : slipName(field) in layout.planes && slipName(field);
  return cell.keep(strainRate(cell).plus(added ? cell.read(added) : 0));
}

/** A strain rate, and the weighted sum of its memory variables. */
interface Strain {
  readonly rate: Value;
  readonly memory: Value;
}

/** Gives each stress's strain when first asked, so that few values are live at once. `advance` also steps the memory variables. */
function strainsOf(
  cell: Cell,
  layout: Layout,
  settings: { dilatation: boolean; advance: boolean },
): (stress: string) => Strain {
  const known: Record<string, Strain> = {};
  function compute(stress: string): Strain {
    const [equation] = EQUATIONS[layout.equation].stresses.filter(({ field }) => field.name === stress);
    const rate = strainRateOf(cell, layout, equation, settings.dilatation);
    let memory = constant("floats", 0);
    for (let mechanism = 0; mechanism < layout.mechanisms; mechanism++) {
      const past = cell.read(memoryName(stress, mechanism));
      memory = cell.keep(memory.plus(mechanism === 0 ? past : past.times(cell.scalar(`share${mechanism}`))));
      if (settings.advance)
        cell.write(memoryName(stress, mechanism), past.times(cell.scalar(`decay${mechanism}`)).plus(rate));
    }
    return { rate, memory };
  }
  return (stress) => (known[stress] ??= compute(stress));
}

export function updateStresses(
  cell: Cell,
  layout: Layout,
  stresses: Equation["stresses"],
  dilatation: boolean,
): void {
  const strain = strainsOf(cell, layout, { dilatation, advance: true });
  for (const { field, stiffness } of stresses) {
    const terms = Object.entries(stiffness).map(([other, element]) => ({ ...strain(other), element }));
    let stress = cell.read(field.name);
    for (const { rate, memory, element } of terms) {
      stress = stress.plus(cell.read(`c${element}`).times(rate));
      if (layout.mechanisms > 0) stress = stress.plus(cell.read(`d${element}`).times(memory));
    }
    cell.advance(field, stress);
  }
}

interface Stored {
  read(plane: number): Value;
  write(plane: number, value: Value): void;
}

/** The planes that a gradient keeps at a cell: the forward strain rates or accelerations of one moment, and the sums. */
export interface Images {
  readonly strains: Stored;
  readonly accelerations: Stored;
  sum(name: string): Value;
  /** Adds the products to a sum. */
  add(sum: string, products: readonly (readonly [Value, Value])[]): void;
}

export function storeStrains(cell: Cell, layout: Layout, images: Images): void {
  EQUATIONS[layout.equation].stresses.forEach((stress, i) =>
    images.strains.write(i, strainRateOf(cell, layout, stress, false)),
  );
}

/** A step's change of velocity takes two visits: one before its forces act, and one after the free surface has. */
export type Visit = "before" | "after";

export function storeAccelerations(cell: Cell, layout: Layout, images: Images, visit: Visit): void {
  EQUATIONS[layout.equation].velocities.forEach(({ field }, i) => {
    const velocity = cell.read(field.name);
    images.accelerations.write(
      i,
      visit === "before" ? velocity : velocity.minus(images.accelerations.read(i)),
    );
  });
}

/** Correlates the stored accelerations with the adjoint's. */
export function correlateAccelerations(cell: Cell, layout: Layout, images: Images, visit: Visit): void {
  EQUATIONS[layout.equation].velocities.forEach(({ field }, i) =>
    images.add(massName(field), [
      [images.accelerations.read(i), cell.read(field.name).times(visit === "before" ? -1 : 1)],
    ]),
  );
}

export function illuminate(layout: Layout, images: Images): void {
  const { stresses } = EQUATIONS[layout.equation];
  images.add(
    "illumination",
    stresses.map(({ field }, i) => [
      images.strains.read(i),
      images.strains.read(i).times(isNormal(field) ? 1 : 0.5),
    ]),
  );
}

/** Correlates the stored strain rates with the adjoint's: plain for the stiffnesses `c`, and through M for the losses `i`. */
export function correlateStrains(
  cell: Cell,
  layout: Layout,
  images: Images,
  settings: { dilatation: boolean; sum: "c" | "i" },
): void {
  const equation = EQUATIONS[layout.equation];
  const strain = strainsOf(cell, layout, { dilatation: settings.dilatation, advance: false });
  const adjoint = (stress: string): Value => {
    const { rate, memory } = strain(stress);
    return settings.sum === "c"
      ? rate
      : rate.times(cell.scalar("instant")).minus(memory.times(cell.scalar("delayed")));
  };
  for (const { element } of stiffnessesOf(equation)) {
    const products = equation.stresses.flatMap(({ stiffness }, i) =>
      Object.keys(stiffness)
        .filter((other) => stiffness[other] === element)
        .map((other): [Value, Value] => [images.strains.read(i), adjoint(other)]),
    );
    images.add(settings.sum + element, products);
  }
}
