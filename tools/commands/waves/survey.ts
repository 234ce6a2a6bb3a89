import type { Point, Source } from "../../../src/data/survey.js";
import { tableFrom } from "../../../src/data/table.js";
import { pairedPoints, pointsAlong, seaFloor } from "../../../src/earth/lines.js";
import { UsageError } from "../../../src/messages/errors.js";
import { interpolateLinearly } from "../../../src/signal/interpolation.js";
import { converted, inputFile } from "../../declaration/files.js";
import { degrees, group, integer, metres, numbers } from "../../declaration/options.js";
import { defineTool } from "../../declaration/tool.js";
import { earthFile } from "../../kinds/earth.js";
import { pointsFile, receiversIn, sourcesIn } from "../../kinds/survey.js";
import { table } from "../../kinds/table.js";

const line = group(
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
  ({ x, z, from, to, count, step }): Point[] => {
    if (x && z && !(from ?? to ?? count ?? step)) return pairedPoints(x, z);
    const spacing = count && !step ? { count } : step && !count ? { step } : undefined;
    if (from && to && spacing && !(x ?? z))
      return pointsAlong({ x: from[0], z: from[1] }, { x: to[0], z: to[1] }, spacing);
    throw new UsageError("give --x and --z; or --from, --to and one of --count and --step.");
  },
);

export const survey = defineTool({
  name: "survey",
  summary: "Make a table of sources or receivers along a line.",
  output: table(),
  options: {
    line,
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
    topography: pointsFile(receiversIn, "count depths from this surface, a table of x,z", { optional: true }),
    appendTo: pointsFile(sourcesIn, "put the points after those of this table; - is standard input", {
      optional: true,
    }),
  },
  example: [
    "seisq survey --x 50:50:450 --z 10 --angle 90 -o forces.csv",
    "seisq survey --x 0:5:500 --z 290 | seisq survey --append-to - --from 490,10 --to 490,280 --step 10 -o corner.csv",
  ].join("\n"),
  run(_, { line, angle, seaFloor, topography, appendTo }) {
    if (seaFloor && topography) throw new UsageError("give --sea-floor or --topography, not both.");
    const surface = topography?.toSorted((a, b) => a.x - b.x);
    const [xs, zs] = [surface?.map(({ x }) => x), surface?.map(({ z }) => z)];
    const datum = (x: number): number => seaFloor?.(x) ?? (xs && zs ? interpolateLinearly(xs, zs, x) : 0);
    const points: Source[] = [
      ...(appendTo ?? []),
      ...line.map(({ x, z }) => ({ x, z: z + datum(x), angle })),
    ];
    const angles = points.map((point) => point.angle ?? NaN);
    return tableFrom({
      x: points.map(({ x }) => x),
      z: points.map(({ z }) => z),
      ...(angles.every(Number.isNaN) ? {} : { angle: angles }),
    });
  },
});
