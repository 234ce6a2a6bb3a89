import { expect, it } from "vitest";
import { joinFiles } from "../../formats/line.js";
import { readSource } from "../../formats/read.js";
import { sourceOf } from "../../formats/source.js";
import { headerColumn } from "../../src/data/traces/headers.js";
import { collect, startTimes, type Traces } from "../../src/data/traces/traces.js";
import { madeMseed, madeSac } from "./made-recordings.js";

async function joined(files: readonly Buffer[]): Promise<number[][]> {
  const warn = (): void => undefined;
  const open = async (index: string): Promise<{ value: Traces; close(): void }> => ({
    value: (await readSource(sourceOf(files[Number(index)], index), { warn })) as Traces,
    close: () => undefined,
  });
  const gather = await collect(await joinFiles(Object.keys(files), open, warn));
  const columns = ["tracl", "fldr", "tracf"].map((key) => headerColumn(gather, key));
  return [...columns, startTimes(gather.time, gather)].map((column) => Array.from(column));
}

it("files that overlap in time are channels of one record, on one clock, and later ones are further records", async () => {
  const files = [1, 1.02, 60, 0.99].map((start) => madeMseed({ values: [1, 2, 3, 4, 5], start }));
  expect(await joined(files)).toEqual([
    [1, 2, 3, 4],
    [1, 1, 2, 1],
    [1, 2, 1, 3],
    [0, 0.02, 0, -0.01],
  ]);
});

it("SAC files without a date are channels of one record", async () => {
  const files = [0, 0.5].map((b) => madeSac([1, 2], { words: { 5: b } }));
  expect(await joined(files)).toEqual([
    [1, 2],
    [1, 1],
    [1, 2],
    [0, 0.5],
  ]);
});
