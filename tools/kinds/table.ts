import { openSource } from "../../formats/source.js";
import { checkTableDestination, readTable, writeTable } from "../../formats/table/file.js";
import { DataError } from "../../src/data/errors.js";
import type { Table } from "../../src/data/table.js";
import { group } from "../shell/options.js";
import type { Input, Output } from "../shell/tool.js";

export function table(): Input<Table> & Output<Table> {
  return {
    noun: "a table",
    reader: group({}, (_, context) => async ([path]) => {
      const source = await openSource(path);
      context.onEnd(() => source.close());
      return readTable(source);
    }),
    adopt(value) {
      if (value.kind === "table") return value;
      throw new DataError(`${value.name}: a table is needed here, not ${value.kind === "earth" ? "an earth model" : "traces"}.`);
    },
    writer: group({}, () => writeTable),
    check: checkTableDestination,
  };
}
