/** Node hashes, reads and writes under 2 GiB in one call, and an array of a 3D run can be larger. */
export const PIECE_BYTES = 2 ** 24;

/** An array's bytes, as views that are small enough for that. */
export function* piecesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Generator<Uint8Array> {
  for (let done = 0; done < byteLength; done += PIECE_BYTES)
    yield new Uint8Array(buffer, byteOffset + done, Math.min(PIECE_BYTES, byteLength - done));
}
