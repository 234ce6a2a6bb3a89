/** Triangle smoothing of a stream, along its traces and across them. */
import { sliceBatch } from "../data/traces/cursor.js";
import { finiteTraces } from "../data/traces/finite.js";
import { shotByShot } from "../data/traces/shots.js";
import { mapSamples, mapWithNeighbours } from "../data/traces/streams.js";
import type { Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { formatCount } from "../messages/words.js";
import { smoothTriangle } from "../signal/smoothing.js";
import { onCommonAxis } from "./alignment.js";

interface Smoothing {
  /** Radii in samples and in traces. */
  readonly along: number;
  readonly across: number;
  readonly repeat: number;
  /** Keeps shots apart. */
  readonly byShot: boolean;
}

export async function smoothTraces(
  input: Traces,
  { along, across, repeat, byShot }: Smoothing,
  reporter: Reporter,
): Promise<Traces> {
  if (along > 10 * input.time.count)
    throw new DataError(
      `${input.name}: the radius is ${formatCount(along)} samples, and a trace has ${formatCount(input.time.count)}. Shorten it.`,
    );
  const aligned = across > 1 ? await onCommonAxis(input, reporter) : input;
  function smooth(samples: Float32Array): Float32Array {
    for (let i = 0; i < repeat; i++) smoothTriangle(samples, aligned.time.count, along, across);
    return samples;
  }
  if (across === 1 || byShot)
    return mapSamples(across === 1 ? aligned : shotByShot(aligned), ({ samples }) => smooth(samples));
  return mapWithNeighbours(finiteTraces(aligned), repeat * (across - 1), (wide, from, to) =>
    sliceBatch({ ...wide, samples: smooth(wide.samples.slice()) }, from, to),
  );
}
