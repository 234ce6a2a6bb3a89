import type { TraceBatch } from "./traces.js";

/** Puts a batch aside, and gives the function that fetches it. */
export type Spill = <T extends TraceBatch>(batch: T) => Promise<() => Promise<T>>;

/** The most samples that `readTwice` keeps in memory. */
const MAX_HELD_SAMPLES = 2 ** 24;

/** Shows every batch to `look`, and then gives them all again. What does not fit in memory waits in `spill`. */
export async function* readTwice(
  batches: AsyncIterable<TraceBatch>,
  look: (batch: TraceBatch, before: number) => void,
  spill: Spill,
): AsyncGenerator<TraceBatch> {
  const waiting: (TraceBatch | (() => Promise<TraceBatch>))[] = [];
  let [before, samples] = [0, 0];
  for await (const batch of batches) {
    look(batch, before);
    before += batch.count;
    samples += batch.samples.length;
    waiting.push(samples <= MAX_HELD_SAMPLES ? batch : await spill(batch));
  }
  waiting.reverse();
  for (let next = waiting.pop(); next; next = waiting.pop())
    yield typeof next === "function" ? await next() : next;
}
