/** Bytes from a file or standard input, unpacked if they are gzip, with as much look-ahead as sniffing needs. */
import { closeSync, fstatSync, openSync, read, readSync } from "node:fs";
import { DataError, UsageError } from "../src/messages/errors.js";
import { formatBytes } from "../src/messages/words.js";
import { errorCode, fileError } from "./file-errors.js";
import { writeInPlace } from "./output.js";
import { temporaryFile } from "./temporary.js";

/** Fills some of `target`, and gives the count: 0 at the end. Only a supply with a size uses `position`. */
type Pull = (target: Uint8Array, position: number) => number | Promise<number>;

interface Supply {
  readonly pull: Pull;
  readonly size?: number;
  /** A file that holds exactly these bytes. */
  readonly file?: string;
  readonly piped?: boolean;
}

const BLOCK = 2 ** 16;

/** No method allocates much more than the bytes that really arrive, so a size that a file merely claims is safe to ask for. */
export class ByteSource {
  /** The bytes consumed so far. */
  position = 0;
  /** Bytes that were pulled from a pipe and not yet consumed are `ahead[0 .. aheadCount)`. */
  private ahead = new Uint8Array(0);
  private aheadCount = 0;
  private ended = false;

  constructor(
    /** What messages call it. */
    readonly name: string,
    private supply: Supply,
    /** The path that was opened, beside which companion files are sought. */
    readonly path?: string,
    private readonly releases: (() => void)[] = [],
  ) {}

  /** The whole length, unless it is a pipe or compressed. */
  get size(): number | undefined {
    return this.supply.size;
  }

  /** Whether another program may be writing the bytes. */
  get piped(): boolean {
    return this.supply.piped ?? false;
  }

  /** The bytes that start `offset` ahead, without consuming them; fewer at the end. A pipe holds all up to there in memory. */
  async peek(count: number, offset = 0): Promise<Uint8Array> {
    if (this.size !== undefined) {
      const bytes = new Uint8Array(Math.max(0, Math.min(count, this.size - this.position - offset)));
      return bytes.subarray(0, await this.fill(bytes, this.position + offset));
    }
    while (this.aheadCount < offset + count && !this.ended) {
      if (this.aheadCount === this.ahead.length) {
        const larger = new Uint8Array(2 * this.aheadCount + BLOCK);
        larger.set(this.ahead);
        this.ahead = larger;
      }
      const pulled = await this.supply.pull(this.ahead.subarray(this.aheadCount), 0);
      this.aheadCount += pulled;
      this.ended = pulled === 0;
    }
    return this.ahead.slice(offset, Math.min(offset + count, this.aheadCount));
  }

  /** Fills `target`, and gives the count, which falls short only at the end. */
  async readInto(target: Uint8Array): Promise<number> {
    const held = Math.min(target.length, this.aheadCount);
    target.set(this.ahead.subarray(0, held));
    this.ahead = this.ahead.subarray(held);
    this.aheadCount -= held;
    const count = held + (await this.fill(target.subarray(held), this.position));
    this.position += count;
    return count;
  }

  /** The next bytes, at the start of a buffer of their own; fewer at the end. */
  async read(count: number): Promise<Uint8Array> {
    const length = Math.max(
      0,
      Math.min(count, this.size === undefined ? 2 ** 23 : this.size - this.position),
    );
    // Only what is filled is given out, so it need not be zeroed first.
    let bytes = new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
    let filled = await this.readInto(bytes);
    while (this.size === undefined && filled === bytes.length && filled < count) {
      const larger = new Uint8Array(Math.min(count, 4 * filled));
      larger.set(bytes);
      bytes = larger;
      filled += await this.readInto(bytes.subarray(filled));
    }
    return bytes.subarray(0, filled);
  }

  /** Passes over bytes, and gives how many there were. */
  async skip(count: number): Promise<number> {
    const start = this.position;
    if (this.size !== undefined) this.position = Math.min(this.size, start + count);
    else
      while (
        this.position < start + count &&
        (await this.read(Math.min(start + count - this.position, 2 ** 20))).length > 0
      );
    return this.position - start;
  }

  /** All that is left. `what` names the kind of content, for the refusal above `limit` bytes: "a table". */
  async readAll(limit: number, what: string): Promise<Uint8Array> {
    const bytes = (this.size ?? 0) - this.position > limit ? undefined : await this.read(limit + 1);
    if (!bytes || bytes.length > limit)
      throw new DataError(`${this.name}: it is larger than ${formatBytes(limit)}, the limit for ${what}.`);
    return bytes;
  }

  /**
   * The path of a file that holds these bytes, for readers that must seek; afterwards `size` is known. A pipe is copied
   * to a scratch file, which lasts until `close`. Call it before anything is consumed.
   */
  async onDisk(): Promise<string> {
    if (this.supply.file !== undefined) return this.supply.file;
    if (this.position > 0) throw new Error("a source is put on disk after it was read");
    const scratch = temporaryFile();
    this.releases.push(scratch.remove);
    await writeInPlace(
      scratch.path,
      `a scratch copy of ${this.name} (TMPDIR sets its folder)`,
      async (sink) => {
        const block = new Uint8Array(2 ** 20);
        for (let count; (count = await this.readInto(block)) > 0;) await sink.write(block.subarray(0, count));
      },
    );
    const descriptor = openSync(scratch.path, "r");
    this.releases.push(() => closeSync(descriptor));
    this.supply = supplyOf(descriptor, this.name, scratch.path);
    this.position = 0;
    return scratch.path;
  }

  /** Releases something that a reader opened when this source is closed. */
  onClose(release: () => void): void {
    this.releases.push(release);
  }

  close(): void {
    for (const release of this.releases.splice(0).reverse()) release();
  }

