import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { reportPage } from "../../src/figures/report/page.js";
import { HOSTILE, makeResult, makeScheduledResult } from "../plot/cases.js";
import { browser, hasBrowser } from "../support/browser.js";
import { workspace } from "../support/command.js";

const { path } = workspace();
const open = browser();

function show(html) {
  writeFileSync(path("page.html"), html);
  return open(path("page.html"));
}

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
