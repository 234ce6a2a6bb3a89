/** Every option's schema, tried against its parser. */
import { expect, it } from "vitest";
import { DataError, UsageError } from "../../../src/messages/errors.js";
import { loadTool, TOOL_NAMES } from "../../../tools/catalogue.js";
import { flagName, toolFlags } from "../../../tools/declaration/flags.js";
import { openContext } from "../../../tools/shell/context.js";

const tools = await Promise.all(TOOL_NAMES.map(loadTool));
const flags = tools.flatMap((tool) =>
  toolFlags(tool).map(([key, flag]) => ({ ...flag, name: `${tool.name} ${flagName(key)}` })),
);
const { context } = openContext({ speaker: "test", command: "test", quiet: true });

const read = async (flag, text) => flag.read(text, flag.name, context);
const accepts = (flag, text) =>
  read(flag, text).then(
    () => true,
    (error) => {
      if (error instanceof UsageError || error instanceof DataError) return false;
      throw error;
    },
  );

/** The texts that some flag's parser treats otherwise than `expected`. */
async function surprises(textsOf, expected) {
  const found = [];
  for (const flag of flags) {
    for (const text of textsOf(flag.schema, flag)) {
      if ((await accepts(flag, text)) !== expected) found.push(`${flag.name} ${text}`);
    }
  }
  return found;
}

const isNumeric = ({ type }) => ["number", "integer", "size"].includes(type);
const typed = ({ keys }, values) => `${keys ? `${keys[0]}=` : ""}${values}`;

/** Rising numbers well inside the range. */
function inside({ type, min, above, max }, count) {
  const low = min ?? above ?? 0;
  const step = type === "integer" ? 1 : ((max ?? low + 1e6) - low) / (count + 1);
  return Array.from({ length: count }, (_, i) => low + (i + 1) * step);
}

/** A valid value or list, with its first or last number replaced. */
const withEnd = (schema, end, value) =>
  typed(schema, inside(schema, schema.length?.min ?? 1).with(end, value));

it("every flag has a schema, and every input, output and file a kind", () => {
  expect(flags.filter(({ schema }) => !schema).map(({ name }) => name)).toEqual([]);
  const files = flags.filter(({ placeholder }) => placeholder?.includes("FILE"));
  expect(files.filter(({ schema }) => !schema.file?.kind).map(({ name }) => name)).toEqual([]);
  expect(tools.filter(({ input, output }) => !output.kind || (input && !input.kind))).toEqual([]);
});

it("what is declared as text is taken as text, and is not a number, a size or a file", async () => {
  const texts = flags.filter(({ schema }) => schema.type === "text");
  const placeholders = /^(TEXT|KEYS?|NAME|COLUMN|FORMAT|OPTIONS|LIST|A,B,\.\.\.|CURVE=\w+)$/;
  expect(texts.filter(({ placeholder }) => !placeholders.test(placeholder))).toEqual([]);
  const word = (schema, { placeholder }) =>
    schema.type === "text" ? [typed(schema, placeholder === "OPTIONS" ? "--word" : "word")] : [];
  expect(await surprises(word, true)).toEqual([]);
});

it("numbers inside the range are accepted, and so are its closed ends", async () => {
  const valid = (schema, { placeholder }) => {
    // A rock's vs has to be below its vp.
    if (!isNumeric(schema) || (placeholder === "VP,VS,RHO,QP,QS" && schema.length.min === 3)) return [];
    const { min, max, length = { min: 1, max: 1 } } = schema;
    return [
      ...[length.min, length.max ?? length.min + 2].map((count) => typed(schema, inside(schema, count))),
      ...(min === undefined ? [] : [withEnd(schema, 0, min)]),
      ...(max === undefined ? [] : [withEnd(schema, -1, max)]),
    ];
  };
  expect(await surprises(valid, true)).toEqual([]);
});

it("a number with no stated bound has none", async () => {
  const extreme = (schema) =>
    isNumeric(schema) && !schema.length
      ? [
          ...((schema.min ?? schema.above) === undefined ? ["-1000000000"] : []),
          ...(schema.max === undefined ? ["1000000000"] : []),
        ]
      : [];
  expect(await surprises(extreme, true)).toEqual([]);
});

it("a number outside the range is refused, as is a fraction for an integer", async () => {
  const invalid = (schema) => {
    const { type, min, max, above } = schema;
    const margin = (bound) => (type === "integer" ? 1 : 1e-6 * (Math.abs(bound) || 1));
    return [
      ...(min === undefined ? [] : [withEnd(schema, 0, min - margin(min))]),
      ...(above === undefined ? [] : [withEnd(schema, 0, above)]),
      ...(max === undefined ? [] : [withEnd(schema, -1, max + margin(max))]),
      ...(type === "integer" ? [withEnd(schema, 0, inside(schema, 1)[0] + 0.5)] : []),
    ];
  };
  expect(await surprises(invalid, false)).toEqual([]);
});

it("a list of the wrong length or order is refused, as is a list for one number", async () => {
  const invalid = (schema) => {
    if (!isNumeric(schema) || schema.file) return [];
    const { min, max } = schema.length ?? { min: 1, max: 1 };
    const lists = [min - 1, max && max + 1].filter(Boolean).map((count) => inside(schema, count));
    return [...lists, ...(schema.rising ? [inside(schema, min).reverse()] : [])].map((list) =>
      typed(schema, list),
    );
  };
  expect(await surprises(invalid, false)).toEqual([]);
});

it("choices and keywords are accepted, and other names are not", async () => {
  expect(await surprises(({ choices = [], keywords = [] }) => [...choices, ...keywords], true)).toEqual([]);
  const other = ({ choices, keys }) => (choices ? ["unheard-of"] : keys ? ["unheard-of=1,2"] : []);
  expect(await surprises(other, false)).toEqual([]);
});

it("the stated default is accepted, and is what the parser fills in if it fills in any", async () => {
  const stated = (schema, { repeatable }) =>
    schema.default === undefined ? [] : repeatable ? schema.default : [String(schema.default)];
  expect(await surprises(stated, true)).toEqual([]);
  for (const flag of flags.filter(({ shownDefault }) => shownDefault !== undefined)) {
    // A default that gives way on some records is shown, but is left to the tool.
    const filled = await read(flag, undefined);
    if (filled !== undefined)
      expect(await read(flag, String(flag.schema.default)), flag.name).toEqual(filled);
  }
});

it("an option whose default the tool applies itself reads as absent when it is left out", async () => {
  for (const flag of flags.filter(({ schema }) => schema.default !== undefined || schema.defaultRule)) {
    expect(flag.required, flag.name).toBe(false);
    if (flag.shownDefault === undefined)
      expect(await read(flag, undefined), flag.name).toEqual(flag.repeatable ? [] : undefined);
  }
});
