/** The colour of each mark, and the legends that explain them. */
import type { ImageMark, Mark, Panel } from "./figure.js";
import { swatch } from "./marks.js";
import { fitted, svgText, textWidth } from "./markup.js";
import { seriesColour } from "./palettes.js";

type Drawn = Exclude<Mark, ImageMark>;

const drawnIn = (panel: Panel): Drawn[] => panel.marks.filter((mark) => mark.kind !== "image");
export const labelsIn = (panel: Panel): string[] => [
  ...new Set(drawnIn(panel).flatMap((mark) => mark.label ?? [])),
];

/** Labels get colours in order of appearance in the row, and unlabelled marks in order among their kind in the panel. */
export function coloursIn(row: readonly Panel[]): Map<Mark, string> {
  const inTurn = (mark: Drawn): boolean =>
    mark.colour === undefined && (mark.kind !== "wiggles" || mark.open === true);
  const labels = [
    ...new Set(row.flatMap(drawnIn).flatMap((mark) => (inTurn(mark) ? (mark.label ?? []) : []))),
  ];
  const colourOf = (mark: Drawn, panel: Panel): string => {
    if (mark.colour !== undefined) return mark.colour;
    if (mark.kind === "wiggles") return mark.open ? "#d55e00" : "#111111";
    // The first colour, blue, is hard to see on most images.
    const skipped = panel.marks.some((each) => each.kind === "image") ? 1 : 0;
    if (mark.label !== undefined)
      return seriesColour(labels.indexOf(mark.label) + skipped, labels.length + skipped);
    if (mark.kind === "rules") return "#666666";
    const alike = drawnIn(panel).filter((each) => each.kind === mark.kind && each.label === undefined);
    return seriesColour(alike.indexOf(mark) + skipped, alike.length + skipped);
  };
  return new Map(
    row.flatMap((panel) => drawnIn(panel).map((mark) => [mark, colourOf(mark, panel)] as const)),
  );
}

export const LEGEND_LINE = 19;
const SWATCH = 24;
const GAP = 18;
const MAX_LINES = 4;

/** Breaks the labels into lines. Of a long family it keeps every second, or third, and so on. */
export function legendLines(labels: readonly string[], width: number): string[][] {
  for (let stride = 1; ; stride++) {
    const lines: string[][] = [];
    let used = Infinity;
    for (const label of labels.filter((_, i) => i % stride === 0)) {
      const needed = SWATCH + 6 + textWidth(label);
      if (used + needed > width) [lines[lines.length], used] = [[], 0];
      lines[lines.length - 1].push(label);
      used += needed + GAP;
    }
    if (lines.length <= MAX_LINES) return lines;
  }
}

/** A legend for some neighbouring panels, centred in the `width` from `left`. */
export function drawLegend(
  panels: readonly Panel[],
  colours: Map<Mark, string>,
  left: number,
  top: number,
  width: number,
): string {
  const marks = panels.flatMap(drawnIn);
  const lines = legendLines([...new Set(panels.flatMap(labelsIn))], width);
  return lines
    .flatMap((labels, line) => {
      const texts = labels.map((label) => fitted(label, width - SWATCH - 6));
      const y = top + (line + 0.5) * LEGEND_LINE;
      let x =
        left + (width - texts.reduce((sum, text) => sum + SWATCH + 6 + textWidth(text) + GAP, -GAP)) / 2;
      return labels.map((label, i) => {
        const kinds = new Map(marks.filter((mark) => mark.label === label).map((mark) => [mark.kind, mark]));
        const signs = [...kinds.values()].map((mark) => swatch(mark, colours.get(mark) ?? "", x, y, SWATCH));
        const entry = signs.join("") + svgText(texts[i], x + SWATCH + 6, y + 4.5);
        x += SWATCH + 6 + textWidth(texts[i]) + GAP;
        return entry;
      });
    })
    .join("");
}
