/** What part of each axis a panel shows. */
import { extent, widened, withEnds } from "./colour-range.js";
import type { Mark, Panel, PanelAxis } from "./figure.js";
import { usualSpacing } from "./outline.js";
import { edgesOf, placesOf } from "./raster.js";

type Side = "x" | "y";
export type Span = readonly [low: number, high: number];

export const isSection = (mark: Mark): boolean => mark.kind === "image" || mark.kind === "wiggles";

/** The values on one side that a mark needs to have in view. */
function valuesToShow(mark: Mark, side: Side): ArrayLike<number>[] {
  switch (mark.kind) {
    case "image":
      return [edgesOf(placesOf(mark[side]))];
    case "wiggles": {
      const places = placesOf(mark[side]);
      const margin = side === "x" ? 1.5 * (usualSpacing(places) ?? 1) : 0;
      const [low, high] = extent([places]);
      return [[low - margin, high + margin]];
    }
    case "points": {
      const errors = side === "x" ? mark.xError : mark.yError;
      const ends = (sign: number): number[] =>
        Array.from(mark[side], (value, i) => value + sign * (errors?.[i] ?? 0));
      return [mark[side], ends(-1), ends(1)];
    }
    case "band":
      return mark.along === side ? [mark.at] : [mark.low, mark.high];
    default:
      return [mark[side] ?? []];
  }
}

/** A section fills its panel, and overlays do not widen the view. Curves get a margin. */
export function spanOf(panels: readonly Panel[], side: Side): Span {
  const axis: PanelAxis = panels[0][side];
  const marks = panels.flatMap((panel) => panel.marks);
  const sections = marks.filter(isSection);
  const arrays = (sections.length > 0 ? sections : marks).flatMap((mark) => valuesToShow(mark, side));
  const tight = sections.length > 0 || (axis.downward && !marks.some((mark) => mark.kind === "points"));
  const [forward, back] = axis.log ? [Math.log10, (power: number) => 10 ** power] : [Number, Number];
  const [least, most] = extent(axis.log ? arrays.map((values) => Array.from(values, Math.log10)) : arrays);
  // Map coordinates are large and close together, so a section's narrow range is not widened as if it were rounding error.
  const [low, high] = sections.length > 0 && least < most ? [least, most] : widened(least, most);
  const padding = tight ? 0 : 0.04 * (high - low);
  const stated = [axis.min, axis.max].map((end) =>
    end !== undefined && Number.isFinite(forward(end)) ? forward(end) : undefined,
  );
  const [from, to] = withEnds([low - padding, high + padding], stated[0], stated[1]);
  return [back(from), back(to)];
}

/** Maps `span` to the pixels from `start` to `end`. */
export function projection(
  axis: Pick<PanelAxis, "log">,
  span: Span,
  start: number,
  end: number,
): (value: number) => number {
  const forward = axis.log ? Math.log10 : Number;
  const [low, high] = span.map((value) => forward(value));
  return (value) => start + ((forward(value) - low) * (end - start)) / (high - low);
}
