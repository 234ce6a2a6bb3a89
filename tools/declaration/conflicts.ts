/** Checks on options that only make sense together, or apart. Options are given by key; an absent one is undefined, false or empty. */
import { UsageError } from "../../src/messages/errors.js";
import { flagName } from "./flags.js";

type Given = Readonly<Record<string, unknown>>;

export const present = (options: Given): string[] =>
  Object.keys(options).filter(
    (key) => options[key] !== undefined && options[key] !== false && String(options[key]) !== "",
  );

export function atMostOne(options: Given): void {
  const [first, second] = present(options);
  if (second) throw new UsageError(`give ${flagName(first)} or ${flagName(second)}, not both.`);
}

export function atLeastOne(options: Given): void {
  const flags = Object.keys(options).map(flagName);
  if (present(options).length === 0)
    throw new UsageError(`give ${flags.slice(0, -1).join(", ")} or ${flags.at(-1)}.`);
}

export function exactlyOne(options: Given): void {
  atLeastOne(options);
  atMostOne(options);
}

/** Refuses any of `options` unless one of `needed` is there. */
export function onlyWith(options: Given, needed: Given): void {
  const [stray] = present(options);
  if (stray && present(needed).length === 0)
    throw new UsageError(`${flagName(stray)} needs ${Object.keys(needed).map(flagName).join(" or ")}.`);
}

/** Refuses any of `options`, which do not apply for the `reason` given. */
export function refuse(options: Given, reason: string): void {
  const [stray] = present(options);
  if (stray) throw new UsageError(`${reason}, so leave out ${flagName(stray)}.`);
}

/** Refuses two bounds, the lower one first, that are the wrong way round. */
export function inOrder(bounds: Readonly<Record<string, number | undefined>>, mayBeEqual = true): void {
  const [[lowKey, low = -Infinity], [highKey, high = Infinity]] = Object.entries(bounds);
  if (low > high || (low === high && !mayBeEqual))
    throw new UsageError(`${flagName(lowKey)} (${low}) must be below ${flagName(highKey)} (${high}).`);
}

/** Refuses a list whose values do not rise. */
export function rising(list: readonly number[] | undefined, flag: string): void {
  if (list?.some((value, i) => i > 0 && value <= list[i - 1]))
    throw new UsageError(`the values of ${flag} must rise, and ${list} do not.`);
}
