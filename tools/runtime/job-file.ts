/** Plain data in a file, for results that outlive a process or cross to another node. */
import { createHash } from "node:crypto";
import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { errorCode, fileError } from "../../formats/file-errors.js";

const DIGEST_BYTES = 32;
const digestOf = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();

/** `writer` tells apart processes that may write the same job file at once. */
export function writeJobFile(path: string, value: unknown, writer = ""): void {
  const bytes = serialize(value);
  const partial = `${path}.partial${writer}`;
  try {
    writeFileSync(partial, bytes);
    writeFileSync(partial, digestOf(bytes), { flag: "a" });
    renameSync(partial, path);
  } catch (error) {
    throw fileError(error, path, "write");
  }
}

/** Undefined if the file is not there, or is not whole, as after a power cut. */
export function readJobFile<T>(path: string): T | undefined {
  let file: Buffer;
  try {
    file = readFileSync(path);
  } catch (error) {
    if (errorCode(error) === "ENOENT") return undefined;
    throw fileError(error, path, "read");
  }
  const bytes = file.subarray(0, -DIGEST_BYTES);
  if (bytes.length === 0 || !digestOf(bytes).equals(file.subarray(-DIGEST_BYTES))) return undefined;
  // The arrays that come out are views of the file's buffer; as copies they behave like any other result.
  return ownArrays(deserialize(bytes)) as T;
}

function ownArrays(value: unknown): unknown {
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value);
  if (typeof value === "object" && value !== null) {
    for (const [key, member] of Object.entries(value))
      if (typeof member === "object") Object.assign(value, { [key]: ownArrays(member) });
  }
  return value;
}
