import { formatOfName } from "../../../formats/destination.js";
import type { Dataset } from "../../../src/data/dataset.js";
import { axesOf, type Earth } from "../../../src/data/earth.js";
import { DataError, UsageError } from "../../../src/messages/errors.js";
import { metres, text } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { anyData, asTraces } from "../../kinds/any.js";

function withSpacing(earth: Earth, { dx, dy, dz }: { dx?: number; dy?: number; dz?: number }): Earth {
  const { x, y, z } = earth.grid;
  if (dy && !y) throw new DataError(`${earth.name}: it is one line, and --dy is for a cube. Leave it out.`);
  const grid = {
    x: { ...x, step: dx ?? x.step },
    ...(y && { y: { ...y, step: dy ?? y.step } }),
    z: { ...z, step: dz ?? z.step },
  };
  const missing = axesOf(grid).flatMap(({ name, step }) => (step > 0 ? [] : name));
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
    "--field, one field of an earth becomes a section in depth, and a section becomes an earth with that field. A 3D earth becomes a cube whose inlines run along x, or [nx, ny, nz] in NumPy and raw files. As CSV, " +
    "traces are rows of trace, time and amplitude, and an earth is rows of x, any y, z and its fields; both convert back.",
  input: anyData({ many: true, allow3d: true }),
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
    dy: metres("the spacing of a cube's inlines, where its headers do not give it", {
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
    if (field !== undefined) {
      const { earthFromSection, sectionOf } = await import("../../../src/data/section.js");
      const rows =
        input.kind === "table"
          ? (await import("../../../src/data/reshape.js")).earthInTable(input)
          : undefined;
      const earth = input.kind === "earth" ? input : rows?.grid.y && rows;
      if (!earth) return withSpacing(await earthFromSection(await asTraces(input), field, context), spacing);
      const section = sectionOf(earth, field);
      // A bare array keeps the earth's own order.
      const format = formatOfName(context.outputPath) ?? context.given?.format;
      return earth.grid.y && (format === "npy" || format === "raw")
        ? { kind: "earth", name: earth.name, grid: earth.grid, fields: { [field]: earth.fields[field] } }
        : section;
    }
    if (spacing.dx ?? spacing.dy ?? spacing.dz)
      throw new UsageError("--dx, --dy and --dz are for making an earth from a section: add --field NAME.");
    if (input.kind !== "table" || !/\.h(df)?5?$/i.test(context.outputPath ?? "")) return input;
    return (await import("../../../src/data/reshape.js")).earthInTable(input) ?? input;
  },
});
