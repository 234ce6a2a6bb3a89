import { canonicalKey } from "../../../src/data/traces/header-keys.js";
import { NORMALISATIONS, stackTraces } from "../../../src/processing/stack.js";
import { choice, parsed } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const stack = defineTool({
  name: "stack",
  summary: "Stack: sum each run of consecutive traces that share a header value.",
  details:
    "Each sum has its first trace's headers and start time, with nhs set to the number of traces and, unless the key is a " +
    "position, source and receiver moved to their midpoint. Dead and auxiliary traces are left out.",
  input: traces(),
  output: traces(),
  options: {
    key: parsed(
      "the headers that a run shares, or none for one sum of all traces",
      { placeholder: "KEYS", type: "text", length: { min: 1 }, keywords: ["none"] },
      (keys) => (keys === "none" ? [] : keys.split(",").map((name) => canonicalKey(name.trim()))),
      { default: ["cdp"] },
    ),
    normalise: choice(
      "divide each sum by its fold (the number of non-zero samples), by the square root of the fold, or by nothing",
      NORMALISATIONS,
      { default: "fold" },
    ),
  },
  example:
    "seisq window shots.sgy --key trid --values 12 | seisq sort --key offset | seisq stack --key offset -o stack.sgy",
  run: (input, { key, normalise }, context) => stackTraces(input, key, normalise, context),
});
