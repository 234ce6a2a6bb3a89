import type { Earth } from "../../src/data/earth.js";
import { outputName, writeThroughFile } from "../output.js";
import { fillEarthFile } from "./earth.js";
import { withHdf5 } from "./library.js";

/** No path means standard output: a pipe carries the HDF5 file's own bytes. */
export const writeEarth = (earth: Earth, path: string | undefined): Promise<void> =>
  writeThroughFile(path, (temporary) =>
    withHdf5(temporary, "w", outputName(path), (file) => fillEarthFile(file, earth)),
  );
