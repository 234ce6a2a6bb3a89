import type { Traces } from "../../src/data/traces/traces.js";
import { Losses } from "../losses.js";
import type { ByteSink } from "../output.js";
import { bufferOf } from "../samples.js";
import type { WriteSettings } from "../settings.js";

export async function writeRaw(traces: Traces, sink: ByteSink, settings: WriteSettings): Promise<void> {
  new Losses(sink.name, settings).drop(
    "all",
    "a raw file has no place for the shape, the axis or the headers",
    "write the samples alone",
  );
  for await (const { samples } of traces.batches) {
    await sink.write(settings.byteOrder === "big" ? bufferOf(samples.slice()).swap32() : bufferOf(samples));
  }
}
