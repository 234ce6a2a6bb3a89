/** Logs as tools read and write them. */
import type { Dataset } from "../../src/data/dataset.js";
import type { Headers } from "../../src/data/traces/headers.js";
import { tracesFrom, type TraceBatch } from "../../src/data/traces/traces.js";
import { bridgeGaps } from "../../src/logs/edit.js";
import { allLogs, logEarth, logGather, logTable, sectionAxis } from "../../src/logs/sections.js";
import type { WellLog } from "../../src/logs/well-log.js";
import { DataError } from "../../src/messages/errors.js";
import type { Reporter } from "../../src/messages/reporter.js";
import { requireTime } from "../../src/methods/avo/gathers.js";
import { toggle } from "../declaration/options.js";
import type { Context, Input, Output } from "../declaration/tool.js";
import { anyData } from "./any.js";

export const logData = (): Input<Dataset> & Output<Dataset> => ({ ...anyData(), noun: "logs", kind: "logs" });

export const LOG_OUTPUT_HELP =
  "Logs are written as CSV, or as LAS to a .las name; many logs get a cdp column. In .h5 each curve is a dataset [cdp, time]. " +
  "In SEG-Y, SU, RSF or Arrow each log is a gather whose cdpt header names the curve: 1 to 5 are vp, vs, rho, qp and qs, " +
  "and 6 to 10 their deviations.";

export const asTracesOption = toggle("write traces to standard output, in place of a table");

/** Logs in time with no gaps, by rising cdp. */
export async function timeLogs(data: Dataset, reporter: Reporter): Promise<WellLog[]> {
  const logs = await allLogs(data, {}, reporter);
  return logs
    .map((log) => requireTime(bridgeGaps(requireTime(log), reporter)))
    .sort((a, b) => (a.cdp ?? 0) - (b.cdp ?? 0));
}

export async function oneTimeLog(data: Dataset, reporter: Reporter): Promise<WellLog> {
  const logs = await timeLogs(data, reporter);
  if (logs.length === 1) return logs[0];
  throw new DataError(
    `${data.name}: it holds ${logs.length} logs, and one well is needed. Choose it with seisq log --cdp N.`,
  );
}

/** A log, with the headers of the place that it comes from. */
export interface PlacedLog {
  readonly log: WellLog;
  readonly headers?: Headers;
}

/** The first item of a stream, and the whole stream, that item included. */
export async function peek<T>(stream: AsyncGenerator<T>): Promise<{ first: T; all: AsyncGenerator<T> }> {
  const first = (await stream.next()).value as T;
  async function* all(): AsyncGenerator<T> {
    yield first;
    yield* stream;
  }
  return { first, all: all() };
}

export const writesHdf5 = ({ outputPath = "" }: Context): boolean => /\.(h5|hdf5?)$/i.test(outputPath);
export const writesTraces = (asTraces: boolean, context: Context): boolean =>
  !writesHdf5(context) && (asTraces || /\.(se?gy|su|rsf|arrows?)$/i.test(context.outputPath ?? ""));

/** Logs as traces, an earth or a table, by the output's extension. Only traces are streamed; the others are held in memory. */
export async function asOutput(
  stream: AsyncGenerator<PlacedLog>,
  asTraces: boolean,
  context: Context,
): Promise<Dataset> {
  if (writesTraces(asTraces, context)) {
    const { first, all } = await peek(stream);
    const time = sectionAxis(first.log);
    async function* gathers(): AsyncGenerator<TraceBatch> {
      let traces = 0;
      for await (const { log, headers = {} } of all) {
        sectionAxis(log, time);
        const gather = logGather(log, headers, traces);
        traces += gather.count;
        yield gather;
      }
    }
    return tracesFrom(time, gathers(), first.log.name);
  }
  const logs: WellLog[] = [];
  for await (const { log } of stream) logs.push(log);
  return writesHdf5(context) ? logEarth(logs) : logTable(logs);
}
