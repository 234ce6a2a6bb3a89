import fc from "fast-check";
import { expect, it } from "vitest";
import { amplitudeAt } from "../../src/plot/colour-range.js";
import { curvePath } from "../../src/plot/outline.js";
import { BLANK } from "../../src/plot/palettes.js";
import { rasterised } from "../../src/plot/raster.js";
import { drawSvg } from "../../src/plot/svg.js";
import { evenTicks } from "../../src/plot/ticks.js";
import { imagesIn, textsIn } from "./cases.js";

const axis = (count) => ({ count, step: 1, first: 0 });
const image = (values, rows, scale, downward = true) => ({
  x: { label: "x" },
  y: { label: "z", downward },
  marks: [
    { kind: "image", x: axis(values.length / rows), y: axis(rows), values: Float32Array.from(values), scale },
  ],
});

function alongOneRow(values, pixels) {
  const x = {
    places: Float64Array.from(values, (_, i) => i + 0.5),
    pixels,
    toPixel: (place) => (place * pixels) / values.length,
  };
  return rasterised(values, x, {
    places: Float64Array.of(0.5),
    pixels: 1,
    toPixel: (place) => place,
  }).subarray(2, -2);
}

it("a wave too fine for the pixels fades, where picking samples would show a false slow one, and a coarse wave stays", () => {
  const wave = (cyclesPerPixel) =>
    Array.from({ length: 2000 }, (_, i) => Math.cos((2 * Math.PI * cyclesPerPixel * i) / 10));
  for (const fine of [0.97, 1.04, 2.02, 4.99])
    expect(Math.max(...alongOneRow(wave(fine), 200).map(Math.abs))).toBeLessThan(0.01);
  expect(Math.max(...alongOneRow(wave(0.05), 200))).toBeGreaterThan(0.97);
});

it("an image has its first column on the left, and its first sample on top only if the axis runs downward", async () => {
  const [down, up] = imagesIn(
    await drawSvg({
      rows: [[true, false].map((downward) => image([0, 1, 2, 4], 2, { label: "v" }, downward))],
    }),
  );
  expect([down.at(0.1, 0.1), down.at(0.1, 0.9), down.at(0.9, 0.1), down.at(0.9, 0.9)]).toEqual([
    0, 64, 127, 254,
  ]);
  expect([up.at(0.1, 0.9), up.at(0.9, 0.1)]).toEqual([0, 254]);
});

it("columns at falling, uneven places stand where their places say", async () => {
  const panel = image([1, 2, 3], 1, { label: "v" });
  panel.marks[0].x = [100, 20, 0];
  const [drawn] = imagesIn(await drawSvg({ rows: [[panel]] }));
  // The view runs from -10 to 140.
  expect([5, 15, 55, 65].map((x) => drawn.at((x + 10) / 150, 0.5))).toEqual([254, 127, 127, 0]);
});

it("images with like scales give one value one colour and share a bar, and others do not", async () => {
  const svg = await drawSvg({
    rows: [
      [image([0, 1], 1, { label: "a" }), image([1, 2], 1, { label: "a" }), image([1, 2], 1, { label: "b" })],
    ],
  });
  const [first, second, other] = imagesIn(svg);
  expect([first.at(0.9, 0.5), second.at(0.1, 0.5), other.at(0.1, 0.5)]).toEqual([127, 127, 0]);
  expect(textsIn(svg).filter((text) => text === "a")).toHaveLength(1);
});

it("a Q of 40 lies halfway between 20 and infinity, and NaN is blank", async () => {
  const svg = await drawSvg({
    rows: [[image([20, 40, Infinity, NaN], 1, { label: "Q", reciprocal: true })]],
  });
  expect([0.1, 0.4, 0.6, 0.9].map((x) => imagesIn(svg)[0].at(x, 0.5))).toEqual([254, 127, 0, BLANK]);
  expect(textsIn(svg)).toEqual(expect.arrayContaining(["∞", "20", "50"]));
});

it("a percentile is that of the live samples, even where every trace repeats the same few", () => {
  const values = new Float32Array(2_000_000).map((_, i) => (i % 10 < 5 ? 0 : (i % 10) - 4));
  expect([10, 50, 90, 100].map((percent) => amplitudeAt([values], percent))).toEqual([1, 3, 5, 5]);
});

it("a curve of many points to a pixel keeps its one spike", () => {
  const x = Float64Array.from({ length: 50_000 }, (_, i) => i / 500);
  const path = curvePath(
    x,
    x.map((_, i) => (i === 12_345 ? 77 : 1)),
    "x",
  );
  expect(path).toContain("24.7 77");
  expect(path.length).toBeLessThan(3000);
});

it("each tick's text, times the power of ten in the caption, is its value", () => {
  fc.assert(
    fc.property(
      fc.integer({ min: -30, max: 30 }),
      fc.integer({ min: -999, max: 999 }),
      fc.integer({ min: 1, max: 999 }),
      (power, from, length) => {
        const { ticks, caption } = evenTicks(
          { label: "v" },
          from * 10 ** power,
          (from + length) * 10 ** power,
          6,
        );
        const exponent = Number(
          [...(/×10(.*)\)/.exec(caption)?.[1] ?? "⁰")]
            .map((sign) => (sign === "⁻" ? "-" : "⁰¹²³⁴⁵⁶⁷⁸⁹".indexOf(sign)))
            .join(""),
        );
        expect(ticks.length).toBeGreaterThan(2);
        for (const { value, text } of ticks)
          expect((Number(text.replace("−", "-")) * 10 ** exponent - value) / 10 ** power).toBeCloseTo(0, 6);
      },
    ),
  );
});

it("no numbers, however broken, put NaN or Infinity into a drawing", async () => {
  const number = fc.oneof(fc.float(), fc.constantFrom(0, 1, NaN, Infinity, -Infinity));
  await fc.assert(
    fc.asyncProperty(
      fc.array(number, { minLength: 1, maxLength: 6 }),
      fc.boolean(),
      fc.constantFrom("signed", "reciprocal", "plain"),
      async (values, log, kind) => {
        const other = values.toReversed();
        const curves = [
          { kind: "line", x: values, y: other },
          { kind: "points", x: values, y: other, xError: other, yError: values },
          { kind: "band", along: "x", at: values, low: other, high: values },
          { kind: "rules", x: values, y: other },
        ];
        const section = image(values, values.length, { label: "v", [kind]: true });
        section.marks.push({ ...section.marks[0], kind: "wiggles" });
        const svg = await drawSvg({
          rows: [[{ x: { label: "x", log }, y: { label: "y", log }, marks: curves }, section]],
          width: 500,
          height: 200,
        });
        expect(svg.replace(/base64,[^"]*/g, "")).not.toMatch(/NaN|Infinity|undefined/);
      },
    ),
    { numRuns: 150 },
  );
});
