import { closeSync, openSync, readSync, writeFileSync } from "node:fs";
import { fileError } from "../../formats/file-errors.js";
import { temporaryFile } from "../../formats/temporary.js";
import { DataError } from "../../src/messages/errors.js";
import type { SampleStore } from "../../src/methods/fwi/recordings.js";
import type { Context } from "../declaration/tool.js";

/** Data take at most this share of --memory; the rest go to --scratch. */
export const DATA_SHARE = 0.25;

/** Holds samples in memory up to `memory` bytes, and the rest in a scratch file that lasts as long as the run. */
export function openSampleStore(memory: number, folder: string | undefined, context: Context): SampleStore {
  let file: { descriptor: number; path: string } | undefined;
  let written = 0;

  function open(): { descriptor: number; path: string } {
    const { path, remove } = temporaryFile(folder);
    const descriptor = openSync(path, "r+");
    context.onEnd(() => {
      closeSync(descriptor);
      remove();
    });
    return { descriptor, path };
  }

  function onDisk(samples: Float32Array): () => Float32Array {
    const { descriptor, path } = (file ??= open());
    const [position, bytes] = [written, samples.byteLength];
    try {
      writeFileSync(descriptor, samples);
    } catch (error) {
      throw fileError(error, path, "write");
    }
    written += bytes;
    return () => {
      const copy = new Float32Array(bytes / Float32Array.BYTES_PER_ELEMENT);
      if (readSync(descriptor, copy, 0, bytes, position) === bytes) return copy;
      throw new DataError(`${path}: the scratch file was cut short. Choose another --scratch.`);
    };
  }

  return (samples) => ((memory -= samples.byteLength) >= 0 ? () => samples.slice() : onDisk(samples));
}
