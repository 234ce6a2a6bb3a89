import { describe, expect, it } from "vitest";
import { madeSegy, madeSu, sampleAt } from "../made-files.js";
import { read } from "../reading.js";

const [TRACES, STRIDE] = [20, 440];
const numbersWithout = (...lost: number[]): number[] =>
  Array.from({ length: TRACES }, (_, i) => i + 1).filter((number) => !lost.includes(number));

describe.each([
  ["SEG-Y", madeSegy({ traces: TRACES }), 3600],
  ["SU", madeSu({ traces: TRACES, little: true }), 0],
])("%s that is damaged in the middle", (_, whole, start) => {
  const spliced = (trace: number, byte: number, lost: number, added: number): Buffer => {
    const at = start + (trace - 1) * STRIDE + byte;
    return Buffer.concat([whole.subarray(0, at), Buffer.alloc(added, 0xa7), whole.subarray(at + lost)]);
  };

  it.each([
    ["bytes lost", spliced(8, 300, 101, 0), [8], /trace 8 is damaged/],
    ["four bytes lost", spliced(8, 300, 4, 0), [8], /trace 8 is damaged/],
    ["bytes gained", spliced(8, 300, 0, 37), [8], /trace 8 is damaged/],
    ["a header overwritten", spliced(8, 400, 300, 300), [8, 9], /traces 8 to 9 are damaged/],
    ["bytes lost from the first trace", spliced(1, 300, 50, 0), [1], /trace 1 is damaged/],
    ["bytes lost from the second trace", spliced(2, 300, 50, 0), [2], /trace 2 is damaged/],
    ["bytes lost from the last but one", spliced(19, 300, 50, 0), [19], /trace 19 is damaged/],
  ])("keeps its whole traces, with %s", async (_, bytes, lost, warning) => {
    const got = await read(bytes, { keepWholeTraces: true });
    expect(got.column("tracl")).toEqual(numbersWithout(...lost));
    expect(got.values).toEqual(
      numbersWithout(...lost).flatMap((n) => Array.from({ length: 50 }, (_, i) => sampleAt(n - 1, i))),
    );
    expect(got.warnings).toMatch(warning);
  });

  it("is refused as damaged where a header is overwritten", () =>
    expect(read(spliced(8, 400, 300, 300))).rejects.toThrow(/no header follows trace 8 /));

  it("is otherwise refused at the damage, and not at its end", () =>
    expect(read(spliced(8, 300, 101, 0))).rejects.toThrow(/no header follows trace 8 .*--keep-whole-traces/));
});
