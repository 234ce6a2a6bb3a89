import { toDigits } from "../../messages/words.js";
import type { Figure } from "../../plot/figure.js";

/** One part of a report, as plain data. */
export interface Chapter {
  readonly heading: string;
  /** How to read it. */
  readonly text?: string;
  /** Its first row is its heading. */
  readonly table?: readonly (readonly string[])[];
  readonly figures?: readonly Figure[];
}

/** The width of the page's column, in pixels. */
export const PAGE_WIDTH = 1200;

export const CURVE_STYLES = {
  Start: { colour: "#d55e00", dashed: true },
  Result: { colour: "#0072b2" },
  True: { colour: "#111111" },
};

export const percent = (share: number): string =>
  `${toDigits(100 * share, share > 0.99 && share < 1 ? 4 : 3)}%`;
