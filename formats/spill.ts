/** Scratch space for batches of traces that do not fit in memory. */
import { closeSync, openSync, readSync, writeSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import type { Spill } from "../src/data/traces/spill.js";
import type { TraceBatch } from "../src/data/traces/traces.js";
import { DataError } from "../src/messages/errors.js";
import { fileError } from "./file-errors.js";
import { yieldToEventLoop } from "./interrupts.js";
import { temporaryFile } from "./temporary.js";

/** The file is made when it is first needed, and at once unlinked, so that not even a kill leaves it behind. */
export function spillFile(folder: string, hint = "see --scratch"): { spill: Spill; close(): void } {
  const name = `a scratch file in ${folder} (${hint})`;
  let descriptor: number | undefined;
  let end = 0;

  function open(): number {
    const file = temporaryFile(folder, name);
    try {
      return openSync(file.path, "r+");
    } finally {
      file.remove();
    }
  }

  function transfer(
    action: "read" | "write",
    { buffer, byteOffset, byteLength }: ArrayBufferView,
    position: number,
  ): void {
    const bytes = new Uint8Array(buffer, byteOffset, byteLength);
    try {
      descriptor ??= open();
      for (let done = 0; done < byteLength;) {
        const range = [done, byteLength - done, position + done] as const;
        const moved =
          action === "read" ? readSync(descriptor, bytes, ...range) : writeSync(descriptor, bytes, ...range);
        if (moved === 0) throw new DataError(`${name}: it ends early.`);
        done += moved;
      }
    } catch (error) {
      throw fileError(error, name, action);
    }
  }

  // Defined outside `spill`, so that the closure does not keep the batch in memory.
  const fetcher =
    <T>(position: number, restBytes: number, sampleCount: number) =>
    async (): Promise<T> => {
      const [rest, samples] = [Buffer.alloc(restBytes), new Float32Array(sampleCount)];
      transfer("read", rest, position);
      transfer("read", samples, position + restBytes);
      await yieldToEventLoop();
      return { ...deserialize(rest), samples };
    };

  async function spill<T extends TraceBatch>({ samples, ...others }: T): Promise<() => Promise<T>> {
    const [rest, position] = [serialize(others), end];
    transfer("write", rest, position);
    transfer("write", samples, position + rest.length);
    end += rest.length + samples.byteLength;
    await yieldToEventLoop();
    return fetcher(position, rest.length, samples.length);
  }

  function close(): void {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  }
  return { spill, close };
}
