/** Logs to and from the three kinds of data: a table, an earth (depth or time down, one log to a column), or traces. */
import { axisValues, knownStep, valueAt, type Axis } from "../data/axis.js";
import type { Dataset } from "../data/dataset.js";
import type { Earth } from "../data/earth.js";
import { evenAxis } from "../data/section.js";
import type { Table } from "../data/table.js";
import { headerColumn, selectHeaders, type Headers } from "../data/traces/headers.js";
import { gathersOf, traceOf, type TraceBatch, type Traces } from "../data/traces/traces.js";
import { DataError } from "../messages/errors.js";
import type { Reporter } from "../messages/reporter.js";
import { wellLogsOf, type LogHints, type WellLog } from "./well-log.js";

const FIVE = ["vp", "vs", "rho", "qp", "qs"];
/** In a section of traces each log is a gather, and `cdpt` is a trace's place in this list, from 1. */
const SECTION_CURVES = [
  ...FIVE,
  ...FIVE.map((name) => `${name}_deviation`),
  ...FIVE.map((name) => `${name}_spread`),
];

function* columnsOf(earth: Earth): Generator<WellLog> {
  const { x, z } = earth.grid;
  const inTime = z.unit === "s";
  if (!earth.fields.vp) throw new DataError(`${earth.name}: it has no vp, so its columns are no logs.`);
  for (let ix = 0; ix < x.count; ix++) {
    const cdp =
      x.count === 1 ? undefined : inTime ? (earth.attachments?.cdp?.values[ix] ?? valueAt(x, ix)) : ix + 1;
    const fields = Object.entries(earth.fields).filter(([name]) => /^(vp|vs|rho|qp|qs)(_|$)/.test(name));
    const curves = fields.map(([name, values]) => [
      name,
      Float64Array.from(values?.subarray(ix * z.count, (ix + 1) * z.count) ?? []),
    ]);
    yield {
      name: earth.name,
      cdp,
      domain: inTime ? "time" : "depth",
      index: axisValues(z),
      curves: Object.fromEntries(curves),
    };
  }
}

async function* gathersAsLogs(section: Traces): AsyncGenerator<WellLog> {
  knownStep(section.time, section.name);
  for await (const gather of gathersOf(section, ["cdp"])) {
    const names = Array.from(headerColumn(gather, "cdpt"), (place) => SECTION_CURVES[place - 1]);
    if (
      names[0] !== "vp" ||
      new Set([...names, undefined]).size <= names.length ||
      !traceOf(gather, 0).every((speed) => speed > 10)
    ) {
      throw new DataError(
        `${section.name}: these traces are not logs. Give a LAS or CSV log, or a section from seisq log or avo-invert.`,
      );
    }
    const curves = Object.fromEntries(names.map((name, k) => [name, Float64Array.from(traceOf(gather, k))]));
    yield {
      name: section.name,
      cdp: headerColumn(gather, "cdp")[0],
      domain: "time",
      index: axisValues(section.time),
      curves,
    };
  }
}

export async function* logsOf(data: Dataset, hints: LogHints, reporter: Reporter): AsyncGenerator<WellLog> {
  if (data.kind === "table") yield* wellLogsOf(data, hints, reporter);
  else yield* data.kind === "earth" ? columnsOf(data) : gathersAsLogs(data);
}

export async function allLogs(data: Dataset, hints: LogHints, reporter: Reporter): Promise<WellLog[]> {
  const logs: WellLog[] = [];
  for await (const log of logsOf(data, hints, reporter)) logs.push(log);
  return logs;
}

const curveNames = (log: WellLog): string[] => {
  const names = Object.keys(log.curves).filter((name) => log.curves[name]);
  return [...FIVE.filter((name) => names.includes(name)), ...names.filter((name) => !FIVE.includes(name))];
};

/** Many logs go one below the other, with a last column `cdp`. */
export function logTable(logs: readonly WellLog[]): Table {
  const joined = (part: (log: WellLog) => Float64Array | undefined): Float64Array => {
    const values = new Float64Array(logs.reduce((sum, log) => sum + log.index.length, 0)).fill(NaN);
    logs.reduce((at, log) => (values.set(part(log) ?? [], at), at + log.index.length), 0);
    return values;
  };
  const [first] = logs;
  const columns = [
    ...(first.domain === "row" ? [] : [{ name: first.domain, values: joined((log) => log.index) }]),
    ...curveNames(first).map((name) => ({ name, values: joined((log) => log.curves[name]) })),
    ...(logs.length > 1
      ? [{ name: "cdp", values: joined((log) => log.index.map(() => log.cdp ?? NaN)) }]
      : []),
  ];
  return { kind: "table", name: first.name, title: first.title, columns };
}

/** The even axis that a log's rows lie on. A section has one axis, so it has to be `shared` if that is given. */
export function sectionAxis(log: WellLog, shared?: Axis): Axis {
  const axis = log.domain === "time" ? evenAxis(log.index) : undefined;
  if (!axis)
    throw new DataError(
      `${log.name}: a section needs logs at even steps of time. Give --dt, or write CSV or LAS.`,
    );
  if (shared && (axis.count !== shared.count || Math.abs(axis.first - shared.first) > shared.step / 100)) {
    throw new DataError(
      `${log.name}: the log at cdp ${log.cdp} spans other times than the first. ` +
        "Give them all one span with seisq log --tmin and --tmax.",
    );
  }
  return axis;
}

/** `headers` are those of one trace, whose position the log's traces take. */
export function logGather(log: WellLog, headers: Headers, tracesBefore: number): TraceBatch {
  const names = SECTION_CURVES.filter((name) => log.curves[name]);
  const samples = new Float32Array(names.length * log.index.length);
  // Trace formats and tools want finite samples; a Q of a million is no loss.
  names.forEach((name, k) =>
    samples.set(log.curves[name]?.map((value) => Math.min(value, 1e6)) ?? [], k * log.index.length),
  );
  const column = (value: (name: string, k: number) => number): Int32Array => Int32Array.from(names, value);
  const own = {
    tracl: column((_, k) => tracesBefore + k + 1),
    cdpt: column((name) => SECTION_CURVES.indexOf(name) + 1),
  };
  const place = selectHeaders(
    headers,
    column(() => 0),
  );
  return {
    count: names.length,
    samples,
    headers: { ...place, cdp: column(() => log.cdp ?? 1), offset: column(() => 0), ...own },
  };
}

/** Time runs down z, and x is the cdp where those are evenly spaced. */
export function logEarth(logs: readonly WellLog[]): Earth {
  const time = sectionAxis(logs[0]);
  const cdps = Float64Array.from(logs, (log, k) => log.cdp ?? k + 1);
  const fields = curveNames(logs[0]).map((name) => {
    const values = new Float32Array(logs.length * time.count);
    logs.forEach((log, k) => values.set(log.curves[name] ?? [], k * sectionAxis(log, time).count));
    return [name, values];
  });
  const even = evenAxis(cdps);
  const x =
    even && even.step > 0 ? even : { count: logs.length, step: 1, first: logs.length > 1 ? 1 : cdps[0] };
  const attachments = { cdp: { shape: [logs.length], values: cdps } };
  return {
    kind: "earth",
    name: logs[0].name,
    grid: { x, z: { ...time, unit: "s" } },
    fields: Object.fromEntries(fields),
    attachments,
  };
}
