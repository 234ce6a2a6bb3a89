import type { Table } from "../../src/data/table.js";
import type { Traces } from "../../src/data/traces/traces.js";
import type { ReadSettings } from "../settings.js";
import type { ByteSource } from "../source.js";
import { openArrow, readingFailure } from "./messages.js";
import { readArrowTraces, samplesIndex } from "./read-traces.js";

/** Traces if there is a column of lists called `samples`, and else a table. */
export async function readArrow(source: ByteSource, settings: ReadSettings): Promise<Traces | Table> {
  try {
    const stream = await openArrow(source);
    if (samplesIndex(stream.schema.fields) >= 0) return await readArrowTraces(stream, source.name, settings);
    return await (await import("./table.js")).readArrowTable(stream, source.name, settings);
  } catch (error) {
    throw readingFailure(error, source.name);
  }
}
