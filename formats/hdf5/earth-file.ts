/** Earth models to and from files and pipes. A pipe carries the HDF5 file's own bytes. */
import type { Earth } from "../../src/data/earth.js";
import { DataError } from "../../src/data/errors.js";
import { writeThroughFile } from "../output.js";
import type { ByteSource } from "../source.js";
import { earthFrom, fillEarthFile } from "./earth.js";
import { isHdf5, withHdf5 } from "./library.js";

/** Given the path of a dataset, reads an earth with that one field. */
export async function readEarth(source: ByteSource, dataset?: string): Promise<Earth> {
  if (!isHdf5(await source.peek(4096))) throw new DataError(`${source.name}: this is not an earth model, which is an HDF5 file. seisq earth makes one.`);
  return withHdf5(await source.onDisk(), "r", source.name, (file) => earthFrom(file, source.name, dataset));
}

export const writeEarth = (earth: Earth, path: string | undefined): Promise<void> =>
  writeThroughFile(path, (temporary) => withHdf5(temporary, "w", path ?? "standard output", (file) => fillEarthFile(file, earth)));
