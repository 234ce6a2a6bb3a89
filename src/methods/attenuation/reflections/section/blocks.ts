/** Sums over blocks of neighbouring traces of a line or a cube. Blocks grow as needed, so memory does not follow the survey. */
import { rangeOf } from "../../../../math/range.js";
import { addScaled } from "../../../../math/vectors.js";
import { addWindows, type WindowSum } from "../paths.js";

/** A trace's place, in traces: along its line, and across the lines of a cube. */
export type Place = readonly [number, number];

export interface Block {
  /** Its place in blocks. */
  readonly at: Place;
  readonly windows: (WindowSum | undefined)[];
  /** For each direction: the sums of the correlations with the next trace, window by window, with their count last. */
  readonly correlations: (Float64Array | undefined)[];
}

const MOST_BLOCKS = 1024;

export class Blocks {
  private blocks = new Map<string, Block>();

  /** `widths` are in traces. */
  constructor(public widths: Place) {}

  get all(): Block[] {
    return [...this.blocks.values()];
  }

  /** The place of the first block, and how many there are in each direction, empty ones included. */
  get extent(): { first: Place; counts: Place } {
    const { all } = this;
    const [along, across] = [0, 1].map((direction) => rangeOf(all.map(({ at }) => at[direction])));
    return { first: [along[0], across[0]], counts: [along[1] - along[0] + 1, across[1] - across[0] + 1] };
  }

  private blockAt(at: Place): Block {
    const block = this.blocks.get(at.join()) ?? { at, windows: [], correlations: [] };
    this.blocks.set(at.join(), block);
    return block;
  }

  of(place: Place): Block {
    if (this.blocks.size > MOST_BLOCKS) this.widen(this.narrowest());
    return this.blockAt([Math.floor(place[0] / this.widths[0]), Math.floor(place[1] / this.widths[1])]);
  }

  /** The direction in which blocks are best joined: the narrower, unless there are few blocks that way. */
  narrowest(): number {
    const { counts } = this.extent;
    if (Math.min(...counts) <= 4) return Number(counts[1] > counts[0]);
    return Number(this.widths[1] < this.widths[0]);
  }

  /** Joins the blocks in pairs. */
  widen(direction: number): void {
    const { all, widths } = this;
    const [along, across] = direction ? [1, 2] : [2, 1];
    this.blocks = new Map();
    this.widths = [along * widths[0], across * widths[1]];
    for (const { at, windows, correlations } of all) {
      const block = this.blockAt([Math.floor(at[0] / along), Math.floor(at[1] / across)]);
      windows.forEach((sum, k) => sum && (block.windows[k] = addWindows(block.windows[k], sum)));
      correlations.forEach(
        (sums, i) => sums && addScaled((block.correlations[i] ??= new Float64Array(sums.length)), 1, sums),
      );
    }
  }
}
