import { findColumn, numberColumn, textColumn } from "../../src/data/columns.js";
import type { AxisName } from "../../src/data/earth.js";
import type { Point, Source } from "../../src/data/survey.js";
import { rowCount, type Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import type { Reporter } from "../../src/messages/reporter.js";
import { inputFile } from "../declaration/files.js";
import { refined, type Given } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";
import { table } from "./table.js";

function pointsIn(points: Table, aliases: Record<AxisName, string[]>, reporter: Reporter): Point[] {
  if (rowCount(points) === 0)
    throw new DataError(`${points.name}: the table has no rows. Give one row for each point, with x and z.`);
  const x = numberColumn(points, ["x", ...aliases.x], { unit: "m", position: 1 });
  const depthNames = ["z", "depth", ...aliases.z];
  const z =
    !findColumn(points, depthNames, 2) && findColumn(points, "elevation")
      ? numberColumn(points, "elevation", { unit: "m" }).map((elevation) => 0 - elevation)
      : numberColumn(points, depthNames, { unit: "m", position: 2 });
  if (new Set(textColumn(points, ["y", ...aliases.y])?.filter(Boolean)).size > 1) {
    reporter.warn(
      `${points.name}: its y column varies, but this tool is 2D and uses only x and z. Give x as the distance along the line.`,
    );
  }
  return Array.from(x, (_, row) => ({ x: x[row], z: z[row] }));
}

function refuseUnnamed(points: Table, meaning: string): never {
  throw new DataError(
    `${points.name}: it has ${points.columns.length} columns and no header row. Add a first line such as ${meaning}.`,
  );
}

export function sourcesIn(sources: Table, reporter: Reporter): Source[] {
  // A third column could be y as well as the angle.
  if (findColumn(sources, [], 3)) refuseUnnamed(sources, "x,z,angle");
  const angles = numberColumn(sources, "angle", { unit: "deg", optional: true, gaps: true });
  const aliases = { x: ["source_x", "sx"], y: ["source_y", "sy"], z: ["source_z", "sz", "source_depth"] };
  return pointsIn(sources, aliases, reporter).map((point, row) =>
    angles && !Number.isNaN(angles[row]) ? { ...point, angle: angles[row] } : point,
  );
}

export function receiversIn(receivers: Table, reporter: Reporter): Point[] {
  if (findColumn(receivers, [], 3)) refuseUnnamed(receivers, "x,y,z");
  const aliases = {
    x: ["receiver_x", "gx", "rx"],
    y: ["receiver_y", "gy", "ry"],
    z: ["receiver_z", "gz", "rz", "receiver_depth"],
  };
  return pointsIn(receivers, aliases, reporter);
}

/** An option that names a table of points, which `pointsOf` reads. */
export const pointsFile = <Points, const Settings extends { optional?: true } = object>(
  pointsOf: (points: Table, reporter: Reporter) => Points,
  description: string,
  settings?: Settings,
): Flag<Given<Points, Settings>> =>
  refined(inputFile(table(), description, settings), (points, _, context) =>
    pointsOf(points, context),
  ) as Flag<Given<Points, Settings>>;

export const sourcesOption = <const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Flag<Given<Source[], Settings>> =>
  pointsFile(
    sourcesIn,
    "table of sources: x, z and, for a force, its angle in degrees from down toward +x; without an angle, an explosion",
    settings,
  );

export const receiversOption = <const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Flag<Given<Point[], Settings>> => pointsFile(receiversIn, "table of receivers: x and z", settings);
