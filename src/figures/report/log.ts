/** The chapters on a result that is a log, or a line of logs, with posterior deviations. */
import type { Dataset } from "../../data/dataset.js";
import { rowCount, type Table } from "../../data/table.js";
import { compareLogs, logAtCdp, onRowsOf } from "../../logs/compare.js";
import { allLogs, logEarth } from "../../logs/sections.js";
import type { WellLog } from "../../logs/well-log.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import { numeral } from "../../plot/ticks.js";
import { earthFigure } from "../datasets/earth.js";
import { changedFields, startOf } from "../datasets/fields.js";
import { logFigure, type Backdrop } from "../datasets/logs.js";
import { CURVE_STYLES, PAGE_WIDTH, type Chapter } from "./chapter.js";

/** The names that come with a NAME_deviation. */
export const estimatedAmong = (names: readonly string[]): string[] =>
  names.filter((name) => names.includes(`${name}_deviation`));

function asText(table: Table): string[][] {
  const cell = (value: number | string): string =>
    typeof value === "string" ? value : Number.isNaN(value) ? "" : numeral(value, 3);
  const rows = Array.from({ length: rowCount(table) }, (_, row) =>
    table.columns.map(({ values }) => cell(values[row])),
  );
  return [table.columns.map(({ name }) => name.replaceAll("_", " ")), ...rows];
}

export async function logChapters(
  result: Dataset,
  others: { start?: Dataset; truth?: Dataset },
  reporter: Reporter,
): Promise<Chapter[]> {
  const ownStart = result.kind === "earth" && changedFields(result).length > 0 ? startOf(result) : undefined;
  const logs = await allLogs(result, {}, reporter);
  const [starts, truths] = await Promise.all(
    [others.start ?? ownStart, others.truth].map((data) => data && allLogs(data, {}, reporter)),
  );
  const [first] = logs;
  const stray = [starts, truths].find((other) => other && other[0].domain !== first.domain);
  if (stray)
    throw new DataError(
      `${stray[0].name}: the result is a log in ${first.domain}, so --start and --truth must be too.`,
    );
  const backdrop = (label: "True" | "Start", from?: WellLog[]): Backdrop[] =>
    from
      ? [{ log: onRowsOf(first, logAtCdp(from, first.cdp)), label, colour: CURVE_STYLES[label].colour }]
      : [];
  const { rows } = logFigure(first, "Result", [...backdrop("True", truths), ...backdrop("Start", starts)]);

  const chapters: Chapter[] = [
    {
      heading: logs.length > 1 ? `Result at cdp ${first.cdp}` : "Result",
      text: "The band is two posterior deviations. Where it is wide and the result lies on the start, the data say little.",
      figures: [{ rows, width: PAGE_WIDTH }],
    },
  ];
  if (logs.length > 1) {
    const line = earthFigure([{ title: "", data: logEarth(logs) }], {
      fields: estimatedAmong(Object.keys(first.curves)),
    });
    chapters.push({ heading: "Result along the line", figures: [{ ...line, width: PAGE_WIDTH }] });
  }
  if (truths)
    chapters.push({ heading: "Against the truth", table: asText(compareLogs(logs, truths, starts)) });
  return chapters;
}
