import { DataError, UsageError } from "../../../src/messages/errors.js";
import { formatNumber } from "../../../src/messages/words.js";
import { compareTraces } from "../../../src/processing/pairs/combination.js";
import { inputFile } from "../../declaration/files.js";
import { number, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { several } from "../../kinds/several.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";

export const diff = defineTool({
  name: "diff",
  summary: "Say how two files of traces differ, whatever their formats.",
  details:
    "The table has a row for the samples and one for each header that differs: how many values differ, relative (the norm of " +
    "the difference divided by that of the second file), the largest difference and its trace, and the correlation. For the " +
    "difference as traces use seisq math; for earth models, seisq compare.",
  input: several(traces()),
  output: table(),
  options: {
    with: inputFile(traces(), "the second file, if it is not named after the first", { optional: true }),
    tolerance: number("fail with status 1 if the samples' relative difference is larger", {
      optional: true,
      min: 0,
    }),
    sameHeaders: toggle("fail with status 1 if any header differs"),
  },
  example: "seisq convert shots.sgy -o shots.h5\nseisq diff shots.h5 shots.sgy --tolerance 0 --same-headers",
  async run(named, options) {
    const inputs = [...named, ...(options.with ? [options.with] : [])];
    if (inputs.length !== 2)
      throw new UsageError("it compares two files: name both, or give the second with --with.");
    const { table, relative, headers } = await compareTraces(inputs[0], inputs[1]);
    const both = `${inputs[0].name} and ${inputs[1].name}`;
    if (options.tolerance !== undefined && !(relative <= options.tolerance)) {
      throw new DataError(
        `${both} differ by ${formatNumber(relative, 3)} of the second, which is more than --tolerance ${options.tolerance}.`,
      );
    }
    if (options.sameHeaders && headers.length > 0)
      throw new DataError(`${both} differ in the headers ${headers.join(", ")}.`);
    return table;
  },
});
