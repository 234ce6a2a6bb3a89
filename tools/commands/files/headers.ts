import { headerRows } from "../../../src/data/traces/header-rows.js";
import { UsageError } from "../../../src/messages/errors.js";
import { parsed } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { rows } from "../../kinds/rows.js";
import { traces } from "../../kinds/traces.js";

function parseKeys(text: string, flag: string): string[] {
  const keys = text.split(",").map((key) => key.trim());
  if (keys.includes(""))
    throw new UsageError(`${flag} takes header keys separated by commas, as in fldr,offset, not "${text}".`);
  return keys;
}

export const headers = defineTool({
  name: "headers",
  summary: "List trace headers as a table, one row for each trace.",
  details:
    "Values are raw: scalars are not applied. Keys have Seismic Unix's names, and segyio's and Madagascar's are understood. " +
    "The key trace counts from 1, and first_time is each trace's exact start. seisq info shows which keys a file uses.",
  input: traces(),
  output: rows(),
  options: {
    keys: parsed(
      "the keys to list",
      { placeholder: "A,B,...", type: "text", length: { min: 1 } },
      parseKeys,
      { inferred: "all" },
    ),
  },
  example: "seisq headers shots.sgy --keys fldr,tracf,offset,gx -o headers.csv",
  run: (input, { keys }) => headerRows(input, keys),
});
