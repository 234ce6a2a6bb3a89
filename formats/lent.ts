/** Data that a calling program has in memory, under names that stand where a file's would. */
import type { Dataset } from "../src/data/dataset.js";
import { UsageError } from "../src/messages/errors.js";

let lent: ReadonlyMap<string, Dataset> | undefined;

export const lend = (data: readonly Dataset[]): void =>
  void (lent = new Map(data.map((value) => [value.name, value])));

export const isLent = (path: string): boolean => lent?.has(path) ?? false;

/** Undefined for a file. A caller that lends data uses standard input for that, so no tool can read it. */
export function lentData(path: string | undefined): Dataset | undefined {
  if (lent && (path ?? "-") === "-") throw new UsageError("name an input: data, or a file.");
  return lent?.get(path ?? "");
}
