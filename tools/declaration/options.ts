/** The options that take values, and the ways to combine options. */
import { UsageError } from "../../src/messages/errors.js";
import { parseNumber, parseNumbers } from "./numbers.js";
import type { Length, Range, Schema } from "./schema.js";
import type { Context, Flag, Group, OptionSet, Values } from "./tool.js";

/** What happens if an option is left out. With none of these it is required. */
export interface Presence<T> {
  /** The tool gets this value. */
  readonly default?: T;
  /** The tool gets undefined. */
  readonly optional?: true;
  /** The tool gets undefined, because it has to know that the option was left out, and then uses this value. */
  readonly assumed?: T;
  /** The tool gets undefined, and finds a value from the data or from other options, as these words say. */
  readonly inferred?: string;
}

export type Given<T, Settings> = Settings extends
  { optional: true } | { assumed: unknown } | { inferred: string }
  ? T | undefined
  : T;

/** A schema without its default, and the value's name in the help. */
type Syntax = Omit<Schema, "default" | "defaultRule"> & { readonly placeholder: string };

/** An option with its own parser, which throws a UsageError for bad text. */
export function parsed<T, const Settings extends Presence<T> = object>(
  description: string,
  { placeholder, ...schema }: Syntax,
  parse: (text: string, flag: string, context: Context) => T | Promise<T>,
  settings?: Settings,
): Flag<Given<T, Settings>> {
  const { default: fallback, optional, assumed, inferred }: Presence<T> = settings ?? {};
  return {
    description,
    placeholder,
    required: (fallback ?? assumed ?? inferred) === undefined && !optional,
    shownDefault: fallback === undefined ? undefined : String(fallback),
    choices: schema.choices,
    schema: { ...schema, default: (fallback ?? assumed) as Schema["default"], defaultRule: inferred },
    read: (given, flag, context) =>
      (given === undefined ? fallback : parse(String(given), flag, context)) as Given<T, Settings>,
  };
}

interface Measure extends Range {
  readonly unit?: string;
}

const measureIn = ({ unit, min, max, above }: Measure = {}): Measure => ({ unit, min, max, above });

type Quantity = <const Settings extends Presence<number> & Measure = object>(
  description: string,
  settings?: Settings,
) => Flag<Given<number, Settings>>;

function quantity(syntax: Syntax): Quantity {
  return (description, settings) => {
    const parse = (text: string, flag: string): number => {
      const value = parseNumber(text, flag, settings);
      if (syntax.type === "integer" && !Number.isSafeInteger(value))
        throw new UsageError(`${flag} must be a whole number, not "${text}".`);
      return value;
    };
    return parsed(description, { ...measureIn(settings), ...syntax }, parse, settings);
  };
}

export const number = quantity({ placeholder: "NUMBER", type: "number" });
export const integer = quantity({ placeholder: "N", type: "integer" });
export const seconds = quantity({ placeholder: "S", type: "number", unit: "s" });
export const hertz = quantity({ placeholder: "HZ", type: "number", unit: "Hz" });
export const metres = quantity({ placeholder: "M", type: "number", unit: "m" });
export const metresPerSecond = quantity({ placeholder: "M/S", type: "number", unit: "m/s" });
export const degrees = quantity({ placeholder: "DEG", type: "number", unit: "deg" });
export const decibels = quantity({ placeholder: "DB", type: "number", unit: "dB" });

function lengthShownBy(placeholder: string): Length {
  if (!placeholder.includes(",") || placeholder.includes("...")) return { min: 1 };
  return { min: placeholder.replace(/\[.*\]/, "").split(",").length, max: placeholder.split(",").length };
}

/** A list of numbers. A `placeholder` such as "LO,HI" or "DX[,DZ]" fixes how many; otherwise `maxLength` may limit them. */
export function numbers<
  const Settings extends Presence<readonly number[]> &
    Measure & { placeholder?: string; maxLength?: number } = object,
