import { expect, it } from "vitest";
import { browser, hasBrowser } from "../../../support/browser.js";
import { workspace } from "../../../support/command.js";

const { run, path } = workspace();
const open = browser();
const HOSTILE_NAME = `<img src=x onerror="alert(1)">&amp;.sgy`;

it.skipIf(!hasBrowser)(
  "the command's page opens offline, with the file's name and SEG-Y text header as text",
  async () => {
    run(`seisq earth --nx 21 --nz 11 --dx 10 --vp 2000 --qp 100 --gaussian 1/qp+=0.04@150,50,20 -o true.h5
      seisq wavelet --ricker 30 --dt 0.001 --nt 100 -o '${HOSTILE_NAME}'
      seisq view '${HOSTILE_NAME}' true.h5 -o page.html`);
    const { page, faults } = await open(path("page.html"));
    await page.waitForSelector("#files button");
    expect(await page.locator("#files button").allTextContents()).toEqual([HOSTILE_NAME, "true.h5"]);
    expect(await page.textContent("#about")).toMatch(/^C ?\d/);
    expect([await page.locator("img").count(), faults]).toEqual([0, []]);
  },
);
