/** Ways to read a stream of traces other than batch by batch. */
import type { Axis } from "../axis.js";
import { sliceBatch, TraceCursor } from "./cursor.js";
import { finiteAtEnds, finiteTraces } from "./finite.js";
import { joinBatches, mapBatches, noTraces, type TraceBatch, type Traces } from "./traces.js";

/** Looks at the first batch, and gives the stream whole. */
export async function peekBatch(input: Traces): Promise<{ first: TraceBatch; stream: Traces }> {
  const cursor = new TraceCursor(input);
  if (!(await cursor.has(1))) throw noTraces(input);
  return { first: cursor.waiting[0], stream: cursor.rest() };
}

/** Runs `finish` after the last batch. If it throws, the stream fails and nothing is written. */
export function atEnd(input: Traces, finish: () => void | Promise<void>): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    yield* input.batches;
    await finish();
  }
  return { ...input, batches: batches() };
}

/** Replaces the samples of each batch, after checking that they are finite. The transform may work in place. */
export const mapSamples = (
  input: Traces,
  transform: (batch: TraceBatch, before: number) => Float32Array,
  time?: Axis,
): Traces =>
  mapBatches(finiteTraces(input), (batch, before) => ({ ...batch, samples: transform(batch, before) }), time);

/** Replaces the samples of each batch by such a transform of them. */
export const mapFiltered = (input: Traces, filter: (samples: Float32Array) => Float32Array): Traces =>
  finiteAtEnds(mapBatches(input, (batch) => ({ ...batch, samples: filter(batch.samples) })));

/**
 * Transforms traces that depend on up to `reach` neighbours on each side. `transform` gets a batch with the neighbours,
 * which it must leave unchanged, and gives the result for its traces `from` up to `to`.
 */
export function mapWithNeighbours(
  input: Traces,
  reach: number,
  transform: (wide: TraceBatch, from: number, to: number, before: number) => TraceBatch,
): Traces {
  async function* batches(): AsyncGenerator<TraceBatch> {
    const cursor = new TraceCursor(input);
    const step = Math.max(4 * reach, Math.ceil(2 ** 19 / input.time.count));
    let wide = await cursor.take(step + reach);
    for (let from = 0, before = 0; from < wide.count;) {
      const more = await cursor.has(1);
      const to = more ? wide.count - reach : wide.count;
      const result = transform(wide, from, to, before);
      if (result.count > 0) yield result;
      if (!more) return;
      before += to - from;
      wide = joinBatches([sliceBatch(wide, to - reach, wide.count), await cursor.take(step)]);
      from = reach;
    }
  }
  return { ...input, batches: batches() };
}
