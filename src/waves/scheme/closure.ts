/**
 * Boundary closures for rock under a free surface or under water. The fields bend there, so the stencils are only
 * second-order accurate, and Rayleigh and Scholte waves would run at the wrong speed. As in summation by parts, the
 * nearest nodes count for a little more or less than one cell each in the kinetic and the strain energy, by shares
 * that cancel most of that error. Only masses and stiffnesses change, so the scheme stays reciprocal and costs the same.
 *
 * Those nodes also differ slightly from the true field, so points among them have weights of their own.
 */
import type { Earth } from "../../data/earth.js";
import { clamp } from "../../math/range.js";
import { lagrangeWeights } from "../../signal/interpolation.js";
import { halfCells, pressure, sxz, vx, vz, type Field } from "../physics/equations.js";
import { SEA_FLOOR, SURFACE } from "./closure-tables.js";
import { nearestNode, POINT_NODES } from "./domain.js";
import type { WavePlan } from "./plan.js";
import type { Surface } from "./surface.js";

/** One side of a boundary. Nodes are counted away from it, from the first that is on it or beyond it. */
interface Side {
  /** By the field's name: see `sharesName`. */
  readonly shares: Readonly<Partial<Record<string, readonly number[]>>>;
  /** By the field's name: the nodes' weights for a point that is 0, 1, 2, ... cells from the boundary. */
  readonly points?: Readonly<Record<string, readonly (readonly number[])[]>>;
}

/** The tables are for the plane of x and z. What lies at the depth of the nodes has the shares of vx, and σyz has those of σxz. */
const sharesName = (field: Field): string => (!halfCells(field, "z") ? vx : field === vz ? vz : sxz).name;

/** A boundary in one pillar of nodes. */
interface Boundary {
  /** As a fractional column. */
  readonly depth: number;
  readonly rock: Side;
  readonly water?: Side;
}

/** How many nodes of a side have shares, and how many its point weights reach. */
const SHARED_NODES = 4;
const WEIGHTED_NODES = 8;

/** The steps of a slope already slow the waves down, so a shelf has a closure only this many rows from its ends. */
const SHELF_MARGIN = 24;

/** A velocity that changes by more than this factor between nodes marks the end of a layer. */
const CONTRAST = 1.2;

export interface Closure {
  /** The factor on a velocity's mass, or on the stiffness and loss of a stress. It is 1 away from the boundaries. */
  share(field: Field, row: number, line: number, column: number): number;
  /** From this column down, every share is 1. */
  readonly end: number;
  /** The weights down one pillar for a point at the fractional column `depth`, if it is beside a boundary. */
  spread(field: Field, row: number, line: number, depth: number, inWater: boolean): Spread | undefined;
}

/** POINT_NODES weights from `column` down. */
export interface Spread {
  readonly column: number;
  readonly weights: readonly number[];
}

function boundariesInPillar(
  plan: WavePlan,
  { fields }: Earth,
  surface: Surface,
  row: number,
  line: number,
): Boundary[] {
  const { domain, spaceOrder } = plan;
  const { vp, vs } = fields;
  if (!vp || !vs) return [];
  const top = surface.firstColumn(vx, row);
  const pillar = nearestNode(domain, row, line, 0);
  const at = (values: Float32Array, column: number): number =>
    values[pillar + clamp(column - domain.top, 0, domain.nz - 1)];

  /** The point weights are for smooth fields, so a side goes without them if they would reach into another layer. */
  function fitted(side: Side, first: number, direction: number): Side {
    const jumps = (values: Float32Array, k: number): boolean => {
      const [here, next] = [k, k + 1].map((node) => at(values, first + direction * node));
      return Math.max(here, next) > CONTRAST * Math.min(here, next);
    };
    for (let k = 0; k < WEIGHTED_NODES - 1; k++)
      if (first + direction * (k + 1) < top || [vp, vs].some((values) => values && jumps(values, k)))
        return { shares: side.shares };
    return side;
  }

  let level = plan.surface !== undefined;
  for (let other = row - 1 - SHELF_MARGIN; other <= row + SHELF_MARGIN; other++)
    level &&= surface.firstColumn(vx, other) === top;
  const found: Boundary[] = [];
  for (let [start, end, above] = [top, top, 0]; start < domain.columns; [start, above] = [end, end - start]) {
    const solid = at(vs, start) > 0;
    while (end < domain.columns && at(vs, end) > 0 === solid) end++;
    if (!solid || end - start < SHARED_NODES) continue;
    if (start === top && level) found.push({ depth: top, rock: fitted(SURFACE[spaceOrder].rock, start, 1) });
    if (above < SHARED_NODES) continue;
    const { rock, water } = SEA_FLOOR[spaceOrder];
    found.push({ depth: start - 0.5, rock: fitted(rock, start, 1), water: fitted(water, start - 1, -1) });
  }
  return found;
}

