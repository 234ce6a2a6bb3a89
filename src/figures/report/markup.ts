/** A chapter as HTML. */
import { sumOf } from "../../math/statistics.js";
import type { Figure } from "../../plot/figure.js";
import { textElement } from "../../plot/html.js";
import { layOut } from "../../plot/layout.js";
import { element, textWidth } from "../../plot/markup.js";
import { reflowed } from "../../plot/reflow.js";
import { drawSvgRows } from "../../plot/svg.js";
import { linesOf, type Chapter } from "./chapter.js";
import { WIDTHS, type Size } from "./style.js";

const SIZES = Object.keys(WIDTHS) as Size[];
/** The class of what is shown only at these sizes. */
const shownAt = (sizes: readonly Size[]): string => ["sized", ...sizes].join(" ");

/** A phone's screen has two or three pixels to each of the page's. */
const NARROW_DENSITY = 2;

async function figureMarkup(figure: Figure, heading: string): Promise<string> {
  const width = figure.width ?? layOut(figure).width;
  const [fitsMedium, fitsWide] = [width <= WIDTHS.medium, width <= WIDTHS.wide];
  const versions: [Size[], Figure][] = [
    [fitsMedium ? ["wide", "medium"] : ["wide"], fitsWide ? figure : reflowed(figure, WIDTHS.wide)],
    [["narrow"], reflowed(figure, WIDTHS.narrow)],
  ];
  if (!fitsMedium) versions.push([["medium"], reflowed(figure, WIDTHS.medium)]);
  const titles = figure.rows.flat().flatMap(({ title }) => title || []);
  const label = [heading, ...new Set(titles), ...(figure.notes ?? [])].join("; ");
  const caption = figure.notes?.length ? textElement("figcaption", figure.notes.join(" ")) : "";
  const parts: string[] = [];
  for (const [sizes, version] of versions) {
    const rows = await drawSvgRows(version, version.narrow ? NARROW_DENSITY : 1);
    parts.push(
      element("figure", { class: shownAt(sizes), role: "img", "aria-label": label }, ...rows, caption),
    );
  }
  return parts.join("\n");
}

/** The table's text size and the gap between its columns, in pixels. */
const [TABLE_FONT, COLUMN_GAP] = [15, 20];

/** Where a table is too wide for the page, each row becomes a block in which every value has its heading. */
function tableMarkup([names, ...rows]: NonNullable<Chapter["table"]>): string {
  // Headings may break between words.
  const widths = names.map((name, k) =>
    [...name.split(" "), ...rows.map((row) => row[k] ?? "")].reduce(
      (most, text) => Math.max(most, textWidth(text, TABLE_FONT)),
      0,
    ),
  );
  const width = sumOf(widths) + COLUMN_GAP * names.length;
  const tooSmall = SIZES.filter((size) => width > 0.88 * WIDTHS[size]);
  const table = element(
    "table",
    { class: shownAt(SIZES.filter((size) => !tooSmall.includes(size))) },
    element("thead", {}, element("tr", {}, ...names.map((name) => textElement("th", name)))),
    ...rows.map((row) => element("tr", {}, ...row.map((cell) => textElement("td", cell)))),
  );
  const block = (row: readonly string[]): string =>
    element(
      "dl",
      {},
      ...row.map((cell, k) =>
        cell ? element("div", {}, textElement("dt", names[k] ?? ""), textElement("dd", cell)) : "",
      ),
    );
  if (tooSmall.length === 0) return table;
  return table + element("div", { class: `rows ${shownAt(tooSmall)}` }, ...rows.map(block));
}

export async function chapterMarkup(
  { heading, text, table, verbatim, figures = [] }: Chapter,
  attributes: { id?: string; class?: string },
): Promise<string> {
  const parts = [
    textElement("h2", heading),
    ...linesOf(text).map((line) => textElement("p", line)),
    table ? tableMarkup(table) : "",
    verbatim
      ? element("details", {}, textElement("summary", verbatim.caption), textElement("pre", verbatim.text))
      : "",
  ];
  for (const figure of figures) parts.push(await figureMarkup(figure, heading));
  return element("section", attributes, parts.join("\n"));
}
