import type { Earth } from "./earth.js";
import type { Table } from "./table.js";
import type { Traces } from "./traces/traces.js";

/** The three kinds of data that go down a pipe. */
export type Dataset = Traces | Earth | Table;

export const isDataset = (value: unknown): value is Dataset =>
  typeof value === "object" &&
  value !== null &&
  "kind" in value &&
  ["traces", "earth", "table"].includes(String(value.kind));
