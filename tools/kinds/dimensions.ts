/** Guards for the tools that work in x and z, where data have a y axis too. */
import type { Earth } from "../../src/data/earth.js";
import { DataError } from "../../src/messages/errors.js";

const ONLY_2D =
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
