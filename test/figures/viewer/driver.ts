import { readFileSync, writeFileSync } from "node:fs";
import { columnHeading, csvCell } from "../../../formats/table/write.js";
import { viewerContent } from "../../../src/figures/viewer/frames.js";
import { viewerOpening } from "../../../src/figures/viewer/opening.js";
import { viewerOverlays } from "../../../src/figures/viewer/overlays.js";
import { viewerPage } from "../../../src/figures/viewer/page.js";
import { silent } from "../../../src/messages/reporter.js";
import { builtText } from "../../../tools/runtime/built.js";

export async function writeViewer(path, inputs, settings = {}) {
  const files = await viewerContent(
    inputs.map((data) => ({ title: data.name, data })),
    { maxSize: 2 ** 25, textLines: (bytes) => [new TextDecoder().decode(bytes)], ...settings },
    silent,
  );
  const overlays = viewerOverlays(files, { ...settings, csvCell, columnHeading }, silent);
  writeFileSync(
    path,
    await viewerPage(files, builtText("viewer.js"), { opening: viewerOpening(files, settings), overlays }),
  );
  return path;
}

/** A viewer, driven as a user would. Places are shares of the picture's plotting area. */
export async function driven({ page, faults }) {
  await page.waitForSelector("#files button", { state: "attached" });
  const drawn = () =>
    page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
  /** The plotting area of traces, in the canvas and on the page. A phone is taken to be upright. */
  const area = async () => {
    const { x, y, width, height } = await page.locator("canvas").boundingBox();
    const [left, top, across, down] = width < 560 ? [54, 6, 62, 84] : [76, 16, 180, 68];
    return { x, y, left, top, width: width - across, height: height - down };
  };
  const onPage = async ([x, y]) => {
    const box = await area();
    return { x: box.x + box.left + x * box.width, y: box.y + box.top + y * box.height };
  };
  const moveTo = async (...place) => page.mouse.move(...Object.values(await onPage(place)));
  const rows = () =>
    page.$$eval("#values tr, #headers tr", (all) =>
      Object.fromEntries(all.map((row) => [...row.cells].map((cell) => cell.textContent))),
    );
  /** RGBA down a line of pixels. */
  const pixels = async (x, from, to = from) => {
    await drawn();
    const { left, top, width, height } = await area();
    const [first, last] = [from, to].map((y) => Math.floor(top + y * height));
    return page.evaluate(
      (box) => [
        ...document
          .querySelector("canvas")
          .getContext("2d")
          .getImageData(...box).data,
      ],
      [left + x * width, first, 1, last - first + 1],
    );
  };
  return {
    page,
    faults,
    area,
    drawn,
    moveTo,
    rows,
    pixels,
    colour: pixels,
    read: (x, y) => moveTo(x, y).then(rows),
    async drag(from, to) {
      await moveTo(...from);
      await page.mouse.down();
      await moveTo(...to);
      await page.mouse.up();
    },
    async keys(names) {
      for (const name of names.split(" ")) await page.keyboard.press(name);
    },
    /** Fingers go down at the first list of places, move through the others, and lift. */
    async touch(...steps) {
      const session = await page.context().newCDPSession(page);
      for (const [i, places] of steps.entries()) {
        const touchPoints = await Promise.all(
          places.map(async (place, id) => ({ id, ...(await onPage(place)) })),
        );
        const type = places.length > (steps[i - 1]?.length ?? 0) ? "touchStart" : "touchMove";
        await session.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      await drawn();
    },
    /** Presses Save, and gives the file's name and text. */
    async save(path) {
      const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save")]);
      await download.saveAs(path);
      return [download.suggestedFilename(), readFileSync(path, "utf8")];
    },
  };
}
