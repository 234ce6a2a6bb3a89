/**
 * Sources and receivers between the nodes. Both use the same weights, on each field's own staggered grid: a
 * Kaiser-windowed sinc of 8 points along each axis (Hicks, "Arbitrary source and receiver positioning in finite-difference schemes
 * using Kaiser windowed sinc functions", 2002). Fields jump or bend at a free surface and at the sea floor, so there
 * the weights down a pillar come from the point's own side only: the closure's if it has some, or else a polynomial's.
 */
import { indexOf, lastValue } from "../../data/axis.js";
import { axesOf } from "../../data/earth.js";
import { placeOfPoint, type Component, type Point, type Shot } from "../../data/survey.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { lagrangeWeights, windowedSinc } from "../../signal/interpolation.js";
import { halfCells, pressure, vx, vy, vz, type Field } from "../physics/equations.js";
import type { Spread } from "./closure.js";
import { POINT_NODES, type Place } from "./domain.js";
import type { Medium } from "./medium.js";
import type { WavePlan } from "./plan.js";
import { surfaceOf } from "./surface.js";

export const COMPONENT_FIELDS: Readonly<Record<Component, Field>> = { vx, vy, vz, p: pressure };

/** POINT_NODES weights down one pillar, from `column`. A slot is one time series, which the kernel records or injects with them. */
export interface PointWeights extends Place {
  readonly component: Component;
  readonly weights: readonly number[];
  readonly slot: number;
}

/** The interpolation from the fields to a set of points: by the weights to the slots, then by the links to the points. */
export interface PointOperator {
  readonly pointWeights: readonly PointWeights[];
  readonly slots: number;
  readonly links: readonly { readonly point: number; readonly slot: number; readonly weight: number }[];
}

const KAISER_SHAPE = 6.31;
const HALF_WIDTH = POINT_NODES / 2;

function sincSpread(position: number): Spread {
  const snapped = Math.abs(position - Math.round(position)) < 1e-6 ? Math.round(position) : position;
  const column = Math.floor(snapped) + 1 - HALF_WIDTH;
  return {
    column,
    weights: Array.from({ length: POINT_NODES }, (_, k) =>
      windowedSinc(column + k - snapped, HALF_WIDTH, KAISER_SHAPE),
    ),
  };
}

/** Lagrange's weights from the nodes first..last: as many on each side as the nearer end allows, and three to extrapolate. */
function polynomialSpread(position: number, first: number, last: number): Spread {
  const room = Math.min(Math.floor(position) + 1 - first, last + 1 - Math.ceil(position));
  const count = Math.min(last - first + 1, room < 1 ? 3 : clamp(2 * room, 4, POINT_NODES));
  const column = clamp(Math.floor(position) + 1 - (count >> 1), first, last + 1 - count);
  const { value } = lagrangeWeights(position, column, count);
  return { column, weights: Array.from({ length: POINT_NODES }, (_, k) => value[k] ?? 0) };
}

/** Under the free surface of a fluid the images are exact: vz is even about it, and p, vx and vy are odd. */
function mirroredSpread({ column, weights }: Spread, field: Field, surface: number): Spread {
  const at = (node: number): number => weights[node - column] ?? 0;
  const fold = (node: number): number =>
    halfCells(field, "z") ? at(node) + at(2 * surface - 1 - node) : at(node) - at(2 * surface - node);
  return { column: surface, weights: Array.from({ length: POINT_NODES }, (_, k) => fold(surface + k)) };
}

/** The weights down one pillar for a point at the fractional column `depth`. */
function columnSpread(
  plan: WavePlan,
  medium: Medium,
  field: Field,
  row: number,
  line: number,
  depth: number,
  sinc: (at: number) => Spread,
): Spread {
  const { columns } = plan.domain;
  const fluid = (column: number): boolean => medium.isFluid(row, line, clamp(column, 0, columns - 1));
  const isPressure = field === pressure;
  const { firstColumn } = medium.surface;
  // A node has its full stress only where all four cells around it are earth.
  const surface = isPressure
    ? Math.max(firstColumn(vx, row - 1), firstColumn(vx, row))
    : firstColumn(field, row);
  const position = Math.max(depth, surface) - halfCells(field, "z") / 2;
  // Exactly at the sea floor, a hydrophone is in the water and a geophone is in the rock.
  const nearest = Math.round(Math.max(depth, surface) + (isPressure ? -1e-6 : 1e-6));
  const closed = medium.closure.spread(field, row, line, Math.max(depth, surface), fluid(nearest));
  if (closed) return closed;
  let [first, last] = [nearest, nearest];
  while (first > nearest - POINT_NODES && fluid(first - 1) === fluid(nearest)) first--;
  while (last < nearest + POINT_NODES && fluid(last + 1) === fluid(nearest)) last++;
  first -= halfCells(field, "z");

  const spread = sinc(position);
  const clearBelow = spread.column + POINT_NODES - 1 <= last;
  if (plan.surface && first <= surface) {
    if (fluid(nearest) && plan.isotropicFluids && clearBelow && spread.column <= surface)
      return mirroredSpread(spread, field, surface);
    first = surface + (isPressure ? 1 : 0);
  }
  return spread.column >= first && clearBelow
    ? spread
    : polynomialSpread(position, first, Math.max(first, last));
}

