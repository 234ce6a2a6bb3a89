/** The kinds of option that a tool can declare. One with neither a default nor `optional` is required. */
import type { Dataset } from "../../src/data/dataset.js";
import { UsageError } from "../../src/messages/errors.js";
import { isDecimal } from "../../src/messages/words.js";
import { readOption } from "./invoke.js";
import type { Context, Flag, Group, Input, OptionSet, Output, Values } from "./tool.js";

interface Presence<T> {
  readonly default?: T;
  readonly optional?: true;
}
type Given<T, Settings> = Settings extends { optional: true } ? T | undefined : T;

/** `min` and `max` are included; `above` is not. */
interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
}

/** An option with its own parser, which throws a UsageError for bad text. */
export function parsed<T, const Settings extends Presence<T> = object>(
  description: string,
  placeholder: string,
  parse: (text: string, flag: string, context: Context) => T | Promise<T>,
  settings?: Settings,
): Flag<Given<T, Settings>> {
  const fallback = settings?.default;
  return {
    description,
    placeholder,
    required: fallback === undefined && !settings?.optional,
    shownDefault: fallback === undefined ? undefined : String(fallback),
    read: (given, flag, context) =>
      (given === undefined ? fallback : parse(String(given), flag, context)) as Given<T, Settings>,
  };
}

export const looksNumeric = (text: string): boolean => isDecimal(text.trim());

export function parseNumber(text: string, flag: string, range: Range = {}): number {
  const value = looksNumeric(text) ? Number(text) : NaN;
  const refuse = (wanted: string): never => {
    throw new UsageError(`${flag} must be ${wanted}, not "${text}".`);
  };
  if (!Number.isFinite(value)) refuse("a number");
  if (range.above !== undefined && value <= range.above) refuse(`above ${range.above}`);
  if (range.min !== undefined && value < range.min) refuse(`at least ${range.min}`);
  if (range.max !== undefined && value > range.max) refuse(`at most ${range.max}`);
  return value;
}

type Quantity = <const Settings extends Presence<number> & Range = object>(
  description: string,
  settings?: Settings,
) => Flag<Given<number, Settings>>;

function quantity(placeholder: string, whole = false): Quantity {
  return (description, settings) => {
    const parse = (text: string, flag: string): number => {
      const value = parseNumber(text, flag, settings);
      if (whole && !Number.isSafeInteger(value))
        throw new UsageError(`${flag} must be a whole number, not "${text}".`);
      return value;
    };
    return parsed(description, placeholder, parse, settings);
  };
}

export const number = quantity("NUMBER");
export const integer = quantity("N", true);
export const seconds = quantity("S");
export const hertz = quantity("HZ");
export const metres = quantity("M");
export const metresPerSecond = quantity("M/S");
export const degrees = quantity("DEG");
export const decibels = quantity("DB");

const LONGEST_LIST = 1_000_000;

/** Numbers separated by commas, any of which may be a run FROM:STEP:TO. */
export function parseNumbers(text: string, flag: string, range: Range = {}): number[] {
  return text.split(",").flatMap((item) => {
    const parts = item.split(":");
    if (parts.length === 1) return [parseNumber(item, flag, range)];
    if (parts.length !== 3) throw new UsageError(`${flag}: write a run as FROM:STEP:TO, not "${item}".`);
    const [from, step, to] = parts.map((part, i) => parseNumber(part, flag, i === 1 ? {} : range));
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (!(count >= 1 && count <= LONGEST_LIST)) {
      throw new UsageError(
        `${flag}: the step in "${item}" must lead from ${from} to ${to} in at most a million values.`,
      );
    }
    return Array.from({ length: count }, (_, i) => Number((from + i * step).toPrecision(14)));
  });
}

/** A list of numbers. A `placeholder` such as "LO,HI" or "DX[,DZ]" also fixes how many. */
export function numbers<
  const Settings extends Presence<readonly number[]> & Range & { placeholder?: string } = object,
>(description: string, settings?: Settings): Flag<Given<readonly number[], Settings>> {
  const placeholder = settings?.placeholder ?? "LIST";
  const count =
    placeholder.includes(",") && !placeholder.includes("...") ? placeholder.split(",").length : undefined;
  const least = placeholder.split("[")[0].split(",").length;
  const parse = (text: string, flag: string): readonly number[] => {
    const values = parseNumbers(text, flag, settings);
    if (count && (values.length > count || values.length < least)) {
      throw new UsageError(
        `${flag} takes ${least < count ? `${least} to ` : ""}${count} numbers, ${placeholder}, not "${text}".`,
      );
    }
    return values;
  };
  return parsed(description, placeholder, parse, settings);
}

/** An optional pair of numbers, the lower first. */
export function interval(
  description: string,
  placeholder: string,
  range: Range,
): Flag<readonly number[] | undefined> {
  const parse = (text: string, flag: string): readonly number[] => {
    const ends = parseNumbers(text, flag, range);
    if (ends.length === 2 && ends[0] < ends[1]) return ends;
    throw new UsageError(`${flag} takes two numbers, ${placeholder}, the lower first; not "${text}".`);
  };
  return parsed(description, placeholder, parse, { optional: true });
}

