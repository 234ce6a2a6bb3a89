/** The head of a scheduled inversion's report: whether the data resolve Q, and where. */
import type { Earth } from "../../data/earth.js";
import { fieldValues, scaleOf } from "../datasets/fields.js";
import type { Slicing } from "../datasets/slices.js";
import { linesOf, sectionFigure, type Chapter } from "./chapter.js";

const MAP = "The map shows Q where the data resolve it, and is blank elsewhere.";

const VERDICTS = new Map<unknown, { heading: string; advice: string }>([
  ["resolved", { heading: "Q is resolved here", advice: "Do not interpret Q outside that region." }],
  [
    "mean",
    {
      heading: "Only the mean of Q is resolved",
      advice: "Do not interpret how Q varies from place to place.",
    },
  ],
  ["unresolved", { heading: "Q is not resolved", advice: "Do not use the Q of this result." }],
]);

const NOT_ASSESSED: Chapter = {
  heading: "Whether Q is resolved was not assessed",
  text: "A good fit to the data does not show that Q is right. To find out, add --deviation to seisq invert.",
};

function resolvedMaps(earth: Earth, slicing: Slicing): Chapter["figures"] {
  const sections = ["qp", "qs"].flatMap((field) => {
    const [q, resolved] = [field, `resolved/${field}`].map((name) => fieldValues(earth, name));
    if (!q || !resolved?.includes(1)) return [];
    const [values, scale] = [q.map((value, node) => (resolved[node] === 1 ? value : NaN)), scaleOf(field)];
    return [{ title: `${scale.label}, where resolved`, grid: earth.grid, values, scale }];
  });
  return sections.length > 0 ? [sectionFigure(sections, 2, slicing)] : undefined;
}

export function verdictChapter(earth: Earth, slicing: Slicing = {}): Chapter | undefined {
  const { verdict, verdict_text: findings, schedule } = earth.attributes ?? {};
  if (verdict === undefined) return schedule === undefined ? undefined : NOT_ASSESSED;
  const { heading, advice } = VERDICTS.get(verdict) ?? { heading: `Verdict: ${verdict}`, advice: "" };
  const figures = verdict === "resolved" ? resolvedMaps(earth, slicing) : undefined;
  return { heading, text: [...linesOf(findings), figures ? `${MAP} ${advice}` : advice].join("\n"), figures };
}
