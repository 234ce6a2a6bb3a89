/** The head of a report: how the result was made, and what went wrong. */
import { describeGrid, type Earth } from "../../data/earth.js";
import { startMisfitOf } from "../../earth/measure.js";
import { formatCount, formatNumber } from "../../messages/words.js";
import { textElement } from "../../plot/html.js";
import { element } from "../../plot/markup.js";
import { numeral } from "../../plot/ticks.js";
import { seriesOf, stageStarts } from "../datasets/history.js";
import { linesOf, percent } from "./chapter.js";

/** The start's misfit on the terms of the last stage, if the result has it. */
function comparableStart(earth: Earth): number | undefined {
  return (
    startMisfitOf(earth) ?? (stageStarts(earth).length === 0 ? seriesOf(earth, "misfit")?.[0] : undefined)
  );
}

function misfitSummary(earth: Earth): string | undefined {
  const misfit = seriesOf(earth, "misfit");
  if (!misfit) return undefined;
  const [first, last, stages] = [
    comparableStart(earth),
    misfit[misfit.length - 1],
    stageStarts(earth).length + 1,
  ];
  const run = `from ${numeral(first ?? misfit[0], 4)} to ${numeral(last, 4)} in ${formatCount(misfit.length - 1)} iteration${misfit.length === 2 ? "" : "s"}`;
  if (first === undefined) return `${run}, over ${stages} stages that each measure it in their own way`;
  const terms = stages > 1 ? `, as the last of ${stages} stages measures it` : "";
  return first > 0 ? `${run}${terms}: ${percent(last / first)} is left` : run;
}

/** The run's own warnings, and one if the misfit did not fall. */
export function warningsOf(earth: Earth): string[] {
  const [first, misfit] = [comparableStart(earth), seriesOf(earth, "misfit") ?? []];
  const stalled = misfit.length > 1 && first !== undefined && !(misfit[misfit.length - 1] < first);
  const own = stalled
    ? ["The misfit did not fall, so the result fits the data no better than the start."]
    : [];
  return [...linesOf(earth.attributes?.warnings), ...own];
}

export function preamble(earth: Earth): string {
  const warnings = warningsOf(earth);
  const law = [
    earth.referenceFrequency && `hold at ${formatNumber(earth.referenceFrequency)} Hz`,
    earth.qLaw && `${earth.qLaw} law`,
  ];
  const verbatim = {
    Command: earth.attributes?.command,
    Inputs: linesOf(earth.attributes?.inputs).join("\n"),
  };
  const facts = {
    ...verbatim,
    Grid: earth.grid.x.count > 1 && describeGrid(earth.grid),
    "Velocity and Q": law.filter(Boolean).join(", "),
    Misfit: misfitSummary(earth),
    Warnings: warnings.length === 0 && earth.attributes?.warnings !== undefined && "none",
  };
  const entries = Object.entries(facts).flatMap(([name, fact]) =>
    fact
      ? [
          textElement("dt", name),
          element("dd", {}, textElement(name in verbatim ? "pre" : "span", String(fact))),
        ]
      : [],
  );
  const list = element("ul", {}, ...warnings.map((warning) => textElement("li", warning)));
  const box =
    warnings.length > 0 ? element("section", { class: "warnings" }, textElement("h2", "Warnings"), list) : "";
  return `${element("dl", {}, ...entries)}\n${box}`;
}
