import { checkAlongX, withoutY } from "../../src/data/positions/plane.js";
import { pointTable, sourceTable, type PointTable } from "../../src/data/positions/spreads.js";
import type { Point, Source } from "../../src/data/survey.js";
import type { Table } from "../../src/data/table.js";
import { spanOf } from "../../src/data/traces/scalars.js";
import { DataError } from "../../src/messages/errors.js";
import { formatNumber } from "../../src/messages/words.js";
import { inputFile } from "../declaration/files.js";
import { refined, type Given } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";
import { table } from "./table.js";

/** Points that spread further in y than this share of their length cover an area. */
const WIDEST_LINE = 0.2;

/** The points of a table that stands alone, such as a surface, in the plane of a 2D earth. */
export function pointsInPlane(points: Table): Point[] {
  const read = pointTable(points, "receiver").points;
  checkAlongX(read, points.name);
  const [length, width] = (["x", "y"] as const).map((axis) =>
    spanOf(Float64Array.from(read, (point) => point[axis] ?? 0)),
  );
  if (width > WIDEST_LINE * length)
    throw new DataError(
      `${points.name}: its points spread over ${formatNumber(width)} m in y, and a line along x is needed here. Keep one with seisq window --key y.`,
    );
  return read.map(withoutY);
}

/** An option that names a table of points, which `pointsOf` reads. */
export const pointsFile = <Points, const Settings extends { optional?: true } = object>(
  pointsOf: (points: Table) => Points,
  description: string,
  settings?: Settings,
): Flag<Given<Points, Settings>> =>
  refined(inputFile(table(), description, settings), (points) => pointsOf(points)) as Flag<
    Given<Points, Settings>
  >;

export const sourcesOption = <const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Flag<Given<PointTable<Source>, Settings>> =>
  pointsFile(
    sourceTable,
    "table of sources: x, z and, for a force, its angle in degrees from down toward +x; without an angle, an explosion. In 3D also y, and a force's azimuth from +x toward +y",
    settings,
  );

export const receiversOption = <const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Flag<Given<PointTable, Settings>> =>
  pointsFile(
    (points) => pointTable(points, "receiver"),
    "table of receivers: x and z, and y in 3D; with a column shot, each shot has its own",
    settings,
  );
