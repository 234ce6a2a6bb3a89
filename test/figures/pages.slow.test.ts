import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { reportPage } from "../../src/figures/report/page.js";
import { viewerContent } from "../../src/figures/viewer/frames.js";
import { viewerPage } from "../../src/figures/viewer/page.js";
import { silent } from "../../src/messages/reporter.js";
import { builtText } from "../../tools/runtime/built.js";
import { HOSTILE, makeEarth, makeResult, makeScheduledResult, makeTraces } from "../plot/cases.js";
import { browser, hasBrowser } from "../support/browser.js";
import { workspace } from "../support/command.js";

const { path } = workspace();
const open = browser();

function show(html) {
  writeFileSync(path("page.html"), html);
  return open(path("page.html"));
}

/** A viewer, driven as a user would. Places are shares of the picture's plotting area. */
async function viewerOf(files, settings = {}) {
  const inputs = files.map((data) => ({ title: data.name, data }));
  const content = await viewerContent(
    inputs,
    { maxSize: 2 ** 25, textLines: (bytes) => [new TextDecoder().decode(bytes)], ...settings },
    silent,
  );
  const { page, faults } = await show(await viewerPage(content, builtText("viewer.js")));
  await page.waitForSelector("#files button");
  const inCanvas = async (x, y) => {
    const box = await page.locator("canvas").boundingBox();
    return { box, left: 76 + x * (box.width - 180), top: 16 + y * (box.height - 68) };
  };
  const moveTo = async (x, y) => {
    const { box, left, top } = await inCanvas(x, y);
    await page.mouse.move(box.x + left, box.y + top);
  };
  const rows = () =>
    page.$$eval("#values tr, #headers tr", (all) =>
      Object.fromEntries(all.map((row) => [...row.cells].map((cell) => cell.textContent))),
    );
  return {
    page,
    faults,
    moveTo,
    read: (x, y) => moveTo(x, y).then(rows),
    async drag(from, to) {
      await moveTo(...from);
      await page.mouse.down();
      await moveTo(...to);
      await page.mouse.up();
    },
    async colour(x, y) {
      return page.evaluate(
        async ({ left, top }) => {
          await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
          return [...document.querySelector("canvas").getContext("2d").getImageData(left, top, 1, 1).data];
        },
        await inCanvas(x, y),
      );
    },
  };
}

/** Three shots of 20 traces. A sample is its shot's number, times ±1 by trace in the upper half and 0.1 in the lower. */
function shots(gain, name) {
  const shot = (trace) => 1 + Math.floor(trace / 20);
  const value = (trace, sample) => gain * shot(trace) * (sample < 25 ? (-1) ** trace : 0.1);
  return makeTraces(60, 50, value, { fldr: shot, offset: (trace) => 25 * (trace % 20) }, { name });
}

