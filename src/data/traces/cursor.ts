/** Taking traces by count, however a reader happened to batch them. */
import { selectHeaders } from "./headers.js";
import { joinBatches, type TraceBatch, type Traces } from "./traces.js";

export const rowsFrom = (first: number, count: number): Int32Array =>
  new Int32Array(count).map((_, i) => first + i);

/** Traces `from` up to but not including `to`. The samples are a view. */
export function sliceBatch(batch: TraceBatch, from: number, to: number): TraceBatch {
  if (from === 0 && to === batch.count) return batch;
  const length = batch.samples.length / batch.count;
  const headers = selectHeaders(batch.headers, rowsFrom(from, to - from));
  return { count: to - from, samples: batch.samples.subarray(from * length, to * length), headers };
}

/** Reads a stream by counts of traces, and can look ahead. */
export class TraceCursor {
  /** The batches that have been read and not yet taken. */
  readonly waiting: TraceBatch[] = [];
  waitingCount = 0;
  private readonly iterator: AsyncIterator<TraceBatch>;

  constructor(readonly source: Traces) {
    this.iterator = source.batches[Symbol.asyncIterator]();
  }

  /** Reads until `count` traces wait, and says whether the stream has that many left. */
  async has(count: number): Promise<boolean> {
    while (this.waitingCount < count) {
      const next = await this.iterator.next();
      if (next.done) return false;
      if (next.value.count > 0) this.waiting.push(next.value);
      this.waitingCount += next.value.count;
    }
    return true;
  }

  /** The next `count` traces, or as many as are left. */
  async take(count: number): Promise<TraceBatch> {
    await this.has(count);
    const parts: TraceBatch[] = [];
    for (let wanted = Math.min(count, this.waitingCount); wanted > 0;) {
      const [batch] = this.waiting;
      const taken = Math.min(wanted, batch.count);
      parts.push(sliceBatch(batch, 0, taken));
      this.waiting.splice(0, 1, ...(taken < batch.count ? [sliceBatch(batch, taken, batch.count)] : []));
      this.waitingCount -= taken;
      wanted -= taken;
    }
    return joinBatches(parts);
  }

  /** All that has not been taken. */
  rest(): Traces {
    return { ...this.source, batches: this.drain() };
  }

  private async *drain(): AsyncGenerator<TraceBatch> {
    try {
      while (await this.has(1)) yield await this.take(this.waiting[0].count);
    } finally {
      await this.iterator.return?.();
    }
  }
}
