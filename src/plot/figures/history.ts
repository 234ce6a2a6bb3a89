/** How an inversion went, iteration by iteration. */
import type { Earth } from "../../data/earth.js";
import type { Mark, Panel } from "../figure.js";
import { quantityOf } from "../quantities.js";
import type { Titled } from "./look.js";

export const seriesOf = (earth: Earth, name: string): Float64Array | undefined => {
  const values = earth.attachments?.[`history/${name}`]?.values;
  return values?.length ? Float64Array.from(values) : undefined;
};

export const seriesNames = (earth: Earth): string[] =>
  Object.keys(earth.attachments ?? {}).flatMap((path) => (/^history\/./.test(path) ? [path.slice("history/".length)] : []));

/** A misfit is shown as a share of its first value, since misfits of different kinds have different units. */
export function historyPanel(files: readonly Titled<Earth>[], name: string): Panel {
  const runs = files.flatMap(({ title, data }) => {
    const values = seriesOf(data, name);
    return values ? [{ label: files.length > 1 ? title : undefined, values }] : [];
  });
  const relative = name === "misfit" && runs.every(({ values }) => values[0] > 0);
  const curves = runs.map(({ label, values }) => ({ label, x: values.map((_, i) => i), y: relative ? values.map((value) => value / values[0]) : values }));
  const log = curves.every(({ y }) => y.every((value) => !(value <= 0))) && curves.some(({ y }) => y.some((value) => value < y[0] / 10 || value > 10 * y[0]));
  const marks = curves.flatMap((curve): Mark[] => [{ kind: "line", ...curve }, ...(curve.x.length <= 40 ? [{ kind: "points", ...curve } as const] : [])]);
  const label = quantityOf(name).label.replaceAll("_", " ");
  return { title: label, x: { label: "Iteration", whole: true }, y: { label: relative ? "Share of the start" : label, log }, marks };
}
