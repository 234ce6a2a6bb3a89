/** The chapter on a result that is a log: each parameter with its posterior deviation. */
import { findColumn, numberColumn } from "../../data/columns.js";
import type { Table } from "../../data/table.js";
import { interpolateLinearly } from "../../signal/interpolation.js";
import { isQ, labelled } from "../conventions.js";
import type { Mark, Panel } from "../figure.js";
import { numeral } from "../ticks.js";
import { PAGE_WIDTH, percent, type Chapter } from "./chapter.js";

const UNITS = { vp: "m/s", vs: "m/s", rho: "kg/m3" } as const;

export const estimatedIn = (log: Table): string[] => log.columns.map(({ name }) => name).filter((name) => findColumn(log, `${name}_deviation`));

const columnOf = (log: Table, name: string): Float64Array =>
  numberColumn(log, name, { gaps: true, infinite: true, unit: UNITS[name.replace("_deviation", "") as keyof typeof UNITS] });

/** Another log's values at these times, and NaN beyond its ends. */
function resampled(log: Table | undefined, name: string, times: Float64Array): Float64Array | undefined {
  if (!log || !findColumn(log, name)) return undefined;
  const [own, values] = [numberColumn(log, "time", { unit: "s" }), columnOf(log, name)];
  const covers = (time: number): boolean => time >= own[0] - 1e-6 && time <= own[own.length - 1] + 1e-6;
  return times.map((time) => (covers(time) ? interpolateLinearly(own, values, time) : NaN));
}

interface Parameter {
  readonly name: string;
  readonly values: Float64Array;
  readonly deviations: Float64Array;
  readonly start?: Float64Array;
  readonly truth?: Float64Array;
}

function trackOf({ name, values, deviations, start, truth }: Parameter, times: Float64Array): Panel {
  // Q cannot be negative, and its deviation is often as large as itself, so its band is taken in the logarithm.
  const edge = (sign: number): Float64Array =>
    values.map((value, i) => (isQ(name) ? value * Math.exp(sign * Math.min(5, deviations[i] / value)) : value + sign * deviations[i]));
  const label = "result, with one deviation";
  const marks: Mark[] = [{ kind: "band", along: "y", at: times, low: edge(-1), high: edge(1), label }];
  if (truth) marks.push({ kind: "line", x: truth, y: times, label: "true", colour: "#111111" });
  if (start) marks.push({ kind: "line", x: start, y: times, label: "start", colour: "#d55e00", dashed: true });
  marks.push({ kind: "line", x: values, y: times, label });
  return { x: { ...labelled(name), log: isQ(name) }, y: { ...labelled("time"), downward: true }, marks };
}

function mean(values: Float64Array): number {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}

const distance = (a?: Float64Array, b?: Float64Array): number => (a && b ? Math.sqrt(mean(a.map((value, i) => (value - b[i]) ** 2))) : NaN);

const HEADINGS = ["", "Mean", "Mean deviation", "RMS change", "RMS error of the start", "RMS error", "Truth within one deviation"];

function figuresOf({ name, values, deviations, start, truth }: Parameter): string[] {
  const { label, unit } = labelled(name);
  const figures = [mean(values), mean(deviations), distance(values, start), distance(start, truth), distance(values, truth)];
  const hits = truth?.map((value, i) => (Number.isNaN(value) ? NaN : Number(Math.abs(value - values[i]) <= deviations[i])));
  const texts = figures.map((figure) => (Number.isNaN(figure) ? "" : numeral(figure, 4)));
  return [unit ? `${label} (${unit})` : label, ...texts, hits?.some(Number.isFinite) ? percent(mean(hits)) : ""];
}

export function logChapter(result: Table, start?: Table, truth?: Table): Chapter {
  const times = numberColumn(result, "time", { unit: "s" });
  const parameters = estimatedIn(result).map((name) => ({
    name,
    values: columnOf(result, name),
    deviations: columnOf(result, `${name}_deviation`),
    start: resampled(start, name, times),
    truth: resampled(truth, name, times),
  }));
  const rows = parameters.map(figuresOf);
  const filled = HEADINGS.flatMap((_, column) => (rows.some((row) => row[column] !== "") ? [column] : []));
  return {
    heading: "Result",
    text: "The band is the posterior deviation. Where it is wide and the result lies on the start, the data say little.",
    table: [HEADINGS, ...rows].map((row) => filled.map((column) => row[column])),
    figures: [{ rows: [parameters.map((parameter) => trackOf(parameter, times))], width: rows.length > 3 ? PAGE_WIDTH : undefined }],
  };
}
