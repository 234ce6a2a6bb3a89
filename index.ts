/** The library. Every name here is kept in all later releases, so the list is short. */

// Running tools, and reading and writing files.
export { read, run, write, type Options, type Source } from "./tools/shell/library.js";
export { DataError, UsageError } from "./src/messages/errors.js";

// The three kinds of data.
export type { Axis } from "./src/data/axis.js";
export type { Dataset } from "./src/data/dataset.js";
export type { Earth } from "./src/data/earth.js";
export { headerColumn } from "./src/data/traces/headers.js";
export { tableFrom, type Table } from "./src/data/table.js";
export {
  collect,
  gathersOf,
  mapBatches,
  traceOf,
  tracesFrom,
  type Gather,
  type TraceBatch,
  type Traces,
} from "./src/data/traces/traces.js";

// A tool of one's own.
export { earthFile } from "./tools/kinds/earth.js";
export { table } from "./tools/kinds/table.js";
export { traces } from "./tools/kinds/traces.js";
export { runAsCommand } from "./tools/shell/library.js";
export * as option from "./tools/declaration/option-kinds.js";
export { defineTool, type Tool } from "./tools/declaration/tool.js";