  private async fill(target: Uint8Array, position: number): Promise<number> {
    let filled = 0;
    while (filled < target.length && !(this.ended && this.size === undefined)) {
      const answer = this.supply.pull(target.subarray(filled, filled + 2 ** 30), position + filled);
      const pulled = typeof answer === "number" ? answer : await answer;
      this.ended = pulled === 0;
      if (this.ended) break;
      filled += pulled;
    }
    return filled;
  }
}

function supplyOf(descriptor: number, name: string, path?: string): Supply {
  const status = fstatSync(descriptor);
  if (status.isDirectory()) throw new DataError(`${name}: it is a folder. Name a file.`);
  // Redirected standard input may be part-way through its file, so it is read as a pipe is.
  const seekable = status.isFile() && path !== undefined && status.size > 0;
  const fromFile: Pull = (target, position) => {
    try {
      return readSync(descriptor, target, 0, target.length, seekable ? position : null);
    } catch (error) {
      throw fileError(error, name, "read");
    }
  };
  const inBackground = (target: Uint8Array): Promise<number> =>
    new Promise((resolve, reject) =>
      read(descriptor, target, 0, target.length, null, (error, count) => {
        if (errorCode(error) === "EAGAIN") setTimeout(() => resolve(inBackground(target)), 1);
        else if (error) reject(fileError(error, name, "read"));
        else resolve(count);
      }),
    );
  // A pipe may stay silent for hours, and a blocking read would keep a handler of Ctrl-C from running. With no handler,
  // blocking halves the cost of each 64 kB that a pipe gives.
  const fromPipe: Pull = (target) => {
    if (descriptor !== 0 || process.listenerCount("SIGINT") > 0) return inBackground(target);
    try {
      return readSync(descriptor, target, 0, target.length, null);
    } catch {
      return inBackground(target);
    }
  };
  return seekable
    ? { pull: fromFile, size: status.size, file: path }
    : { pull: status.isFile() ? fromFile : fromPipe, piped: true };
}

/** With `keepCut`, data that stops early simply ends there. */
export async function unpackedSource(packed: ByteSource, keepCut = false): Promise<ByteSource> {
  const [{ createGunzip, constants }, { pipeline }] = await Promise.all([
    import("node:zlib"),
    import("node:stream"),
  ]);
  async function* blocks(): AsyncGenerator<Uint8Array> {
    for (let block; (block = await packed.read(BLOCK)).length > 0;) yield block;
  }
  const finishFlush = keepCut ? constants.Z_SYNC_FLUSH : constants.Z_FINISH;
  const gunzip = pipeline(blocks(), createGunzip({ chunkSize: 4 * BLOCK, finishFlush }), () => undefined);
  const chunks: AsyncIterator<Uint8Array, undefined> = gunzip[Symbol.asyncIterator]();
  let chunk: Uint8Array = new Uint8Array(0);
  const pull: Pull = async (target) => {
    try {
      if (chunk.length === 0) chunk = (await chunks.next()).value ?? chunk;
    } catch (error) {
      if (!errorCode(error)?.startsWith("Z_")) throw error;
      const cause =
        errorCode(error) === "Z_BUF_ERROR"
          ? "cut short. For traces, --keep-whole-traces reads what is there"
          : "damaged";
      throw new DataError(`${packed.name}: the gzip data is ${cause}.`);
    }
    const count = Math.min(target.length, chunk.length);
    target.set(chunk.subarray(0, count));
    chunk = chunk.subarray(count);
    return count;
  };
  return new ByteSource(packed.name, { pull, piped: packed.piped }, packed.path, [
    () => packed.close(),
    () => gunzip.destroy(),
  ]);
}

let standardInputTaken = false;

/** Opens bytes as they are, even if there are none. No path, or "-", means standard input. */
export function openPlainSource(path: string | undefined): ByteSource {
  if (path === undefined || path === "-") {
    if (fstatSync(0).isCharacterDevice() && process.stdin.isTTY)
      throw new UsageError("name an input file, or pipe data in.");
    if (standardInputTaken)
      throw new UsageError("standard input can be read only once. Name a file for the other input.");
    standardInputTaken = true;
    return new ByteSource("standard input", supplyOf(0, "standard input"));
  }
  let descriptor = -1;
  try {
    descriptor = openSync(path, "r");
    return new ByteSource(path, supplyOf(descriptor, path, path), path, [() => closeSync(descriptor)]);
  } catch (error) {
    if (descriptor >= 0) closeSync(descriptor);
    throw fileError(error, path, "read");
  }
}

/** Opens an input, unpacks gzip, and refuses one that is empty. The caller closes it: `context.onEnd(() => source.close())`. */
export async function openSource(path: string | undefined, keepCut = false): Promise<ByteSource> {
  let source = openPlainSource(path);
  try {
    const start = await source.peek(4);
    if (start[0] === 0x1f && start[1] === 0x8b && start[2] === 8 && start[3] < 32)
      source = await unpackedSource(source, keepCut);
    if ((await source.peek(1)).length > 0) return source;
    const cause =
      source.path === undefined
        ? "it is empty. Name an input file, or see why the tool before failed"
        : "the file is empty";
    throw new DataError(`${source.name}: ${cause}.`);
  } catch (error) {
    source.close();
    throw error;
  }
}

/** Bytes in memory, read as a file is or, if `piped`, as a pipe is. */
export function sourceOf(bytes: Uint8Array, name: string, piped = false): ByteSource {
  let next = 0;
  const pull: Pull = (target, position) => {
    const start = piped ? next : position;
    const part = bytes.subarray(start, start + target.length);
    target.set(part);
    next += part.length;
    return part.length;
  };
  return new ByteSource(name, { pull, size: piped ? undefined : bytes.length });
}
