/** The options that say where a 3D earth is cut. */
import type { VerticalPlane } from "../../src/earth/build.js";
import { UsageError } from "../../src/messages/errors.js";
import { parseNumber } from "../declaration/numbers.js";
import { parsed } from "../declaration/options.js";

export const verticalPlaneOption = parsed(
  "cut a 2D earth out of a 3D one, at y=M or at x=M; the x of a cut at x=M is the 3D earth's y",
  { placeholder: "y=M", type: "assignment" },
  (text, flag): VerticalPlane => {
    const [, across, at] = /^\s*([xy])\s*=(.+)$/.exec(text) ?? [];
    if (across === "x" || across === "y") return { across, at: parseNumber(at, flag) };
    throw new UsageError(`${flag} takes y=M or x=M, not "${text}".`);
  },
  { optional: true },
);
