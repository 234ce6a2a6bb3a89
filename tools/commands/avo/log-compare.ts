import { logFigure } from "../../../src/figures/datasets/logs.js";
import { compareLogs, logAtCdp, onRowsOf } from "../../../src/logs/compare.js";
import { allLogs } from "../../../src/logs/sections.js";
import { inputFile, outputFile } from "../../declaration/files.js";
import { defineTool } from "../../declaration/tool.js";
import { logData } from "../../kinds/logs.js";
import { picture } from "../../kinds/picture.js";
import { table } from "../../kinds/table.js";

export const logCompare = defineTool({
  name: "log-compare",
  summary: "Score a log, or a section of logs, against the true one.",
  details:
    "It gives one row for each curve that both have, with Q scored as 1/Q: correlation, rms_error, relative_error (over the truth's " +
    "RMS) and within_two_deviations (the fraction of rows). With --start: start_correlation; change_correlation, that of the change " +
    "from the start with the true change; and error_left, the error as a fraction of the start's.",
  input: logData(),
  output: table(),
  options: {
    with: inputFile(logData(), "the true log"),
    start: inputFile(logData(), "the log that the inversion started from", { optional: true }),
    plot: outputFile(picture(), "draw the logs together; of a section, the middle log"),
  },
  example:
    "seisq log true-log.csv --smooth 0.01 | seisq log-compare --with true-log.csv --start start-log.csv",
  async run(input, options, context) {
    const [logs, truths] = [await allLogs(input, {}, context), await allLogs(options.with, {}, context)];
    const starts = options.start && (await allLogs(options.start, {}, context));
    const scores = compareLogs(logs, truths, starts);
    const shown = logs[logs.length >> 1];
    const others = [
      { from: truths, label: "true", colour: "#222222" },
      ...(starts ? [{ from: starts, label: "start", colour: "#e08a1e" }] : []),
    ];
    const behind = others.map(({ from, ...style }) => ({
      ...style,
      log: onRowsOf(shown, logAtCdp(from, shown.cdp)),
    }));
    await options.plot?.(logFigure(shown, "result", behind));
    return scores;
  },
});
