import { appendFileSync, statSync, existsSync, readdirSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { runStateOf, withRunState } from "../../../src/inversion/run-state.js";
import { readJobFile, writeJobFile } from "../../../tools/runtime/job-file.js";
import { openCheckpoints } from "../../../tools/runtime/checkpoints.js";
import { fingerprint } from "../../../tools/runtime/fingerprint.js";
import { withContext } from "../../../tools/shell/context.js";
import { SEISQ, workspace } from "../../support/command.js";
import { DRIVER, jobsIn, start, until } from "./running.js";

const space = workspace();
const drive = (...words) => start(space, [DRIVER, "--threads", "1", "--seconds", "0,0,0,1.5", ...words]);

it("after kill -9, --resume refuses changed inputs, reuses the finished jobs and redoes a half-written one", async () => {
  const first = drive("-o", "out.csv");
  await until(() => existsSync(space.path("out.csv.checkpoint/1-3.result")));
  first.kill("SIGKILL");
  await first.ended;
  truncateSync(space.path("out.csv.checkpoint/1-3.result"), 60);

  const changed = await drive("--scale", "3", "--resume", "-o", "out.csv").ended;
  expect([changed.status, changed.stderr]).toEqual([
    1,
    expect.stringContaining("the inputs of job 1 changed since this checkpoint"),
  ]);

  expect((await drive("--resume", "-o", "out.csv").ended).stderr).toContain("going on after 2 finished jobs");
  expect(jobsIn(space.path("out.csv")).value).toEqual([10, 20, 30, 40]);
  const places = jobsIn(space.path("out.csv")).place;
  expect(places.map((place) => place === places[0])).toEqual([true, true, false, false]);
  expect(readdirSync(space.folder)).toEqual(["out.csv"]);
});

it("a killed model run goes on to the same file, and leaves nothing else", async () => {
  space.run(
    "mkdir model; seisq survey --x 50:10:350 --z 20 -o s.csv; seisq survey --x 0:40:400 --z 280 -o r.csv",
  );
  const line =
    "model --nx 41 --nz 31 --dx 10 --vp 2000 --qp 30 --reference-frequency 15 --sources s.csv --receivers r.csv --ricker 15 --dt 0.004 --nt 500";
  const killed = start(space, [SEISQ, ...line.split(" "), "--threads", "1", "-o", "model/a.su"]);
  await until(() => existsSync(space.path("model/a.su.checkpoint/1-2.result")), 5);
  killed.kill("SIGKILL");
  await killed.ended;
  expect(space.attempt(`seisq ${line} --threads 2 --resume -o model/a.su`).stderr).toMatch(
    /going on after \d+ finished jobs/,
  );
  space.run(`seisq ${line} --threads 1 --format su | cmp - model/a.su`);
  expect(readdirSync(space.path("model"))).toEqual(["a.su"]);
});

const axis = { count: 2, step: 5, first: 0 };
const earth = (vp, name = "a.h5") => ({
  kind: "earth",
  name,
  grid: { x: axis, z: axis },
  fields: { vp: new Float32Array(4).fill(vp) },
});
const session = (inputs, resume, work) =>
  withContext({ speaker: "test", command: "", quiet: true }, async (context) =>
    work(await openCheckpoints(space.path("q.h5"), inputs, resume, context)),
  );

it("a checkpoint outlasts a failed run, names the input that changed, and goes when the run succeeds", async () => {
  const inputs = { "the starting earth": earth(2000), "the options": { band: [5, 40] } };
  const stopped = session(inputs, false, async (checkpoints) => {
    await checkpoints.save({ ...earth(2100), attributes: { checkpoint_state: "state" } });
    throw new Error("stopped");
  });
  await expect(stopped).rejects.toThrow("stopped");
  writeFileSync(
    space.path("q.h5.checkpoint.h5.partial"),
    "what a kill in the middle of the next save leaves",
  );

  await expect(session({ ...inputs, "the starting earth": earth(2001) }, true, () => {})).rejects.toThrow(
    ", the starting earth changed.",
  );
  const saved = await session(
    { ...inputs, "the starting earth": earth(2000, "renamed.h5") },
    true,
    (checkpoints) => checkpoints.saved,
  );
  expect([saved.fields.vp[0], saved.attributes.checkpoint_state]).toEqual([2100, "state"]);
  expect(readdirSync(space.folder).filter((name) => name.startsWith("q.h5"))).toEqual([]);
});

it("a resumed run repeats the warnings from before it was stopped, so that its result holds them", async () => {
  const shown = [];
  const display = { warn: (_, message) => shown.push(message) };
  const attempt = (resume, work) =>
    withContext({ speaker: "test", command: "", quiet: true, display }, async (context) =>
      work(await openCheckpoints(space.path("warned.h5"), { data: 1 }, resume, context), context),
    );
  const stopped = attempt(false, async (checkpoints, context) => {
    context.warn("one");
    context.warn("two");
    await checkpoints.save(earth(2000));
    throw new Error("stopped");
  });
  await expect(stopped).rejects.toThrow("stopped");
  expect(await attempt(true, (_, { warnings }) => warnings)).toEqual(["one", "two"]);
  expect(shown).toEqual(["one", "two", "one", "two"]);
});

it("a large state is kept beside the checkpoint, where each array is written once and checked when it is read", async () => {
  const step = (seed) => new Float64Array(2 ** 22 + 1).fill(seed);
  const folder = space.path("q.h5.checkpoint.arrays");
  const files = () => readdirSync(folder).map((name) => statSync(join(folder, name)).ino);
  const stopped = session({ data: 1 }, false, async (checkpoints) => {
    await checkpoints.save(withRunState(earth(2000), { steps: [step(1), step(2)], few: Float32Array.of(7) }));
    const before = files();
    await checkpoints.save(withRunState(earth(2000), { steps: [step(2), step(3)], few: Float32Array.of(7) }));
    expect([files().length, files().filter((file) => before.includes(file)).length]).toEqual([2, 1]);
    throw new Error("stopped");
  });
  await expect(stopped).rejects.toThrow("stopped");
  expect(statSync(space.path("q.h5.checkpoint.h5")).size).toBeLessThan(1e5);

  const file = join(folder, readdirSync(folder)[0]);
  const { size } = statSync(file);
  appendFileSync(file, "damage");
  await expect(session({ data: 1 }, true, () => {})).rejects.toThrow("missing or damaged");
  truncateSync(file, size);
  const state = await session({ data: 1 }, true, ({ saved }) => runStateOf(saved));
  expect(fingerprint(state)).toBe(fingerprint({ steps: [step(2), step(3)], few: Float32Array.of(7) }));
  expect(existsSync(folder)).toBe(false);
});

it("a job file gives back views, shared arrays and plain values as they were", () => {
  const whole = Float32Array.of(1, 2, 3, 4);
  const value = { a: whole, b: whole, part: whole.subarray(1, 3), none: new Int32Array(0), rest: [NaN, "x"] };
  writeJobFile(space.path("job"), value);
  const copy = readJobFile(space.path("job"));
  expect(copy).toEqual(value);
  expect(copy.a).toBe(copy.b);
});

it("a fingerprint tells apart values that print alike, and ignores the order of keys", () => {
  const values = [
    1,
    "1",
    [1],
    Float32Array.of(1),
    Float64Array.of(1),
    [[1], 2],
    [1, [2]],
    { a: 1 },
    null,
    "null",
    NaN,
    Infinity,
  ];
  expect(new Set(values.map(fingerprint)).size).toBe(values.length);
  expect(fingerprint({ a: 1, b: 2, c: undefined })).toBe(fingerprint({ b: 2, a: 1 }));
});
