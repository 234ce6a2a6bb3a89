/** Draws a figure as one SVG document, with its images inside it. */
import { clamp } from "../math/range.js";
import { UsageError } from "../messages/errors.js";
import { amplitudeAt, colourRange, levelsOf, paletteOf, type ColourRange } from "./colour-range.js";
import { equalityKey, type ColourScale, type Figure, type Mark } from "./figure.js";
import {
  BAR_ROOM,
  layOut,
  MARGIN,
  NOTE_LINE,
  X_AXIS_ROOM,
  xTicks,
  yTicks,
  type Layout,
  type PlacedPanel,
} from "./layout.js";
import { coloursIn, drawLegend } from "./legend.js";
import { drawCurve, drawImage, drawPoints, drawWiggles, imageElement, type Area } from "./marks.js";
import { element, fitted, FONT_SIZE, svgText, textWidth } from "./markup.js";
import { point } from "./outline.js";
import { BLANK, paletteBytes } from "./palettes.js";
import { pngUrl } from "./png.js";
import { isSection, projection } from "./ranges.js";
import { barTicks, type Tick } from "./ticks.js";

const MAX_PIXELS = 50e6;
const INK = "#24292f";
const FONT = { "font-family": "DejaVu Sans, Verdana, sans-serif", "font-size": FONT_SIZE, fill: INK };
const RULED = { fill: "none", stroke: "#57606a" };
const CENTRED = { "text-anchor": "middle" };

/** What panels have in common. */
interface SharedScales {
  readonly density: number;
  readonly narrow?: boolean;
  readonly rangeOf: (scale: ColourScale) => ColourRange;
  readonly wiggleAmplitude: number;
}

function sharedScales(figure: Figure, density: number): SharedScales {
  const marks = figure.rows.flat().flatMap((panel) => panel.marks);
  const images = marks.filter((mark) => mark.kind === "image");
  const ranges = new Map<string, ColourRange>();
  const rangeOf = (scale: ColourScale): ColourRange => {
    const key = equalityKey(scale);
    const alike = images.filter((image) => equalityKey(image.scale) === key);
    const range =
      ranges.get(key) ??
      colourRange(
        alike.map((image) => levelsOf(image.values, scale)),
        scale,
      );
    ranges.set(key, range);
    return range;
  };
  const wiggles = marks.flatMap((mark) =>
    mark.kind === "wiggles" && mark.amplitude === undefined ? [mark.values] : [],
  );
  return { density, narrow: figure.narrow, rangeOf, wiggleAmplitude: amplitudeAt(wiggles, 99.5) };
}

const widest = (ticks: readonly Tick[]): number => Math.max(0, ...ticks.map((tick) => textWidth(tick.text)));

const upright = (text: string, x: number, height: number): string =>
  svgText(fitted(text, height + 60), 0, 0, {
    ...CENTRED,
    transform: `translate(${point(x, height / 2)}) rotate(-90)`,
  });

async function drawBar(
  scale: ColourScale,
  range: ColourRange,
  left: number,
  height: number,
): Promise<string> {
  const thickness = 14;
  const { ticks, caption, toPixel: y } = barTicks(scale, range, height);
  const shades = Uint8Array.from({ length: BLANK }, (_, row) => (scale.reciprocal ? row : BLANK - 1 - row));
  const box = { x: left, y: 0, width: thickness, height };
  return [
    imageElement(await pngUrl(shades, 1, paletteBytes(paletteOf(scale))), box),
    element("rect", { ...box, ...RULED }),
    element("path", {
      d: ticks.map((tick) => `M${point(left + thickness, y(tick.value))}h3`).join(""),
      ...RULED,
    }),
    ...ticks.map((tick) => svgText(tick.text, left + thickness + 6, y(tick.value) + 4.5)),
    upright(caption, left + Math.min(BAR_ROOM - 4, thickness + widest(ticks) + 23), height),
  ].join("");
}

