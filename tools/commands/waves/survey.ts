import { hasHeaderRow } from "../../../src/data/columns.js";
import { placeColumns } from "../../../src/data/positions/columns.js";
import { checkAlongX, projectTable } from "../../../src/data/positions/plane.js";
import { sourceTable } from "../../../src/data/positions/spreads.js";
import type { Point, Source } from "../../../src/data/survey.js";
import { tableFrom, type Table } from "../../../src/data/table.js";
import { pairedPoints, pointsAlong, seaFloor } from "../../../src/earth/lines.js";
import { UsageError } from "../../../src/messages/errors.js";
import type { Reporter } from "../../../src/messages/reporter.js";
import { interpolateLinearly } from "../../../src/signal/interpolation.js";
import { atMostOne, onlyWith } from "../../declaration/conflicts.js";
import { converted, inputFile } from "../../declaration/files.js";
import { degrees, group, integer, metres, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile } from "../../kinds/earth.js";
import { pointsFile, pointsInPlane } from "../../kinds/survey.js";
import { table } from "../../kinds/table.js";
import { lineOption } from "../../options/line.js";

const USAGE = "give --x and --z; or --from, --to and one of --count and --step.";

const placed = group(
  {
    x: numbers("positions along x, in metres, as in 50:50:450", { optional: true, unit: "m" }),
    z: numbers("depths in metres: one for all, or one for each", { optional: true, unit: "m" }),
    from: numbers("first point of a straight line, in place of --x and --z", {
      placeholder: "X,Z",
      optional: true,
      unit: "m",
    }),
    to: numbers("last point of that line", { placeholder: "X,Z", optional: true, unit: "m" }),
    count: integer("points on that line, ends included", { optional: true, min: 1 }),
    step: metres("distance between its points, in place of --count", { optional: true, above: 0 }),
  },
  ({ x, z, from, to, count, step }): Point[] | undefined => {
    if (!(x ?? z ?? from ?? to ?? count ?? step)) return undefined;
    if (x && z && !(from ?? to ?? count ?? step)) return pairedPoints(x, z);
    const spacing = count && !step ? { count } : step && !count ? { step } : undefined;
    if (from && to && spacing && !(x ?? z))
      return pointsAlong({ x: from[0], z: from[1] }, { x: to[0], z: to[1] }, spacing);
    throw new UsageError(USAGE);
  },
);

/** The new points have no values for other columns, such as `shot`, so the result goes without them. */
function warnOfOtherColumns(earlier: Table, reporter: Reporter): void {
  const places = Object.values(placeColumns(earlier, { end: "source" })).map((column) => column?.name);
  const others = earlier.columns
    .map(({ name }) => name)
    .filter((name) => name !== "angle" && !places.includes(name));
  if (hasHeaderRow(earlier) && others.length > 0)
    reporter.warn(
      `${earlier.name}: the result has only x, z and angle, and leaves out ${others.join(", ")}.`,
    );
}

export const survey = defineTool({
  name: "survey",
  summary: "Make a table of sources or receivers along a line, or project a table onto one.",
  output: table(),
  options: {
    placed,
    angle: degrees(
      "make the points forces in this direction, from down toward +x; without it, sources are explosions",
      {
        optional: true,
      },
    ),
    seaFloor: inputFile(
      converted(earthFile(), seaFloor),
      "count depths from this earth's sea floor: the first solid node below each point",
      { optional: true },
    ),
    topography: pointsFile(pointsInPlane, "count depths from this surface, a table of x,z", {
      optional: true,
    }),
    appendTo: pointsFile(sourceTable, "put the points after those of this table; - is standard input", {
      optional: true,
    }),
    table: inputFile(
      table(),
      "project this table of stations or picks: x becomes the distance along --line, or along the line that fits best, and y zero",
      { optional: true },
    ),
    line: lineOption,
  },
  example: [
    "seisq survey --x 50:50:450 --z 10 --angle 90 -o forces.csv",
    "seisq survey --x 0:5:500 --z 290 | seisq survey --append-to - --from 490,10 --to 490,280 --step 10 -o corner.csv",
  ].join("\n"),
  run(_, { placed, angle, seaFloor, topography, appendTo, table, line }, context) {
    onlyWith({ line }, { table });
    if (table && placed)
      throw new UsageError("--table gives the points, so leave out --x, --z, --from and --to.");
    for (const other of [{ angle }, { seaFloor }, { topography }, { appendTo }])
      atMostOne({ table, ...other });
    if (table) return projectTable(table, line, context);
    if (!placed) throw new UsageError(USAGE);
    if (appendTo) {
      checkAlongX(appendTo.points, appendTo.table.name);
      warnOfOtherColumns(appendTo.table, context);
    }
    if (seaFloor && topography) throw new UsageError("give --sea-floor or --topography, not both.");
    const surface = topography?.toSorted((a, b) => a.x - b.x);
    const [xs, zs] = [surface?.map(({ x }) => x), surface?.map(({ z }) => z)];
    const datum = (x: number): number => seaFloor?.(x) ?? (xs && zs ? interpolateLinearly(xs, zs, x) : 0);
    const points: Source[] = [
      ...(appendTo?.points ?? []),
      ...placed.map(({ x, z }) => ({ x, z: z + datum(x), angle })),
    ];
    const angles = points.map((point) => point.angle ?? NaN);
    return tableFrom({
      x: points.map(({ x }) => x),
      z: points.map(({ z }) => z),
      ...(angles.every(Number.isNaN) ? {} : { angle: angles }),
    });
  },
});
