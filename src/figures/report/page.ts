/** An inversion's result as one page. */
import type { Dataset } from "../../data/dataset.js";
import type { Earth } from "../../data/earth.js";
import { DataError } from "../../messages/errors.js";
import { silent, type Reporter } from "../../messages/reporter.js";
import { htmlPage, textElement } from "../../plot/html.js";
import { element } from "../../plot/markup.js";
import { drawSvg } from "../../plot/svg.js";
import { wrapped } from "../datasets/arrangement.js";
import { historyPanel, seriesNames, seriesOf, stageStarts } from "../datasets/history.js";
import type { Slicing, Stations } from "../datasets/slices.js";
import { linesOf, PAGE_WIDTH, type Chapter } from "./chapter.js";
import { fitChapter } from "./fit.js";
import { crossingIn, gridChapters } from "./grid.js";
import { estimatedAmong, logChapters } from "./log.js";
import { preamble, warningsOf } from "./preamble.js";
import { stagesChapter, trialsChapter } from "./schedule.js";
import { shotsChapter } from "./shots.js";
import { verdictChapter } from "./verdict.js";

interface ReportSettings extends Stations {
  /** The x, y and z at which the slices of a 3D result cross. */
  readonly at?: readonly number[];
  readonly title?: string;
  readonly start?: Dataset;
  readonly truth?: Dataset;
  readonly profiles?: readonly number[];
}

const STYLE = `
body { max-width: ${PAGE_WIDTH + 48}px; margin: auto; padding: 24px 24px 60px; font-size: 15px; }
h1 { margin: 0 0 14px; font-size: 26px; overflow-wrap: anywhere; }
h2 { margin: 30px 0 8px; padding-bottom: 4px; font-size: 19px; border-bottom: 1px solid #d0d7de; }
p { max-width: 60em; margin: 6px 0; }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 5px 22px; margin: 0; align-items: baseline; }
dt { color: #57606a; }
dd { margin: 0; }
.warnings { margin: 18px 0; padding: 10px 16px; background: #fff8c5; border-left: 4px solid #d4a72c; overflow-wrap: anywhere; }
.warnings h2 { margin: 0; border: 0; font-size: 16px; }
.warnings ul { margin: 2px 0; padding-left: 20px; }
.verdict { margin: 0 0 22px; padding: 4px 0 4px 18px; border-left: 4px solid #0072b2; overflow-wrap: anywhere; }
.verdict h2 { margin: 0; border: 0; font-size: 22px; }
details { margin: 10px 0; }
summary { color: #57606a; cursor: pointer; }
th, td { padding: 3px 14px; text-align: right; border-bottom: 1px solid #e6e9ed; }
tr > :first-child { padding-left: 0; text-align: left; }
figure { margin: 10px 0; break-inside: avoid; }
figure > svg { max-width: 100%; height: auto; }
`;

/** Series with no panel of their own: two count the work done, and the third is drawn with the misfit. */
const WITHOUT_PANEL = ["stage", "gradients", "held_out"];

const STAGES_DIFFER = "Each stage measures the misfit in its own way, so compare values only within a stage.";
const HELD_OUT =
  "The held-out traces were not fitted. Where their misfit rises while the training misfit falls, the inversion is fitting noise.";

function historyChapter(earth: Earth): Chapter[] {
  const names = [...new Set(["misfit", ...seriesNames(earth)])].filter((name) =>
    name === "misfit"
      ? seriesOf(earth, name)
      : new Set(seriesOf(earth, name)).size > 1 && !WITHOUT_PANEL.includes(name),
  );
  const rows = wrapped(
    names.map((name) => historyPanel([{ title: "", data: earth }], name)),
    3,
  );
  const [staged, heldOut] = [
    stageStarts(earth).length > 0,
    seriesOf(earth, "held_out")?.some(Number.isFinite),
  ];
  const text = [staged && STAGES_DIFFER, heldOut && HELD_OUT].filter(Boolean).join(" ");
  const figure = {
    rows,
    width: names.length > 1 || heldOut ? PAGE_WIDTH : 620,
    height: (heldOut ? 420 : 330) * rows.length,
  };
  return names.length > 0 ? [{ heading: "History", text, figures: [figure] }] : [];
}

