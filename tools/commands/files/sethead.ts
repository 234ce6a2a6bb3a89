import { ARITHMETIC_HELP, parseArithmetic } from "../../../src/data/arithmetic.js";
import { canonicalKey, isStandardKey } from "../../../src/data/traces/header-keys.js";
import { UsageError } from "../../../src/messages/errors.js";
import { assignHeaders, type Assignment } from "../../../src/processing/headers/header-arithmetic.js";
import { parsed, repeated } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

/** Names that the formats keep for the samples and their axis. */
const RESERVED = /^(ns|samples|sample_interval|first_time|start_shift|__proto__)$/;

function parseAssignment(text: string, flag: string): Assignment {
  const [, name, formula] = /^\s*([a-z_]\w*)\s*=(?!=)(.*)$/is.exec(text) ?? [];
  if (!name) throw new UsageError(`${flag} takes KEY=EXPRESSION, not "${text}".`);
  const key = canonicalKey(name);
  if (RESERVED.test(key))
    throw new UsageError(
      `${flag}: ${name} follows from the samples. Change those with seisq window or seisq resample.`,
    );
  const expression = parseArithmetic(formula, `${flag} ${name}`);
  if (
    key === "dt" &&
    !(expression.names.length === 0 && expression.evaluate(() => 0, 1).every((dt) => dt > 0 && dt < Infinity))
  ) {
    throw new UsageError(`${flag}: dt must be one positive number of microseconds, for all traces.`);
  }
  return { key, expression, added: !isStandardKey(key) };
}

export const sethead = defineTool({
  name: "sethead",
  summary: "Set trace headers to constants or to arithmetic on other headers.",
  details:
    "Values are raw, and trace counts the traces from 1. Each --set sees those before it. Standard integer words are rounded; a " +
    "new name adds a column, which HDF5 and Arrow can hold. delrt (ms) moves each trace's start time, and dt (µs) relabels the " +
    `axis. ${ARITHMETIC_HELP}`,
  input: traces(),
  output: traces(),
  options: {
    set: repeated(
      parsed(
        "a header and its new value",
        { placeholder: "KEY=EXPRESSION", type: "assignment" },
        parseAssignment,
      ),
    ),
  },
  example: "seisq sethead shots.sgy --set 'cdp=(sx + gx) / 2 / 500 + 1' --set tracr=trace -o binned.sgy",
  run(input, { set }, context) {
    if (set.length === 0) throw new UsageError("give --set KEY=EXPRESSION. See seisq sethead --help.");
    return assignHeaders(input, set, context);
  },
});
