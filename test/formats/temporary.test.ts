import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { expect, it, vi } from "vitest";
import { writeWhole } from "../../formats/output.js";
import { shortHash, thisProcess } from "../../formats/owner.js";
import { SEISQ, workspace } from "../support/command.js";
import { madeSegy } from "./made-files.js";

const { env, path, attempt } = workspace();

it("a second run is kept from an output until the first is killed, and then clears what that left", async () => {
  mkdirSync(path("shared"));
  const output = path("shared/out.su");
  const first = spawn(process.execPath, [SEISQ, "convert", "-o", output], {
    env,
    stdio: ["pipe", "ignore", "ignore"],
  });
  const small = madeSegy({ binary: { 3503: 1 } });
  first.stdin
    .on("error", () => undefined)
    .write(Buffer.concat([small, ...Array(5000).fill(small.subarray(3600))]));
  try {
    // Until it has begun to write, it could still give way to the second run.
    const sizes = () => readdirSync(path("shared")).map((name) => statSync(path(`shared/${name}`)).size);
    await vi.waitFor(() => expect(sizes()[0]).toBeGreaterThan(0), 60_000);
    await expect(writeWhole(output, "second")).rejects.toThrow(
      `another run, process ${first.pid}, is making this file`,
    );
    await writeWhole(path("shared/other.txt"), "beside it");
    expect(readdirSync(path("shared"))).toHaveLength(2);
  } finally {
    first.kill("SIGKILL");
  }
  await once(first, "exit");
  await writeWhole(output, "second");
  expect(readdirSync(path("shared"))).toEqual(["other.txt", "out.su"]);
});

it("another machine's file is respected while it is touched, and removed after a week", async () => {
  mkdirSync(path("cluster"));
  const theirs = path(`cluster/.seisq-7-elsewhere-1-${shortHash("q.txt")}-abc.tmp`);
  const afterSeconds = (seconds) => {
    utimesSync(theirs, 0, Date.now() / 1000 - seconds);
    return writeWhole(path("cluster/q.txt"), "ours").then(() => readdirSync(path("cluster")).length);
  };
  writeFileSync(theirs, "");
  await expect(afterSeconds(5)).rejects.toThrow("process 7 on another machine");
  expect(await afterSeconds(3600)).toBe(2);
  expect(await afterSeconds(8 * 86400)).toBe(1);
});

it.skipIf(!thisProcess().start)(
  "a later process with a killed run's number is not taken for it",
  async () => {
    mkdirSync(path("reused"));
    writeFileSync(
      path(`reused/.seisq-${process.ppid}-${thisProcess().host}-0-${shortHash("a.txt")}-abc.tmp`),
      "",
    );
    await writeWhole(path("reused/a.txt"), "ours");
    expect(readdirSync(path("reused"))).toEqual(["a.txt"]);
  },
);

const canLimit =
  process.platform === "linux" &&
  spawnSync(process.execPath, ["--disable-wasm-trap-handler", "-e", ""]).status === 0;

it.skipIf(!canLimit)(
  "under ulimit -v, pipes, HDF5 and threads give the same bytes, and a failure its status",
  () => {
    const model = `seisq earth --nx 21 --nz 11 --dx 10 --vp 2000 | seisq model --earth - --ricker 15 --dt 0.004 --nt 40 --quiet --threads 2 \
    --sources <(printf 'x,z\\n50,30\\n90,30\\n') --receivers <(printf 'x,z\\n150,60\\n') --kernel wasm -o`;
    const { status, stderr } = attempt(
      `${model} free.su; ulimit -v 8000000; ${model} limited.su; seisq mute --no-such-flag`,
    );
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^seisq mute: unknown option[^\n]*\n$/)]);
    expect(readFileSync(path("limited.su"))).toEqual(readFileSync(path("free.su")));
  },
);
