/** The chapters on what a scheduled inversion chose: its stages, and the weights of its penalties. */
import type { Earth } from "../../data/earth.js";
import type { Mark, Panel } from "../../plot/figure.js";
import { numeral } from "../../plot/ticks.js";
import { linesOf, PAGE_WIDTH, type Chapter } from "./chapter.js";

/** The cells of one line of CSV, as they were written. */
const cellsOf = (line: string): string[] =>
  Array.from(`,${line}`.matchAll(/,(?:"((?:[^"]|"")*)"|([^,]*))/g), ([, quoted, plain]) =>
    (plain ?? quoted.replaceAll('""', '"')).trim(),
  );

export function stagesChapter({ attributes }: Earth): Chapter[] {
  const lines = linesOf(attributes?.schedule);
  const [names, ...stages] = lines.filter((line) => !line.startsWith("#")).map(cellsOf);
  if (stages.length === 0) return [];
  const table = [names.map((name) => name.replaceAll("_", " ")), ...stages];
  return [
    {
      heading: "Stages",
      text: "Frequencies are in hertz, lengths in metres and times in seconds.",
      table: names.includes("stage") ? table : table.map((row, i) => [i > 0 ? String(i) : "stage", ...row]),
      verbatim: { caption: "As a file, to edit and give to seisq invert --schedule", text: lines.join("\n") },
    },
  ];
}

const WEIGHTS = { q: "Q weight", velocity: "Velocity weight" };
type Weight = keyof typeof WEIGHTS;
type Trial = Readonly<Record<Weight | "heldOut", number>> & { readonly kept: boolean };

function trialsOf({ attachments }: Earth): Trial[] {
  const columns = ["q_weight", "velocity_weight", "held_out", "kept"].map(
    (name) => attachments?.[`trials/${name}`]?.values ?? [],
  );
  const [q, velocity, heldOut, kept] = columns;
  if (columns.some(({ length }) => length !== q.length)) return [];
  return Array.from(q, (_, i) => ({
    q: q[i],
    velocity: velocity[i],
    heldOut: heldOut[i],
    kept: kept[i] === 1,
  }));
}

/** A line joins the trials that differ in this weight alone. */
function trialsPanel(trials: readonly Trial[], weight: Weight): Panel {
  const other = weight === "q" ? "velocity" : "q";
  const placed = (chosen: readonly Trial[]): { x: number[]; y: number[] } => ({
    x: chosen.map((trial) => trial[weight]),
    y: chosen.map(({ heldOut }) => heldOut),
  });
  const sorted = trials.toSorted((a, b) => a[weight] - b[weight]);
  const lines = [...new Set(trials.map((trial) => trial[other]))].map((value): Mark => ({
    kind: "line",
    ...placed(sorted.filter((trial) => trial[other] === value)),
    colour: "#999999",
  }));
  const [kept, dropped] = [true, false].map((flag) => trials.filter((trial) => trial.kept === flag));
  const points = [
    { kind: "points", ...placed(dropped), label: "not kept", colour: "#666666" },
    { kind: "points", ...placed(kept), label: "kept", symbol: "star", colour: "#0072b2" },
  ] as const;
  return {
    x: { label: WEIGHTS[weight], log: sorted[0][weight] > 0 },
    y: { label: "Held-out misfit" },
    marks: [...lines, ...points.filter(({ x }) => x.length > 0)],
  };
}

export function trialsChapter(earth: Earth): Chapter[] {
  const trials = trialsOf(earth);
  if (trials.length === 0) return [];
  const panels = (["q", "velocity"] as const)
    .filter((weight) => trials.some((trial) => trial[weight] !== trials[0][weight]))
    .map((weight) => trialsPanel(trials, weight));
  const rows = trials.map(({ q, velocity, heldOut, kept }, i) => [
    String(i + 1),
    numeral(q, 3),
    numeral(velocity, 3),
    numeral(heldOut, 4),
    kept ? "yes" : "no",
  ]);
  const figure = { rows: [panels], width: panels.length > 1 ? PAGE_WIDTH : 620, height: 330 };
  return [
    {
      heading: "Weights of the penalties",
      text:
        "Each pair of weights was tried at the full band, and judged by the misfit of the held-out traces. " +
        "Where that misfit hardly changes, the data do not choose between the weights.",
      table: [["Trial", WEIGHTS.q, WEIGHTS.velocity, "Held-out misfit", "Kept"], ...rows],
      figures: panels.length > 0 ? [figure] : [],
    },
  ];
}
