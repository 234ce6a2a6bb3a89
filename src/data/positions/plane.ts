/** Tables of map positions, brought into the plane of a 2D earth: checked to lie along x, or projected onto a line. */
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { lastValue } from "../axis.js";
import type { Earth } from "../earth.js";
import type { Point } from "../survey.js";
import type { Table, TableColumn } from "../table.js";
import { placeColumns, pointsIn, type Naming } from "./columns.js";
import {
  along,
  HARMLESS_SHRINKING,
  MapPlaces,
  obliqueLine,
  obliqueSurvey,
  PROJECT_TABLES,
  ProjectionLoss,
  shotOffPlane,
  surveyLine,
  type Line,
} from "./line.js";

export const withoutY = ({ x, z }: Point): Point => ({ x, z });

const mapped = (points: readonly Point[]): Point[] => points.filter(({ y }) => y !== undefined);

/** Refuses points whose line does not run along x. */
export function checkAlongX(points: readonly Point[], name: string): void {
  const fault = obliqueLine(mapped(points));
  if (fault) throw new DataError(`${name}: ${fault}, ${PROJECT_TABLES}`);
}

interface ShotPoints {
  readonly source: Point;
  readonly receivers: readonly Point[];
}

/** Why these shots do not lie in the plane of x and z, if they do not: by the rule for traces, or as a whole. */
export function shotsOffPlane(shots: readonly ShotPoints[]): string | undefined {
  const spreads = [...new Set(shots.map(({ receivers }) => receivers))];
  const whole = obliqueSurvey(mapped(shots.map(({ source }) => source)), mapped(spreads.flat()));
  if (whole) return whole;
  for (const { source, receivers } of shots) {
    const fault = shotOffPlane(source, receivers);
    if (fault) return fault;
  }
  return undefined;
}

export function checkShotsAlongX(shots: readonly ShotPoints[], name: string): void {
  const fault = shotsOffPlane(shots);
  if (fault) throw new DataError(`${name}: ${fault}, ${PROJECT_TABLES}`);
}

export const hasY = ({ source, receivers }: ShotPoints): boolean => [source, ...receivers].some(({ y }) => y);

/** For records in which no shot has a y. They were likely laid out for a 2D earth, and 0 may be no more than a face of a 3D one. */
export function warnOfMissingY(name: string, earth: Earth, reporter: Reporter): void {
  const { y } = earth.grid;
  if (y && Math.min(-y.first, lastValue(y)) < y.step / 2)
    reporter.warn(
      `${name}: every source and receiver has y = 0, on a face of ${earth.name}. If they stood elsewhere, set sy and gy with seisq sethead.`,
    );
}

/** The table with x along the line and y zero, for each end that it has. Without a line, the best one is taken. */
export function projectTable(table: Table, stated: Line | undefined, reporter: Reporter): Table {
  const named = (["source", "receiver"] as const)
    .map((end): Naming => ({ end, paired: true }))
    .filter((naming) => placeColumns(table, naming).x);
  const namings = named.length > 1 ? named : [{ end: named.at(0)?.end ?? "station" } as const];
  const ends = namings.map((naming) => pointsIn(table, naming));
  const [sources, receivers = sources] = ends;
  if (namings.some((naming) => !placeColumns(table, naming).y))
    throw new DataError(`${table.name}: it has no y or northing for each x, so there is nothing to project.`);
  const line = stated ?? surveyLine(new MapPlaces(sources), new MapPlaces(receivers));
  if (!line)
    throw new DataError(`${table.name}: its points are all in one place, so they give no line. Give --line.`);
  const loss = new ProjectionLoss(line);
  sources.forEach((source, row) => loss.add(source, receivers[row]));
  reporter.note(loss.note);
  if (loss.share > HARMLESS_SHRINKING)
    reporter.warn(`${table.name}: ${loss.fault}. Keep the rows of one line.`);

  // New names, since the old ones may state a unit or call for a scalar.
  const replaced = new Map<string | undefined, TableColumn>();
  namings.forEach((naming, k) => {
    const { x, y } = placeColumns(table, naming);
    const prefix = named.length > 0 ? `${naming.end}_` : "";
    const distances = Float64Array.from(ends[k], (point) => Math.round(along(line, point) * 1e9) / 1e9 + 0);
    replaced.set(x?.name, { name: `${prefix}x`, values: distances });
    replaced.set(y?.name, { name: `${prefix}y`, values: new Float64Array(distances.length) });
  });
  return { ...table, columns: table.columns.map((column) => replaced.get(column.name) ?? column) };
}
