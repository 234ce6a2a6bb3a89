/** The chapter on a grid's deviations: 1/Q beside its own, then those of the other unknowns. */
import type { Earth } from "../../data/earth.js";
import { deviationOf, shareWithinTwoDeviations, type Deviation } from "../../earth/deviations.js";
import { median } from "../../math/statistics.js";
import { numeral } from "../../plot/ticks.js";
import { fieldNames, fieldValues, scaleOf, titleOf } from "../datasets/fields.js";
import { sectionsPerRow, type Section } from "../datasets/sections.js";
import type { Slicing } from "../datasets/slices.js";
import { percent, sectionFigure, type Chapter } from "./chapter.js";

const TEXT =
  "One standard deviation of each unknown. A feature that stands less than two deviations from its surroundings " +
  "may be false. Nodes that were held are blank, and are left out of the table.";

function rowOf(result: Earth, deviation: Deviation, truth?: Earth): string[] {
  const { quantity, values } = deviation;
  const { label, unit } = scaleOf(quantity);
  const free = Uint8Array.from(values, (value) => Number(value > 0));
  if (!free.includes(1)) return [label, "held", ...(truth ? [""] : [])];
  const typical = `${numeral(median(values.filter((value) => value > 0)), 2)}${unit ? ` ${unit}` : ""}`;
  if (!truth) return [label, typical];
  const isKnown = fieldValues(truth, quantity) !== undefined;
  return [label, typical, isKnown ? percent(shareWithinTwoDeviations(result, truth, deviation, free)) : ""];
}

export function deviationChapter(result: Earth, truth?: Earth, slicing: Slicing = {}): Chapter[] {
  const all = fieldNames([result]).flatMap((field) => deviationOf(result, field) ?? []);
  if (all.length === 0) return [];
  const { grid } = result;
  const sectionOf = (name: string): Section => ({
    title: titleOf(name),
    grid,
    values: fieldValues(result, name)!,
    scale: scaleOf(name),
  });
  const ofQ = all.filter(({ quantity }) => quantity.startsWith("1/"));
  const others = all.filter((deviation) => !ofQ.includes(deviation));
  const pairs = ofQ.flatMap(({ quantity, path }) => [quantity, path]).map(sectionOf);
  const rest = others.map(({ path }) => sectionOf(path));
  const heading = ["Unknown", "Median deviation", ...(truth ? ["Truth within two deviations"] : [])];
  return [
    {
      heading: "Deviations",
      text: TEXT,
      table: [heading, ...[...ofQ, ...others].map((deviation) => rowOf(result, deviation, truth))],
      figures: [
        ...(pairs.length > 0 ? [sectionFigure(pairs, 2, slicing)] : []),
        ...(rest.length > 0 ? [sectionFigure(rest, sectionsPerRow(grid) > 2 ? 3 : 2, slicing)] : []),
      ],
    },
  ];
}
