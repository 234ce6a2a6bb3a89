/** Draws a scene on the canvas. */
import { indexOf, type Axis } from "../../../data/axis.js";
import { clamp } from "../../../math/range.js";
import { paletteOf, shadesOf } from "../../../plot/colour-range.js";
import { symbolPath } from "../../../plot/marks.js";
import { wigglePaths } from "../../../plot/outline.js";
import { BLANK, paletteBytes } from "../../../plot/palettes.js";
import { projection, type Span } from "../../../plot/ranges.js";
import { placesOf, rasterised } from "../../../plot/raster.js";
import { barTicks, evenTicks } from "../../../plot/ticks.js";
import type { Scene } from "./scene.js";

/** The plotting area within the canvas, in CSS pixels. */
export interface Box {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
  /** On a map, y rises toward the top. */
  readonly upward?: boolean;
}

type Pen = CanvasRenderingContext2D;

const MARGINS = { left: 76, top: 16, right: 104, bottom: 52 };
const MIN_WIGGLE_SPACING = 4;

/** A model keeps its true shape unless that would leave most of the window empty. */
export function boxOf(canvas: HTMLCanvasElement, { frame, viewport }: Scene): Box {
  const width = Math.max(40, canvas.clientWidth - MARGINS.left - MARGINS.right);
  const height = Math.max(40, canvas.clientHeight - MARGINS.top - MARGINS.bottom);
  const aspect =
    frame.xAxis.unit === frame.yAxis.unit
      ? (viewport.y[1] - viewport.y[0]) / (viewport.x[1] - viewport.x[0])
      : height / width;
  const fit = (wanted: number, room: number): number => Math.round(clamp(wanted, 0.4 * room, room));
  return {
    left: MARGINS.left,
    top: MARGINS.top,
    width: fit(height / aspect, width),
    height: fit(width * aspect, height),
    upward: !frame.yAxis.downward,
  };
}

/** `shades` are rows from the top. They are in device pixels: putImageData ignores the context's scaling. */
function putShades(
  pen: Pen,
  shades: Uint8Array,
  width: number,
  scene: Scene,
  left: number,
  top: number,
): void {
  const palette = paletteBytes(paletteOf(scene.scale));
  const image = pen.createImageData(width, shades.length / width);
  for (let i = 0; i < shades.length; i++) {
    for (let channel = 0; channel < 3; channel++)
      image.data[4 * i + channel] = palette[3 * shades[i] + channel];
    image.data[4 * i + 3] = 255;
  }
  pen.putImageData(image, Math.round(left * devicePixelRatio), Math.round(top * devicePixelRatio));
}

function paintImage(pen: Pen, scene: Scene, box: Box): void {
  const [x, y] = (["x", "y"] as const).map((side) => {
    const pixels = Math.round((side === "x" ? box.width : box.height) * devicePixelRatio);
    return {
      places: placesOf(scene.frame[side]),
      pixels,
      toPixel:
        side === "y" && box.upward
          ? projection({}, scene.viewport.y, pixels, 0)
          : projection({}, scene.viewport[side], 0, pixels),
    };
  });
  putShades(pen, shadesOf(rasterised(scene.levels, x, y), scene.range), x.pixels, scene, box.left, box.top);
}

const rowOf = (span: Span, { top, height, upward }: Box): ((y: number) => number) =>
  upward ? projection({}, span, top + height, top) : projection({}, span, top, top + height);

function paintMarks(pen: Pen, { frame, viewport }: Scene, box: Box): void {
  const { left, top, width, height } = box;
  const [toX, toY] = [projection({}, viewport.x, left, left + width), rowOf(viewport.y, box)];
  for (const mark of frame.marks ?? []) {
    pen.save();
    pen.clip(new Path2D(`M${left} ${top}h${width}v${height}H${left}Z`));
    if (mark.kind === "rules") {
      const lines = [
        ...Array.from(mark.x ?? [], (x) => `M${toX(x)} ${top}v${height}`),
        ...Array.from(mark.y ?? [], (y) => `M${left} ${toY(y)}h${width}`),
      ];
      pen.setLineDash([5, 4]);
      pen.stroke(new Path2D(lines.join("")));
    } else {
      const symbols = Array.from(mark.x, (x, i) => symbolPath(mark.symbol, toX(x), toY(mark.y[i]), 4.5));
      [pen.fillStyle, pen.strokeStyle] = [mark.colour ?? "black", "white"];
      pen.stroke(new Path2D(symbols.join("")));
      pen.fill(new Path2D(symbols.join("")));
    }
    pen.restore();
  }
}

/** The samples in view, with one more at each end. */
const inView = (axis: Axis, [low, high]: Span): [number, number] => [
  Math.max(0, Math.floor(indexOf(axis, low))),
  Math.min(axis.count, Math.ceil(indexOf(axis, high)) + 1),
];

