/** The choices that pictures of every kind of data have in common. */
import type { ColourScale, PaletteName } from "../../plot/figure.js";

/** Data with its panel title or legend label. */
export interface Titled<T> {
  readonly title: string;
  readonly data: T;
}

export interface PlotSettings {
  readonly min?: number;
  readonly max?: number;
  readonly clip?: number;
  readonly palette?: PaletteName;
}

/** A scale with the user's choices in place of its own. A scale about zero stays so when only its top is given. */
export const restyled = (scale: ColourScale, settings: PlotSettings): ColourScale => ({
  ...scale,
  min: settings.min ?? (scale.signed && settings.max ? -settings.max : scale.min),
  max: settings.max ?? scale.max,
  clip: settings.clip ?? scale.clip,
  palette: settings.palette ?? scale.palette,
});
