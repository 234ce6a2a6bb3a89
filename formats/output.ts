/** Where results go: standard output, or a file that takes its name only when it is whole. No path means standard output. */
import {
  accessSync,
  chmodSync,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  renameSync,
  statSync,
  write,
  writeSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { promisify } from "node:util";
import { DataError, UsageError } from "../src/messages/errors.js";
import { errorCode, fileError } from "./file-errors.js";
import { yieldToEventLoop } from "./interrupts.js";
import { partialFile, temporaryFile } from "./temporary.js";

export interface ByteSink {
  /** What messages call it. */
  readonly name: string;
  /** The bytes may be reused once this has resolved. */
  write(...parts: (Uint8Array | string)[]): Promise<void>;
  /** Replaces the first bytes that were written. A pipe has no such method. */
  rewriteStart?(bytes: Uint8Array): void;
}

/** What messages call a destination. */
export const outputName = (path: string | undefined): string => path ?? "standard output";

/** Devices and named pipes are written in place: renaming over one would destroy it. */
export const isStream = (path: string): boolean =>
  /^\/(dev\/(stdout$|stderr$|fd\/)|proc\/)/.test(path) ||
  statSync(path, { throwIfNoEntry: false })?.isFile() === false;

/** The target of a symbolic link, even if it does not exist yet. Writing there leaves the link in place. */
export function followLinks(path: string): string {
  for (let hops = 0; hops < 40 && lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink(); hops++) {
    path = resolve(dirname(path), readlinkSync(path));
  }
  return path;
}

/** Refuses a destination that cannot be written, so that no work is wasted. */
export function checkDestination(path: string | undefined, { binary }: { binary: boolean }): void {
  if (path === undefined) {
    if (binary && fstatSync(1).isCharacterDevice() && process.stdout.isTTY) {
      throw new UsageError(
        "the result is binary, and standard output is a terminal. Add -o FILE, or pipe it to another tool.",
      );
    }
    return;
  }
  if (path === "") throw new UsageError("the output's name is empty.");
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory() || path.endsWith("/"))
      throw new DataError(`${path}: it is a folder. Name a file.`);
    if (existing) accessSync(path, constants.W_OK);
    if (!isStream(path)) accessSync(dirname(followLinks(path)), constants.W_OK);
  } catch (error) {
    throw fileError(error, path, "write");
  }
}

/** So many bytes take a file long enough to be worth another thread, while the caller makes the next ones. */
const BACKGROUND_BYTES = 2 ** 20;

function sinkFor(descriptor: number, name: string): ByteSink {
  const isFile = fstatSync(descriptor).isFile();
  async function put(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const length = Math.min(bytes.length - done, 2 ** 30);
      try {
        done +=
          isFile && length >= BACKGROUND_BYTES
            ? (await promisify(write)(descriptor, bytes, done, length)).bytesWritten
            : writeSync(descriptor, bytes, done, length);
      } catch (error) {
        // Another program may have left a shared pipe non-blocking.
        if (errorCode(error) !== "EAGAIN") throw fileError(error, name, "write");
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
    }
  }
  return {
    name,
    async write(...parts) {
      for (const part of parts) await put(typeof part === "string" ? Buffer.from(part) : part);
      await yieldToEventLoop();
    },
  };
}

/** Writes straight into a file, with no renaming: for scratch files, and for the path that `writeThroughFile` gives. */
export async function writeInPlace<T>(
  path: string,
  name: string,
  fill: (sink: ByteSink) => Promise<T>,
): Promise<T> {
  let descriptor: number;
  try {
    descriptor = openSync(path, "w");
  } catch (error) {
    throw fileError(error, name, "write");
  }
  try {
    const rewriteStart = (bytes: Uint8Array): void => void writeSync(descriptor, bytes, 0, bytes.length, 0);
    return await fill({
      ...sinkFor(descriptor, name),
      ...(fstatSync(descriptor).isFile() ? { rewriteStart } : {}),
    });
  } finally {
    closeSync(descriptor);
  }
}

export async function copyFileTo(path: string, sink: ByteSink): Promise<void> {
  const descriptor = openSync(path, "r");
  try {
    const block = new Uint8Array(2 ** 20);
    for (let count; (count = readSync(descriptor, block)) > 0;) await sink.write(block.subarray(0, count));
  } finally {
    closeSync(descriptor);
  }
}

/** For a writer that needs a real file, such as HDF5's. `fill` gets the path of an empty one, and must close it. */
export async function writeThroughFile(
  path: string | undefined,
  fill: (temporaryPath: string) => void | Promise<void>,
): Promise<void> {
  checkDestination(path, { binary: true });
  const target = path === undefined || isStream(path) ? undefined : followLinks(path);
  const temporary = target === undefined ? temporaryFile() : partialFile(target, outputName(path));
  try {
    await fill(temporary.path);
    if (target === undefined)
      return await writeOutput(path, { binary: true }, (sink) => copyFileTo(temporary.path, sink));
    await yieldToEventLoop();
    const earlier = statSync(target, { throwIfNoEntry: false });
    if (earlier) chmodSync(temporary.path, earlier.mode & 0o777);
    renameSync(temporary.path, target);
  } catch (error) {
    throw fileError(error, outputName(path), "write");
  } finally {
    temporary.remove();
  }
}

let captured: Buffer[] | undefined;

/** Gives what `write` would have sent to standard output. */
export async function captureOutput(write: () => Promise<void>): Promise<Buffer> {
  const parts: Buffer[] = (captured = []);
  await write().finally(() => (captured = undefined));
  return Buffer.concat(parts);
}

const sinkInto = (kept: Buffer[]): ByteSink => ({
  name: outputName(undefined),
  write: async (...parts) => void kept.push(...parts.map((part) => Buffer.from(part))),
});

/** Streams a result. If `fill` fails, a file that was there is untouched, so writing over the input is safe. */
export async function writeOutput(
  path: string | undefined,
  form: { binary: boolean },
  fill: (sink: ByteSink) => Promise<void>,
): Promise<void> {
  checkDestination(path, form);
  if (path === undefined) return fill(captured ? sinkInto(captured) : sinkFor(1, outputName(path)));
  if (isStream(path)) return writeInPlace(path, path, fill);
  return writeThroughFile(path, (temporaryPath) => writeInPlace(temporaryPath, path, fill));
}

/** Writes a result that is already in memory. Text may go to a terminal, and bytes may not. */
export const writeWhole = (path: string | undefined, content: Uint8Array | string): Promise<void> =>
  writeOutput(path, { binary: typeof content !== "string" }, (sink) => sink.write(content));
