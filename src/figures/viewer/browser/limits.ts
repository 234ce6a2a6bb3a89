/** The ends of the colour bar. Gain moves them, and a typed limit is always the end itself. */
import { toDigits } from "../../../messages/words.js";
import { withEnds, type ColourRange } from "../../../plot/colour-range.js";
import type { ColourScale } from "../../../plot/figure.js";
import type { Limits } from "./choices.js";

/** Gain narrows the range towards zero, or towards the weakest attenuation, or else towards its middle. */
export function gained({ low, high }: ColourRange, scale: ColourScale, decibels: number): ColourRange {
  const anchor = scale.signed ? 0 : scale.reciprocal || Math.abs(low) < 0.1 * high ? low : (low + high) / 2;
  const [from, to] = [low, high].map((end) => anchor + (end - anchor) / 10 ** (decibels / 20));
  return { low: from, high: to };
}

/** Why these limits cannot be used, if they cannot. */
export function faultOfLimits({ min, max }: Limits, scale: ColourScale): string | undefined {
  if (scale.reciprocal && Math.min(min ?? 1, max ?? 1) <= 0) return "a limit of Q must be above 0";
  return (min ?? -Infinity) < (max ?? Infinity) ? undefined : "the first must be below the second";
}

/** A scale about zero stays so when only its top is typed. */
export function limited(range: ColourRange, scale: ColourScale, limits: Limits): ColourRange {
  if (faultOfLimits(limits, scale)) return range;
  const { max, min = scale.signed && max && max > 0 ? -max : undefined } = limits;
  const ends = scale.reciprocal ? [max && 1 / max, min && 1 / min] : [min, max];
  const [low, high] = withEnds([range.low, range.high], ends[0], ends[1]);
  return { low, high };
}

/** A range in the units of the bar's labels, with digits enough to keep its ends apart. */
export function endsOf({ low, high }: ColourRange, scale: ColourScale): Required<Limits> {
  const digits = Math.min(15, 4 + Math.max(0, Math.round(Math.log10(Math.abs(high) / (high - low)))));
  const [min, max] = (scale.reciprocal ? [1 / high, 1 / low] : [low, high]).map((end) =>
    toDigits(end, digits),
  );
  return { min, max };
}

/** Typed limits after a change of gain: they go where it takes the bar's ends. */
export function regained(limits: Limits, range: ColourRange, scale: ColourScale, decibels: number): Limits {
  if (faultOfLimits(limits, scale)) return limits;
  const { min, max } = endsOf(gained(range, scale, decibels), scale);
  return { min: limits.min === undefined ? undefined : min, max: limits.max === undefined ? undefined : max };
}
