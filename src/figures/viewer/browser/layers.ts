/** The picks and the mute: their times with the user's edits, what a stroke does to them, and their CSV. */
import { positionsOf } from "../../../data/traces/geometry.js";
import { clamp } from "../../../math/range.js";
import { formatNumber, toDigits } from "../../../messages/words.js";
import { interpolateLinearly } from "../../../signal/interpolation.js";
import { tracesIn, type Corners, type Frame, type TraceTimes } from "../content.js";
import type { Edits, Place } from "./choices.js";
import type { Counterparts } from "./counterparts.js";
import { sampleAt, type Scene } from "./scene.js";

export interface Point extends Place {
  readonly edited?: boolean;
}

export interface Stroke {
  readonly path: readonly Place[];
  readonly erasing: boolean;
  /** How far along x it reaches for a corner. */
  readonly reach: number;
}

export interface Layer {
  readonly saveAs: string;
  /** The flag of `seisq mute` that reads the saved table. */
  readonly flag: string;
  /** On each of the layout's places. y is NaN where there is no time. */
  points(scene: Scene, edits: Edits): Point[];
  corners(scene: Scene, edits: Edits): Point[];
  /** Why the trace in this column cannot be edited, if it cannot. */
  refusal(scene: Scene, column: number): string | undefined;
  stroked(scene: Scene, edits: Edits, stroke: Stroke): Edits;
  csv(edits: Edits): string;
}

/** Within the trace, and to a tenth of a sample. */
function tidyTime({ y }: Frame, time: number): number {
  const index = clamp(Math.round((10 * (time - y.first)) / y.step) / 10, 0, y.count - 1);
  return Math.abs(y.first + index * y.step) < y.step / 1e6 ? 0 : toDigits(y.first + index * y.step, 9);
}

/** Each trace that a path crosses, with the time at which it last does so. */
function crossings(scene: Scene, path: readonly Place[]): Map<number, number> {
  const { places, columns } = scene.layout;
  const times = new Map<number, number>();
  path.forEach((to, i) => {
    const from = path[Math.max(0, i - 1)];
    places.forEach((x, k) => {
      if ((x - from.x) * (x - to.x) <= 0 && to.x !== from.x)
        times.set(columns[k], from.y + ((x - from.x) / (to.x - from.x)) * (to.y - from.y));
    });
    // A trace keeps the time at which its middle was crossed, unless the stroke ends on it.
    const { column } = sampleAt(scene, to);
    if (!times.has(column) || i === path.length - 1) times.set(column, to.y);
  });
  times.delete(-1);
  return times;
}

function traceLayer(table: TraceTimes, counterparts: Counterparts): Layer {
  const owner = counterparts.files[table.file];
  const rowOf = ({ shown, frame }: Scene, column: number): number | undefined => {
    const fits = column >= 0 && frame.headers && frame.yAxis.unit === owner.frames[0].yAxis.unit;
    const trace = fits ? counterparts.partnerOf({ ...shown, column }, table.file) : undefined;
    return trace && table.rows[counterparts.indexOf(trace)];
  };
  const timeOf = (edits: Edits, row: number): number => (row in edits ? edits[row] : table.times[row]) ?? NaN;
  return {
    saveAs: table.saveAs,
    flag: "--picks",
    points: (scene, edits) =>
      scene.layout.columns.map((column, i) => {
        const row = rowOf(scene, column) ?? -1;
        return { x: scene.layout.places[i], y: timeOf(edits, row), edited: row in edits };
      }),
    corners: () => [],
    refusal: (scene, column) =>
      rowOf(scene, column) === undefined
        ? `The table is for ${owner.title}, which has no such trace.`
        : undefined,
    stroked(scene, edits, { path, erasing }) {
      const changed = { ...edits };
      for (const [column, time] of crossings(scene, path)) {
        const row = rowOf(scene, column);
        if (row === undefined) continue;
        changed[row] = erasing ? null : tidyTime(scene.frame, time);
        if (changed[row] === (table.times[row] ?? null)) delete changed[row];
      }
      return changed;
    },
    csv(edits) {
      const lines = table.lines.flatMap(([before, cell, after], row) => {
        const time = timeOf(edits, row);
        if (row >= table.kept && Number.isNaN(time)) return [];
        const edited = Number.isNaN(time) ? "" : formatNumber(time / table.unitSize, 9);
        return before + (row in edits ? edited : cell) + after;
      });
      return `${[table.heading, ...lines].join("\n")}\n`;
    },
  };
}

