import type { Dataset } from "../../src/data/dataset.js";
import type { Table } from "../../src/data/table.js";
import { noTraces, type TraceBatch, type Traces } from "../../src/data/traces/traces.js";
import { converted } from "../declaration/files.js";
import type { Input, Output } from "../declaration/tool.js";
import { anyData, asTraces, checkDataDestination } from "./any.js";

/** Empty input is an error, so that a failure cannot pass down a pipe as a result. */
export async function filledTraces(value: Dataset): Promise<Traces> {
  const input = await asTraces(value);
  async function* batches(): AsyncGenerator<TraceBatch> {
    let count = 0;
    for await (const batch of input.batches) {
      count += batch.count;
      yield batch;
    }
    if (count === 0) throw noTraces(input);
  }
  return { ...input, batches: batches() };
}

/** Traces in any format. Several files are read as one line. */
export function traces(): Input<Traces> & Output<Traces> {
  const any = anyData({ many: true, allow3d: true });
  return {
    ...converted(any, filledTraces),
    noun: "traces",
    kind: "traces",
    writer: any.writer,
    check: (path, given) => checkDataDestination(path, given, true),
  };
}

/** For a tool that also works on rows. A table stays one, and the tool asks `filledTraces` if it is to be traces. */
export function tracesOrTable(): Input<Traces | Table> & Output<Traces | Table> {
  const any = anyData({ many: true, allow3d: true });
  return {
    ...converted<Dataset, Traces | Table>(any, (value) =>
      value.kind === "table" ? value : filledTraces(value),
    ),
    noun: "traces or a table",
    kind: ["traces", "table"],
    writer: any.writer,
    check: any.check,
  };
}