/** Gives how many traces there are to each one drawn. */
function paintWiggles(pen: Pen, { frame, viewport, levels, range }: Scene, box: Box): number {
  const [toX, toY] = [projection({}, viewport.x, 0, box.width), projection({}, viewport.y, 0, box.height)];
  const [[firstColumn, endColumn], [firstRow, endRow]] = [
    inView(frame.x, viewport.x),
    inView(frame.y, viewport.y),
  ];
  const spacing = toX(frame.x.step) - toX(0);
  const stride = Math.ceil(MIN_WIGGLE_SPACING / spacing);
  const [x, y] = [placesOf(frame.x).map(toX), placesOf(frame.y).subarray(firstRow, endRow).map(toY)];
  const amplitude = Math.max(Math.abs(range.low), Math.abs(range.high));
  pen.save();
  pen.translate(box.left, box.top);
  pen.clip(new Path2D(`M0 0h${box.width}v${box.height}H0Z`));
  pen.lineWidth = clamp(spacing / 10, 0.5, 1);
  // The same traces stay on show while the view slides.
  for (let column = firstColumn - (firstColumn % stride); column < endColumn; column += stride) {
    const samples = Float64Array.from(
      levels.subarray(column * frame.y.count + firstRow, column * frame.y.count + endRow),
      (level) => level / amplitude,
    );
    const { line, peaks } = wigglePaths(samples, y, x[column], Math.min(spacing * stride, box.width / 3));
    pen.fill(new Path2D(peaks));
    pen.stroke(new Path2D(line));
  }
  pen.restore();
  return stride;
}

function write(pen: Pen, text: string, x: number, y: number, align: CanvasTextAlign | "upright"): void {
  pen.save();
  pen.translate(x, y);
  if (align === "upright") pen.rotate(-Math.PI / 2);
  pen.textAlign = align === "upright" ? "center" : align;
  pen.fillText(text, 0, 0);
  pen.restore();
}

function paintAxes(pen: Pen, { frame, viewport }: Scene, box: Box): void {
  const { left, top, width, height } = box;
  const [across, down] = [
    evenTicks(frame.xAxis, ...viewport.x, width / 100),
    evenTicks(frame.yAxis, ...viewport.y, height / 70),
  ];
  for (const tick of across.ticks) {
    const x = Math.floor(projection({}, viewport.x, left, left + width)(tick.value));
    pen.fillRect(x, top + height, 1, 5);
    write(pen, tick.text, x, top + height + 15, "center");
  }
  for (const tick of down.ticks) {
    const y = Math.floor(rowOf(viewport.y, box)(tick.value));
    pen.fillRect(left - 5, y, 5, 1);
    write(pen, tick.text, left - 8, y, "right");
  }
  write(pen, across.caption, left + width / 2, top + height + 36, "center");
  write(pen, down.caption, 14, top + height / 2, "upright");
  pen.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
}

function paintBar(pen: Pen, scene: Scene, box: Box): void {
  const [left, thickness] = [box.left + box.width + 14, 14];
  const [columns, rows] = [thickness, box.height].map((length) => Math.round(length * devicePixelRatio));
  const shades = Uint8Array.from({ length: columns * rows }, (_, i) => {
    const down = Math.floor(i / columns) / (rows - 1);
    return Math.round((BLANK - 1) * (scene.scale.reciprocal ? down : 1 - down));
  });
  putShades(pen, shades, columns, scene, left, box.top);
  pen.strokeRect(left - 0.5, box.top - 0.5, thickness + 1, box.height + 1);
  const { ticks, caption, toPixel } = barTicks(scene.scale, scene.range, box.height);
  for (const tick of ticks) {
    pen.fillRect(left + thickness, box.top + Math.floor(toPixel(tick.value)), 4, 1);
    write(pen, tick.text, left + thickness + 7, box.top + toPixel(tick.value), "left");
  }
  write(pen, caption, left + 78, box.top + box.height / 2, "upright");
}

/** `selection` is a box that is being dragged out. */
export function paint(canvas: HTMLCanvasElement, scene: Scene, selection?: Box): void {
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(canvas.clientHeight * devicePixelRatio);
  const pen = canvas.getContext("2d")!;
  const box = boxOf(canvas, scene);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `13px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  pen.fillStyle = pen.strokeStyle = "#24292f";
  if (scene.display !== "wiggles") {
    paintImage(pen, scene, box);
    paintBar(pen, scene, box);
  }
  const stride = scene.display === "image" ? 1 : paintWiggles(pen, scene, box);
  paintMarks(pen, scene, box);
  paintAxes(pen, scene, box);
  if (stride > 1)
    write(
      pen,
      `1 wiggle in ${stride} is drawn; zoom in for all`,
      box.left + box.width,
      box.top + box.height + 36,
      "right",
    );
  if (selection) {
    pen.strokeStyle = "#e8112d";
    pen.strokeRect(selection.left, selection.top, selection.width, selection.height);
  }
}
