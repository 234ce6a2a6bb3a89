import fc from "fast-check";
import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { UsageError } from "../../../src/messages/errors.js";
import { likelyTool } from "../../../tools/declaration/spelling.js";
import { quote, splitPipeline } from "../../../tools/declaration/words.js";

const text = fc.string({ unit: fc.constantFrom(..."ab |'\"\\#\n$;é"), maxLength: 30, size: "max" });

it("a flow's words are those that a shell would make", () => {
  const line = String.raw`a 'b | c' "d \" \x 'e'" f\ g '' h#i \
    j # a comment`;
  const words = spawnSync("bash", ["-c", `printf '%s\\0' ${line}`], { encoding: "utf8" })
    .stdout.split("\0")
    .slice(0, -1);
  expect(splitPipeline(`${line}\n | k`)).toEqual([words, ["k"]]);
});

it("any words survive quoting", () => {
  fc.assert(
    fc.property(
      fc.array(text, { minLength: 1 }),
      (words) => void expect(splitPipeline(words.map(quote).join(" "))).toEqual([words]),
    ),
  );
});

it("any text is split into stages with words, or refused as wrong usage", () => {
  const property = fc.property(text, (typed) => {
    try {
      return splitPipeline(typed).every((words) => words.length > 0);
    } catch (error) {
      return error instanceof UsageError;
    }
  });
  fc.assert(property, { numRuns: Number(process.env.SEISQ_FUZZ_RUNS ?? 2000) });
});

it("a misspelt tool, or a peer's name for one, gets a suggestion", () => {
  const typed = ["bandpas", "mtue", "sfwindow", "sumute", "sfmutter", "modelling", "xyzzy"];
  const meant = ["bandpass", "mute", "window", "mute", "mute", "model", undefined];
  expect(typed.map((word) => likelyTool(word, ["bandpass", "mute", "window", "model", "math"]))).toEqual(
    meant,
  );
});
