import { canonicalKey } from "../../../src/data/traces/header-keys.js";
import { NORMALISATIONS, stackTraces } from "../../../src/processing/stack.js";
import { choice, text } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const stack = defineTool({
  name: "stack",
  summary: "Sum each run of traces that share a header value.",
  details:
    "Each sum has its first trace's headers and start time, with nhs set to the number of traces and, unless the key is a " +
    "position, source and receiver moved to their midpoint. Traces marked dead are left out.",
  input: traces(),
  output: traces(),
  options: {
    key: text("headers that a run shares, separated by commas, or none for one sum of all", {
      default: "cdp",
      placeholder: "KEYS",
    }),
    normalise: choice(
      "divide each sum by its number of samples that are not zero, by the root of that, or by nothing",
      NORMALISATIONS,
      { default: "fold" },
    ),
  },
  example:
    "seisq window shots.sgy --key trid --values 12 | seisq sort --key offset | seisq stack --key offset -o stack.sgy",
  run: (input, { key, normalise }, context) =>
    stackTraces(
      input,
      key === "none" ? [] : key.split(",").map((name) => canonicalKey(name.trim())),
      normalise,
      context,
    ),
});
