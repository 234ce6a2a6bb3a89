/** Writes positions into trace headers: from a layout, projected onto a line, and binned by midpoint. */
import { applyScalar, positionsOf, type Positions } from "../../data/traces/geometry.js";
import { headerColumn, type Headers } from "../../data/traces/headers.js";
import { scaledColumns } from "../../data/traces/scalars.js";
import type { Spill } from "../../data/traces/spill.js";
import { atEnd } from "../../data/traces/streams.js";
import { mapBatches, noTraces, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatNumber } from "../../messages/words.js";
import { memberships } from "./components.js";
import type { Layout } from "./layout.js";

type Lengths = Record<string, Float64Array>;
type MapPositions = Pick<Positions, "sourceX" | "sourceY" | "receiverX" | "receiverY">;

/** Header words, in the file's own unit, for lengths in metres that share a scalar. */
function scaledWords(lengths: Lengths, scalarKey: string, { metadata: { lengthUnit = 1 } }: Traces): Headers {
  const inFileUnit = Object.entries(lengths).map(([key, column]) => [
    key,
    column.map((length) => length / lengthUnit),
  ]);
  return scaledColumns(scalarKey, Object.fromEntries(inFileUnit));
}

function withMapPositions(
  batch: TraceBatch,
  { sourceX, sourceY, receiverX, receiverY }: MapPositions,
  input: Traces,
): Headers {
  const middle = (source: Float64Array, receiver: Float64Array): Float64Array =>
    source.map((value, row) => (value + receiver[row]) / 2);
  // The midpoint's words share the scalar, so they cannot keep their old values.
  const midpoints: Lengths =
    "cdpx" in batch.headers || "cdpy" in batch.headers
      ? { cdpx: middle(sourceX, receiverX), cdpy: middle(sourceY, receiverY) }
      : {};
  const words = scaledWords(
    { sx: sourceX, sy: sourceY, gx: receiverX, gy: receiverY, ...midpoints },
    "scalco",
    input,
  );
  const { offset } = positionsOf({ count: batch.count, headers: words });
  const whole = Int32Array.from(offset, (value) => Math.sign(value) * Math.round(Math.abs(value)));
  return { ...batch.headers, ...words, counit: new Int32Array(batch.count).fill(1), offset: whole };
}

/** A trace's channel is its `tracf`, or where that is 0, its place in its shot. */
export function applyLayout(input: Traces, layout: Layout): Traces {
  const membersOf = memberships();
  let [latestShot, place] = [-1, 0];
  return mapBatches(input, (batch) => {
    const at = positionsOf(batch, input.metadata);
    const [tracf, scalel, sx, sy, gx, gy] = ["tracf", "scalel", "sx", "sy", "gx", "gy"].map((key) =>
      headerColumn(batch, key),
    );
    const inMetres = (key: string): Float64Array =>
      Float64Array.from(
        headerColumn(batch, key),
        (raw, row) => applyScalar(raw, scalel[row]) * (input.metadata.lengthUnit ?? 1),
      );
    const heights = Object.fromEntries(
      ["selev", "sdepth", "gelev", "gdel", "sdel", "swdep", "gwdep"].map((key) => [key, inMetres(key)]),
    );
    membersOf(batch).forEach(({ fldr, shot }, row) => {
      [latestShot, place] = [shot, shot === latestShot ? place + 1 : 1];
      const source = layout.source?.(fldr, shot);
      const receiver = layout.receiver?.(fldr, tracf[row] || place, shot);
      // If the headers have no coordinates, the end that has no table is placed at the stated offset from the
      // other.
      const follows = !(sx[row] || sy[row] || gx[row] || gy[row]);
      const from =
        source ?? (follows && receiver ? { x: receiver.x - at.offset[row], y: receiver.y } : undefined);
      const to = receiver ?? (follows && source ? { x: source.x + at.offset[row], y: source.y } : undefined);
      if (from) [at.sourceX[row], at.sourceY[row]] = [from.x, from.y];
      if (to) [at.receiverX[row], at.receiverY[row]] = [to.x, to.y];
      if (source) [heights.selev[row], heights.sdepth[row]] = [source.elevation, source.depth];
      if (receiver) heights.gelev[row] = receiver.elevation - receiver.depth;
    });
    return {
      ...batch,
      headers: { ...withMapPositions(batch, at, input), ...scaledWords(heights, "scalel", input) },
    };
  });
}

/** x = 0 at the point (x, y), and x grows along the unit vector (east, north). */
interface Line {
  readonly x: number;
  readonly y: number;
  readonly east: number;
  readonly north: number;
}

export function lineThrough([x, y, towardX, towardY]: readonly number[]): Line {
  const length = Math.hypot(towardX - x, towardY - y);
  return { x, y, east: (towardX - x) / length, north: (towardY - y) / length };
}

const along = (line: Line, x: number, y: number): number =>
  (x - line.x) * line.east + (y - line.y) * line.north;
const across = (line: Line, x: number, y: number): number =>
  (y - line.y) * line.east - (x - line.x) * line.north;

