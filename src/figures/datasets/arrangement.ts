/** How many panels or curves a figure shows, and in which rows. */
import type { Panel } from "../../plot/figure.js";

/** Rows of at most `most` panels, as even in length as they can be. */
export function wrapped(panels: readonly Panel[], most: number): Panel[][] {
  const rows = Math.ceil(panels.length / most);
  const length = Math.ceil(panels.length / rows);
  return Array.from({ length: rows }, (_, row) => panels.slice(row * length, (row + 1) * length));
}

/** At most `most` of the items, spread evenly from the first to the last. */
export const evenlyChosen = <T>(items: readonly T[], most: number): T[] =>
  items.length <= most
    ? [...items]
    : Array.from({ length: most }, (_, k) => items[Math.round((k * (items.length - 1)) / (most - 1))]);