function cornerLayer(given: Corners): Layer {
  const known = new WeakMap<Frame, Float64Array>();
  /** Absolute and in metres, as `mute` takes them, for each column. */
  const offsetsOf = ({ frame, file }: Scene): Float64Array => {
    if (!known.has(frame)) {
      const { offset } = positionsOf(tracesIn([frame]), file);
      const inTime = frame.headers && frame.yAxis.unit === "s";
      known.set(
        frame,
        offset.map((each) => (inTime ? toDigits(Math.abs(each), 7) : NaN)),
      );
    }
    return known.get(frame)!;
  };
  const cornersOf = (edits: Edits): [offset: number, time: number][] =>
    Object.entries<number | null>({
      ...Object.fromEntries(given.offsets.map((offset, i) => [offset, given.times[i]])),
      ...edits,
    })
      .flatMap(([offset, time]): [number, number][] => (time === null ? [] : [[Number(offset), time]]))
      .sort((a, b) => a[0] - b[0]);
  /** A corner stands wherever the gather passes through its offset: twice on a split spread. */
  function placed(scene: Scene, edits: Edits): (Point & { offset: number })[] {
    const offsets = offsetsOf(scene);
    const traces = scene.layout.columns.flatMap((column, i) =>
      column < 0 ? [] : { x: scene.layout.places[i], offset: offsets[column] },
    );
    return cornersOf(edits).flatMap(([offset, y]) =>
      traces.flatMap((from, i) => {
        const to = traces[i + 1] ?? from;
        const share = offset === from.offset ? 0 : (offset - from.offset) / (to.offset - from.offset);
        return share >= 0 && share < 1 ? { x: from.x + share * (to.x - from.x), y, offset } : [];
      }),
    );
  }
  return {
    saveAs: given.saveAs,
    flag: "--corners",
    points(scene, edits) {
      const [corners, own] = [cornersOf(edits), offsetsOf(scene)];
      const [offsets, times] = [0, 1].map((k) => corners.map((corner) => corner[k]));
      return scene.layout.columns.map((column, i) => ({
        x: scene.layout.places[i],
        y: corners.length > 0 && own[column] >= 0 ? interpolateLinearly(offsets, times, own[column]) : NaN,
      }));
    },
    corners: placed,
    refusal: (scene, column) => (offsetsOf(scene)[column] >= 0 ? undefined : "A mute needs traces in time."),
    stroked(scene, edits, { path, erasing, reach }) {
      const corners = placed(scene, edits);
      const near = ({ x }: Place): number | undefined =>
        corners
          .filter((corner) => Math.abs(corner.x - x) <= Math.max(reach, scene.layout.spacing / 2))
          .sort((a, b) => Math.abs(a.x - x) - Math.abs(b.x - x))[0]?.offset;
      const without = (places: readonly Place[]): Edits => ({
        ...edits,
        ...Object.fromEntries(places.flatMap((place) => near(place) ?? []).map((offset) => [offset, null])),
      });
      if (erasing) return without(path);
      const [from, to] = [path[0], path[path.length - 1]];
      const { column } = sampleAt(scene, to);
      const offset =
        (column === sampleAt(scene, from).column ? near(from) : undefined) ?? offsetsOf(scene)[column];
      return offset >= 0 ? { ...without([from]), [offset]: tidyTime(scene.frame, to.y) } : edits;
    },
    csv: (edits) => `${["offset,time", ...cornersOf(edits)].join("\n")}\n`,
  };
}

export const layerOf = (table: TraceTimes | Corners, counterparts: Counterparts): Layer =>
  "rows" in table ? traceLayer(table, counterparts) : cornerLayer(table);
