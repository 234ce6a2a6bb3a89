/** The lines of a cube of traces, for work across neighbours, which must not run from one line's end into the next. */
import { median } from "../../math/statistics.js";
import { peekCube } from "./cube.js";
import { rowsFrom, sliceBatch, TraceCursor } from "./cursor.js";
import { axisKey } from "./header-keys.js";
import { headerColumn } from "./headers.js";
import { gathersOf, type TraceBatch, type Traces } from "./traces.js";

/** The headers that count a cube's lines, and the traces along each. */
export interface LineKeys {
  readonly slow: string;
  readonly fast: string;
}

/** The rows of an HDF5 or NumPy array, which have no headers of their own. Its reader counts three axes in `fldr` and `tracf`. */
const isBareArray = ({ metadata: { storage } }: Traces): boolean =>
  storage?.format === "npy" || (storage?.format === "hdf5" && storage.dataset !== "/traces");

/** Whether the labels of a file's second and third axes put y before x, against custom. */
export const hasYFirst = ([second, third]: readonly ({ label?: string } | undefined)[]): boolean =>
  /^(y\b|north)/i.test(second?.label ?? "") || /^(x\b|east)/i.test(third?.label ?? "");

/** Shots of a 3D survey carry the bins of their midpoints, but are no cube: the source stays while the receiver moves. */
function isShotSorted(batch: TraceBatch): boolean {
  const [sx, sy, gx, gy] = ["sx", "sy", "gx", "gy"].map((key) => headerColumn(batch, key));
  const inShot = rowsFrom(1, batch.count - 1).filter(
    (i) =>
      (sx[i] || sy[i]) &&
      sx[i] === sx[i - 1] &&
      sy[i] === sy[i - 1] &&
      (gx[i] !== gx[i - 1] || gy[i] !== gy[i - 1]),
  );
  return 2 * inShot.length > batch.count;
}

/** Inlines and crosslines, or else the axes of an RSF file or an array. No keys for a single line. The stream is whole. */
export async function peekLines(input: Traces): Promise<{ keys?: LineKeys; stream: Traces }> {
  const peeked = await peekCube(input);
  const cursor = new TraceCursor(peeked.stream);
  await cursor.has(2);
  const [first, stream] = [cursor.waiting.at(0), cursor.rest()];
  if (!first) return { stream };
  if (peeked.start && !isShotSorted(first)) return { keys: peeked.start, stream };
  // A stack keeps the axes of the first trace that went into each sum, and they no longer mean anything.
  if (headerColumn(first, "nhs").some((fold) => fold > 1)) return { stream };
  const axes = isBareArray(input) ? ["tracf", "fldr"] : [2, 3].map(axisKey);
  const changes = (key: string): boolean =>
    new Set(
      cursor.waiting
        .slice(0, 2)
        .flatMap((batch) => [...headerColumn(batch, key).subarray(0, 2)])
        .slice(0, 2),
    ).size > 1;
  const [fast, slow] = changes(axes[0]) ? axes : axes.toReversed();
  const isCube = axes.every((key) => Object.hasOwn(first.headers, key)) && changes(fast) && !changes(slow);
  return isCube ? { keys: { slow, fast }, stream } : { stream };
}

/** Splits numbers of lines or bins, as [from, to), wherever they jump by more than their usual step. */
export function adjacentRuns(numbers: ArrayLike<number>): [from: number, to: number][] {
  const steps = Array.from({ length: numbers.length - 1 }, (_, i) => Math.abs(numbers[i + 1] - numbers[i]));
  const usual = median(steps.filter(Boolean));
  const starts = [0, ...steps.flatMap((step, i) => (step > 1.25 * usual ? i + 1 : []))];
  return starts.map((from, k) => [from, starts[k + 1] ?? numbers.length]);
}

/** A line's runs of traces that stand side by side. A hole in the survey ends one, as the line's end does. */
export const piecesOfLine = (line: TraceBatch, { fast }: LineKeys): TraceBatch[] =>
  adjacentRuns(headerColumn(line, fast)).map(([from, to]) => sliceBatch(line, from, to));

export async function* linePieces(input: Traces, keys: LineKeys): AsyncGenerator<TraceBatch> {
  for await (const line of gathersOf(input, [keys.slow])) yield* piecesOfLine(line, keys);
}
