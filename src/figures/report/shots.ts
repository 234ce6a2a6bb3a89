/** The chapter on how well each shot or gather is fitted. */
import type { Earth } from "../../data/earth.js";
import { median } from "../../math/statistics.js";
import { formatCount } from "../../messages/words.js";
import type { Mark, Panel } from "../../plot/figure.js";
import { CURVE_STYLES, FLAGGED, PAGE_WIDTH, percent, type Chapter } from "./chapter.js";
import { gatherWords, namedShares, sharesOf, worstFirst, type Share } from "./gathers.js";

/** Up to so many are also listed. */
const MOST_LISTED = 12;

export function shotsChapter(earth: Earth): Chapter[] {
  const all = sharesOf(earth).each;
  const { noun, key } = gatherWords(earth);
  const shots = worstFirst(all);
  if (shots.length === 0 || all.length === 1) return [];
  const middle = median(shots.map(({ misfit }) => misfit));
  const isPoor = ({ misfit }: Share): boolean => misfit > 2 * middle;
  const poor = shots.filter(isPoor);
  const points = (chosen: readonly Share[]): { kind: "points"; x: number[]; y: number[] } => ({
    kind: "points",
    x: chosen.map(({ number }) => number),
    y: chosen.map(({ misfit }) => 100 * misfit),
  });
  const marks: Mark[] = [
    { kind: "rules", y: [100 * middle], label: "median", colour: "#666666" },
    { ...points(shots.filter((shot) => !isPoor(shot))), ...CURVE_STYLES.Result },
  ];
  if (poor.length > 0) marks.push({ ...points(poor), label: "above twice the median", ...FLAGGED });
  const panel: Panel = {
    x: { label: key === "cdp" ? "CDP" : "Shot (fldr)", whole: true },
    y: { label: "Energy unexplained", unit: "%", min: 0 },
    marks,
  };
  const unmeasured = all.length - shots.length;
  const sentences = [
    `The median ${noun} has ${percent(middle)} of its energy left unexplained.`,
    poor.length > 0
      ? `Above twice that: ${namedShares(poor, key)}. Check the positions, timing and noise there, and distrust the earth nearby.`
      : `No ${noun} is above twice that. The worst is ${namedShares(shots.slice(0, 1), key)}.`,
    ...(unmeasured > 0 ? [`The file gives no misfit for ${formatCount(unmeasured)} of the ${noun}s.`] : []),
  ];
  const figure = { rows: [[panel]], width: shots.length > 30 ? PAGE_WIDTH : 620, height: 330 };
  const rows = all.map(({ number, misfit }) => [
    String(number),
    Number.isFinite(misfit) ? percent(misfit) : "no data",
  ]);
  const table = all.length <= MOST_LISTED ? [[panel.x.label, panel.y.label], ...rows] : undefined;
  return [{ heading: `Misfit of each ${noun}`, text: sentences.join(" "), table, figures: [figure] }];
}
