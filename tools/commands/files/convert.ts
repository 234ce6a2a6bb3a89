import type { Dataset } from "../../../src/data/dataset.js";
import type { Earth } from "../../../src/data/earth.js";
import { DataError, UsageError } from "../../../src/messages/errors.js";
import { metres, text } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { anyData, asTraces } from "../../kinds/any.js";
import { warnIfCube } from "../../kinds/dimensions.js";

function withSpacing(earth: Earth, { dx, dz }: { dx?: number; dz?: number }): Earth {
  const grid = {
    x: { ...earth.grid.x, step: dx ?? earth.grid.x.step },
    z: { ...earth.grid.z, step: dz ?? earth.grid.z.step },
  };
  const missing = (["x", "z"] as const).filter((axis) => !(grid[axis].step > 0));
  if (missing.length > 0)
    throw new DataError(
      `${earth.name}: it does not say how its nodes are spaced. Give ${missing.map((axis) => `--d${axis}`).join(" and ")}.`,
    );
  return { ...earth, grid };
}

export const convert = defineTool({
  name: "convert",
  summary: "Convert between formats: SEG-Y, SU, RSF, HDF5, Arrow, NumPy, CSV and raw.",
  details:
    "SEG-2, SEG-D, miniSEED, SAC and PRODML are read and not written. " +
    "What the new format cannot hold is an error, unless --lossy is given. Several files of traces become one line. With " +
    "--field, one field of an earth becomes a section in depth, and a section becomes an earth with that field. As CSV, " +
    "traces are rows of trace, time and amplitude, and an earth is rows of x, z and its fields; both convert back.",
  input: anyData({ many: true }),
  output: anyData({ strict: true }),
  options: {
    field: text("the field to extract from an earth as a section, or the field that a section holds", {
      optional: true,
      placeholder: "NAME",
    }),
    dx: metres("the spacing of a section's traces, where its headers do not give it", {
      optional: true,
      above: 0,
    }),
    dz: metres("the depth step of a section's samples", { optional: true, above: 0 }),
  },
  example:
    "seisq convert shots.sgy -o shots.h5\nseisq convert earth.h5 --field vp -o vp.sgy\nseisq convert vp.sgy --field vp -o vp.h5",
  async run(input, { field, ...spacing }, context): Promise<Dataset> {
    if (field !== undefined && !/^\w+$/.test(field))
      throw new UsageError(`--field takes one name, such as vp, not "${field}".`);
    if (field !== undefined && input.kind === "earth")
      return (await import("../../../src/data/section.js")).sectionOf(input, field);
    if (field !== undefined) {
      const section = warnIfCube(await asTraces(input), context);
      return withSpacing(
        await (await import("../../../src/data/section.js")).earthFromSection(section, field),
        spacing,
      );
    }
    if (spacing.dx ?? spacing.dz)
      throw new UsageError("--dx and --dz are for making an earth from a section: add --field NAME.");
    if (input.kind !== "table" || !/\.h(df)?5?$/i.test(context.outputPath ?? "")) return input;
    return (await import("../../../src/data/reshape.js")).earthInTable(input) ?? input;
  },
});
