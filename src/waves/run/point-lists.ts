/** Writes lists of point weights into the heap, in the form that ENTRY describes. */
import { ADDRESS_WORDS, LINE_WORDS, writeAddress, type Heap } from "../../kernel/heap.js";
import { addressOf, DILATATION, slipName, type Layout } from "../codegen/layout.js";
import { ENTRY, MIRROR_WORDS } from "../codegen/step-table.js";
import { EQUATIONS, normalStressesOf, pressure } from "../physics/equations.js";
import type { Place } from "../scheme/domain.js";
import type { Medium } from "../scheme/medium.js";
import type { PointWeights } from "../scheme/points.js";

/** How weights act: reading a field, as a force or an explosion, or as the transpose of reading a pressure. */
export type PointRole = "receiver" | "source" | "dilatation";

/** The addresses of the lists that every step has, for the free surface and the sea floor. */
export type BoundaryLists = Record<"mirrors" | "slipForces" | "slipStrains", number>;

interface Entry {
  /** The pillar with which the kernel does it. */
  readonly pillar: number;
  readonly field: number;
  readonly slot: number;
  readonly weights: readonly number[];
}

const indexWords = ({ rows, lines }: Layout): number => (rows * lines + 1) * ADDRESS_WORDS;
const listWords = (layout: Layout, entries: number, entryWords: number): number =>
  indexWords(layout) + entries * entryWords + LINE_WORDS;

/** The most that `putPointWeights` allocates. A pressure has an entry for each normal stress. */
export const pointListWords = (layout: Layout, pointWeights: readonly PointWeights[]): number =>
  listWords(layout, pointWeights.length * normalStressesOf(EQUATIONS[layout.equation]).length, ENTRY.words);

/** The most that `putBoundaries` allocates. */
export const boundaryListWords = (layout: Layout, { mirrors, slips }: Medium): number =>
  listWords(
    layout,
    mirrors.reduce((sum, pairs) => sum + pairs.length * layout.lines, 0),
    MIRROR_WORDS,
  ) +
  2 * listWords(layout, slips.length, ENTRY.words);

/** The medium is read in the order of its rows. */
const byRow = <Each extends Place>(places: readonly Each[]): Each[] =>
  places.toSorted((a, b) => a.row - b.row);

/** Each list is given as its address, or as 0 if it is empty. */
export class PointLists {
  constructor(
    private readonly heap: Heap,
    private readonly layout: Layout,
    private readonly medium: Medium,
  ) {}

  putPointWeights(pointWeights: readonly PointWeights[], role: PointRole): number {
    const normals = normalStressesOf(EQUATIONS[this.layout.equation]);
    const entries = byRow(pointWeights).flatMap((point) => {
      const { component, row, line, slot } = point;
      const entry = (plane: string, factor: (k: number) => number): Entry => ({
        pillar: this.pillar(point),
        field: this.address(plane, point),
        slot,
        weights: point.weights.map((weight, k) => weight && weight * factor(k)),
      });
      if (component !== "p")
        return [entry(component, (k) => (role === "source" ? this.buoyancy(component, point, k) : 1))];
      // Pressure is minus the mean of the normal stresses, and beside a boundary those include the closure's share.
      const share = (k: number): number => this.medium.closure.share(pressure, row, line, point.column + k);
      return (role === "dilatation" ? [DILATATION] : normals).map((plane) =>
        entry(plane, (k) => (role === "source" ? -1 : -1 / (normals.length * share(k)))),
      );
    });
    return this.put(entries, ENTRY.words);
  }

  putBoundaries(): BoundaryLists {
    const { mirrors, slips } = this.medium;
    const pairs = mirrors.flatMap((list, row) =>
      Array.from({ length: this.layout.lines }, (_, line) =>
        list.map(([{ name }, above, image]) => ({
          pillar: this.pillar({ row, line }),
          field: this.address(name, { row, line, column: above }),
          slot: this.address(name, { row, line, column: image }),
          weights: [],
        })),
      ).flat(),
    );
    const strains = slips.map((slip) => ({
      pillar: this.pillar(slip.cell),
      field: this.address(slip.component, slip),
      slot: this.address(slipName(slip.stress), slip.cell),
      weights: slip.weights,
    }));
    const forces = byRow(slips).map((slip) => ({
      pillar: this.pillar(slip),
      field: this.address(slip.component, slip),
      slot: this.address(slip.stress.name, slip.cell),
      weights: slip.weights.map((weight, k) => weight && -weight * this.buoyancy(slip.component, slip, k)),
    }));
    return {
      mirrors: this.put(pairs, MIRROR_WORDS),
      slipForces: this.put(forces, ENTRY.words),
      slipStrains: this.put(strains, ENTRY.words),
    };
  }

  private pillar({ row, line }: Omit<Place, "column">): number {
    return row * this.layout.lines + line;
  }

  private address(plane: string, place: Place): number {
    return addressOf(this.layout, plane, place);
  }

  /** At `k` columns below the node. */
  private buoyancy(velocity: string, { row, line, column }: Place, k: number): number {
    return this.medium.coefficients[`b${velocity}`][
      this.medium.rowAt(row) + line * this.layout.columns + column + k
    ];
  }

  private put(entries: Entry[], entryWords: number): number {
    if (entries.length === 0) return 0;
    const words = indexWords(this.layout) + entries.length * entryWords;
    const list = this.heap.allocate(words);
    const [ints, floats] = [this.heap.intView(list, words), this.heap.view(list, words)];
    let [at, next] = [indexWords(this.layout), 0];
    const indexUpTo = (pillar: number): void => {
      while (next <= pillar) writeAddress(ints, ADDRESS_WORDS * next++, list + at);
    };
    for (const { pillar, field, slot, weights } of entries.sort((a, b) => a.pillar - b.pillar)) {
      indexUpTo(pillar);
      writeAddress(ints, at + ENTRY.field, field);
      writeAddress(ints, at + ENTRY.slot, slot);
      floats.set(weights, at + ENTRY.weights);
      at += entryWords;
    }
    indexUpTo(this.layout.rows * this.layout.lines);
    return list;
  }
}