/** The line of least squared distance. It runs east or north, whichever is nearer, from the first point along it. */
function bestLine(points: readonly (readonly [number, number])[]): Line {
  const mean = (value: (point: readonly [number, number]) => number): number =>
    points.reduce((sum, point) => sum + value(point), 0) / points.length;
  const [x, y] = [mean(([x]) => x), mean(([, y]) => y)];
  const angle =
    Math.atan2(
      2 * mean((p) => (p[0] - x) * (p[1] - y)),
      mean((p) => (p[0] - x) ** 2 - (p[1] - y) ** 2),
    ) / 2;
  const sign = angle < -Math.PI / 4 ? -1 : 1;
  const line = { x, y, east: sign * Math.cos(angle), north: sign * Math.sin(angle) };
  const start = points.reduce((least, point) => Math.min(least, along(line, ...point)), Infinity);
  return { ...line, x: x + start * line.east, y: y + start * line.north };
}

/** So many different positions settle a line; later ones are not collected. */
const MAX_POINTS = 1_000_000;

/** Fits a line to the receivers, or if they are all in one place, to the sources too. The traces wait in scratch space. */
export async function fitLine(input: Traces, spill: Spill): Promise<{ line: Line; stream: Traces }> {
  const fetchers: (() => Promise<TraceBatch>)[] = [];
  const [sources, receivers] = [0, 1].map(() => new Map<string, [number, number]>());
  for await (const batch of input.batches) {
    const at = positionsOf(batch, input.metadata);
    for (const [points, xs, ys] of [
      [sources, at.sourceX, at.sourceY],
      [receivers, at.receiverX, at.receiverY],
    ] as const) {
      if (points.size < MAX_POINTS) xs.forEach((x, row) => points.set(`${x} ${ys[row]}`, [x, ys[row]]));
    }
    fetchers.push(await spill(batch));
  }
  if (fetchers.length === 0) throw noTraces(input);
  const points = receivers.size > 1 ? receivers : new Map([...receivers, ...sources]);
  if (points.size < 2)
    throw new DataError(
      `${input.name}: the headers hold no positions to project. Give --sources and --receivers, or --stations.`,
    );
  async function* batches(): AsyncGenerator<TraceBatch> {
    for (const fetch of fetchers) yield await fetch();
  }
  return { line: bestLine([...points.values()]), stream: { ...input, batches: batches() } };
}

/** Offsets that shrink by more than this share of the longest are worth a warning. */
const HARMLESS_SHRINKING = 0.02;

/** x becomes the distance along the line, and y becomes 0. */
export function projectOnto(input: Traces, line: Line, reporter: Reporter): Traces {
  let [farthest, shrinking, longest] = [0, 0, 0];
  const projected = mapBatches(input, (batch) => {
    const at = positionsOf(batch, input.metadata);
    const [sourceX, receiverX] = [
      [at.sourceX, at.sourceY],
      [at.receiverX, at.receiverY],
    ].map(([xs, ys]) => {
      farthest = xs.reduce((most, x, row) => Math.max(most, Math.abs(across(line, x, ys[row]))), farthest);
      return xs.map((x, row) => along(line, x, ys[row]));
    });
    at.offset.forEach((offset, row) => {
      shrinking = Math.max(shrinking, Math.abs(offset) - Math.abs(receiverX[row] - sourceX[row]));
      longest = Math.max(longest, Math.abs(offset));
    });
    const zeros = new Float64Array(batch.count);
    return {
      ...batch,
      headers: withMapPositions(batch, { sourceX, sourceY: zeros, receiverX, receiverY: zeros }, input),
    };
  });
  return atEnd(projected, () => {
    const ends = [line.x, line.y, line.x + 1000 * line.east, line.y + 1000 * line.north].map((value) =>
      Number(value.toFixed(3)),
    );
    reporter.note(
      `projected onto --line ${ends}; the farthest station is ${Number(farthest.toFixed(2))} m from it`,
    );
    if (shrinking <= HARMLESS_SHRINKING * longest) return;
    reporter.warn(
      `${input.name}: the stations are far from one line, and offsets shrink by up to ${formatNumber(shrinking, 3)} m. ` +
        `Select one line with seisq window first.`,
    );
  });
}

/** Numbers the midpoints along x in `cdp`. Bin 1 is centred on `origin`. */
export function binMidpoints(input: Traces, width: number, origin: number, reporter: Reporter): Traces {
  return mapBatches(input, (batch) => {
    const at = positionsOf(batch, input.metadata);
    if (
      at.offset.some(
        (offset, row) =>
          Math.abs(at.receiverY[row] - at.sourceY[row]) > Math.max(width, Math.abs(offset) / 2),
      )
    ) {
      reporter.warn(`${input.name}: bins run along x, and the line does not. Add --project.`);
    }
    // A midpoint on the edge of two bins goes to the later one, whatever rounding does to it.
    const bins = at.sourceX.map(
      (x, row) => Math.floor(((x + at.receiverX[row]) / 2 - origin) / width + 0.5 + 1e-6) + 1,
    );
    if (bins.some((bin) => bin !== (bin | 0)))
      throw new DataError(
        `${input.name}: --bin ${width} gives numbers too large for cdp. Give --bin-origin near the line's start.`,
      );
    return { ...batch, headers: { ...batch.headers, cdp: new Int32Array(bins) } };
  });
}
