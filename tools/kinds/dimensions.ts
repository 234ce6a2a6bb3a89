/** Guards for the tools that work in x and z, where data have a y axis too. */
import type { Earth } from "../../src/data/earth.js";
import { axisKey } from "../../src/data/traces/header-keys.js";
import { headerColumn } from "../../src/data/traces/headers.js";
import { mapBatches, type Traces } from "../../src/data/traces/traces.js";
import { DataError } from "../../src/messages/errors.js";
import type { Reporter } from "../../src/messages/reporter.js";

export const ONLY_2D =
  "this tool takes only a 2D earth, with arrays [nx, nz]. Cut one with seisq earth --slice y=M.";

/** For the inputs and outputs of a tool that takes 3D earths too. */
export const IN_3D = { allow3d: true } as const;

export function require2d(earth: Earth): Earth {
  const { x, y, z } = earth.grid;
  if (!y) return earth;
  throw new DataError(
    `${earth.name}: it is a 3D earth of ${x.count} × ${y.count} × ${z.count} nodes, and ${ONLY_2D}`,
  );
}

/** Whether the traces are the rows of an HDF5 array, rather than traces with headers of their own. */
export const isHdf5Array = ({ metadata: { storage } }: Traces): boolean =>
  storage?.format === "hdf5" && storage.dataset !== "/traces";

/**
 * The same traces. If they prove to be a cube, `onCube` gets the header that counts its slices. The readers of RSF and
 * HDF5 put a trace's place along each further axis in a header, and in a cube two of those vary.
 */
export function watchForCube(traces: Traces, onCube: (sliceKey: string) => void): Traces {
  const keys =
    isHdf5Array(traces) || traces.metadata.storage?.format === "npy"
      ? ["tracf", "fldr"]
      : [2, 3, 4].map(axisKey);
  const seen = keys.map(() => new Set<number>());
  return mapBatches(traces, (batch) => {
    keys.forEach((key, k) => headerColumn(batch, key).forEach((value) => seen[k].add(value)));
    const [, sliceKey] = keys.filter((_, k) => seen[k].size > 1);
    if (sliceKey) onCube(sliceKey);
    return batch;
  });
}

/** For traces that are about to become one field of a 2D earth. */
export const warnIfCube = (section: Traces, reporter: Reporter): Traces =>
  watchForCube(section, (sliceKey) =>
    reporter.warn(
      `${section.name}: it is a 3D cube, but this earth is 2D, so its slices are laid side by side along x. ` +
        `Keep one slice with seisq window --key ${sliceKey} --values N.`,
    ),
  );
