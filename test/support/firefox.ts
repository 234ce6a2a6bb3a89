/** Headless Firefox, from the PATH or from SEISQ_TEST_FIREFOX, driven by WebDriver BiDi on loopback. Tests that need it skip without it. */
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const found = spawnSync("sh", ["-c", "command -v firefox-esr || command -v firefox"], { encoding: "utf8" });
const executable = process.env.SEISQ_TEST_FIREFOX ?? found.stdout.trim();
export const hasFirefox = executable !== "";

/** Firefox looks up no name, and starts no more processes than one page needs. */
const PREFERENCES = {
  "network.dns.disabled": true,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "dom.ipc.processPrelaunch.enabled": false,
  "browser.newtabpage.enabled": false,
  "browser.startup.page": 0,
};

const addressOf = (firefox) =>
  new Promise((resolve, reject) => {
    let said = "";
    firefox.stderr.on("data", (text) => {
      const [, address] = /BiDi listening on (ws:\/\/127\.0\.0\.1:\d+)\s/.exec((said += text)) ?? [];
      if (address) resolve(address);
    });
    firefox.on("error", reject).on("exit", () => reject(new Error(`Firefox ended: ${said}`)));
  });

/**
 * Loads a file, and runs `probe` in the page until it gives something truthy, for up to a minute. Gives that `value`, by way
 * of JSON; the page's errors as `faults`; and a `screenshot` with `width`, `height` and RGBA `data`.
 */
export async function inFirefox(path, probe, viewport = { width: 1200, height: 700 }) {
  // Node 20 has no WebSocket of its own.
  const { ws: WebSocket, PNG } = createRequire(import.meta.url)("playwright-core/lib/utilsBundle");
  const profile = mkdtempSync(join(tmpdir(), "seisq-firefox-"));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, "user.js"), lines.join(""));
  const firefox = spawn(
    executable,
    ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0"],
    {
      env: { ...process.env, HOME: profile },
      stdio: ["ignore", "ignore", "pipe"],
    },
  );
  const ended = new Promise((resolve) => firefox.on("close", resolve));
  try {
    const socket = new WebSocket(`${await addressOf(firefox)}/session`);
    await once(socket, "open");
    const [replies, faults] = [[], []];
    socket.on("error", (error) => faults.push(error.message));
    socket.on("message", (text) => {
      const message = JSON.parse(text);
      if (message.type !== "event") replies[message.id](message);
      else if (message.params.level === "error") faults.push(message.params.text);
    });
    const send = async (method, params) => {
      const reply = new Promise((resolve) =>
        socket.send(JSON.stringify({ id: replies.push(resolve) - 1, method, params })),
      );
      const { result, message = `${method}: Firefox ended` } = await Promise.race([
        reply,
        ended.then(() => ({})),
      ]);
      if (!result || result.exceptionDetails) throw new Error(result?.exceptionDetails.text ?? message);
      return result;
    };
    await send("session.new", { capabilities: {} });
    const [{ context }] = (await send("browsingContext.getTree", {})).contexts;
    await send("session.subscribe", { events: ["log.entryAdded"], contexts: [context] });
    await send("browsingContext.setViewport", { context, viewport });
    await send("browsingContext.navigate", { context, url: pathToFileURL(path).href, wait: "complete" });
    const expression = `(async () => {
      for (const end = Date.now() + 60000; Date.now() < end; await new Promise((later) => setTimeout(later, 100))) {
        const value = await (${probe})();
        if (value) return JSON.stringify(value);
      }
      return "null";
    })()`;
    const { result } = await send("script.evaluate", { expression, target: { context }, awaitPromise: true });
    const { data } = await send("browsingContext.captureScreenshot", { context });
    return {
      value: JSON.parse(result.value),
      faults,
      screenshot: PNG.sync.read(Buffer.from(data, "base64")),
    };
  } finally {
    firefox.kill("SIGKILL");
    await ended;
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  }
}
