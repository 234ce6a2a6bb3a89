import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, it, vi } from "vitest";
import { tracesFrom, write } from "../../index.js";
import { SEISQ, workspace } from "../support/command.js";
import { noise } from "../support/numbers.js";

const { folder, env, path, run } = workspace();
const partials = () => readdirSync(folder).filter((name) => name.endsWith(".tmp"));

beforeAll(async () => {
  const headers = { offset: Int32Array.from({ length: 1000 }, (_, i) => i) };
  await write(
    tracesFrom({ count: 4000, step: 0.002, first: 0 }, [{ count: 1000, samples: noise(4e6), headers }]),
    path("long.su"),
  );
  run("printf 'x,z\\n100,100\\n' >point.csv");
});

// Each is one long step that never yields. The run ends by the signal, and not by finishing.
it.each([
  "angles long.su --velocity 2000 --angles 0:1:60",
  "model --nx 2000 --nz 1500 --dx 5 --vp 2000 --sources point.csv --receivers point.csv --ricker 30 --dt 0.004 --nt 8000 --threads 1 --kernel wasm",
])("Ctrl-C cuts short one long calculation, and leaves no partial file: %s", async (command) => {
  const child = spawn(process.execPath, [SEISQ, ...command.split(" "), "-o", "out.su"], {
    cwd: folder,
    env,
    stdio: "ignore",
  });
  try {
    await vi.waitFor(() => expect(partials()).toHaveLength(1), 60_000);
    await sleep(1500);
    child.kill("SIGINT");
    expect(await once(child, "exit", { signal: AbortSignal.timeout(20_000) })).toEqual([null, "SIGINT"]);
    expect(readdirSync(folder).filter((name) => /^(\.seisq|out\.su$)/.test(name))).toEqual([]);
  } finally {
    child.kill("SIGKILL");
  }
});
