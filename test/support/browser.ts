/** Headless Chromium, from the PATH or from SEISQ_TEST_BROWSER. Tests that need it skip without it. */
import { spawnSync } from "node:child_process";
import { pathToFileURL } from "node:url";
import { afterAll } from "vitest";

const found = spawnSync(
  "sh",
  ["-c", "command -v chromium || command -v chromium-browser || command -v google-chrome"],
  {
    encoding: "utf8",
  },
);
const executablePath = process.env.SEISQ_TEST_BROWSER ?? found.stdout.trim();
export const hasBrowser = executablePath !== "";

/** A phone held upright, as options for opening a page. */
export const PHONE = { viewport: { width: 390, height: 750 }, hasTouch: true, isMobile: true };

/**
 * Gives a function that opens a file, offline, with any of Playwright's options for a page. `faults` collects errors,
 * dialogs and requests. Call it outside any test.
 */
export function browser() {
  let launched;
  afterAll(async () => (await launched)?.close());
  return async (path, options = {}) => {
    const args = [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-sync",
    ];
    launched ??= import("playwright-core").then(({ chromium }) => chromium.launch({ executablePath, args }));
    const page = await (
      await launched
    ).newPage({ viewport: { width: 1200, height: 700 }, offline: true, ...options });
    const [url, faults] = [pathToFileURL(path).href, []];
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    page.on(
      "request",
      (request) => request.url() === url || request.url().startsWith("data:") || faults.push(request.url()),
    );
    page.on("dialog", (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    await page.goto(url);
    return { page, faults };
  };
}
