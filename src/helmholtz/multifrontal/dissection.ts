/**
 * Geometric nested dissection of a nine-point grid (George, "Nested dissection of a regular finite element mesh"),
 * laid out as the table of integers that the multifrontal kernels walk.
 */
import { roundUp } from "../../kernel/heap.js";

/** The kernels eliminate this many rows at once. Fronts are padded to whole tiles with a spare node, numbered nx·nz. */
export const TILE = 4;
/** A box of at most this many nodes is one dense front. */
const LEAF_NODES = 16;

/**
 * A symmetric nine-point matrix holds five complex entries for each node, at these steps in x and z from it.
 * Node (ix, iz) is number ix·nz + iz.
 */
export const LINKS = [
  [0, 0],
  [0, 1],
  [1, -1],
  [1, 0],
  [1, 1],
] as const;
export const MATRIX_WORDS = 2 * LINKS.length;

/**
 * The words of a front's record. A front is a dense matrix of `size` rows, each `width` real parts and then `width`
 * imaginary ones, of which the upper triangle counts; its first `pivots` rows are eliminated. `nodes`, `entries` and
 * `strips` point into the table, `front` into the work area and `factor` into each plane of the factor.
 */
export const FRONT = {
  pivots: 0,
  size: 1,
  width: 2,
  front: 3,
  factor: 4,
  nodes: 5,
  entries: 6,
  strips: 7,
  end: 8,
  words: 9,
} as const;
/** A strip is up to one vector of columns of a child's Schur complement that stay side by side in the parent. */
export const STRIP = { from: 0, childWidth: 1, rows: 2, places: 3, column: 4, length: 5, words: 6 } as const;

/** Nodes x0 ≤ ix < x1, z0 ≤ iz < z1. */
type Box = readonly [x0: number, x1: number, z0: number, z1: number];

interface Cut {
  readonly box: Box;
  /** The part of the box that its front eliminates. */
  readonly separator: Box;
  readonly children: readonly Box[];
}

const area = ([x0, x1, z0, z1]: Box): number => (x1 - x0) * (z1 - z0);

function cut(box: Box): Cut {
  const [x0, x1, z0, z1] = box;
  if (area(box) <= LEAF_NODES) return { box, separator: box, children: [] };
  const [x, z] = [(x0 + x1) >> 1, (z0 + z1) >> 1];
  return x1 - x0 >= z1 - z0
    ? {
        box,
        separator: [x, x + 1, z0, z1],
        children: [
          [x0, x, z0, z1],
          [x + 1, x1, z0, z1],
        ],
      }
    : {
        box,
        separator: [x0, x1, z, z + 1],
        children: [
          [x0, x1, z0, z],
          [x0, x1, z + 1, z1],
        ],
      };
}

/** The box with the ring of nodes that touch it. */
const grown = ([x0, x1, z0, z1]: Box, nx: number, nz: number): Box => [
  Math.max(x0 - 1, 0),
  Math.min(x1 + 1, nx),
  Math.max(z0 - 1, 0),
  Math.min(z1 + 1, nz),
];

interface DissectionSize {
  readonly fronts: number;
  /** The complex entries of the factor. */
  readonly factorEntries: number;
  /** The words of the largest front at each depth of the tree. Two are alive at once. */
  readonly frontWords: readonly number[];
  /** At least the length of the table. */
  readonly tableWords: number;
}

/** Counts without building, in a time that does not grow with the grid, so that a hopeless size is refused at once. */
export function dissectionSize(nx: number, nz: number, lanes: number): DissectionSize {
  const frontWords: number[] = [];
  const known = new Map<string, number[]>();
  function count(box: Box, depth: number): number[] {
    const outer = grown(box, nx, nz);
    const key = [depth, box[1] - box[0], box[3] - box[2], ...outer.map((edge, i) => edge - box[i])].join();
    let sums = known.get(key);
    if (sums) return sums;
    const { separator, children } = cut(box);
    const ring = area(outer) - area(box);
    const pivots = roundUp(area(separator), TILE);
    const size = pivots + roundUp(ring, TILE);
    frontWords[depth] = Math.max(frontWords[depth] ?? 0, 2 * size * roundUp(size, lanes));
    // Each side of the ring, and each corner, may start a strip of its own.
    sums = [
      1,
      pivots * size,
      FRONT.words +
        size +
        ring +
        STRIP.words * (8 + Math.ceil(ring / lanes)) +
        2 * (pivots - area(separator)),
    ];
    for (const child of children) sums = count(child, depth + 1).map((sum, i) => sum + sums![i]);
    known.set(key, sums);
    return sums;
  }
  const [fronts, factorEntries, tableWords] = count([0, nx, 0, nz], 0);
  return { fronts, factorEntries, frontWords, tableWords: tableWords + MATRIX_WORDS * nx * nz };
}

