/** The sections of a LAS file, and the lines of those that describe it. */
import { parseUnit } from "../../src/data/units.js";
import { DataError } from "../../src/messages/errors.js";
import { formatCount } from "../../src/messages/words.js";

export interface Line {
  readonly line: number;
  /** With its leading blanks, which place the columns of a fixed-width table. */
  readonly text: string;
}

export interface Section {
  readonly title: Line;
  readonly lines: Line[];
}

/** One header line: MNEM.UNIT value : description. */
export interface Item {
  readonly mnemonic: string;
  readonly unit: string;
  readonly value: string;
  readonly description: string;
}

/** Comments and blank lines are left out. Titles lose their ~. */
export function sectionsOf(text: string): Section[] {
  const sections: Section[] = [];
  text.split(/\r{0,2}\n|\r/).forEach((raw, index) => {
    const whole = raw.replaceAll("\x1a", "").trimEnd();
    const content = whole.trimStart();
    if (content.startsWith("~"))
      sections.push({ title: { line: index + 1, text: content.slice(1).trim() }, lines: [] });
    else if (content !== "" && !content.startsWith("#"))
      sections.at(-1)?.lines.push({ line: index + 1, text: whole });
  });
  return sections;
}

/** The standard goes by a title's first letter, but vendors add such sections as ~Core, so the usual words come first. */
const TITLES = {
  V: /^v(\b|er)/i,
  W: /^w(\b|ell)/i,
  C: /^(c\b|curve|log_definition)/i,
  A: /^(a\b|asc|log_data)/i,
};

export function findSection(
  sections: readonly Section[],
  letter: keyof typeof TITLES,
  name: string,
): Section | undefined {
  const [first, second] = sections.filter(({ title }) => TITLES[letter].test(title.text)) as (
    Section | undefined
  )[];
  const afterData = (section: Section): boolean =>
    sections.some(({ title }) => TITLES.A.test(title.text) && title.line < section.title.line);
  if (second && "AC".includes(letter) && afterData(second)) {
    throw new DataError(
      `${name}: line ${formatCount(second.title.line)} starts a second ~${letter} section. Put each log in a file of its own.`,
    );
  }
  return first ?? sections.find(({ title }) => title.text.toUpperCase().startsWith(letter));
}

/** The curves and their data. A version 3 file without a log may hold one other table, as `~Core_Data | Core_Definition`. */
export function logSections(
  sections: readonly Section[],
  name: string,
): { curves?: Section; data?: Section } {
  const tables = sections.filter(({ title }) => title.text.includes("|"));
  if (tables.length === 0 || sections.some(({ title }) => TITLES.C.test(title.text)))
    return { curves: findSection(sections, "C", name), data: findSection(sections, "A", name) };
  if (tables.length > 1)
    throw new DataError(
      `${name}: this LAS 3 file holds ${tables.length} tables, and none is ~Log_Data. Export the one that you need.`,
    );
  const definition = tables[0].title.text.split("|")[1].trim().toLowerCase();
  return { curves: sections.find(({ title }) => title.text.toLowerCase() === definition), data: tables[0] };
}

/** The mnemonic ends at the dot that stands at `dot`. Some writers leave it out where there is no unit. */
function itemAt(text: string, dot: number): Item {
  const colon = text.lastIndexOf(":");
  const body = colon < 0 ? text : text.slice(0, colon);
  const dotted = dot >= 0 && dot < body.length;
  const end = dotted ? dot : body.search(/\s|$/);
  const unit = dotted ? (/^(?:[^\s:]|:(?=mm|ss))*/i.exec(body.slice(end + 1, end + 200))?.[0] ?? "") : "";
  return {
    mnemonic: body.slice(0, end).trim().replace(/^\.+/, "").toLowerCase(),
    unit,
    value: body.slice(end + 1 + unit.length).trim(),
    description: text.slice(body.length + 1).trim(),
  };
}

export const parseItem = (text: string): Item => itemAt(text.trim(), text.trim().indexOf("."));

/** The standard ends a mnemonic at the first dot, but mnemonics such as .DT, GR.1 and Cond. are met, and units such as OHM.M and .1IN. */
function dotAfterMnemonic(text: string): number {
  const head = text.slice(0, 200).split(":")[0];
  const first = head.indexOf(".", /^\.+[^\s.]+\s*\./.test(head) ? head.search(/[^.]/) : 0);
  const padded = head.search(/(?<=\s)\.(?!\d)/);
  if (padded > first) return padded;
  const doubled = head.search(/(?<=\S\.)\.(?!\d)/);
  if (doubled > first) return doubled;
  const [, suffix, unit] = /^\.(\w+)\.(\S*)/.exec(head.slice(first)) ?? [];
  const inMnemonic =
    unit !== undefined &&
    suffix !== "0" &&
    (/^\d+$/.test(suffix) || (unit.includes("/") && parseUnit(unit) !== undefined));
  return inMnemonic ? first + 1 + suffix.length : first;
}

/** A line of the ~C section. A unit that a blank has pushed into the value, as in "DEPT. FT" or "DEPT.0.1 IN", is still the unit. */
export function parseCurve(line: string): Item {
  const text = line.trim();
  const item = itemAt(text, dotAfterMnemonic(text));
  const spaced = `${item.unit} ${item.value}`.trim();
  return !parseUnit(item.unit) && parseUnit(spaced) ? { ...item, unit: spaced } : item;
}
