/**
 * Plain data in a file of any size, for results that outlive a process or cross to another node. It holds the bytes of
 * each typed array, then V8's serialisation of the rest, that part's length, and a digest of all before it.
 */
import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync, renameSync, writeFileSync } from "node:fs";
import { DefaultDeserializer, DefaultSerializer } from "node:v8";
import { errorCode, fileError } from "../../formats/file-errors.js";
import { PIECE_BYTES, piecesOf } from "./pieces.js";

const [LENGTH_BYTES, DIGEST_BYTES] = [4, 32];
/** It begins the digest, so that a file of another layout counts as not whole, and its job is run again. */
const LAYOUT = "seisq job file 2";

const ARRAY_TYPES = [
  Float32Array,
  Float64Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
];

class Writer extends DefaultSerializer {
  readonly arrays: ArrayBufferView[] = [];

  _writeHostObject(array: NodeJS.TypedArray): void {
    const type = ARRAY_TYPES.findIndex((Type) => array instanceof Type);
    if (type < 0) throw new TypeError(`a job file cannot hold a ${array.constructor.name}.`);
    this.writeUint32(type);
    this.writeDouble(array.length);
    this.arrays.push(array);
  }
}

/** `writer` tells apart processes that may write the same job file at once. */
export function writeJobFile(path: string, value: unknown, writer = ""): void {
  const serializer = new Writer();
  serializer.writeHeader();
  serializer.writeValue(value);
  const rest = serializer.releaseBuffer();
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(rest.length);
  const partial = `${path}.partial${writer}`;
  try {
    const descriptor = openSync(partial, "w");
    try {
      const hash = createHash("sha256").update(LAYOUT);
      for (const piece of [...serializer.arrays, rest, length].flatMap((part) => [...piecesOf(part)])) {
        hash.update(piece);
        writeFileSync(descriptor, piece);
      }
      writeFileSync(descriptor, hash.digest());
    } finally {
      closeSync(descriptor);
    }
    renameSync(partial, path);
  } catch (error) {
    throw fileError(error, path, "write");
  }
}

function readInto<View extends ArrayBufferView>(view: View, descriptor: number, position: number): View {
  for (const piece of piecesOf(view)) {
    for (let done = 0, read = 1; done < piece.length && read > 0; done += read)
      read = readSync(descriptor, piece, done, piece.length - done, position + done);
    position += piece.length;
  }
  return view;
}

function valueIn(descriptor: number): unknown {
  const end = fstatSync(descriptor).size - DIGEST_BYTES;
  if (end < LENGTH_BYTES) return undefined;
  const bytesAt = (position: number, count: number): Buffer =>
    readInto(Buffer.alloc(count), descriptor, position);
  const hash = createHash("sha256").update(LAYOUT);
  for (let done = 0; done < end; done += PIECE_BYTES)
    hash.update(bytesAt(done, Math.min(PIECE_BYTES, end - done)));
  if (!hash.digest().equals(bytesAt(end, DIGEST_BYTES))) return undefined;

  let position = 0;
  class Reader extends DefaultDeserializer {
    _readHostObject(): ArrayBufferView {
      const Type = ARRAY_TYPES[this.readUint32()];
      const array = readInto(new Type(this.readDouble()), descriptor, position);
      position += array.byteLength;
      return array;
    }
  }
  const length = bytesAt(end - LENGTH_BYTES, LENGTH_BYTES).readUInt32LE();
  const deserializer = new Reader(bytesAt(end - LENGTH_BYTES - length, length));
  deserializer.readHeader();
  return deserializer.readValue();
}

/** Undefined if the file is not there, or is not whole, as after a power cut. */
export function readJobFile<T>(path: string): T | undefined {
  try {
    const descriptor = openSync(path, "r");
    try {
      return valueIn(descriptor) as T | undefined;
    } finally {
      closeSync(descriptor);
    }
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw fileError(error, path, "read");
  }
}