>(description: string, settings?: Settings): Flag<Given<readonly number[], Settings>> {
  const placeholder = settings?.placeholder ?? "LIST";
  const { min, max = settings?.maxLength } = lengthShownBy(placeholder);
  const parse = (text: string, flag: string): readonly number[] => {
    const values = parseNumbers(text, flag, settings);
    if (max && (values.length > max || values.length < min)) {
      throw new UsageError(
        `${flag} takes ${min < max ? `${min} to ` : ""}${max} numbers, ${placeholder}, not "${text}".`,
      );
    }
    return values;
  };
  return parsed(
    description,
    { placeholder, type: "number", ...measureIn(settings), length: { min, max } },
    parse,
    settings,
  );
}

/** An optional pair of numbers, the lower first. */
export function interval(
  description: string,
  placeholder: string,
  settings: Measure & Pick<Presence<readonly number[]>, "assumed" | "inferred">,
): Flag<readonly number[] | undefined> {
  const parse = (text: string, flag: string): readonly number[] => {
    const ends = parseNumbers(text, flag, settings);
    if (ends.length === 2 && ends[0] < ends[1]) return ends;
    throw new UsageError(`${flag} takes two numbers, ${placeholder}, the lower first; not "${text}".`);
  };
  return parsed(
    description,
    { placeholder, type: "number", ...measureIn(settings), length: { min: 2, max: 2 }, rising: true },
    parse,
    { ...settings, optional: true },
  );
}

export function text<const Settings extends Presence<string> & { placeholder?: string } = object>(
  description: string,
  settings?: Settings,
): Flag<Given<string, Settings>> {
  return parsed(
    description,
    { placeholder: settings?.placeholder ?? "TEXT", type: "text" },
    (given) => given,
    settings,
  );
}

/** A folder that the tool chooses, as `inferred` says, unless one is given. */
export const folder = (description: string, inferred: string): Flag<string | undefined> =>
  parsed(description, { placeholder: "FOLDER", type: "folder" }, (given) => given, { inferred });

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
  const syntax = { placeholder: names.join("|"), type: "choice", choices: names } as const;
  return parsed(description, syntax, (given, flag) => parseChoice(given, flag, names), settings);
}

/** Any of the names, separated by commas, in the order typed. */
export function choices<
  const Name extends string,
  const Settings extends Presence<readonly NoInfer<Name>[]> = object,
>(description: string, names: readonly Name[], settings?: Settings): Flag<Given<readonly Name[], Settings>> {
  const parse = (given: string, flag: string): readonly Name[] => [
    ...new Set(given.split(",").map((name) => parseChoice(name, flag, names))),
  ];
  const syntax = { placeholder: "LIST", type: "choice", choices: names, length: { min: 1 } } as const;
  return parsed(`${description}; any of ${names.join(", ")}`, syntax, parse, settings);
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
  const flag = parsed(
    description,
    { placeholder: "SIZE", type: "size", unit: "bytes", above: 0 },
    parse,
    settings,
  );
  return settings?.default ? { ...flag, shownDefault: `${settings.default / 2 ** 20}M` } : flag;
}

/** A switch, off unless given. */
export const toggle = (description: string): Flag<boolean> => ({
  description,
  required: false,
  schema: { type: "switch" },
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

/** An option whose value, if there is one, is then checked or converted. */
export const refined = <From, To>(
  flag: Flag<From>,
  refine: (value: NonNullable<From>, name: string, context: Context) => To,
): Flag<To | Extract<From, undefined>> => ({
  ...flag,
  async read(given, name, context) {
    const value = await flag.read(given, name, context);
    return value === undefined
      ? (value as Extract<From, undefined>)
      : refine(value as NonNullable<From>, name, context);
  },
});

export function group<Members extends OptionSet, T>(
  members: Members,
  combine: (values: Values<Members>, context: Context) => T | Promise<T>,
): Group<T> {
  return { members, combine: (values, context) => combine(values as Values<Members>, context) };
}

/** The same options, listed under a heading in the help. Those that have a heading already keep it. */
export function under<Options extends OptionSet>(heading: string, options: Options): Options {
  const entries = Object.entries(options).map(([key, option]) => [
    key,
    "members" in option ? { ...option, members: under(heading, option.members) } : { heading, ...option },
  ]);
  return Object.fromEntries(entries) as Options;
}
