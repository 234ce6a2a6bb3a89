/** Reading traces in pieces of a chosen size, so that a result does not depend on how a reader happened to batch them. */
import { sameAxis } from "./axis.js";
import { DataError } from "./errors.js";
import { selectHeaders } from "./headers.js";
import { joinBatches, type TraceBatch, type Traces } from "./traces.js";
import { counted, rounded } from "./words.js";

/** Gives the function that takes the next `count` traces, or as many as are left. */
function taker(input: Traces): (count: number) => Promise<TraceBatch> {
  const batches = input.batches[Symbol.asyncIterator]();
  const length = input.time.count;
  let current: TraceBatch = { count: 0, samples: new Float32Array(), headers: {} };
  let used = 0;
  return async (count) => {
    const parts: TraceBatch[] = [];
    for (let wanted = count; wanted > 0;) {
      if (used === current.count) {
        const next = await batches.next();
        if (next.done) break;
        [current, used] = [next.value, 0];
      }
      const rows = Array.from({ length: Math.min(wanted, current.count - used) }, (_, k) => used + k);
      parts.push({
        count: rows.length,
        samples: current.samples.slice(used * length, (used + rows.length) * length),
        headers: selectHeaders(current.headers, rows),
      });
      used += rows.length;
      wanted -= rows.length;
    }
    return joinBatches(parts);
  };
}

/** The last chunk may be shorter. A size of Infinity gives all the traces at once. */
export async function* chunksOf(input: Traces, size: number): AsyncGenerator<TraceBatch> {
  const take = taker(input);
  for (let chunk = await take(size); chunk.count > 0; chunk = await take(size)) yield chunk;
}

/** Gives each batch of `input` with as many traces of `partner`, which has one for each trace, or one for all. */
export async function* inStep<Batch extends TraceBatch>(
  batches: AsyncIterable<Batch>,
  input: Pick<Traces, "name">,
  partner: Traces,
): AsyncGenerator<{ batch: Batch; others: Float32Array; before: number }> {
  const take = taker(partner);
  const mismatch = (more: string): DataError =>
    new DataError(`${partner.name} has ${more} ${input.name}. Give one trace for each, or one for all.`);
  let only: Float32Array | undefined;
  let before = 0;
  for await (const batch of batches) {
    const { count, samples } = await take(batch.count);
    if (before === 0 && count === 1) only = samples;
    let others = samples;
    if (count < batch.count) {
      if (!only || (count > 0 && before > 0)) throw mismatch(`${counted(before + count)} traces, fewer than`);
      others = new Float32Array(batch.count * only.length);
      for (let k = 0; k < batch.count; k++) others.set(only, k * only.length);
    } else if (before > 0) only = undefined;
    yield { batch, others, before };
    before += batch.count;
  }
  if ((await take(1)).count > 0) throw mismatch(`more than the ${counted(before)} traces of`);
}

export function checkSameAxis(input: Traces, other: Traces): void {
  if (sameAxis(input.time, other.time)) return;
  const [own, theirs] = [input, other].map(
    ({ time }) => `${counted(time.count)} samples at ${rounded(time.step)} s from ${rounded(time.first)} s`,
  );
  throw new DataError(
    `${other.name} has ${theirs}, but ${input.name} has ${own}. Put them on one axis with seisq resample or seisq window.`,
  );
}

/** For work that would spread one bad sample over a whole trace. `before` counts the traces that came earlier. */
export function checkFinite(samples: Float32Array, length: number, name: string, before: number): void {
  let sum = 0;
  for (let i = 0; i < samples.length; i++) sum += samples[i];
  if (Number.isFinite(sum)) return;
  const bad = samples.findIndex((value) => !Number.isFinite(value));
  const place = `trace ${counted(before + Math.floor(bad / length) + 1)}, sample ${counted((bad % length) + 1)}`;
  throw new DataError(`${name}: ${place} is ${samples[bad]}. Remove that trace with seisq window, or mend it.`);
}
