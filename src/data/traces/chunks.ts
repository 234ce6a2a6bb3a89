/** Reading traces in pieces of a chosen size, so that a result does not depend on how a reader happened to batch them. */
import { DataError } from "../../messages/errors.js";
import { type Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import { describeAxis, sameAxis } from "../axis.js";
import { TraceCursor } from "./cursor.js";
import { headerColumn, type NumberColumn } from "./headers.js";
import { OrderCheck } from "./joins.js";
import type { TraceBatch, Traces } from "./traces.js";

/** The last chunk may be shorter. A size of Infinity gives all the traces at once. */
export async function* chunksOf(input: Traces, size: number): AsyncGenerator<TraceBatch> {
  const cursor = new TraceCursor(input);
  for (let chunk = await cursor.take(size); chunk.count > 0; chunk = await cursor.take(size)) yield chunk;
}

/** Gives each batch of `input` with as many traces of `partner`, which has one for each trace, or one for all. `otherIds` are their `trid`. */
export async function* inStep<Batch extends TraceBatch>(
  batches: AsyncIterable<Batch>,
  input: Pick<Traces, "name">,
  partner: Traces,
  reporter: Reporter,
): AsyncGenerator<{ batch: Batch; others: Float32Array; otherIds: NumberColumn; before: number }> {
  const order = new OrderCheck(input.name, partner.name);
  const cursor = new TraceCursor(partner);
  const mismatch = (more: string): DataError =>
    new DataError(`${partner.name} has ${more} ${input.name}. Give one trace for each, or one for all.`);
  let only: Float32Array | undefined;
  let before = 0;
  for await (const batch of batches) {
    const partners = await cursor.take(batch.count);
    const { count, samples } = partners;
    if (before === 0 && count === 1) only = samples;
    let others = samples;
    if (count < batch.count) {
      if (!only || (count > 0 && before > 0))
        throw mismatch(`${formatCount(before + count)} traces, fewer than`);
      others = new Float32Array(batch.count * only.length);
      for (let k = 0; k < batch.count; k++) others.set(only, k * only.length);
    } else if (before > 0) only = undefined;
    if (count === batch.count) order.add(batch, partners);
    const otherIds = count === batch.count ? headerColumn(partners, "trid") : new Int32Array(batch.count);
    yield { batch, others, otherIds, before };
    before += batch.count;
  }
  if ((await cursor.take(1)).count > 0) throw mismatch(`more than the ${formatCount(before)} traces of`);
  order.finish(reporter);
}

export function checkSameAxis(input: Traces, other: Traces): void {
  if (sameAxis(input.time, other.time)) return;
  const [own, theirs] = [describeAxis(input.time), describeAxis(other.time)];
  throw new DataError(
    `${other.name} has ${theirs}, but ${input.name} has ${own}. Put them on one axis with seisq resample or seisq window.`,
  );
}
