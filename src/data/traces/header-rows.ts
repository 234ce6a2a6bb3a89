import { tidy } from "../axis.js";
import type { Table, TableColumn } from "../table.js";
import { existingKey, SEGY_KEYS } from "./header-keys.js";
import { headerColumn, isNumeric, START_SHIFT } from "./headers.js";
import { startTimes, type TraceBatch, type Traces } from "./traces.js";

/** Columns that no header holds. A header of the same name wins. */
const DERIVED = ["trace", "first_time"];

/** Raw header values, a batch at a time, under the names as typed. Without names: every standard key, and any others. */
export async function* headerRows(input: Traces, typed?: readonly string[]): AsyncGenerator<Table> {
  let columns: { name: string; key: string }[] | undefined;
  let before = 0;
  const valuesOf = (batch: TraceBatch, key: string): TableColumn["values"] => {
    const column = Object.hasOwn(batch.headers, key) ? batch.headers[key] : undefined;
    if (column && !isNumeric(column)) return column.map((value) => String(value ?? ""));
    if (!column && key === "trace") return new Float64Array(batch.count).map((_, i) => before + i + 1);
    if (!column && key === "first_time") return startTimes(input.time, batch).map(tidy);
    return new Float64Array(headerColumn(batch, key));
  };
  for await (const batch of input.batches) {
    const names = typed ?? [
      ...new Set([...SEGY_KEYS, ...Object.keys(batch.headers).filter((key) => key !== START_SHIFT)]),
    ];
    columns ??= names.map((name) => ({
      name,
      key: DERIVED.includes(name) ? name : existingKey(name, batch.headers, input.name),
    }));
    yield {
      kind: "table",
      name: input.name,
      columns: columns.map(({ name, key }) => ({ name, values: valuesOf(batch, key) })),
    };
    before += batch.count;
  }
}
