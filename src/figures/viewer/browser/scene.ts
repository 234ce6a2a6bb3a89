/** What is on show: the user's choices, and what follows from them. */
import { clamp } from "../../../math/range.js";
import { colourRange, levelsOf, type ColourRange } from "../../../plot/colour-range.js";
import { equalityKey, type ColourScale, type PaletteName } from "../../../plot/figure.js";
import { balanced } from "../../../plot/overview.js";
import type { Span } from "../../../plot/ranges.js";
import { edgesOf, placesOf } from "../../../plot/raster.js";
import type { Frame, ViewedFile } from "../content.js";

export interface Viewport {
  readonly x: Span;
  readonly y: Span;
}

export interface Choices {
  readonly file: number;
  /** The file and the frame in it that were last stepped to. Other files show their counterpart of it. */
  readonly stepped: { readonly file: number; readonly frame: number };
  /** Absent for the whole frame. */
  readonly viewport?: Viewport;
  /** In decibels. */
  readonly gain: number;
  readonly palette?: PaletteName;
  readonly min?: number;
  readonly max?: number;
  readonly display: "image" | "wiggles" | "both";
  readonly balance: boolean;
  readonly shared: boolean;
}

export interface Scene {
  readonly file: ViewedFile;
  readonly frame: Frame;
  readonly viewport: Viewport;
  readonly scale: ColourScale;
  readonly levels: Float32Array | Float64Array;
  readonly range: ColourRange;
  readonly display: Choices["display"];
}

/** The frame with the same label, or failing that the one in the same place. */
export function frameIndex(
  files: readonly ViewedFile[],
  { stepped }: Pick<Choices, "stepped">,
  file: number,
): number {
  const { frames } = files[file];
  const { label } = files[stepped.file].frames[stepped.frame];
  const match =
    frames[stepped.frame]?.label === label
      ? stepped.frame
      : frames.findIndex((frame) => frame.label === label);
  return match >= 0 ? match : Math.min(stepped.frame, frames.length - 1);
}

const wholeOf = (frame: Frame): Viewport => ({
  x: edgesOf(placesOf(frame.x)),
  y: edgesOf(placesOf(frame.y)),
});

/** A viewport slid, and if need be shrunk, to lie within the frame, and at least two samples across. */
function within(viewport: Viewport, frame: Frame): Viewport {
  const [x, y] = (["x", "y"] as const).map((side): Span => {
    const [[low, high], [first, last]] = [viewport[side], wholeOf(frame)[side]];
    const length = clamp(high - low, 2 * frame[side].step, last - first);
    const from = Math.max(first, Math.min(last - length, (low + high - length) / 2));
    return [from, from + length];
  });
  return { x, y };
}

function levelsIn(frame: Frame, balance: boolean): Float32Array | Float64Array {
  if (!(balance && frame.headers)) return levelsOf(frame.values, frame.scale);
  const levels = new Float32Array(frame.values.length);
  for (let at = 0; at < levels.length; at += frame.y.count)
    levels.set(balanced(frame.values.subarray(at, at + frame.y.count)), at);
  return levels;
}

/** Gain narrows the range towards zero, or towards the weakest attenuation, or else towards its middle. */
function gained({ low, high }: ColourRange, scale: ColourScale, decibels: number): ColourRange {
  const anchor = scale.signed ? 0 : scale.reciprocal || Math.abs(low) < 0.1 * high ? low : (low + high) / 2;
  const [from, to] = [low, high].map((end) => anchor + (end - anchor) / 10 ** (decibels / 20));
  return { low: from, high: to };
}

// Finding a percentile takes too long to do at every move of the mouse.
let latest: { key: string; levels: Scene["levels"]; range: ColourRange } | undefined;

export function sceneOf(files: readonly ViewedFile[], choices: Choices): Scene {
  const counterparts = files.map((file, i) => file.frames[frameIndex(files, choices, i)]);
  const frame = counterparts[choices.file];
  const { min = frame.scale.signed && choices.max ? -choices.max : frame.scale.min, max = frame.scale.max } =
    choices;
  const scale = { ...frame.scale, palette: choices.palette ?? frame.scale.palette, min, max };
  const key = JSON.stringify([choices.file, choices.stepped, choices.balance, choices.shared, min, max]);
  if (latest?.key !== key) {
    // A field and its start are on one scale too, so that stepping between them shows the change.
    const related = (choices.shared ? files : [files[choices.file]]).flatMap((file) =>
      file.kind === "earth" ? file.frames : [],
    );
    const alike = counterparts.filter(
      (other) => other.label === frame.label || other.values.length === frame.values.length,
    );
    const peers = [...new Set([frame, ...related, ...(choices.shared ? alike : [])])];
    const levels = peers
      .filter((peer) => equalityKey(peer.scale) === equalityKey(frame.scale))
      .map((peer) => levelsIn(peer, choices.balance));
    latest = { key, levels: levels[0], range: colourRange(levels, scale) };
  }
  return {
    file: files[choices.file],
    frame,
    viewport: within(choices.viewport ?? wholeOf(frame), frame),
    scale,
    levels: latest.levels,
    range: gained(latest.range, scale, choices.gain),
    display: frame.headers ? choices.display : "image",
  };
}
