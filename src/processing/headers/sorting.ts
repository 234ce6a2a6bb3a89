/** A stable sort of any number of traces: sorted runs go to scratch space, and are merged. */
import type { Arithmetic } from "../../data/arithmetic.js";
import { isNumeric, joinHeaders, selectHeaders, type HeaderColumn } from "../../data/traces/headers.js";
import type { Spill } from "../../data/traces/spill.js";
import { traceOf, type TraceBatch, type Traces } from "../../data/traces/traces.js";
import { evaluateOnHeaders } from "./header-arithmetic.js";

interface Keyed extends TraceBatch {
  readonly keys: readonly Float64Array[];
}
interface Place {
  readonly batch: Keyed;
  readonly row: number;
}
type Run = (() => Promise<Keyed>)[];

/** Runs that are merged at once. More than this take another pass. */
const FAN_IN = 64;
/** What a trace costs beyond its samples: header columns, keys, and its place in the order. */
const BYTES_BESIDE_SAMPLES = 500;
const LARGEST_BATCH_BYTES = 2 ** 21;

function compare(a: Place, b: Place): number {
  for (let k = 0; k < a.batch.keys.length; k++) {
    const difference = a.batch.keys[k][a.row] - b.batch.keys[k][b.row];
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Copies traces from many batches into one. */
function gather(places: readonly Place[], length: number): Keyed {
  const samples = new Float32Array(places.length * length);
  const sources = new Map<Keyed, number>();
  const sourceOf = places.map(({ batch, row }, i) => {
    samples.set(traceOf(batch, row), i * length);
    if (!sources.has(batch)) sources.set(batch, sources.size);
    return sources.get(batch) as number;
  });
  function column(key: string): HeaderColumn {
    const columns = [...sources.keys()].map(({ headers }): HeaderColumn | undefined => headers[key]);
    if (!columns.every((each) => each === undefined || isNumeric(each))) {
      const cells = places.map(({ batch: { headers }, row }) => ({
        count: 1,
        headers: key in headers ? selectHeaders({ [key]: headers[key] }, [row]) : {},
      }));
      return joinHeaders(cells)[key];
    }
    const values = columns.some((each) => each instanceof Float64Array)
      ? new Float64Array(places.length)
      : new Int32Array(places.length);
    for (let i = 0; i < values.length; i++) values[i] = columns[sourceOf[i]]?.[places[i].row] ?? 0;
    return values;
  }
  const names = new Set([...sources.keys()].flatMap(({ headers }) => Object.keys(headers)));
  const keys = places[0].batch.keys.map(
    (_, k) => new Float64Array(places.map(({ batch, row }) => batch.keys[k][row])),
  );
  return {
    count: places.length,
    samples,
    headers: Object.fromEntries([...names].map((key) => [key, column(key)])),
    keys,
  };
}

function* sortHeld(batches: readonly Keyed[], length: number, batchSize: number): Generator<Keyed> {
  const places = batches
    .flatMap((batch) => Array.from({ length: batch.count }, (_, row) => ({ batch, row })))
    .sort(compare);
  for (let from = 0; from < places.length; from += batchSize)
    yield gather(places.slice(from, from + batchSize), length);
}

/** Of equal traces, the one from the earlier run comes first. */
async function* merge(runs: readonly Run[], length: number, batchSize: number): AsyncGenerator<Keyed> {
  /** The next trace of each run, sorted so that the one to be written next is last. */
  const heads: (Place & { run: number })[] = [];
  async function advance(run: number, after?: Place): Promise<void> {
    const within = after && after.row + 1 < after.batch.count;
    const batch = within ? after.batch : await runs[run].shift()?.();
    if (!batch) return;
    const head = { batch, row: within ? after.row + 1 : 0, run };
    heads.splice(heads.findLastIndex((other) => (compare(other, head) || other.run - run) > 0) + 1, 0, head);
  }
  for (let run = 0; run < runs.length; run++) await advance(run);
  const places: Place[] = [];
  for (let head = heads.pop(); head; head = heads.pop()) {
    places.push(head);
    await advance(head.run, head);
    if (places.length === batchSize || heads.length === 0) yield gather(places.splice(0), length);
  }
}

/** Sorts by the values of the expressions, the first foremost, holding about `memory` bytes of traces. */
export function sortTraces(
  input: Traces,
  expressions: readonly Arithmetic[],
  memory: number,
  spill: Spill,
): Traces {
  const length = input.time.count;
  const traceBytes = 4 * length + BYTES_BESIDE_SAMPLES;
  // Half is left for traces that are done with but not yet collected.
  const runSize = memory / 2 / traceBytes;
  const batchSize = Math.ceil(LARGEST_BATCH_BYTES / traceBytes);
  const spilledSize = Math.min(batchSize, Math.max(8, Math.ceil(runSize / FAN_IN)));

  async function store(sorted: Iterable<Keyed> | AsyncIterable<Keyed>): Promise<Run> {
    const run: Run = [];
    for await (const batch of sorted) run.push(await spill(batch));
    return run;
  }

  async function* batches(): AsyncGenerator<TraceBatch> {
    let runs: Run[] = [];
    const held: Keyed[] = [];
    let [before, stored] = [0, 0];
    for await (const batch of input.batches) {
      if (before - stored >= runSize) {
        runs.push(await store(sortHeld(held.splice(0), length, spilledSize)));
        stored = before;
      }
      held.push({
        ...batch,
        keys: expressions.map((expression) => evaluateOnHeaders(expression, input, batch, before)),
      });
      before += batch.count;
    }
    if (runs.length > 0) runs.push(await store(sortHeld(held.splice(0), length, spilledSize)));
    while (runs.length > FAN_IN) {
      const merged: Run[] = [];
      for (let from = 0; from < runs.length; from += FAN_IN)
        merged.push(await store(merge(runs.slice(from, from + FAN_IN), length, spilledSize)));
      runs = merged;
    }
    for await (const { count, samples, headers } of runs.length > 0
      ? merge(runs, length, batchSize)
      : sortHeld(held, length, batchSize)) {
      yield { count, samples, headers };
    }
  }
  return { ...input, batches: batches() };
}