describe.skipIf(!hasBrowser)("the viewer, in Chromium", () => {
  it("shows a 3D earth as three slices, with y rising up the map", async () => {
    const axis = (count) => ({ count, step: 10, first: 0 });
    const vp = Float32Array.from({ length: 16 * 10 * 3 }, (_, node) => 2000 + node);
    const earth = {
      kind: "earth",
      name: "solid",
      grid: { x: axis(16), y: axis(10), z: axis(3) },
      fields: { vp },
    };
    const { page, faults, read, colour } = await viewerOf([earth], { at: [20, 30, 10] });
    expect(await page.locator("#frames option").allTextContents()).toEqual([
      "Vp, z = 10 m",
      "Vp, y = 30 m",
      "Vp, x = 20 m",
    ]);
    expect(await read(0.01, 0.01)).toEqual({ x: "0 m", y: "90 m", "Vp, z = 10 m": "2028 m/s" });
    expect((await colour(0.01, 0.01))[1]).toBeGreaterThan((await colour(0.01, 0.5))[1]);
    await page.keyboard.press("ArrowRight");
    expect(await read(0.01, 0.01)).toEqual({ x: "0 m", Depth: "0 m", "Vp, y = 30 m": "2009 m/s" });
    expect(faults).toEqual([]);
  });

  it("reads out headers and values, and keeps its zoom while it pans, steps and flips", async () => {
    const { page, faults, read, drag, moveTo } = await viewerOf([shots(1, "before"), shots(0.5, "after")]);
    expect(await read(0.275, 0.21)).toEqual({
      Trace: "6",
      Time: "0.04 s",
      Amplitude: "−1",
      "in after": "−0.5",
      "trace in file": "6",
      fldr: "1",
      offset: "125",
    });

    // One turn of the wheel halves the view about the cursor: traces 5.5 to 15.5 are left.
    await moveTo(0.5, 0.5);
    await page.mouse.wheel(0, -300);
    await expect.poll(async () => (await read(0.05, 0.5)).Trace, { timeout: 60_000 }).toBe("6");
    expect(await read(0.95, 0.04)).toMatchObject({ Trace: "15", Time: "0.052 s" });
    await drag([0.6, 0.5], [0.3, 0.5]);
    expect((await read(0.05, 0.5)).Trace).toBe("9");

    await page.keyboard.press("ArrowRight");
    await page.click("#next");
    expect(await read(0.05, 0.1)).toMatchObject({
      Trace: "9",
      fldr: "3",
      Amplitude: "3",
      "trace in file": "49",
    });
    await page.keyboard.press("f");
    expect(await read(0.05, 0.11)).toMatchObject({
      Trace: "9",
      fldr: "3",
      Amplitude: "1.5",
      "in before": "3",
    });
    expect(await page.textContent("h1")).toBe("after");

    await page.keyboard.press("0");
    await page.keyboard.down("Shift");
    await drag([0.5, 0.5], [0.75, 0.9]);
    await page.keyboard.up("Shift");
    expect([(await read(0.1, 0.5)).Trace, (await read(0.9, 0.5)).Trace]).toEqual(["11", "15"]);
    expect(faults).toEqual([]);
  });

  it("gain, the shared scale, colours and wiggles change the pixels as they should", async () => {
    const { page, faults, colour } = await viewerOf([shots(1, "before"), shots(0.5, "after")]);
    const grey = async (x, y) => (await colour(x, y))[0];
    // Black is +1 and white is -1.
    expect([await grey(0.025, 0.2), await grey(0.075, 0.2), await grey(0.5, 0.8)]).toEqual([0, 255, 114]);
    await page.fill("#gain", "14");
    expect(Math.abs((await grey(0.5, 0.8)) - 63.5)).toBeLessThan(1.5);
    await page.fill("#gain", "0");
    await page.keyboard.press("2");
    expect(Math.abs((await grey(0.025, 0.2)) - 63.5)).toBeLessThan(1.5);
    await page.uncheck("#shared");
    expect(await grey(0.025, 0.2)).toBe(0);

    await page.selectOption("#palette", "red-blue");
    const [red, , blue] = await colour(0.025, 0.2);
    expect(red).toBeGreaterThan(2 * blue);
    // The first trace's peak is filled to its right; between the second and the third, only troughs meet.
    await page.keyboard.press("w");
    expect([(await colour(0.04, 0.2))[3], (await colour(0.1, 0.2))[3]]).toEqual([255, 0]);
    expect(faults).toEqual([]);
  });

  it("steps through a model's fields, and finds the same field in a file that orders them differently", async () => {
    const truth = makeEarth(
      { vp: () => 3000, rho: () => 2000, qp: (x) => (x < 100 ? Infinity : 20) },
      { name: "true" },
    );
    const { page, faults, read } = await viewerOf([truth, makeResult()]);
    await page.selectOption("#frames", "Qp");
    expect(await read(0.01, 0.01)).toMatchObject({
      x: "0 m",
      Depth: "0 m",
      Vp: "3000 m/s",
      Qp: "∞",
      "in earth.h5": "100",
    });
    await page.click("text=earth.h5");
    expect(await page.inputValue("#frames")).toBe("Qp");
    await page.keyboard.press("ArrowRight");
    expect(await page.inputValue("#frames")).toBe("Starting Qp");
    expect(faults).toEqual([]);
  });

  it("says what it left out, and shows names, headers and text headers as text", async () => {
    const traces = makeTraces(
      400,
      50,
      () => 1,
      { fldr: (i) => i >> 3, [HOSTILE]: (i) => `${HOSTILE}${i}` },
      { name: HOSTILE },
    );
    const { page, faults, read } = await viewerOf(
      [{ ...traces, metadata: { text: new TextEncoder().encode(HOSTILE) } }],
      {
        maxSize: 40_000,
      },
    );
    expect(await page.textContent("#notice")).toBe("Decimated: one gather in 4 is kept, 13 of 50.");
    expect((await read(0.01, 0.5))[HOSTILE]).toBe(`${HOSTILE}0`);
    for (const place of ["title", "h1", "#files button", "#about"])
      expect(await page.textContent(place)).toBe(HOSTILE);
    expect([await page.locator("img").count(), await page.evaluate(() => window.ran), faults]).toEqual([
      0,
      undefined,
      [],
    ]);
  });
});

it.skipIf(!hasBrowser)(
  "the report shows every part of a result in Chromium, and its command and warnings as text",
  async () => {
    const result = {
      ...makeResult({ command: HOSTILE, inputs: HOSTILE, warnings: `${HOSTILE}\nThe grid is coarse.` }),
      name: HOSTILE,
    };
    const { page, faults } = await show(await reportPage(result));
    expect(await page.locator("h2").allTextContents()).toEqual([
      "Warnings",
      "History",
      "Qp",
      "Coverage",
      "Profiles",
      "Fit to the data",
    ]);
    expect(await page.locator("h1, pre, li").allTextContents()).toEqual([
      HOSTILE,
      HOSTILE,
      HOSTILE,
      HOSTILE,
      "The grid is coarse.",
    ]);
    const widths = await page.$$eval("figure > svg", (figures) =>
      figures.map((figure) => figure.getBoundingClientRect().width),
    );
    expect(widths.filter((width) => width > 500 && width <= 1200)).toHaveLength(6);
    expect([await page.locator("img, script").count(), faults]).toEqual([0, []]);
  },
);

it.skipIf(!hasBrowser)("a scheduled result's report leads with its verdict, which stays text", async () => {
  const schedule = `low,for\n2,"${HOSTILE.replaceAll('"', '""')}"`;
  const result = makeScheduledResult({ verdict_text: HOSTILE, schedule, warnings: "The grid is coarse." });
  const { page, faults } = await show(await reportPage(result));
  expect((await page.locator("h2").allTextContents()).join("; ")).toBe(
    "Q is resolved here; Warnings; History; Stages; Weights of the penalties; Qp; Deviations; Coverage; Profiles; " +
      "Misfit of each shot; Fit to the data",
  );
  const verdict = await page.locator(".verdict p").allTextContents();
  expect([verdict[0], verdict.at(-1)]).toEqual([HOSTILE, "Read the warnings below as well."]);
  expect(await page.locator("td").allTextContents()).toContain(HOSTILE);
  expect(await page.locator("details pre").textContent()).toBe(schedule);
  expect([await page.locator("img, script").count(), faults]).toEqual([0, []]);
});