interface SchurComplement {
  /** The ring's nodes, in the order of elimination. */
  readonly ring: Int32Array;
  /** Where the first of their rows and columns meet, in the work area. */
  readonly corner: number;
  readonly width: number;
}

/** Fills the table: the fronts' records, children before parents, and then their lists. */
export function dissect(nx: number, nz: number, lanes: number, table: Int32Array): void {
  const { fronts, frontWords } = dissectionSize(nx, nz, lanes);
  const spare = nx * nz;
  // A separator is ranked before its boxes are, downwards, so that ranks rise in the order of elimination.
  const rank = new Int32Array(spare);
  const ranked = new Int32Array(spare);
  const place = new Int32Array(spare);
  let [unranked, record, used, factor] = [spare, 0, fronts * FRONT.words, 0];

  function ringOf(box: Box): Int32Array {
    const outer = grown(box, nx, nz);
    const ranks = new Int32Array(area(outer) - area(box));
    let count = 0;
    for (let ix = outer[0]; ix < outer[1]; ix++) {
      for (let iz = outer[2]; iz < outer[3]; iz++) {
        if (ix >= box[0] && ix < box[1] && iz === box[2]) iz = box[3] - 1;
        else ranks[count++] = rank[ix * nz + iz];
      }
    }
    return ranks.sort().map((each) => ranked[each]);
  }

  /** Pairs of a word in the front and a word in the matrix. */
  function listEntries(node: number, width: number): void {
    const [ix, iz] = [Math.floor(node / nz), node % nz];
    for (let link = 0; link < LINKS.length; link++) {
      for (let sign = 1; sign >= (link ? -1 : 1); sign -= 2) {
        const x = ix + sign * LINKS[link][0];
        const z = iz + sign * LINKS[link][1];
        if (x < 0 || x >= nx || z < 0 || z >= nz || rank[x * nz + z] < rank[node]) continue;
        table[used++] = 2 * width * place[node] + place[x * nz + z];
        table[used++] = MATRIX_WORDS * (sign > 0 ? node : x * nz + z) + 2 * link;
      }
    }
  }

  function listStrips({ ring, corner, width }: SchurComplement, places: number): void {
    for (let first = 0, next = 1; first < ring.length; first = next++) {
      while (next < ring.length && next - first < lanes && place[ring[next]] === place[ring[next - 1]] + 1)
        next++;
      table.set([corner + first, width, next, places, place[ring[first]], next - first], used);
      used += STRIP.words;
    }
  }

  function addFronts(
    { box, separator, children }: Cut,
    depth: number,
    level: number,
    slot: number,
  ): SchurComplement {
    const count = area(separator);
    const height = separator[3] - separator[2];
    const first = (unranked -= count);
    for (let i = 0; i < count; i++) {
      ranked[first + i] = (separator[0] + Math.floor(i / height)) * nz + separator[2] + (i % height);
      rank[ranked[first + i]] = first + i;
    }
    const complements = children.map((child, i) =>
      addFronts(cut(child), depth + 1, level + 2 * frontWords[depth], i),
    );
    const ring = ringOf(box);
    const pivots = roundUp(count, TILE);
    const size = pivots + roundUp(ring.length, TILE);
    const width = roundUp(size, lanes);
    const front = level + slot * frontWords[depth];

    for (let i = 0; i < count; i++) place[ranked[first + i]] = i;
    for (let i = 0; i < ring.length; i++) place[ring[i]] = pivots + i;
    const places = complements.map((child) => {
      for (const node of child.ring) table[used++] = 2 * width * place[node];
      return used - child.ring.length;
    });
    const nodes = used;
    for (let i = 0; i < size; i++)
      table[used++] = 2 * lanes * (i < count ? ranked[first + i] : (ring[i - pivots] ?? spare));
    const entries = used;
    for (let i = 0; i < count; i++) listEntries(ranked[first + i], width);
    for (let i = count; i < pivots; i++) {
      table[used++] = 2 * width * i + i;
      table[used++] = MATRIX_WORDS * spare;
    }
    const strips = used;
    complements.forEach((child, i) => listStrips(child, places[i]));
    table.set([pivots, size, width, front, factor, nodes, entries, strips, used], FRONT.words * record++);
    factor += pivots * size;
    return { ring, corner: front + 2 * width * pivots + pivots, width };
  }

  addFronts(cut([0, nx, 0, nz]), 0, 0, 0);
  if (used > table.length) throw new Error(`the dissection of ${nx} × ${nz} nodes overran its table`);
}
