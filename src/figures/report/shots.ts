/** The chapter on how well each shot is fitted. */
import type { Earth } from "../../data/earth.js";
import { median } from "../../math/statistics.js";
import { formatCount } from "../../messages/words.js";
import type { Mark, Panel } from "../../plot/figure.js";
import { CURVE_STYLES, PAGE_WIDTH, percent, type Chapter } from "./chapter.js";

interface Shot {
  readonly number: number;
  readonly misfit: number;
}

const MOST_NAMED = 12;

function poorShotsText(poor: readonly Shot[]): string {
  if (poor.length === 0) return "No shot is above twice that.";
  const worst = poor.toSorted((a, b) => b.misfit - a.misfit).slice(0, MOST_NAMED);
  const named = worst.map(({ number, misfit }) => `shot ${number} (${percent(misfit)})`).join(", ");
  const more = poor.length > worst.length ? `, and ${formatCount(poor.length - worst.length)} more` : "";
  return `Above twice that: ${named}${more}. Check the positions, timing and noise there, and distrust the earth nearby.`;
}

export function shotsChapter({ attachments }: Earth): Chapter[] {
  const [numbers, misfits] = ["shots/number", "shots/misfit"].map((path) => attachments?.[path]?.values);
  if (!numbers || numbers.length !== misfits?.length) return [];
  const all = Array.from(numbers, (number, i) => ({ number, misfit: misfits[i] }));
  const shots = all.filter(({ misfit }) => Number.isFinite(misfit));
  if (shots.length === 0) return [];
  const middle = median(shots.map(({ misfit }) => misfit));
  const isPoor = ({ misfit }: Shot): boolean => misfit > 2 * middle;
  const poor = shots.filter(isPoor);
  const points = (chosen: readonly Shot[]): { kind: "points"; x: number[]; y: number[] } => ({
    kind: "points",
    x: chosen.map(({ number }) => number),
    y: chosen.map(({ misfit }) => 100 * misfit),
  });
  const marks: Mark[] = [
    { kind: "rules", y: [100 * middle], label: "median", colour: "#666666" },
    { ...points(shots.filter((shot) => !isPoor(shot))), ...CURVE_STYLES.Result },
  ];
  if (poor.length > 0)
    marks.push({ ...points(poor), symbol: "cross", label: "above twice the median", colour: "#d55e00" });
  const panel: Panel = {
    x: { label: "Shot (fldr)", whole: true },
    y: { label: "Energy unexplained", unit: "%", min: 0 },
    marks,
  };
  const unmeasured = all.length - shots.length;
  const sentences = [
    `The median shot has ${percent(middle)} of its energy left unexplained.`,
    poorShotsText(poor),
    ...(unmeasured > 0 ? [`The file gives no misfit for ${formatCount(unmeasured)} of the shots.`] : []),
  ];
  const figure = { rows: [[panel]], width: shots.length > 30 ? PAGE_WIDTH : 620, height: 330 };
  return [{ heading: "Misfit of each shot", text: sentences.join(" "), figures: [figure] }];
}