const ONE_LINE: Spread = { column: 0, weights: [1] };

/** The most slots, and so the most memory, that are spent to let points share their weights. */
export const slotsForEachPoint = ({ grid }: WavePlan): number => (grid.y ? 5 : 2);

/** `point` in the links is an index into `points`; those whose component is not wanted are left out. */
export function pointOperatorOf(
  plan: WavePlan,
  medium: Medium,
  points: readonly (Point & { component: Component })[],
  wanted: readonly Component[],
): PointOperator {
  const { grid, domain } = plan;
  const known = new Map<number, Spread>();
  const sinc = (at: number): Spread => known.get(at) ?? (known.set(at, sincSpread(at)).get(at) as Spread);
  const pillars: PointWeights[] = [];
  /** By component and depth, and then by pillar. */
  const slotsAt = new Map<string, Map<number, number>>();
  const links: { point: number; slot: number; weight: number }[] = [];
  let count = 0;
  points.forEach(({ x, y = 0, z, component }, point) => {
    if (!wanted.includes(component)) return;
    count++;
    const field = COMPONENT_FIELDS[component];
    const [along, depth] = [domain.left + indexOf(grid.x, x), domain.top + indexOf(grid.z, z)];
    const buried = Math.max(0, depth - medium.surface.depthAt(along));
    const across = sinc(along - halfCells(field, "x") / 2);
    const aside = grid.y ? sinc(domain.near + indexOf(grid.y, y) - halfCells(field, "y") / 2) : ONE_LINE;
    across.weights.forEach((inRow, k) => {
      if (inRow === 0) return;
      const row = across.column + k;
      // Near a sloping surface the weights follow it, and so stay in the earth.
      const target =
        buried < HALF_WIDTH ? medium.surface.depthAt(row + halfCells(field, "x") / 2) + buried : depth;
      const key = `${component} ${target}`;
      const slots = slotsAt.get(key) ?? new Map<number, number>();
      slotsAt.set(key, slots);
      aside.weights.forEach((inLine, j) => {
        if (inLine === 0) return;
        const line = aside.column + j;
        const slot = slots.get(row * domain.lines + line) ?? pillars.length;
        if (slot === pillars.length) {
          slots.set(row * domain.lines + line, slot);
          const spread = columnSpread(plan, medium, field, row, line, target, sinc);
          pillars.push({ component, row, line, slot, ...spread });
        }
        links.push({ point, slot, weight: inRow * inLine });
      });
    });
  });
  // Points at one depth share their weights down each pillar, and are interpolated across afterwards, at the data's rate.
  if (pillars.length <= slotsForEachPoint(plan) * count + POINT_NODES)
    return { pointWeights: pillars, slots: pillars.length, links };
  const slotOf = new Map([...new Set(links.map(({ point }) => point))].map((point, slot) => [point, slot]));
  return {
    pointWeights: links.map(({ point, slot, weight }) => ({
      ...pillars[slot],
      weights: pillars[slot].weights.map((value) => value * weight),
      slot: slotOf.get(point) as number,
    })),
    slots: slotOf.size,
    links: [...slotOf].map(([point, slot]) => ({ point, slot, weight: 1 })),
  };
}

/** Refuses a point that is not in the earth. `name` says which point it is, and where it came from. */
export function checkPoints(plan: WavePlan, points: readonly Point[], name: (index: number) => string): void {
  const { grid, domain } = plan;
  const { depthAt } = surfaceOf(plan.surface, grid, domain);
  const axes = axesOf(grid);
  points.forEach((point, i) => {
    const place = (): string => `${name(i)}, at ${placeOfPoint(point, 9)},`;
    for (const axis of axes) {
      const position = point[axis.name];
      if (position === undefined)
        throw new DataError(`${place()} has no y, and the earth is 3D. Give it one.`);
      const index = indexOf(axis, position);
      if (index > -0.01 && index < axis.count - 0.99) continue;
      throw new DataError(
        `${place()} is outside the earth model, ` +
          `whose ${axis.name} runs from ${formatNumber(axis.first, 9)} to ${formatNumber(lastValue(axis), 9)} m. ` +
          `Move it or extend the model${axis.name === "z" ? "; z is depth, positive downward" : ""}.`,
      );
    }
    const height = depthAt(domain.left + indexOf(grid.x, point.x)) - domain.top - indexOf(grid.z, point.z);
    if (height > 1)
      throw new DataError(
        `${place()} is ${formatNumber(height * grid.z.step, 3)} m above the free surface. Lower it, or raise the surface.`,
      );
  });
}

/** `name` says which shot it is: "line.sgy: shot 3". */
export function checkShot(plan: WavePlan, { source, receivers }: Shot, name: string): void {
  checkPoints(plan, [source, ...receivers], (i) =>
    i === 0 ? `${name}: the source` : `${name}: the receiver of trace ${i}`,
  );
  if (!plan.grid.y && receivers.some(({ component }) => component === "vy"))
    throw new DataError(
      `${name}: it records vy, which a 2D earth does not have. Use a 3D earth, or leave vy out.`,
    );
}
