import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";

export const cat = defineTool({
  name: "cat",
  summary: "Join files of traces, one after another.",
  details:
    "They may be in different formats and start at different times, but must have one sample interval and length (see seisq " +
    "window --pad). Headers are not renumbered; seisq sethead does that.",
  input: traces(),
  output: traces(),
  options: {},
  example: "seisq cat shots.sgy shots.sgy -o twice.sgy",
  run: (input) => input,
});