/** Values grow to the right. */
async function drawBarBelow(
  scale: ColourScale,
  range: ColourRange,
  top: number,
  width: number,
): Promise<string> {
  const thickness = 12;
  const { ticks, caption, toPixel } = barTicks(scale, range, width, 40);
  const x = ({ value }: Tick): number => width - toPixel(value);
  const crowded = ticks.some((tick) =>
    ticks.some((other) => other !== tick && Math.abs(x(other) - x(tick)) < textWidth(tick.text) + 6),
  );
  const shown = crowded ? ticks.toSorted((a, b) => x(a) - x(b)).filter((_, i) => i % 2 === 0) : ticks;
  const shades = Uint8Array.from({ length: BLANK }, (_, i) => (scale.reciprocal ? BLANK - 1 - i : i));
  const box = { x: 0, y: top, width, height: thickness };
  return [
    imageElement(await pngUrl(shades, BLANK, paletteBytes(paletteOf(scale))), box),
    element("rect", { ...box, ...RULED }),
    element("path", { d: shown.map((tick) => `M${point(x(tick), top + thickness)}v3`).join(""), ...RULED }),
    ...shown.map((tick) => svgText(tick.text, x(tick), top + thickness + 17, CENTRED)),
    svgText(fitted(caption, width + 44), width / 2, top + thickness + 35, CENTRED),
  ].join("");
}

/** A long title is set smaller before it is cut. */
function drawTitle(title: string, width: number): string {
  const size = textWidth(title, 15) > width + 16 ? FONT_SIZE : 15;
  return svgText(fitted(title, width + 16, size), width / 2, -10, { ...CENTRED, "font-size": size });
}

/** The grid, which goes under the marks, and the frame with its labels, which goes over them. */
function drawAxes(placed: PlacedPanel, area: Area): { grid: string; frame: string } {
  const { panel, width, height } = placed;
  const [across, down] = [xTicks(placed, width), yTicks(placed, height)];
  // A line one pixel wide is sharp when it is centred on a half-integer.
  const strokes = (xLine: string, yLine: string): string =>
    across.ticks.map((tick) => `M${Math.floor(area.x(tick.value)) + 0.5} ${height}${xLine}`).join("") +
    down.ticks.map((tick) => `M0 ${Math.floor(area.y(tick.value)) + 0.5}${yLine}`).join("");
  const yLabels = down.ticks.map((tick) =>
    svgText(tick.text, -8, area.y(tick.value) + 4.5, { "text-anchor": "end" }),
  );
  const isTrack = area.along === "y";
  // Tracks stand so close that the labels at their edges would run together.
  const labelPlace = ({ value, text }: Tick): number => {
    const inset = isTrack ? textWidth(text) / 2 - 9 : -Infinity;
    return clamp(area.x(value), inset, width - inset);
  };
  const frame = [
    element("rect", { x: -0.5, y: -0.5, width: width + 1, height: height + 1, ...RULED }),
    element("path", { d: strokes("v5", "h-5"), ...RULED }),
    ...across.ticks.map((tick) => svgText(tick.text, labelPlace(tick), height + 19, CENTRED)),
    svgText(fitted(across.caption, width + 20), width / 2, height + 39, CENTRED),
    ...(placed.labelsY ? [...yLabels, upright(down.caption, -19 - widest(down.ticks), height)] : []),
    panel.title ? drawTitle(panel.title, width) : "",
  ];
  const grid = panel.marks.some(isSection)
    ? ""
    : element("path", { d: strokes("V0", `H${width}`), stroke: "#e6e9ed" });
  return { grid, frame: frame.join("") };
}

