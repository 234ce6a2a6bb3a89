import { parseArithmeticList } from "../../../src/data/arithmetic.js";
import { sortTraces } from "../../../src/processing/headers/sorting.js";
import { parsed, size } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { traces } from "../../kinds/traces.js";
import { scratchOption } from "../../options/scratch.js";

export const sort = defineTool({
  name: "sort",
  summary: "Sort traces by their headers, however many there are.",
  details:
    "Keys may be expressions of raw header values: -offset falls, and abs(offset) ignores the side. Equal traces keep their order.",
  input: traces(),
  output: traces(),
  options: {
    key: parsed("what to sort by, the first foremost, as cdp,offset", "KEYS", parseArithmeticList),
    memory: {
      ...size("memory for traces; the rest wait in --scratch", { default: 2 ** 28 }),
      shownDefault: "256M",
    },
    spill: scratchOption,
  },
  example: "seisq sort shots.sgy --key 'trid,abs(offset)' -o sorted.sgy",
  run: (input, { key, memory, spill }) => sortTraces(input, key, memory, spill),
});
