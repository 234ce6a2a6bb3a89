import { UsageError } from "../../../src/messages/errors.js";
import {
  applyLayout,
  binMidpoints,
  fitLine,
  lineThrough,
  projectOnto,
} from "../../../src/processing/headers/geometry.js";
import { layoutOfStations, layoutOfTables } from "../../../src/processing/headers/layout.js";
import { atLeastOne, atMostOne, onlyWith } from "../../declaration/conflicts.js";
import { inputFile } from "../../declaration/files.js";
import { metres, numbers, toggle } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { table } from "../../kinds/table.js";
import { traces } from "../../kinds/traces.js";
import { spillOption } from "../../options/scratch.js";

const BIN_ORIGIN = 0;

export const geometry = defineTool({
  name: "geometry",
  summary: "Assign geometry from tables, project it onto a line, and bin the midpoints (CDP).",
  details:
    "Tables have x and may have y, and either z (down) or elevation and depth. Sources go by shot (fldr) and receivers by " +
    "channel (tracf), or else by order. For a rolling spread give the sources a column first_receiver, or give the receivers a " +
    "column shot. It sets sx, sy, gx, gy, offset, selev, sdepth, gelev and their scalars.",
  input: traces(),
  output: traces(),
  options: {
    sources: inputFile(table(), "table of sources", { optional: true }),
    receivers: inputFile(table(), "table of receivers", { optional: true }),
    stations: inputFile(
      table(),
      "one table for sources and receivers: x, y, elevation, geophone (1 or 0), shot, first_geophone",
      { optional: true },
    ),
    project: toggle("make x the distance along the line that best fits the receivers, and y zero"),
    line: numbers("project onto the line through two points, with x = 0 at the first", {
      optional: true,
      placeholder: "X0,Y0,X1,Y1",
      unit: "m",
    }),
    bin: metres("set cdp, from midpoint bins of this width along x", { optional: true, above: 0 }),
    binOrigin: metres("x at the centre of bin 1", { assumed: BIN_ORIGIN }),
    spill: spillOption,
  },
  example: "seisq geometry shots.sgy --sources sources.csv --receivers receivers.csv --bin 5 -o placed.sgy",
  async run(input, { sources, receivers, stations, project, line, bin, binOrigin, spill }, context) {
    atLeastOne({ sources, receivers, stations, project, line, bin });
    [
      { stations, sources },
      { stations, receivers },
    ].forEach(atMostOne);
    onlyWith({ binOrigin }, { bin });
    if (line && line[0] === line[2] && line[1] === line[3])
      throw new UsageError("--line needs two different points.");
    let result = input;
    if (stations || sources || receivers)
      result = applyLayout(input, stations ? layoutOfStations(stations) : layoutOfTables(sources, receivers));
    if (line || project) {
      const fitted = line ? { line: lineThrough(line), stream: result } : await fitLine(result, spill);
      result = projectOnto(fitted.stream, fitted.line, context);
    }
    return bin ? binMidpoints(result, bin, binOrigin ?? BIN_ORIGIN, context) : result;
  },
});
