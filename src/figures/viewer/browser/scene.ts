/** What is on show, as it follows from the user's choices. */
import { indexOf, valueAt } from "../../../data/axis.js";
import { clamp } from "../../../math/range.js";
import { colourRange, levelsOf, type ColourRange } from "../../../plot/colour-range.js";
import { equalityKey, type ColourScale } from "../../../plot/figure.js";
import { balanced } from "../../../plot/overview.js";
import type { Span } from "../../../plot/ranges.js";
import { agcGains, SCALED_LABELS, withGains } from "../../datasets/scaling.js";
import type { Frame, ViewedFile } from "../content.js";
import type { Choices, Limits, Place, Viewport } from "./choices.js";
import type { Counterpart, Counterparts, FrameAt } from "./counterparts.js";
import { layoutOf, nearestPlace, type Layout } from "./layout.js";
import { gained, limited } from "./limits.js";

type Levels = Float32Array | Float64Array;

export interface Scene {
  readonly file: ViewedFile;
  readonly frame: Frame;
  readonly shown: Counterpart;
  /** The frames, one of each file at most, that have traces in common with the one shown. That is among them. */
  readonly group: readonly FrameAt[];
  readonly layout: Layout;
  readonly viewport: Viewport;
  readonly scale: ColourScale;
  readonly limits: Limits;
  /** One column for each of the layout's places. */
  readonly levels: Levels;
  readonly range: ColourRange;
  readonly display: Choices["display"];
}

/** A viewport slid, and if need be shrunk, to lie within the frame, and at least two samples across. */
function within(viewport: Viewport, { whole, spacing }: Layout, frame: Frame): Viewport {
  const [x, y] = (["x", "y"] as const).map((side): Span => {
    const [[low, high], [first, last]] = [viewport[side], whole[side]];
    const length = clamp(high - low, 2 * (side === "x" ? spacing : frame.y.step), last - first);
    const from = Math.max(first, Math.min(last - length, (low + high - length) / 2));
    return [from, from + length];
  });
  return { x, y };
}

function balancedLevels({ values, y }: Frame): Float32Array {
  const levels = new Float32Array(values.length);
  for (let at = 0; at < levels.length; at += y.count)
    levels.set(balanced(values.subarray(at, at + y.count)), at);
  return levels;
}

/** The levels of the frame shown, then of those that share its colour bar. */
function peerLevels(
  counterparts: Counterparts,
  choices: Choices,
  shown: FrameAt,
  group: readonly FrameAt[],
): Levels[] {
  const { files, frameOf } = counterparts;
  const frame = frameOf(shown);
  const others = files.map((_, file) => counterparts.counterpartOf(choices.stepped, file));
  const alike = others.filter((other) => other.same || frameOf(other).values.length === frame.values.length);
  // A field and its start are on one scale too, so that stepping between them shows the change.
  const fields = (choices.shared ? files : [files[shown.file]]).flatMap((file) =>
    file.kind === "earth" ? file.frames : [],
  );
  const peers = [...new Set([frame, ...fields, ...(choices.shared ? alike.map(frameOf) : [])])].filter(
    (peer) => equalityKey(peer.scale) === equalityKey(frame.scale) && !peer.headers === !frame.headers,
  );
  if (!frame.headers || choices.scaling === "none")
    return peers.map((peer) => levelsOf(peer.values, peer.scale));
  if (choices.scaling === "balance") return peers.map(balancedLevels);
  const sharing = choices.shared ? group : [];
  const gains = new Map(
    [...new Set([...peers, ...sharing.map(frameOf)])].map((peer) => [peer, agcGains(peer, choices.window)]),
  );
  return peers.map((peer) => {
    const own = sharing.find((each) => frameOf(each) === peer);
    const partners = sharing.flatMap((other) =>
      own && other !== own
        ? [{ gains: gains.get(frameOf(other))!, columns: counterparts.columnsIn(own, other) }]
        : [],
    );
    return withGains(peer, gains.get(peer)!, partners);
  });
}

type Arranged = Pick<Scene, "group" | "layout" | "levels" | "range">;

function arranged(counterparts: Counterparts, choices: Choices, shown: Counterpart): Arranged {
  const frame = counterparts.frameOf(shown);
  const group = counterparts.files
    .map((_, file) => counterparts.counterpartOf(choices.stepped, file))
    .filter(
      (other) =>
        other.file === shown.file ||
        (shown.same && other.same && counterparts.columnsIn(shown, other).some((column) => column >= 0)),
    );
  const layout = layoutOf(counterparts, shown, group, choices.axis);
  const peers = peerLevels(counterparts, choices, shown, group);
  const rows = frame.y.count;
  const levels = new Float32Array(layout.columns.length * rows).fill(NaN);
  layout.columns.forEach((column, i) => {
    if (column >= 0) levels.set(peers[0].subarray(column * rows, (column + 1) * rows), i * rows);
  });
  return { group, layout, levels, range: colourRange(peers, frame.scale) };
}

// Scaling traces and finding a percentile take too long to do at every move of the mouse, or at every flip.
let latest: { key: string; byFile: Arranged[] } | undefined;

export function sceneOf(counterparts: Counterparts, choices: Choices): Scene {
  const { file, stepped, scaling, window, shared, axis } = choices;
  const shown = counterparts.counterpartOf(stepped, file);
  const frame = counterparts.frameOf(shown);
  const key = JSON.stringify([stepped, scaling, window, shared, axis]);
  if (latest?.key !== key) latest = { key, byFile: [] };
  const { group, layout, levels, range } = (latest.byFile[file] ??= arranged(counterparts, choices, shown));
  const label = frame.headers && scaling !== "none" ? SCALED_LABELS[scaling] : frame.scale.label;
  const scale = { ...frame.scale, label, palette: choices.palette ?? frame.scale.palette };
  const limits = Object.hasOwn(choices.limits, label) ? choices.limits[label] : {};
  return {
    group,
    layout,
    levels,
    file: counterparts.files[file],
    frame,
    shown,
    viewport: within(choices.viewport ?? layout.whole, layout, frame),
    scale,
    limits,
    range: limited(gained(range, scale, choices.gain), scale, limits),
    display: frame.headers ? choices.display : "image",
  };
}

export const isWithin = ({ x, y }: Place, viewport: Viewport): boolean =>
  x >= viewport.x[0] && x <= viewport.x[1] && y >= viewport.y[0] && y <= viewport.y[1];

export interface Sample extends Place {
  /** -1 where the frame has no trace. */
  readonly column: number;
  /** It may lie beyond the ends of the trace. */
  readonly row: number;
}

/** The sample nearest to a place, and where it stands. */
export function sampleAt({ frame, layout }: Scene, place: Place): Sample {
  const nearest = nearestPlace(layout, place.x);
  const [column, row] = [layout.columns[nearest], Math.round(indexOf(frame.y, place.y))];
  return { column, row, x: column < 0 ? place.x : layout.places[nearest], y: valueAt(frame.y, row) };
}
