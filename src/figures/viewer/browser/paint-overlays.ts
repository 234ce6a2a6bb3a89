/** Draws what lies over the picture: the mute, the picks, the marker and a box that is being dragged out. */
import { clamp } from "../../../math/range.js";
import { curvePath, finiteRuns, point } from "../../../plot/outline.js";
import { outlineOf, pixelOf, type Box, type View } from "./box.js";
import type { Place } from "./choices.js";
import type { Point } from "./layers.js";

export interface Overlaid {
  readonly picks: readonly Point[];
  readonly mute: readonly Point[];
  readonly corners: readonly Point[];
  readonly marker?: Place;
  readonly selection?: Box;
}

type Pen = CanvasRenderingContext2D;

const COLOURS = { pick: "#ff2d46", edited: "#ffd400", mute: "#00c8ff", marker: "#39ff6a" };

/** With a dark rim, so that it shows on any palette. */
function strokeRimmed(pen: Pen, path: string, colour: string, width: number): void {
  for (const [style, lineWidth] of [["#000a", width + 1.5] as const, [colour, width] as const]) {
    [pen.strokeStyle, pen.lineWidth] = [style, lineWidth];
    pen.stroke(new Path2D(path));
  }
}

function paintMute(pen: Pen, { mute, corners }: Overlaid, view: View): void {
  const pixels = mute.map((place) => pixelOf(place, view));
  const [x, y] = (["x", "y"] as const).map((side) => Float64Array.from(pixels, (pixel) => pixel[side]));
  const above = finiteRuns(x, y).map((run) => {
    const [first, last] = [run[0], run[run.length - 1]].map((i) => point(x[i], view.box.top));
    return `M${first} ${run.map((i) => point(x[i], y[i])).join(" ")} ${last}Z`;
  });
  pen.fillStyle = `${COLOURS.mute}28`;
  pen.fill(new Path2D(above.join("")));
  strokeRimmed(pen, curvePath(x, y, "x"), COLOURS.mute, 2);
  const squares = corners
    .map((corner) => pixelOf(corner, view))
    .map((at) => `M${point(at.x - 4, at.y - 4)}h8v8h-8Z`);
  strokeRimmed(pen, squares.join(""), COLOURS.mute, 2);
}

/** `spacing` is that of the traces, in the data's units. */
export function paintOverlays(pen: Pen, overlaid: Overlaid, view: View, spacing: number): void {
  const { picks, marker, selection } = overlaid;
  const { box, viewport } = view;
  pen.save();
  pen.clip(outlineOf(box));
  pen.lineCap = "round";
  paintMute(pen, overlaid, view);
  const length = clamp((0.5 * spacing * box.width) / (viewport.x[1] - viewport.x[0]), 0.5, 14);
  for (const edited of [false, true]) {
    const bars = picks
      .filter((pick) => Number.isFinite(pick.y) && Boolean(pick.edited) === edited)
      .map((pick) => pixelOf(pick, view))
      .map(({ x, y }) => `M${point(x - length / 2, y)}h${length}`);
    strokeRimmed(pen, bars.join(""), edited ? COLOURS.edited : COLOURS.pick, 2.5);
  }
  if (marker) {
    // The lines stop short of the ring, and reach out from under a finger.
    const { x, y } = pixelOf(marker, view);
    const lines = `M${x - 7} ${y}h-30M${x + 7} ${y}h30M${x} ${y - 7}v-30M${x} ${y + 7}v30`;
    strokeRimmed(pen, `${lines}M${x - 7} ${y}a7 7 0 1 0 14 0a7 7 0 1 0 -14 0`, COLOURS.marker, 2);
  }
  pen.restore();
  if (selection) {
    pen.strokeStyle = COLOURS.pick;
    pen.stroke(outlineOf(selection));
  }
}
