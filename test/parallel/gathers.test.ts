import { expect, test } from "vitest";
import { wasmCompiler } from "../../src/kernel/wasm.js";
import { silent } from "../../src/messages/reporter.js";
import { serialExecutor, type Executor } from "../../src/parallel/executor.js";
import { gatherTask, mapGathers } from "../../src/parallel/gathers.js";

interface Numbered {
  readonly number: number;
  readonly samples: Float32Array;
}

/** Doubles a gather's number, and takes so many milliseconds over it. */
const doubling = gatherTask("doubling", (milliseconds: number) => (number: number) => {
  if (milliseconds > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  return 2 * number;
});

/** Maps `count` gathers with an executor of two workers that counts the jobs sent to them. */
async function mapped(count: number, samples: number, milliseconds: number, stopAt = Infinity) {
  const serial = serialExecutor(wasmCompiler);
  const seen = { sent: 0, read: 0, mostAhead: 0, closed: false, pairs: [] as number[][] };
  const executor: Executor = {
    ...serial,
    workers: 2,
    async *map(task, shared, jobs) {
      for await (const result of serial.map(task, shared, jobs)) yield (seen.sent++, result);
    },
  };
  async function* gathers(): AsyncGenerator<Numbered> {
    try {
      while (seen.read < count) yield { number: seen.read++, samples: new Float32Array(samples) };
    } finally {
      seen.closed = true;
    }
  }
  const work = { task: doubling, shared: milliseconds, jobOf: ({ number }: Numbered): number => number };
  for await (const { gather, result } of mapGathers(gathers(), work, executor, silent)) {
    seen.mostAhead = Math.max(seen.mostAhead, seen.read - gather.number);
    if (seen.pairs.push([gather.number, result]) >= stopAt) break;
  }
  return seen;
}

const doubled = (count: number): number[][] => Array.from({ length: count }, (_, i) => [i, 2 * i]);

test("short work starts no worker", async () => {
  expect(await mapped(5, 100, 0)).toMatchObject({ sent: 0, pairs: doubled(5) });
});

test("long work moves to the workers, in order, with small gathers together and few read ahead", async () => {
  const { sent, pairs, mostAhead } = await mapped(41, 2 ** 14, 8);
  expect(pairs).toEqual(doubled(41));
  expect(sent).toBeGreaterThanOrEqual(6);
  expect(sent).toBeLessThanOrEqual(10);
  expect(mostAhead).toBe(4);
});

test("long work that costs less than copying its samples starts no worker", async () => {
  expect(await mapped(4, 2 ** 27, 60)).toMatchObject({ sent: 0, pairs: doubled(4) });
});

test("a reader that stops early closes the source", async () => {
  expect(await mapped(1000, 2 ** 16, 0, 2)).toMatchObject({ read: 2, closed: true });
});
