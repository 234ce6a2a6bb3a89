import { spawn } from "node:child_process";
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { beforeAll, expect, it, vi } from "vitest";
import { SEISQ, workspace } from "../support/command.js";
import { madeSegy } from "./made-files.js";
import { read } from "./reading.js";

const { folder, env, path, attempt, run } = workspace();
const leftovers = () => readdirSync(folder).filter((name) => name.endsWith(".tmp"));
const SMALL = madeSegy({ binary: { 3503: 1 } });
/** Several batches, so that some are passed on before the end is reached. */
const LONG = Buffer.concat([SMALL, ...Array(1500).fill(SMALL.subarray(3600))]);

beforeAll(() => {
  writeFileSync(path("small.sgy"), SMALL);
  writeFileSync(path("long.sgy"), LONG);
  run("seisq convert small.sgy -o small.arrows");
});

/** Runs a line that has to fail while writing over `kept`, and gives its messages. */
function failing(line, kept = "kept.sgy") {
  writeFileSync(path(kept), "earlier");
  const { status, stderr } = attempt(line, { TMPDIR: folder });
  expect([status, readFileSync(path(kept), "utf8"), leftovers()]).toEqual([1, "earlier", []]);
  expect(stderr).not.toMatch(/unexpected|\n\s+at /);
  return stderr;
}

it.each(["arrow", "segy", "su", "rsf", "hdf5"])(
  "a failure upstream fails the next tool, through %s",
  (format) => {
    const messages = failing(
      `head -c 3000001 long.sgy | { seisq convert --format ${format} || true; } | seisq convert -o kept.sgy`,
    );
    expect(messages.trim().split("\n")).toHaveLength(2);
  },
);

it("a stream that is cut anywhere, even only of its end marker, is an error", async () => {
  const stream = readFileSync(path("small.arrows"));
  for (const length of [5, 100, stream.length - 500, stream.length - 8, stream.length - 1]) {
    await expect(read(stream.subarray(0, length))).rejects.toThrow(/cut short/);
  }
  expect((await read(stream.subarray(0, -8), { keepWholeTraces: true })).count).toBe(5);
  await expect(read(Buffer.concat([stream, stream]))).rejects.toThrow(/more bytes follow/);
});

it("a window of the first traces still hears of a later failure upstream", () => {
  expect(failing("seisq convert long.sgy | head -c -8 | seisq window n2=1 -o kept.sgy")).toMatch(
    /no end marker/,
  );
});

it("empty input is an error, and so are headers with no traces", () => {
  expect(failing("seisq convert -o kept.sgy < /dev/null")).toMatch(/standard input: it is empty/);
  expect(attempt("head -c 3600 small.sgy | seisq headers")).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/holds no traces/),
  });
});

it("standard input cannot serve as two inputs", () => {
  expect(attempt("seisq convolve --with - -o twice.sgy < small.sgy")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/only once/),
  });
});

it("gzip that is cut short is an error", () => {
  expect(
    failing("gzip -1 < long.sgy | head -c 20000 | cat > cut.gz || true; seisq convert cut.gz -o kept.sgy"),
  ).toMatch(/gzip data is cut short.*--keep-whole-traces/);
  expect(JSON.parse(run("seisq info cut.gz --keep-whole-traces --json")).traces).toBeGreaterThan(100);
});

it.each(["kept.sgy", "kept.h5", "kept.rsf"])("a disk that takes no more leaves %s as it was", (name) => {
  expect(failing(`ulimit -f 500; seisq convert long.sgy -o ${name}`, name)).toMatch(
    /^.*cannot write it.*\n$/,
  );
});

it.skipIf(!existsSync("/dev/full"))("a full disk is named as the cause", () => {
  expect(failing("seisq convert small.sgy > /dev/full")).toMatch(/the disk is full/);
});

it.each([
  ["SIGINT", "kept.sgy"],
  ["SIGTERM", "kept.h5"],
])("%s while waiting for input leaves %s as it was, and no temporary file", async (signal, name) => {
  writeFileSync(path(name), "earlier");
  const child = spawn(SEISQ, ["convert", "-o", name], {
    cwd: folder,
    env,
    stdio: ["pipe", "ignore", "ignore"],
  });
  const ended = new Promise((resolve) => child.on("exit", (_, by) => resolve(by)));
  child.stdin.on("error", () => undefined).write(LONG);
  await vi.waitFor(() => expect(leftovers()).toHaveLength(1), { timeout: 60_000 });
  child.kill(signal);
  expect([await ended, readFileSync(path(name), "utf8"), leftovers()]).toEqual([signal, "earlier", []]);
});

it("Ctrl-C ends a tool that waits in the middle of a pipe", async () => {
  const child = spawn(SEISQ, ["convert"], { cwd: folder, env, stdio: ["pipe", "pipe", "ignore"] });
  const ended = new Promise((resolve) => child.on("exit", (_, by) => resolve(by)));
  child.stdout.resume();
  await new Promise((resolve) => child.stdin.write(LONG, resolve));
  child.kill("SIGINT");
  expect(await ended).toBe("SIGINT");
});

it("head ends a pipe quietly", () => {
  expect(attempt("seisq convert long.sgy | seisq headers | head -c 5")).toMatchObject({
    status: 0,
    stdout: "tracl",
    stderr: "",
  });
});

it("writing over the input is safe, and keeps its permissions and the link that names it", () => {
  run(
    "cp long.sgy same.sgy; chmod 640 same.sgy; ln -s same.sgy link.sgy; seisq convert same.sgy -o link.sgy",
  );
  expect(readFileSync(path("same.sgy")).subarray(3600).equals(LONG.subarray(3600))).toBe(true);
  expect([statSync(path("same.sgy")).mode & 0o777, lstatSync(path("link.sgy")).isSymbolicLink()]).toEqual([
    0o640,
    true,
  ]);
});

it("a named pipe is written into, not replaced", () => {
  expect(
    JSON.parse(
      run("mkfifo queue; seisq convert small.sgy -o queue & seisq info queue --json; wait; test -p queue"),
    ).traces,
  ).toBe(5);
});
