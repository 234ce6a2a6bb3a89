import { ARITHMETIC_HELP, parseArithmetic } from "../../../src/data/arithmetic.js";
import { knownStep } from "../../../src/data/axis.js";
import { UsageError } from "../../../src/messages/errors.js";
import { combineTraces, INPUT_NAMES } from "../../../src/processing/pairs/combination.js";
import { meansRows, withColumn } from "../../../src/processing/table-rows.js";
import { inputFile } from "../../declaration/files.js";
import { parsed, repeated, text } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { several } from "../../kinds/several.js";
import { filledTraces, traces, tracesOrTable } from "../../kinds/traces.js";
import { pairingOption } from "../../options/pairing.js";

export const math = defineTool({
  name: "math",
  summary: "Compute each sample from one or more files, its time and its headers; or a column of a table.",
  details:
    "The inputs are a, b, c, ... in the order named, with those given by --with last. t is the sample's time, trace counts from " +
    "1, and header keys give a's raw values. Inputs after the first hold one trace, one for each shot and component, or one for " +
    "each trace. With --column the input is one table, such as one of picks: its columns are the variables, in their own units, " +
    `and row counts from 1. ${ARITHMETIC_HELP}`,
  input: several(tracesOrTable()),
  output: tracesOrTable(),
  options: {
    expression: parsed(
      "the new value of each sample, or of each cell of --column",
      { placeholder: "TEXT", type: "expression" },
      parseArithmetic,
    ),
    column: text("the column of a table to replace, or to append", { optional: true, placeholder: "NAME" }),
    with: repeated(inputFile(traces(), "a further input")),
    pair: pairingOption,
  },
  example:
    "seisq bandpass shots.sgy --high 20 | seisq math --with shots.sgy --expression '(b - a) * sqrt(t)' -o rest.sgy",
  async run(named, { expression, column, pair, with: more }, context) {
    const [first] = named;
    if (column !== undefined) {
      if (first.kind !== "table")
        throw new UsageError(
          `--column is for a table, and ${first.name} holds traces. seisq sethead changes their headers.`,
        );
      if (named.length + more.length > 1)
        throw new UsageError("--column works on one table, so name no other input.");
      if (!/^[a-z_]\w*$/i.test(column))
        throw new UsageError(`--column takes one name of letters, digits and underscores, not "${column}".`);
      return withColumn(first, column, expression, context);
    }
    const variables = expression.names.filter((name) => name !== "t" && !INPUT_NAMES.includes(name));
    if (first.kind === "table" && meansRows(first, variables))
      throw new UsageError(`${first.name} is a table, so give --column NAME for the result.`);
    const inputs = [...(await Promise.all(named.map(filledTraces))), ...more];
    const absent = INPUT_NAMES.slice(inputs.length).find((name) => expression.names.includes(name));
    if (absent)
      throw new UsageError(
        `the expression uses ${absent}, which would be input ${INPUT_NAMES.indexOf(absent) + 1} of ${inputs.length}. Add --with FILE.`,
      );
    const unused = inputs.findIndex((_, i) => i > 0 && !expression.names.includes(INPUT_NAMES[i]));
    if (unused > 0)
      throw new UsageError(
        `the expression does not use ${inputs[unused].name}. The inputs are called ${INPUT_NAMES.join(", ")}, in order.`,
      );
    if (expression.names.includes("t")) knownStep(inputs[0].time, inputs[0].name);
    return combineTraces(inputs, expression, pair, context);
  },
});
