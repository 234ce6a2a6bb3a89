/** The library. Every name here is kept in all later releases, so the list is short. */
export { DataError, UsageError } from "./src/data/errors.js";
export { defineTool } from "./tools/shell/tool.js";