export function text<const Settings extends Presence<string> & { placeholder?: string } = object>(
  description: string,
  settings?: Settings,
): Flag<Given<string, Settings>> {
  return parsed(description, settings?.placeholder ?? "TEXT", (given) => given, settings);
}

function parseChoice<Name extends string>(given: string, flag: string, names: readonly Name[]): Name {
  const name = names.find((candidate) => candidate === given.trim().toLowerCase());
  if (name === undefined) throw new UsageError(`${flag} must be one of ${names.join(", ")}, not "${given}".`);
  return name;
}

export function choice<const Name extends string, const Settings extends Presence<NoInfer<Name>> = object>(
  description: string,
  names: readonly Name[],
  settings?: Settings,
): Flag<Given<Name, Settings>> {
  return {
    ...parsed(description, names.join("|"), (given, flag) => parseChoice(given, flag, names), settings),
    choices: names,
  };
}

/** Any of the names, separated by commas, in the order typed. */
export function choices<
  const Name extends string,
  const Settings extends Presence<readonly NoInfer<Name>[]> = object,
>(description: string, names: readonly Name[], settings?: Settings): Flag<Given<readonly Name[], Settings>> {
  const parse = (given: string, flag: string): readonly Name[] => [
    ...new Set(given.split(",").map((name) => parseChoice(name, flag, names))),
  ];
  return { ...parsed(`${description}: any of ${names.join(", ")}`, "LIST", parse, settings), choices: names };
}

/** Bytes, typed as 500M or 2G. */
export function size<const Settings extends Presence<number> = object>(
  description: string,
  settings?: Settings,
): Flag<Given<number, Settings>> {
  const parse = (given: string, flag: string): number => {
    const match = /^(\d+(?:\.\d*)?)\s*([kmgt]?)(i?b)?$/i.exec(given);
    if (!match || Number(match[1]) === 0)
      throw new UsageError(`${flag} must be a size such as 500M or 2G, not "${given}".`);
    return Math.ceil(Number(match[1]) * 1024 ** (match[2] ? "kmgt".indexOf(match[2].toLowerCase()) + 1 : 0));
  };
  return parsed(description, "SIZE", parse, settings);
}

/** A switch, off unless given. */
export const toggle = (description: string): Flag<boolean> => ({
  description,
  required: false,
  read: (given) => given === true,
});

/** An option that may be given any number of times. */
export function repeated<T>(flag: Flag<T>): Flag<readonly T[]> {
  return {
    ...flag,
    required: false,
    repeatable: true,
    read: (given, name, context) =>
      Promise.all([given ?? []].flat().map((each) => flag.read(each, name, context))),
  };
}

export function group<Members extends OptionSet, T>(
  members: Members,
  combine: (values: Values<Members>, context: Context) => T | Promise<T>,
): Group<T> {
  return { members, combine: (values, context) => combine(values as Values<Members>, context) };
}

/** Reads a file that is not the tool's main input. The reader's options speak for the main input only. */
export async function readFile<T>(kind: Input<T>, path: string, context: Context): Promise<T> {
  return (await readOption(kind.reader, "reader", {}, context))([path]).catch(pointToConvert);
}

/** For a file that is read without the reader's options: advice to give one of them has to say where. */
export function pointToConvert(error: unknown): never {
  if (error instanceof Error && /--(input-|keep-whole-traces|byte-order|sample-format)/.test(error.message)) {
    error.message += " For this file, do that in seisq convert first.";
  }
  throw error;
}

/** For a tool that reads no data: the words that are not options, as they were typed. */
export const operands = (form: string): Input<readonly string[]> => ({
  noun: "words",
  operands: form,
  many: true,
  reader: group({}, () => async (words) => words),
  adopt() {
    throw new UsageError("it reads no data.");
  },
});

/** A kind of input made from another, such as sources from a table. */
export function converted<From, To>(
  kind: Input<From>,
  convert: (value: From) => To | Promise<To>,
): Input<To> {
  return {
    ...kind,
    reader: group(
      { read: kind.reader },
      ({ read }) =>
        async (paths) =>
          convert(await read(paths)),
    ),
    adopt: async (value) => convert(await kind.adopt(value)),
  };
}

/** An option that names a file to read. The tool gets what it holds. */
export function inputFile<T, const Settings extends { optional?: true } = object>(
  kind: Input<T>,
  description: string,
  settings?: Settings,
): Flag<Given<T, Settings>> {
  const flag = parsed(description, "FILE", (path, _, context) => readFile(kind, path, context), settings);
  return {
    ...flag,
    read: (given, name, context) =>
      typeof given === "object"
        ? (kind.adopt(given as Dataset) as Given<T, Settings>)
        : flag.read(given, name, context),
  };
}

/** An option that names a second file to write. The tool gets a function that writes it, if it was given. */
export function outputFile<T>(
  kind: Output<T>,
  description: string,
): Flag<((value: T) => Promise<void>) | undefined> {
  const parse = async (path: string, _: string, context: Context): Promise<(value: T) => Promise<void>> => {
    await kind.check?.(path, {});
    const write = await readOption(kind.writer, "writer", {}, context);
    return (value) => write(value, path);
  };
  return parsed(description, "FILE", parse, { optional: true });
}
