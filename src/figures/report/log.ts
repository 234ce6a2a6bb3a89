/** The chapters on a result that is a log, or a line of logs, with posterior deviations. */
import { axisValues } from "../../data/axis.js";
import type { Dataset } from "../../data/dataset.js";
import { rowCount, type Table } from "../../data/table.js";
import { compareLogs, logAtCdp, onRowsOf } from "../../logs/compare.js";
import { allLogs, logEarth } from "../../logs/sections.js";
import type { WellLog } from "../../logs/well-log.js";
import { DataError } from "../../messages/errors.js";
import type { Reporter } from "../../messages/reporter.js";
import type { Figure } from "../../plot/figure.js";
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

const UNITS =
  "The rms error is in m/s for velocities and in kg/m³ for density. The other figures have no unit.";
const BAND =
  "The band is two posterior deviations. Where it is wide and the result lies on the start, the data say little.";

/** Logs stand side by side in the file's order, each labelled with its own cdp, however those are spaced. */
function lineFigure(logs: readonly WellLog[]): Figure {
  const data = logEarth(logs);
  const line = earthFigure([{ title: "", data }], { fields: estimatedAmong(Object.keys(logs[0].curves)) });
  const relabel = { at: axisValues(data.grid.x), values: data.attachments!.cdp!.values };
  const rows = line.rows.map((row) =>
    row.map((panel) => ({
      ...panel,
      x: { label: "CDP", whole: true, relabel },
      y: { ...panel.y, label: "Two-way time" },
    })),
  );
  return { ...line, rows, width: PAGE_WIDTH };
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
  const tracks = (log: WellLog, heading: string): Chapter => {
    const backdrop = (label: "True" | "Start", from?: WellLog[]): Backdrop[] =>
      from
        ? [{ log: onRowsOf(log, logAtCdp(from, log.cdp)), label, colour: CURVE_STYLES[label].colour }]
        : [];
    const { rows } = logFigure(log, "Result", [...backdrop("True", truths), ...backdrop("Start", starts)]);
    return { heading, text: BAND, figures: [{ rows, width: PAGE_WIDTH }] };
  };
  const chapters = [tracks(first, logs.length > 1 ? `Result at cdp ${first.cdp}` : "Result")];
  const worst = logs.find(
    ({ cdp = NaN }) => result.kind === "earth" && cdp === result.attributes?.fit_worst_gather,
  );
  if (worst && worst !== first) chapters.push(tracks(worst, `Result at cdp ${worst.cdp}, the worst fitted`));
  if (logs.length > 1) chapters.push({ heading: "Result along the line", figures: [lineFigure(logs)] });
  if (truths)
    chapters.push({
      heading: "Against the truth",
      text: UNITS,
      table: asText(compareLogs(logs, truths, starts)),
    });
  return chapters;
}
