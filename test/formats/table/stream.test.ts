import { expect, it } from "vitest";
import { sourceOf } from "../../../formats/source.js";
import { readTable } from "../../../formats/table/file.js";
import { streamCsv } from "../../../formats/table/stream.js";
import { tableFrom } from "../../../src/data/table.js";

/** What had been written after each write. */
async function written(parts, failure) {
  const states = [""];
  const sink = { name: "pipe", write: async (...texts) => void states.push(states.at(-1) + texts.join("")) };
  async function* stream() {
    yield* parts.map((columns) => tableFrom(columns));
    if (failure) throw failure;
  }
  await streamCsv(stream(), sink, true).catch((error) => expect(error).toBe(failure));
  return states.filter(Boolean);
}
const parse = (text) => readTable(sourceOf(Buffer.from(text), "pipe", true));
const PARTS = [
  { a: [11, 2], b: [3, 4] },
  { a: [5], b: [6] },
  { a: [], b: [] },
  { a: [77, 8], b: [9, 10] },
];

it("a table is whole at its end, and refused if its writer is killed at any earlier time", async () => {
  const states = await written(PARTS);
  expect(states.pop()).toBe("a,b\n11,3\n2,4\n5,6\n77,9\n8,10\n");
  expect(states).toHaveLength(4);
  for (const state of states) await expect(parse(state)).rejects.toThrow(/line \d/);
});

it.each([[PARTS], [[{ a: [1, 2] }]]])("a failure of the writer is a failure of the reader", async (parts) => {
  const states = await written(parts, new Error("cut short"));
  await expect(parse(states.at(-1))).rejects.toThrow("the tool that wrote it failed");
});
