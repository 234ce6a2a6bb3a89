/** The header of NumPy's .npy: a mark, a version, a length, and a Python dictionary, which is matched and never run. */
import { DataError } from "../../src/messages/errors.js";
import { bufferOf } from "../samples.js";
import type { ByteSource } from "../source.js";

const MARK = "\x93NUMPY";
const MAX_HEADER_BYTES = 2 ** 16;
/** Room for any shape that is written, and a multiple of 64, as the format asks. */
const WRITTEN_BYTES = 128;

export interface NpyHeader {
  /** NumPy's name for the type, such as "<f4". */
  readonly descr: string;
  /** Whether the first index varies fastest. */
  readonly fortran: boolean;
  readonly shape: readonly number[];
}

export async function readNpyHeader(source: ByteSource): Promise<NpyHeader> {
  const { name } = source;
  const start = bufferOf(await source.read(8));
  if (start.length < 8 || start.toString("latin1", 0, 6) !== MARK)
    throw new DataError(`${name}: it does not start as NumPy's .npy does.`);
  if (start[6] < 1 || start[6] > 3)
    throw new DataError(
      `${name}: it is version ${start[6]} of .npy, and seisq reads 1 to 3. Save it again with numpy.save.`,
    );
  const length = (await source.read(start[6] === 1 ? 2 : 4)).reduceRight((sum, byte) => 256 * sum + byte, 0);
  const bytes = await source.read(Math.min(length, MAX_HEADER_BYTES));
  const text = bufferOf(bytes).toString("latin1").replace(/\s+/g, "").replaceAll('"', "'");
  if (text.includes("'descr':["))
    throw new DataError(
      `${name}: it is an array of records with named fields. Save one field, or write a table as CSV.`,
    );
  const [descr, fortran, shape] = [
    /'descr':'([ -&(-~]{1,16})'/,
    /'fortran_order':(True|False)/,
    /'shape':\(([\dL,]{0,200})\)/,
  ].map((pattern) => pattern.exec(text)?.[1]);
  const counts = shape?.replaceAll("L", "").split(",").filter(Boolean).map(Number);
  if (bytes.length < length || !descr || !fortran || !counts?.every(Number.isSafeInteger))
    throw new DataError(`${name}: its .npy header is damaged or cut short. Save it again with numpy.save.`);
  return { descr, fortran: fortran === "True", shape: counts };
}

/** For float32 in C order. Its length does not depend on the shape, so it can be written over once that is known. */
export function npyHeader(...shape: number[]): Buffer {
  const dictionary = `{'descr': '<f4', 'fortran_order': False, 'shape': (${shape.join(", ")}), }`;
  const start = `${MARK}\x01\0${String.fromCharCode(WRITTEN_BYTES - 10)}\0`;
  return Buffer.from(`${(start + dictionary).padEnd(WRITTEN_BYTES - 1)}\n`, "latin1");
}