async function drawPanel(
  placed: PlacedPanel,
  colours: Map<Mark, string>,
  scales: SharedScales,
): Promise<string> {
  const { panel, width, height, bar } = placed;
  const area: Area = {
    width,
    height,
    x: projection(panel.x, placed.xSpan, 0, width),
    y: panel.y.downward
      ? projection(panel.y, placed.ySpan, 0, height)
      : projection(panel.y, placed.ySpan, height, 0),
    along: panel.y.downward && !panel.marks.some(isSection) ? "y" : "x",
  };
  const [clipped, points]: string[][] = [[], []];
  for (const mark of panel.marks) {
    const colour = colours.get(mark) ?? INK;
    if (mark.kind === "image")
      clipped.push(await drawImage(mark, area, scales.rangeOf(mark.scale), scales.density));
    else if (mark.kind === "wiggles")
      clipped.push(drawWiggles(mark, area, colour, mark.amplitude ?? scales.wiggleAmplitude));
    else if (mark.kind === "points") points.push(drawPoints(mark, area, colour));
    else clipped.push(drawCurve(mark, area, colour));
  }
  const { grid, frame } = drawAxes(placed, area);
  return element(
    "g",
    { transform: `translate(${placed.left} ${placed.top})` },
    grid,
    // An inner svg clips without an id, so that several figures can stand in one page.
    element("svg", { width, height }, clipped.join("")),
    frame,
    points.join(""),
    bar && !scales.narrow ? await drawBar(bar, scales.rangeOf(bar), width + 12, height) : "",
    bar && scales.narrow ? await drawBarBelow(bar, scales.rangeOf(bar), height + X_AXIS_ROOM + 4, width) : "",
  );
}

async function drawRow({ panels, legends }: Layout["rows"][number], scales: SharedScales): Promise<string[]> {
  const colours = coloursIn(panels.map(({ panel }) => panel));
  const parts: string[] = [];
  for (const placed of panels) parts.push(await drawPanel(placed, colours, scales));
  for (const { panels: explained, left, top, width } of legends)
    parts.push(drawLegend(explained, colours, left, top, width));
  return parts;
}

/** Each row as an SVG of its own, so that a printed page can end between them. The title and the notes are left out. */
export async function drawSvgRows(figure: Figure, density = 1): Promise<string[]> {
  const { width, rows } = layOut({ ...figure, title: undefined, notes: undefined });
  const scales = sharedScales(figure, density);
  const drawn: string[] = [];
  for (const [r, row] of rows.entries()) {
    const top = r === 0 ? 0 : rows[r - 1].bottom - 6;
    const height = row.bottom - top - (r + 1 < rows.length ? 6 : 0);
    const box = { width, height, viewBox: `0 ${top} ${width} ${height}` };
    drawn.push(element("svg", { ...box, ...FONT }, ...(await drawRow(row, scales))));
  }
  return drawn;
}

/** `zoom` enlarges everything, and gives images the pixels for it. */
export async function drawSvg(figure: Figure, zoom = 1): Promise<string> {
  const { width, height, rows, notesTop } = layOut(figure);
  if (width * height * zoom ** 2 > MAX_PIXELS) {
    const size = `${Math.round(width * zoom)} × ${Math.round(height * zoom)} pixels`;
    throw new UsageError(
      `the picture would have ${size}, and 50 million is the most. Lower --zoom, --width or --height.`,
    );
  }
  const scales = sharedScales(figure, zoom);
  const parts = [element("rect", { width, height, fill: "white" })];
  if (figure.title)
    parts.push(
      svgText(fitted(figure.title, width - 2 * MARGIN, 18), width / 2, MARGIN + 18, {
        ...CENTRED,
        "font-size": 18,
      }),
    );
  for (const row of rows) parts.push(...(await drawRow(row, scales)));
  figure.notes?.forEach((note, line) => {
    const text = fitted(note, width - 2 * MARGIN, 11.5);
    parts.push(
      svgText(text, MARGIN, notesTop + NOTE_LINE * line + 12, { "font-size": 11.5, fill: "#57606a" }),
    );
  });
  const size = {
    width: Math.round(width * zoom),
    height: Math.round(height * zoom),
    viewBox: `0 0 ${width} ${height}`,
  };
  return element("svg", { xmlns: "http://www.w3.org/2000/svg", ...size, ...FONT }, `\n${parts.join("\n")}\n`);
}
