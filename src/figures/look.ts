/** The choices that pictures of every kind of data have in common. */
import type { ColourScale, PaletteName, Panel } from "../plot/figure.js";

/** Data with the words that stand over it or in its legend. */
export interface Titled<T> {
  readonly title: string;
  readonly data: T;
}

export interface Look {
  readonly min?: number;
  readonly max?: number;
  readonly clip?: number;
  readonly palette?: PaletteName;
}

/** A scale with the user's choices in place of its own. A scale about zero stays so when only its top is given. */
export const restyled = (scale: ColourScale, look: Look): ColourScale => ({
  ...scale,
  min: look.min ?? (scale.signed && look.max ? -look.max : scale.min),
  max: look.max ?? scale.max,
  clip: look.clip ?? scale.clip,
  palette: look.palette ?? scale.palette,
});

/** Rows of at most `most` panels, as even in length as they can be. */
export function wrapped(panels: readonly Panel[], most: number): Panel[][] {
  const rows = Math.ceil(panels.length / most);
  const length = Math.ceil(panels.length / rows);
  return Array.from({ length: rows }, (_, row) => panels.slice(row * length, (row + 1) * length));
}
