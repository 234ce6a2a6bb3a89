/** The folder that the driver shares with the nodes, and the jobs that must not outlive the driver. */
import { randomUUID } from "node:crypto";
import { mkdirSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { errorCode, fileError } from "../../../formats/file-errors.js";
import { onInterrupt } from "../../../formats/temporary.js";
import { DataError } from "../../../src/messages/errors.js";
import type { Context } from "../../declaration/tool.js";
import { readJobFile, writeJobFile } from "../job-file.js";
import { cancel, checkSlurm, type Submitter } from "./commands.js";

export interface JobFolder {
  readonly path: string;
  readonly submitter: Submitter;
  /** Records the submitter, for a later driver to cancel its jobs. */
  record(): void;
  /** Set when the logs are needed to see what went wrong. */
  keep: boolean;
}

interface Driver extends Submitter {
  readonly host: string;
  readonly pid: number;
}

function isRunning({ host, pid }: Driver): boolean {
  try {
    return host === hostname() && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** Removes only the files that seisq wrote, in case the user has a folder of this name. */
function remove(path: string): void {
  try {
    for (const name of readdirSync(path))
      if (/^([\da-f]{32}|driver(\.partial)?)$/.test(name))
        rmSync(join(path, name), { recursive: true, maxRetries: 3 });
    rmdirSync(path);
  } catch (error) {
    // A network disk cannot delete a log that a job still has open.
    if (!["ENOTEMPTY", "EBUSY", "ENOENT"].includes(errorCode(error) ?? "")) throw error;
  }
}

/** With `resumable`, an interrupted run leaves its finished results for the next. */
export function openJobFolder(path: string, resumable: boolean, context: Context): JobFolder {
  checkSlurm();
  const earlier = readJobFile<Driver>(join(path, "driver"));
  if (earlier && isRunning(earlier)) {
    throw new DataError(
      `${path}: process ${earlier.pid} is using it for the same output. Stop that run, or remove the folder if it is no run of seisq.`,
    );
  }
  if (earlier) cancel(earlier);
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (error) {
    throw fileError(error, path, "write");
  }
  const submitter: Submitter = { jobName: `seisq-${randomUUID().slice(0, 13)}` };
  const record = (): void =>
    writeJobFile(join(path, "driver"), { ...submitter, host: hostname(), pid: process.pid } satisfies Driver);
  const folder: JobFolder = { path, submitter, record, keep: false };
  record();

  function close(keep: boolean): void {
    try {
      cancel(submitter);
    } catch (error) {
      context.warn(
        `${(error as Error).message} Jobs may be left: scancel --name=${submitter.jobName} cancels them.`,
      );
    }
    if (!keep) remove(path);
  }
  const forget = onInterrupt(() => close(resumable));
  context.onEnd((succeeded) => {
    forget();
    close(folder.keep && !succeeded);
  });
  return folder;
}
