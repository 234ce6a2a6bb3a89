/**
 * Sources and receivers between the nodes. Both use the same weights, on each field's own staggered grid: a
 * Kaiser-windowed sinc of 8 × 8 points (Hicks, "Arbitrary source and receiver positioning in finite-difference schemes
 * using Kaiser windowed sinc functions", 2002). Fields jump or bend at a free surface and at the sea floor, so there
 * the weights down a column come from the point's own side only: the closure's if it has some, or else a polynomial's.
 */
import { indexOf, lastValue } from "../../data/axis.js";
import type { Component, Point, Shot } from "../../data/survey.js";
import { clamp } from "../../math/range.js";
import { DataError } from "../../messages/errors.js";
import { formatNumber } from "../../messages/words.js";
import { lagrangeWeights, windowedSinc } from "../../signal/interpolation.js";
import { halfCells, pressure, vx, vz, type Field } from "../physics/equations.js";
import type { Spread } from "./closure.js";
import { POINT_NODES } from "./domain.js";
import type { Medium } from "./medium.js";
import type { WavePlan } from "./plan.js";
import { surfaceOf } from "./surface.js";

export const COMPONENT_FIELDS: Readonly<Record<Component, Field>> = { vx, vz, p: pressure };

/** POINT_NODES weights down one row, from `column`. A slot is one time series, which the kernel records or injects with them. */
export interface PointWeights {
  readonly component: Component;
  readonly row: number;
  readonly column: number;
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

/** Under the free surface of a fluid the images are exact: vz is even about it, and p and vx are odd. */
function mirroredSpread({ column, weights }: Spread, field: Field, surface: number): Spread {
  const at = (node: number): number => weights[node - column] ?? 0;
  const fold = (node: number): number =>
    halfCells(field, "z") ? at(node) + at(2 * surface - 1 - node) : at(node) - at(2 * surface - node);
  return { column: surface, weights: Array.from({ length: POINT_NODES }, (_, k) => fold(surface + k)) };
}

/** The weights down one row for a point at the fractional column `depth`. */
function columnSpread(
  plan: WavePlan,
  medium: Medium,
  field: Field,
  row: number,
  depth: number,
  sinc: (at: number) => Spread,
): Spread {
  const { columns } = plan.domain;
  const shear = medium.shear[55]?.stiffness;
  const fluid = (column: number): boolean =>
    !shear || shear[row * columns + clamp(column, 0, columns - 1)] === 0;
  const isPressure = field === pressure;
  const { firstColumn } = medium.surface;
  // A node has its full stress only where all four cells around it are earth.
  const surface = isPressure
    ? Math.max(firstColumn(vx, row - 1), firstColumn(vx, row))
    : firstColumn(field, row);
  const position = Math.max(depth, surface) - halfCells(field, "z") / 2;
  // Exactly at the sea floor, a hydrophone is in the water and a geophone is in the rock.
  const nearest = Math.round(Math.max(depth, surface) + (isPressure ? -1e-6 : 1e-6));
  const closed = medium.closure.spread(field, row, Math.max(depth, surface), fluid(nearest));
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
  const lines: PointWeights[] = [];
  const lineAt = new Map<string, number>();
  const links: { point: number; slot: number; weight: number }[] = [];
  let count = 0;
  points.forEach(({ x, z, component }, point) => {
    if (!wanted.includes(component)) return;
    count++;
    const field = COMPONENT_FIELDS[component];
    const [along, depth] = [domain.left + indexOf(grid.x, x), domain.top + indexOf(grid.z, z)];
    const buried = Math.max(0, depth - medium.surface.depthAt(along));
    const across = sinc(along - halfCells(field, "x") / 2);
    across.weights.forEach((weight, k) => {
      const row = across.column + k;
      // Near a sloping surface the weights follow it, and so stay in the earth.
      const target =
        buried < HALF_WIDTH ? medium.surface.depthAt(row + halfCells(field, "x") / 2) + buried : depth;
      const key = `${component} ${row} ${target}`;
      if (weight === 0) return;
      if (!lineAt.has(key)) {
        lineAt.set(key, lines.length);
        lines.push({
          component,
          row,
          slot: lines.length,
          ...columnSpread(plan, medium, field, row, target, sinc),
        });
      }
      links.push({ point, slot: lineAt.get(key) as number, weight });
    });
  });
  // Points at one depth share their weights down each row, and are interpolated along x afterwards, at the data's rate.
  if (lines.length <= 2 * count + POINT_NODES) return { pointWeights: lines, slots: lines.length, links };
  const slotOf = new Map([...new Set(links.map(({ point }) => point))].map((point, slot) => [point, slot]));
  return {
    pointWeights: links.map(({ point, slot, weight }) => ({
      ...lines[slot],
      weights: lines[slot].weights.map((value) => value * weight),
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
  points.forEach((point, i) => {
    const place = (): string =>
      `${name(i)}, at x = ${formatNumber(point.x, 9)} m, z = ${formatNumber(point.z, 9)} m,`;
    for (const axis of ["x", "z"] as const) {
      const index = indexOf(grid[axis], point[axis]);
      if (index > -0.01 && index < grid[axis].count - 0.99) continue;
      throw new DataError(
        `${place()} is outside the earth model, ` +
          `whose ${axis} runs from ${formatNumber(grid[axis].first, 9)} to ${formatNumber(lastValue(grid[axis]), 9)} m. ` +
          `Move it or extend the model${axis === "z" ? "; z is depth, positive downward" : ""}.`,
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
}
