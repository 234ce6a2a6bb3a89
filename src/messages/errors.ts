/** Bad data or a failed run (exit status 1). The message is one line: the file, the place, the cause and the fix. */
export class DataError extends Error {
  override name = "DataError";
}

/** A command that is wrong whatever the data (exit status 2). */
export class UsageError extends Error {
  override name = "UsageError";
}

/** Not a failure: a run stopped before its work, as --dry-run asked. The message says what the work would take. */
export class DryRun extends Error {
  override name = "DryRun";
}
