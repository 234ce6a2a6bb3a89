/** An inversion's convergence history. */
import type { Earth } from "../../data/earth.js";
import { extent } from "../../plot/colour-range.js";
import { labelled } from "../../plot/conventions.js";
import type { Mark, Panel } from "../../plot/figure.js";
import type { Titled } from "./settings.js";

export const seriesOf = (earth: Earth, name: string): Float64Array | undefined => {
  const values = earth.attachments?.[`history/${name}`]?.values;
  return values?.length ? Float64Array.from(values) : undefined;
};

export const seriesNames = (earth: Earth): string[] =>
  Object.keys(earth.attachments ?? {}).flatMap((path) =>
    /^history\/./.test(path) ? [path.slice("history/".length)] : [],
  );

/** The iterations at which a new stage begins. Each stage measures its own misfit, so values across these do not compare. */
export function stageStarts(earth: Earth): number[] {
  const stages = [...(seriesOf(earth, "stage") ?? [])];
  return stages.flatMap((stage, i) => (i > 0 && stage !== stages[i - 1] ? [i] : []));
}

const MAX_MARKED = 40;

/** A misfit is shown as a share of its first value, since misfits of different kinds have different units. */
export function historyPanel(files: readonly Titled<Earth>[], name: string): Panel {
  const runs = files.flatMap(({ title, data }) => {
    const values = seriesOf(data, name);
    return values ? [{ label: files.length > 1 ? title : undefined, values }] : [];
  });
  const relative = name === "misfit" && runs.every(({ values }) => values[0] > 0);
  const curves = runs.map(({ label, values }) => ({
    label,
    x: values.map((_, i) => i),
    y: relative ? values.map((value) => value / values[0]) : values,
  }));
  const marks = curves.flatMap((curve): Mark[] => {
    const line = { kind: "line", ...curve } as const;
    return curve.x.length > MAX_MARKED ? [line] : [line, { kind: "points", ...curve }];
  });
  const stages = files.length === 1 ? stageStarts(files[0].data).map((start) => start - 0.5) : [];
  if (stages.length > 0) marks.push({ kind: "rules", x: stages, label: "new stage", colour: "#666666" });
  const [low, high] = extent(curves.map(({ y }) => y));
  const label = labelled(name)
    .label.replaceAll("_", " ")
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());
  const y = { label: relative ? "Share of the start" : label, log: low > 0 && high > 10 * low };
  return { title: label, x: { label: "Iteration", whole: true }, y, marks };
}
