/** Piecewise-linear regression of a table's columns, and its result as a table or as JSON. */
import { numberColumn } from "../../data/columns.js";
import { tableFrom, type Table } from "../../data/table.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { formatCount } from "../../messages/words.js";
import type { Points } from "../../optimize/segmented-search.js";
import {
  fitSegments,
  mostSegments,
  type SegmentedFit,
  type SegmentedSettings,
} from "../../optimize/segmented.js";

interface RegressionRequest extends Omit<SegmentedSettings, "knownErrors"> {
  /** Column names. */
  readonly x?: string;
  readonly y?: string;
  readonly weight?: string;
  readonly error?: string;
}

export interface Regression {
  readonly labels: readonly string[];
  readonly points: Points;
  readonly fit: SegmentedFit;
}

export function regressTable(table: Table, request: RegressionRequest, reporter: Reporter): Regression {
  const { name, columns } = table;
  const { segments, throughOrigin } = request;
  if (columns.length < 2) throw new DataError(`${name}: it has one column, and a regression needs two.`);
  const labels = [request.x ?? columns[0].name, request.y ?? columns[1].name];
  const x = numberColumn(table, labels[0], { gaps: true, min: throughOrigin ? 0 : undefined });
  const y = numberColumn(table, labels[1], { gaps: true });
  const errors =
    request.error === undefined ? undefined : numberColumn(table, request.error, { gaps: true, above: 0 });
  const weight =
    request.weight === undefined
      ? (errors?.map((error) => error ** -2) ?? x.map(() => 1))
      : numberColumn(table, request.weight, { gaps: true, min: 0 });
  const gaps = x.filter((_, row) => Number.isNaN(x[row] + y[row] + weight[row])).length;
  if (gaps > 0)
    reporter.warn(
      `${name}: ${formatCount(gaps)} of ${formatCount(x.length)} rows have an empty or NaN cell, and were left out.`,
    );
  const used = (values: Float64Array): Float64Array =>
    values.filter((_, row) => weight[row] > 0 && !Number.isNaN(x[row] + y[row]));
  const points = { x: used(x), y: used(y), weight: used(weight) };
  const fit = fitSegments(points, { ...request, knownErrors: errors !== undefined });
  if (!fit) {
    const most = mostSegments(points.x, throughOrigin);
    throw new DataError(
      `${name}: its ${formatCount(points.x.length)} points determine at most ${most} segment${most === 1 ? "" : "s"}, ` +
        `since each needs two different values of ${labels[0]}. Give more points${most ? ", or fewer --segments" : ""}.`,
    );
  }
  if (segments === "auto" && fit.slopes.length === request.maxSegments)
    reporter.warn(`${name}: the fit took all ${request.maxSegments} segments that --max-segments allows.`);
  return { labels, points, fit };
}

/** One row for each segment. */
export const regressionTable = ({ fit }: Regression): Table =>
  tableFrom({
    start: fit.knots.slice(0, -1),
    end: fit.knots.slice(1),
    slope: fit.slopes,
    slope_error: fit.slopeErrors,
    start_value: fit.values.slice(0, -1),
    end_value: fit.values.slice(1),
    end_error: [...fit.breakErrors, NaN],
  });

export function regressionJson({ fit, points }: Regression): string {
  const { breaks, slopes, ...rest } = fit;
  return `${JSON.stringify({ segments: slopes.length, breaks, slopes, ...rest, points: points.x.length }, undefined, 2)}\n`;
}
