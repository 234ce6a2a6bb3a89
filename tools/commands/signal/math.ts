import { ARITHMETIC_HELP, parseArithmetic } from "../../../src/data/arithmetic.js";
import { knownStep } from "../../../src/data/axis.js";
import { UsageError } from "../../../src/messages/errors.js";
import { combineTraces, INPUT_NAMES } from "../../../src/processing/pairs/combination.js";
import { inputFile } from "../../declaration/files.js";
import { parsed, repeated } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { several } from "../../kinds/several.js";
import { traces } from "../../kinds/traces.js";
import { pairingOption } from "../../options/pairing.js";

export const math = defineTool({
  name: "math",
  summary: "Compute each sample from one or more files, its time and its headers.",
  details:
    "The inputs are a, b, c, ... in the order named, with those given by --with last. t is the sample's time, trace counts from " +
    "1, and header keys give a's raw values. Inputs after the first hold one trace, one for each shot and component, or one for " +
    `each trace. ${ARITHMETIC_HELP}`,
  input: several(traces()),
  output: traces(),
  options: {
    expression: parsed(
      "the new value of each sample",
      { placeholder: "TEXT", type: "expression" },
      parseArithmetic,
    ),
    with: repeated(inputFile(traces(), "a further input")),
    pair: pairingOption,
  },
  example:
    "seisq bandpass shots.sgy --high 20 | seisq math --with shots.sgy --expression '(b - a) * sqrt(t)' -o rest.sgy",
  run(named, { expression, pair, with: more }, context) {
    const inputs = [...named, ...more];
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
