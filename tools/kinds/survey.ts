import { findColumn, numberColumn } from "../../src/data/columns.js";
import type { Point, Source } from "../../src/data/survey.js";
import { rowCount, type Table } from "../../src/data/table.js";
import { DataError } from "../../src/messages/errors.js";
import { converted, inputFile } from "../declaration/options.js";
import type { Flag } from "../declaration/tool.js";
import { table } from "./table.js";

function pointsIn(points: Table, aliases: { x: string[]; z: string[] }): Point[] {
  if (rowCount(points) === 0)
    throw new DataError(`${points.name}: the table has no rows. Give one row for each point, with x and z.`);
  const x = numberColumn(points, ["x", ...aliases.x], { unit: "m", position: 1 });
  const depthNames = ["z", "depth", ...aliases.z];
  const z =
    !findColumn(points, depthNames, 2) && findColumn(points, "elevation")
      ? numberColumn(points, "elevation", { unit: "m" }).map((elevation) => 0 - elevation)
      : numberColumn(points, depthNames, { unit: "m", position: 2 });
  return Array.from(x, (_, row) => ({ x: x[row], z: z[row] }));
}

function refuseUnnamed(points: Table, meaning: string): never {
  throw new DataError(
    `${points.name}: it has ${points.columns.length} columns and no header row. Add a first line such as ${meaning}.`,
  );
}

export function sourcesIn(sources: Table): Source[] {
  // A third column could be y as well as the angle.
  if (findColumn(sources, [], 3)) refuseUnnamed(sources, "x,z,angle");
  const angles = numberColumn(sources, "angle", { unit: "deg", optional: true, gaps: true });
  return pointsIn(sources, { x: ["source_x", "sx"], z: ["source_z", "sz", "source_depth"] }).map(
    (point, row) => (angles && !Number.isNaN(angles[row]) ? { ...point, angle: angles[row] } : point),
  );
}

export function receiversIn(receivers: Table): Point[] {
  if (findColumn(receivers, [], 3)) refuseUnnamed(receivers, "x,y,z");
  return pointsIn(receivers, {
    x: ["receiver_x", "gx", "rx"],
    z: ["receiver_z", "gz", "rz", "receiver_depth"],
  });
}

type Given<T, Settings> = Flag<Settings extends { optional: true } ? T | undefined : T>;

export function sourcesOption<const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Given<Source[], Settings> {
  const description =
    "table of x,z and, for forces, angle (degrees from down toward +x); without an angle, an explosion";
  return inputFile(converted(table(), sourcesIn), description, settings);
}

export function receiversOption<const Settings extends { optional?: true } = object>(
  settings?: Settings,
): Given<Point[], Settings> {
  return inputFile(converted(table(), receiversIn), "table of x,z", settings);
}
