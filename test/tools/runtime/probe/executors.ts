/** What tests and benchmarks import from the probe's build. Its errors are instances of its own copy of DataError. */
export { DataError } from "../../../../src/messages/errors.js";
export { slurmExecutor } from "../../../../tools/runtime/slurm/executor.js";
export { openJobFolder } from "../../../../tools/runtime/slurm/job-folder.js";
export { threadExecutor } from "../../../../tools/runtime/threads.js";
export { withContext } from "../../../../tools/shell/context.js";
export { probe } from "./task.js";