function asGrid(data: Dataset | undefined, flag: string): Earth | undefined {
  if (data === undefined || data.kind === "earth") return data;
  throw new DataError(`${data.name}: the result is an earth model, so ${flag} must be one too.`);
}

async function resultChapters(
  result: Dataset,
  settings: ReportSettings,
  slicing: Slicing,
  reporter: Reporter,
): Promise<Chapter[]> {
  const { start, truth, profiles } = settings;
  const inTime = result.kind === "earth" && !result.grid.y && result.grid.z.unit === "s";
  const curves =
    result.kind === "table"
      ? result.columns.map(({ name }) => name)
      : inTime
        ? Object.keys(result.fields)
        : [];
  if (estimatedAmong(curves).length > 0) return logChapters(result, settings, reporter);
  if (result.kind === "earth" && (seriesOf(result, "misfit") || start)) {
    return gridChapters(
      { result, start: asGrid(start, "--start"), truth: asGrid(truth, "--truth") },
      profiles,
      slicing,
    );
  }
  const lack = {
    traces: "it holds traces",
    table: "it has no NAME_deviation column",
    earth: "it has no /history/misfit",
  };
  throw new DataError(
    `${result.name}: it is not the result of an inversion: ${lack[result.kind]}. To look at it, use seisq plot.`,
  );
}

async function chapterMarkup(
  { heading, text, table, verbatim, figures = [] }: Chapter,
  className?: string,
): Promise<string> {
  const rows = table?.map((row, i) =>
    element("tr", {}, ...row.map((cell) => textElement(i === 0 ? "th" : "td", cell))),
  );
  const parts = [
    textElement("h2", heading),
    ...linesOf(text).map((line) => textElement("p", line)),
    rows ? element("div", { style: "overflow-x: auto" }, element("table", {}, ...rows)) : "",
    verbatim
      ? element("details", {}, textElement("summary", verbatim.caption), textElement("pre", verbatim.text))
      : "",
  ];
  for (const figure of figures)
    parts.push(element("figure", { role: "img", "aria-label": heading }, await drawSvg(figure)));
  return element("section", { class: className }, parts.join("\n"));
}

/** The verdict stands above the warnings, so it points to them. */
async function verdictMarkup(earth: Earth, slicing: Slicing): Promise<string> {
  const verdict = verdictChapter(earth, slicing);
  if (!verdict) return "";
  const warned = warningsOf(earth).length > 0 ? "\nRead the warnings below as well." : "";
  return `${await chapterMarkup({ ...verdict, text: `${verdict.text}${warned}` }, "verdict")}\n`;
}

const TABLE_LACKS =
  "A table does not keep the command, the warnings, the misfit or the fit to the data. A result in HDF5 does.";

export async function reportPage(
  result: Dataset,
  settings: ReportSettings = {},
  reporter = silent,
): Promise<string> {
  const earth = result.kind === "earth" ? result : undefined;
  const { sources, receivers } = settings;
  const [start, truth] = [settings.start, settings.truth].map((data) =>
    data?.kind === "earth" ? data : undefined,
  );
  if (!earth && (settings.at ?? sources ?? receivers))
    throw new DataError(
      `${result.name}: it is not an earth model, which --at, --sources and --receivers need. Leave them out.`,
    );
  const slicing = {
    sources,
    receivers,
    at: earth && crossingIn({ result: earth, start, truth }, settings.at),
  };
  const middle = await resultChapters(result, settings, slicing, reporter);
  const chapters = earth
    ? [
        historyChapter(earth),
        stagesChapter(earth),
        trialsChapter(earth),
        middle,
        shotsChapter(earth),
        fitChapter(earth),
      ].flat()
    : middle;
  const title = settings.title ?? result.name;
  const parts = [
    textElement("h1", title),
    earth ? (await verdictMarkup(earth, slicing)) + preamble(earth) : textElement("p", TABLE_LACKS),
  ];
  for (const chapter of chapters) parts.push(await chapterMarkup(chapter));
  return htmlPage(title, STYLE, parts.join("\n"));
}
