import { ARITHMETIC_HELP } from "../../../src/data/arithmetic.js";
import { Q_LAWS } from "../../../src/data/earth.js";
import { buildEarth } from "../../../src/earth/build.js";
import { UsageError } from "../../../src/messages/errors.js";
import { choice, group, hertz, inputFile, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile, fieldOptions, optionalEarthFile } from "../../kinds/earth.js";
import { table } from "../../kinds/table.js";
import { changeOptions, quantities, QUANTITIES_HELP, region } from "../../options/earth-changes.js";

export const earth = defineTool({
  name: "earth",
  summary: "Build or alter an earth model.",
  details:
    "It starts from INPUT, or from nothing if --nx or a file for --vp gives the grid (then name - to read a pipe too). " +
    "The steps run in the order of the list below, whatever order they are typed in; pipe into another seisq earth for another " +
    `order. From --layer to --box, each may be repeated, and = may be += or *=. ${QUANTITIES_HELP} ` +
    `Changing one of those four holds the other three. ${ARITHMETIC_HELP}`,
  input: optionalEarthFile(),
  output: earthFile(),
  options: {
    given: fieldOptions(),
    layers: inputFile(table(), "table of flat layers: top, any fields, and FIELD_gradient per metre", {
      optional: true,
    }),
    where: region("confine --layer to --smooth to the nodes where this holds, as in 'z > 440'"),
    changes: group(changeOptions, (lists) => Object.values(lists).flat(2)),
    smooth: numbers(
      "Gaussian smoothing with this deviation, or two: across and down; water (vs = 0) is spared",
      {
        placeholder: "M[,MZ]",
        optional: true,
        min: 0,
      },
    ),
    smoothFields: quantities(
      "what --smooth smooths; by default every field, with velocities and Q as reciprocals",
    ),
    crop: numbers("keep the nodes within these bounds", {
      placeholder: "XMIN,XMAX,ZMIN,ZMAX",
      optional: true,
    }),
    resample: numbers("new spacing, or two: across and down", {
      placeholder: "DX[,DZ]",
      optional: true,
      above: 0,
    }),
    like: inputFile(earthFile(), "move on to this earth's grid, extending the edges if need be", {
      optional: true,
    }),
    fields: quantities("keep only these fields"),
    referenceFrequency: hertz("store the frequency at which velocities and Q hold", {
      optional: true,
      above: 0,
    }),
    qLaw: choice("store the law of Q", Q_LAWS, { optional: true }),
  },
  example: [
    "seisq earth --nx 101 --nz 61 --dx 5 --vp 2000 --rho 2000 --qp 100 --gradient vp=1.5 --set 'vs=vp/1.8' \\",
    "  --gaussian 1/qp+=0.04@250,150,40 -o true.h5",
    "seisq earth true.h5 --smooth 60 --smooth-fields 1/qp -o smooth.h5",
  ].join("\n"),
  async run(input, options, context) {
    if (options.smoothFields && !options.smooth)
      throw new UsageError("--smooth-fields needs --smooth, which says how much.");
    const start = await options.given.applyTo(await input(!options.given.giveGrid));
    return { ...buildEarth(start, options), attributes: { command: context.command } };
  },
});
