import { logTable } from "../../../src/logs/sections.js";
import { syntheticWell } from "../../../src/logs/synthetic-well.js";
import { UsageError } from "../../../src/messages/errors.js";
import { integer, metres, number, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { materialOptions } from "../../options/rock-physics.js";

export const logMake = defineTool({
  name: "log-make",
  summary: "Make a synthetic well log of sands and shales, with a reservoir.",
  details:
    "Beds of random thickness compact with depth, and Gassmann's equation gives their velocities. The same seed gives the same well.",
  output: table(),
  options: {
    top: metres("first depth", { default: 1800, min: 0 }),
    bottom: metres("last depth", { default: 2400, max: 10_000 }),
    dz: metres("depth step", { default: 0.25, min: 0.01 }),
    bed: metres("mean thickness of a bed", { default: 20, above: 0 }),
    reservoir: numbers("depths, in metres, of a sand that holds hydrocarbon", {
      inferred: "the middle tenth of the log",
      unit: "m",
      placeholder: "TOP,BOTTOM",
    }),
    saturation: number("water saturation in the reservoir", { default: 0.34, min: 0, max: 1 }),
    ...materialOptions,
    seed: integer("seed of the random numbers", { default: 1 }),
  },
  example: "seisq log-make --hydrocarbon gas --saturation 0.8 --seed 3 -o gas-well.las",
  run(_, { top, bottom, dz, reservoir, ...recipe }) {
    if (bottom < top + dz)
      throw new UsageError(`--bottom, ${bottom} m, has to be at least one step below --top, ${top} m.`);
    const depth = { count: Math.floor((bottom - top) / dz + 1e-6) + 1, step: dz, first: top };
    const middle = [0.45, 0.55].map((share) => top + share * (bottom - top));
    return logTable([syntheticWell(depth, { ...recipe, reservoir: reservoir ?? middle })]);
  },
});
