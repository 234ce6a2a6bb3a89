/**
 * What seisq and its Python package say to each other, on standard input and output. A frame is the length of a JSON
 * header (uint32), that header, and then the bytes of the arrays that its `arrays` lists by type and length. All is
 * little-endian. Nothing is stored in this form. python/seisq/_frames.py is the other end.
 */
import { writeSync } from "node:fs";
import { DataError } from "../../src/messages/errors.js";
import { errorCode } from "../file-errors.js";
import type { ByteSource } from "../source.js";

const TYPES = { u1: Uint8Array, i4: Int32Array, f4: Float32Array, f8: Float64Array };
type TypeName = keyof typeof TYPES;
export type FrameArray = Uint8Array | Int32Array | Float32Array | Float64Array;

export async function readArray(source: ByteSource, type: TypeName, length: number): Promise<FrameArray> {
  const size = length * TYPES[type].BYTES_PER_ELEMENT;
  const bytes = Buffer.allocUnsafeSlow(size);
  if ((await source.readInto(bytes)) < size) throw new DataError("the caller's data are cut short.");
  return new TYPES[type](bytes.buffer);
}

export async function readFrame<Header>(source: ByteSource): Promise<[Header, FrameArray[]]> {
  const [length] = await readArray(source, "i4", 1);
  const text = Buffer.from((await readArray(source, "u1", length)).buffer).toString();
  const header = JSON.parse(text) as Header & { arrays: [TypeName, number][] };
  const arrays: FrameArray[] = [];
  for (const [type, count] of header.arrays) arrays.push(await readArray(source, type, count));
  return [header, arrays];
}

const NEVER_SET = new Int32Array(new SharedArrayBuffer(4));

/** It does not yield, so that a warning cannot fall inside another frame. JSON turns NaN into null. */
export function writeFrame(header: object, arrays: readonly FrameArray[] = []): void {
  const typeOf = (array: FrameArray): unknown =>
    Object.entries(TYPES).find(([, Type]) => array instanceof Type)?.[0];
  const text = Buffer.from(
    JSON.stringify({ ...header, arrays: arrays.map((array) => [typeOf(array), array.length]) }),
  );
  for (const part of [Int32Array.of(text.length), text, ...arrays]) {
    for (let done = 0; done < part.byteLength;) {
      const rest = new Uint8Array(
        part.buffer,
        part.byteOffset + done,
        Math.min(part.byteLength - done, 2 ** 30),
      );
      try {
        done += writeSync(1, rest);
      } catch (error) {
        // Node makes the pipe non-blocking when it starts a thread.
        if (errorCode(error) !== "EAGAIN") throw error;
        Atomics.wait(NEVER_SET, 0, 0, 0.1);
      }
    }
  }
}