/** An inversion passes its starting earth, so that the closure does not change under its gradients. */
export function closureOf(plan: WavePlan, earth: Earth, surface: Surface): Closure {
  const { rows, lines } = plan.domain;
  const boundaries = Array.from({ length: rows * lines }, (_, pillar) =>
    boundariesInPillar(plan, earth, surface, Math.floor(pillar / lines), pillar % lines),
  );
  const deepest = boundaries.flat().reduce((most, { depth }) => Math.max(most, depth + SHARED_NODES), -1);
  /** From a pillar to those on the other side of a staggered field. */
  const toNextRow = (field: Field, row: number): number =>
    row + 1 < rows ? halfCells(field, "x") * lines : 0;
  const toNextLine = (field: Field, line: number): number => (line + 1 < lines ? halfCells(field, "y") : 0);

  function shareInPillar(field: Field, pillar: number, column: number): number {
    for (const { depth, rock, water } of boundaries[pillar]) {
      const below = column + halfCells(field, "z") / 2 - depth;
      if (Math.abs(below) >= SHARED_NODES) continue;
      const shares = (below < 0 ? water : rock)?.shares[sharesName(field)];
      return shares?.[Math.floor(Math.abs(below))] ?? 1;
    }
    return 1;
  }
  const meanOverRows = (field: Field, pillar: number, across: number, column: number): number =>
    across
      ? (shareInPillar(field, pillar, column) + shareInPillar(field, pillar + across, column)) / 2
      : shareInPillar(field, pillar, column);

  return {
    end: Math.floor(deepest) + 1,
    share(field, row, line, column) {
      if (column > deepest) return 1;
      const pillar = row * lines + line;
      const across = toNextRow(field, row);
      const here = meanOverRows(field, pillar, across, column);
      return toNextLine(field, line) ? (here + meanOverRows(field, pillar + 1, across, column)) / 2 : here;
    },
    spread(field, row, line, depth, inWater) {
      const pillar = row * lines + line;
      const next = boundaries[pillar + toNextRow(field, row) + toNextLine(field, line)];
      for (const boundary of boundaries[pillar]) {
        const table = (inWater ? boundary.water : boundary.rock)?.points?.[
          field === pressure ? field.name : sharesName(field)
        ];
        const distance = (depth - boundary.depth) * (inWater ? -1 : 1);
        if (!table || distance < -0.01 || distance > table.length - 1) continue;
        if (!next.some((other) => other.depth === boundary.depth)) continue;
        const { value } = lagrangeWeights(distance, 0, table.length);
        const weights = table[0].map((_, k) => value.reduce((sum, part, i) => sum + part * table[i][k], 0));
        const level = boundary.depth - halfCells(field, "z") / 2;
        // A node on a free surface has only one of its normal stresses.
        const skipped = field === pressure && !boundary.water ? 1 : 0;
        if (inWater) weights.reverse();
        return {
          column: inWater ? Math.floor(level) + 1 - weights.length : Math.ceil(level) + skipped,
          weights: Array.from({ length: POINT_NODES }, (_, k) => weights[k] ?? 0),
        };
      }
      return undefined;
    },
  };
}
